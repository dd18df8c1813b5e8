//! Momentum routing.

use std::fmt;

use crate::bits::{below, bit, members};

/// An external or a loop momentum, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MomentumSymbol {
    /// `p1`, `p2`, …: incoming for an initial leg, outgoing for a final one.
    External(u32),
    /// `k1`, `k2`, ….
    Loop(u32),
}

/// A sum of external and loop momenta, each with the coefficient 1 or −1. Prints as `p1-k2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Momentum {
    /// The symbols with each sign: first the external ones, then those of the loops.
    pub(super) plus: [u64; 2],
    pub(super) minus: [u64; 2],
}

impl Momentum {
    /// Each symbol that occurs, with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (MomentumSymbol, i32)> + use<> {
        let [external, loops] = self.groups();
        let term = |symbol: fn(u32) -> MomentumSymbol| {
            move |(index, is_negative)| (symbol(index as u32 + 1), if is_negative { -1 } else { 1 })
        };
        external.map(term(MomentumSymbol::External)).chain(loops.map(term(MomentumSymbol::Loop)))
    }

    /// The external and the loop momenta, counted from 0, each with whether it is negative.
    #[inline(always)]
    pub(crate) fn groups(&self) -> [impl Iterator<Item = (usize, bool)> + use<>; 2] {
        let group = |plus: u64, minus: u64| {
            members(plus | minus).map(move |index| (index, minus & bit(index) != 0))
        };
        [group(self.plus[0], self.minus[0]), group(self.plus[1], self.minus[1])]
    }

    /// The positive and the negative symbols, each as a set of external and of loop momenta.
    #[inline(always)]
    pub(crate) fn by_sign(&self) -> [[u64; 2]; 2] {
        [self.plus, self.minus]
    }

    /// Whether no momentum flows, as in the bridge of a tadpole.
    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    /// Whether a loop momentum occurs. If none does, the line is external or a bridge.
    pub fn has_loop_momentum(&self) -> bool {
        self.plus[1] | self.minus[1] != 0
    }

    /// The external legs whose momenta occur.
    pub(crate) fn externals(&self) -> u64 {
        self.plus[0] | self.minus[0]
    }

    /// Whether two lines of a graph with so many legs have one momentum, up to its sign.
    pub(crate) fn is_like(&self, other: &Self, legs: usize) -> bool {
        self.plus[1] | self.minus[1] == other.plus[1] | other.minus[1]
            && [0, below(legs)].contains(&(self.externals() ^ other.externals()))
    }

    /// The same momentum by the other external legs, through their conservation. Of the `count`
    /// legs the first `initial` are incoming, and the momentum must have at least one.
    pub(crate) fn by_other_legs(mut self, initial: usize, count: usize) -> Self {
        let (others, incoming) = (below(count) & !self.externals(), below(initial));
        let flows_in = (self.plus[0] & incoming) | (self.minus[0] & !incoming) != 0;
        let positive = if flows_in { !incoming } else { incoming };
        (self.plus[0], self.minus[0]) = (others & positive, others & !positive);
        self
    }

    /// The momentum of one external leg, counted from 0.
    pub(crate) fn of_leg(leg: usize) -> Self {
        Self { plus: [bit(leg), 0], minus: [0; 2] }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { plus: self.minus, minus: self.plus }
    }

    /// With no branch.
    #[inline(always)]
    pub(super) fn reversed_if(self, is_reversed: bool) -> Self {
        let Self { plus, minus } = self;
        let flips = [0, 1]
            .map(|group| (plus[group] ^ minus[group]) & u64::from(is_reversed).wrapping_neg());
        let flipped = |set: [u64; 2]| [set[0] ^ flips[0], set[1] ^ flips[1]];
        Self { plus: flipped(plus), minus: flipped(minus) }
    }
}

impl fmt::Display for MomentumSymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::External(number) => write!(f, "p{number}"),
            Self::Loop(number) => write!(f, "k{number}"),
        }
    }
}

impl fmt::Display for Momentum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (symbol, coefficient)) in self.terms().enumerate() {
            let sign = if coefficient < 0 {
                "-"
            } else if index > 0 {
                "+"
            } else {
                ""
            };
            write!(f, "{sign}{symbol}")?;
        }
        if self.is_zero() { f.write_str("0") } else { Ok(()) }
    }
}
