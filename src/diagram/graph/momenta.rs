//! Momentum routing.

use std::fmt;

use smallvec::SmallVec;

use super::ends::line_bit;
use super::shape::Shape;
use crate::bits::{below, bit, members};
use crate::limits::NODES;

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
    plus: [u64; 2],
    minus: [u64; 2],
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
    fn reversed_if(self, is_reversed: bool) -> Self {
        let Self { plus, minus } = self;
        let flips = [0, 1]
            .map(|group| (plus[group] ^ minus[group]) & u64::from(is_reversed).wrapping_neg());
        let flipped = |set: [u64; 2]| [set[0] ^ flips[0], set[1] ^ flips[1]];
        Self { plus: flipped(plus), minus: flipped(minus) }
    }
}

/// The symbols that enter a set of nodes, as `plus`, and that leave it. Each does either once at most.
#[derive(Clone, Copy, Default)]
struct Flow(Momentum);

impl Flow {
    fn join(&mut self, other: Momentum) {
        for group in 0..2 {
            self.0.plus[group] |= other.plus[group];
            self.0.minus[group] |= other.minus[group];
        }
    }

    /// Without the symbols that do both.
    fn net(self) -> Momentum {
        let without = |a: [u64; 2], b: [u64; 2]| [a[0] & !b[0], a[1] & !b[1]];
        let Momentum { plus, minus } = self.0;
        Momentum { plus: without(plus, minus), minus: without(minus, plus) }
    }
}

/// Each line's momentum in its own direction. A spanning tree grows from the last external leg,
/// whose momentum is thereby eliminated, and each other line gets a loop momentum.
pub(crate) fn route(shape: &Shape) -> Vec<Momentum> {
    let root = shape.externals.saturating_sub(1);
    // The ends by which the tree reaches its nodes, in turn. The one after the last is a draft.
    let (mut reached_by, mut seen, mut found) = ([0; NODES + 1], bit(root), 1);
    for position in 0..shape.nodes {
        let node = if position == 0 { root } else { shape.node_at(reached_by[position]) };
        for &end in shape.ends_at(node) {
            let other = bit(shape.node_at(end ^ 1));
            reached_by[found] = end ^ 1;
            found += usize::from(seen & other == 0);
            seen |= other;
        }
    }
    let tree = &reached_by[1..found];
    let mut momenta = vec![Momentum::default(); shape.lines];
    let mut inflow = SmallVec::<[Flow; 16]>::from_elem(Flow::default(), shape.nodes);
    let inflow = &mut inflow[..];
    let mut chords = tree.iter().fold((1 << shape.lines) - 1, |all, &end| all ^ line_bit(end));
    for index in 0..shape.lines - tree.len() {
        let line = chords.trailing_zeros() as usize;
        let (momentum, [from, to]) =
            (Momentum { plus: [0, bit(index)], minus: [0; 2] }, shape.line(line));
        momenta[line] = momentum;
        inflow[from].join(momentum.reversed());
        inflow[to].join(momentum);
        chords &= chords - 1;
    }
    for &end in tree.iter().rev() {
        let node = shape.node_at(end);
        let along = |it: Momentum| it.reversed_if(end % 2 == 1);
        let outflow =
            if node < shape.externals { along(Momentum::of_leg(node)) } else { inflow[node].net() };
        momenta[usize::from(end / 2)] = along(outflow);
        inflow[shape.node_at(end ^ 1)].join(outflow);
    }
    momenta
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
