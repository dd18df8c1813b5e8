//! The ends of lines that each node of a shape has.

use super::ends::{End, FirstEnds, NO_END};
use super::shape::Shape;
use crate::bits::PerNode;
use std::hint::select_unpredictable;
use wide::u8x16;

impl Shape {
    /// In ascending order. Only valid after `index`.
    #[inline]
    pub fn ends_at(&self, node: usize) -> &[End] {
        let first = &self.first_ends[node];
        match u64::from_le_bytes(*first).leading_ones() as usize / 8 {
            0 => &self.all_ends()[node],
            missing => &first[..8 - missing],
        }
    }

    #[cold]
    fn all_ends(&self) -> &[Vec<End>] {
        let ends = |node| (0..2 * self.lines as End).filter(move |&end| self.node_at(end) == node);
        self.all_ends.get_or_init(|| (0..self.nodes).map(|node| ends(node).collect()).collect())
    }

    /// Only valid after `index`.
    #[inline(always)]
    pub fn first_ends(&self) -> &PerNode<FirstEnds> {
        &self.first_ends
    }

    /// Lists each node's ends. Counting graphs does without this.
    pub(crate) fn index(&mut self) {
        for sixteen in self.first_ends.0.as_chunks_mut().0.iter_mut().take(self.nodes.div_ceil(16))
        {
            *sixteen = [[NO_END; 8]; 16];
        }
        let lines = self.node_at[..2 * self.lines].as_chunks::<2>().0;
        for (line, nodes) in lines.iter().enumerate().rev() {
            for side in [1, 0] {
                let ends = &mut self.first_ends[nodes[side].into()];
                *ends = (u64::from_le_bytes(*ends) << 8 | (2 * line + side) as u64).to_le_bytes();
            }
        }
    }

    /// The same, if the nodes before `changed` have theirs already. `node_at` is a copy of its own.
    #[inline(always)]
    pub(super) fn index_from(&mut self, changed: usize, node_at: &[u8]) {
        if changed < self.externals.max(1) || !(16..=64).contains(&node_at.len()) {
            return self.index();
        }
        for node in changed..self.nodes {
            self.first_ends[node] = first_ends_of(node, node_at);
        }
    }
}

/// For a few nodes this is quicker than an index of all. There must be 16 to 64 ends.
#[inline(always)]
fn first_ends_of(node: usize, node_at: &[u8]) -> FirstEnds {
    let among = |start: usize| {
        let start = start.min(node_at.len() - 16);
        let nodes = u8x16::from(*node_at[start..].first_chunk().expect("there are 16 ends"));
        u64::from(nodes.simd_eq(u8x16::splat(node as u8)).to_bitmask()) << start
    };
    let (mut left, mut ends) = (among(0) | among(16) | among(32) | among(48), [NO_END; 8]);
    for (place, end) in ends.iter_mut().enumerate() {
        if place == 4 && left == 0 {
            break;
        }
        *end = select_unpredictable(left == 0, NO_END, left.trailing_zeros() as End);
        left &= left.wrapping_sub(1);
    }
    ends
}
