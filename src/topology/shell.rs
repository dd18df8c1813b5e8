//! How a graph grows around a node. It does not depend on any node's number or kind.

use std::cmp::Ordering;

use super::graph::Graph;
use crate::bits::{bit, members};

/// The nodes at one distance from a node, and all that are no farther.
#[derive(Clone, Copy)]
pub(super) struct Shell {
    nodes: u64,
    within: u64,
}

impl Shell {
    #[inline(always)]
    pub fn around(graph: &Graph, node: usize) -> Self {
        Self { nodes: graph.near[node], within: graph.near[node] | bit(node) }
    }

    /// Moves one line outward, and returns a measure of the shell that it leaves.
    #[inline(always)]
    pub fn grow(&mut self, graph: &Graph) -> u32 {
        let (mut reached, mut measure) = (0, 0);
        for node in members(self.nodes) {
            let (near, beyond) = (graph.near[node], graph.near[node] & !self.within);
            measure += 1
                + (u32::from(beyond == 0) << 7)
                + (u32::from(beyond & beyond.wrapping_sub(1) == 0) << 14)
                + (u32::from(near & self.nodes != 0) << 21);
            reached |= beyond;
        }
        (self.nodes, self.within) = (reached, self.within | reached);
        measure
    }
}

impl Graph {
    /// Orders two nodes by the first shell in which they differ.
    #[inline]
    pub fn compare_surroundings(&self, nodes: [usize; 2]) -> Ordering {
        let [mut one, mut other] = nodes.map(|node| Shell::around(self, node));
        loop {
            let (own, theirs) = (one.grow(self), other.grow(self));
            if own != theirs || own == 0 {
                return own.cmp(&theirs);
            }
        }
    }
}
