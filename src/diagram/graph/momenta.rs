//! Momentum routing.

use std::fmt;
use std::ops::{Add, Neg};

use smallvec::SmallVec;

use super::shape::Shape;
use crate::topology::bits::{PerNode, below, bit, members};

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
}

/// Sums are only formed of parts that a symbol enters or leaves once.
#[derive(Clone, Copy, Default)]
struct Flow(Momentum);

impl Add for Flow {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let either = |a: [u64; 2], b: [u64; 2]| [a[0] | b[0], a[1] | b[1]];
        let without = |a: [u64; 2], b: [u64; 2]| [a[0] & !b[0], a[1] & !b[1]];
        let (plus, minus) =
            (either(self.0.plus, other.0.plus), either(self.0.minus, other.0.minus));
        Self(Momentum { plus: without(plus, minus), minus: without(minus, plus) })
    }
}

impl Neg for Flow {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.reversed())
    }
}

/// Each line's momentum in its own direction. A spanning tree grows from the last external leg,
/// whose momentum is thereby eliminated, and each other line gets a loop momentum.
pub(crate) fn route(shape: &Shape) -> Vec<Momentum> {
    let root = shape.externals.saturating_sub(1);
    let mut momenta = vec![Momentum::default(); shape.lines];
    let (mut order, mut reached_by) = (PerNode::<u8>::default(), PerNode::<u8>::default());
    let (mut seen, mut found, mut in_tree) = (bit(root), 1, 0_u128);
    order[0] = root as u8;
    for position in 0..shape.nodes {
        for &end in shape.ends_at(order.at(position)) {
            let other = shape.node_at(end ^ 1);
            if seen & bit(other) == 0 {
                (order[found], reached_by[other]) = (other as u8, end ^ 1);
                (seen, found, in_tree) = (seen | bit(other), found + 1, in_tree | 1 << (end / 2));
            }
        }
    }
    let symbol = |group: usize, index: usize| {
        let mut momentum = Momentum::default();
        momentum.plus[group] = bit(index);
        Flow(momentum)
    };
    let mut inflow = SmallVec::<[Flow; 16]>::from_elem(Flow::default(), shape.nodes);
    for (index, line) in (0..shape.lines).filter(|line| in_tree >> line & 1 == 0).enumerate() {
        let (flow, [from, to]) = (symbol(1, index), shape.line(line));
        momenta[line] = flow.0;
        inflow[from] = inflow[from] + -flow;
        inflow[to] = inflow[to] + flow;
    }
    for position in (1..shape.nodes).rev() {
        let node = order.at(position);
        let end = reached_by[node];
        let along = |flow: Flow| if end % 2 == 0 { flow } else { -flow };
        let outflow = if node < shape.externals { along(symbol(0, node)) } else { inflow[node] };
        momenta[usize::from(end / 2)] = along(outflow).0;
        let parent = shape.node_at(end ^ 1);
        inflow[parent] = inflow[parent] + outflow;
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
