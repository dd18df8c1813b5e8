//! Remembers in how many ways a partial graph can be completed.
//!
//! No two nodes with free legs are joined yet. Unless a tie is still to be broken, each of them is
//! either distinct from all others or one of a run of twins that nothing tells apart. Without filters the
//! rest of the graph then depends on nothing but those legs, those runs and the nodes that are still to
//! come, and the same few cases recur all over the search.

use smallvec::SmallVec;

use super::graph::Partial;
use crate::bits::members;
use crate::cache::BoundedCache;

/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 15;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Remainder(SmallVec<[u16; 24]>);

impl Remainder {
    /// Each of the `tied` twins must be interchangeable with the node before it.
    pub fn of(&Partial { graph, census, supply, cycles }: &Partial, tied: u64) -> Self {
        let mut key = SmallVec::new();
        let legs_of_run = |first: usize| {
            u16::from(graph.free_legs[first]) | ((tied >> first >> 1).trailing_ones() as u16) << 8
        };
        add_sorted(&mut key, members(graph.open & !tied).map(legs_of_run));
        add_sorted(&mut key, (0..census.external_kinds).map(|kind| supply[kind].into()));
        for kind in (census.external_kinds..census.kinds).filter(|&kind| supply[kind] > 0) {
            key.extend([supply[kind], census.legs[kind], census.loops[kind]].map(u16::from));
        }
        key.push(cycles.into());
        Self(key)
    }
}

/// Appends the numbers that are not 0, in ascending order, and then a 0.
fn add_sorted(key: &mut SmallVec<[u16; 24]>, numbers: impl Iterator<Item = u16>) {
    let start = key.len();
    for number in numbers.filter(|&number| number > 0) {
        key.push(number);
    }
    key[start..].sort_unstable();
    key.push(0);
}

/// The topologies in a subtree of the search, and the steps that they took.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    pub topologies: u64,
    pub steps: u64,
}

#[derive(Default)]
pub(super) struct Completions(BoundedCache<Remainder, Subtree, MOST_REMEMBERED>);

impl Completions {
    pub fn get(&self, remainder: &Remainder) -> Option<Subtree> {
        self.0.get(remainder).copied()
    }

    pub fn insert(&mut self, remainder: Remainder, subtree: Subtree) {
        self.0.insert(remainder, subtree);
    }
}
