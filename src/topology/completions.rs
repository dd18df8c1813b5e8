//! Remembers in how many ways a partial graph can be completed.
//!
//! Once no twins are tied, each node with free legs is distinct from all others, and no two of them
//! are joined yet. Without filters the rest of the graph then depends on nothing but those legs and
//! the nodes that are still to come, and the same few cases recur all over the search.

use smallvec::SmallVec;

use super::graph::Partial;
use crate::bits::members;
use crate::cache::BoundedCache;

/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 15;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Remainder(SmallVec<[u8; 32]>);

impl Remainder {
    pub fn of(&Partial { graph, census, supply, cycles }: &Partial) -> Self {
        let mut key = SmallVec::new();
        let mut add_sorted = |numbers: &mut dyn Iterator<Item = u8>| {
            let start = key.len();
            key.extend(numbers.filter(|&number| number > 0));
            key[start..].sort_unstable();
            key.push(0);
        };
        add_sorted(&mut members(graph.open).map(|node| graph.free_legs[node]));
        add_sorted(&mut (0..census.external_kinds).map(|kind| supply[kind]));
        for kind in (census.external_kinds..census.kinds).filter(|&kind| supply[kind] > 0) {
            key.extend([supply[kind], census.legs[kind], census.loops[kind]]);
        }
        key.push(cycles);
        Self(key)
    }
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
