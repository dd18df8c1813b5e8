//! Sets of nodes as bit masks, arrays over nodes, and the hash that colours them.

use std::ops::{Index, IndexMut};

use crate::limits::NODES;

#[inline(always)]
pub(crate) fn bit(node: usize) -> u64 {
    1 << (node % NODES)
}

/// The nodes before `end`.
#[inline(always)]
pub(crate) fn below(end: usize) -> u64 {
    if end >= NODES { u64::MAX } else { bit(end) - 1 }
}

/// The members of a set, in ascending order.
#[inline(always)]
pub(crate) fn members(mut set: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

/// Scrambles a value. It decides the order of graphs and their shards, so it must never change
/// without a new search order.
#[inline(always)]
pub(crate) const fn mix(value: u64) -> u64 {
    let spread = (value ^ value >> 29)
        .wrapping_add(0x2545_f491_4f6c_dd1d)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    spread ^ spread >> 32
}

/// One value for each node. Every index is below `NODES`; saying so removes the bounds check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PerNode<T>(pub [T; NODES]);

impl<T: Copy + Default> Default for PerNode<T> {
    fn default() -> Self {
        Self([T::default(); NODES])
    }
}

impl PerNode<u8> {
    pub const IDENTITY: Self = {
        let (mut nodes, mut node) = ([0; NODES], 0);
        while node < NODES {
            nodes[node] = node as u8;
            node += 1;
        }
        Self(nodes)
    };

    /// The entry, where entries are themselves nodes.
    #[inline(always)]
    pub fn at(&self, node: usize) -> usize {
        self[node].into()
    }
}

impl<T> Index<usize> for PerNode<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: usize) -> &T {
        debug_assert!(node < NODES);
        &self.0[node % NODES]
    }
}

impl<T> IndexMut<usize> for PerNode<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: usize) -> &mut T {
        debug_assert!(node < NODES);
        &mut self.0[node % NODES]
    }
}

/// All sets of `size` among the first `count` numbers, in lexicographic order.
pub(crate) fn subsets(count: usize, size: usize) -> Vec<u64> {
    let larger = |set: u64| {
        let first = set.checked_ilog2().map_or(0, |last| last as usize + 1);
        (first..count).map(move |member| set | bit(member))
    };
    (0..size).fold(vec![0], |sets, _| sets.into_iter().flat_map(larger).collect())
}
