//! A graph under construction, as an adjacency matrix and bit masks.

use std::cell::Cell;

use super::census::Census;
use crate::bits::{PerNode, below, bit, members};
use crate::limits::NODES;

/// The nodes discovered so far, and the lines between them.
#[derive(Clone)]
pub(crate) struct Graph {
    pub nodes: usize,
    pub kind: PerNode<u8>,
    /// The number of lines between two nodes. The diagonal counts self-loops.
    pub lines: PerNode<PerNode<u8>>,
    /// Each node's neighbours, never itself.
    pub near: PerNode<u64>,
    /// The nodes that are external legs.
    pub externals: u64,
    pub free_legs: PerNode<u8>,
    /// The nodes that have free legs.
    pub open: u64,
    /// The node that discovered each one. These lines form a spanning tree.
    pub(super) parent: PerNode<u8>,
    /// One bit for each line outside the tree, set at both its ends. Kept only under restrictions.
    pub(super) chords: PerNode<u32>,
    /// For each node, the tree's lines from the root to it, each named by its far node. Likewise.
    pub(super) ancestors: PerNode<u64>,
    /// The first node whose lines have changed since a visitor last set this.
    pub first_changed: Cell<usize>,
    /// The level whose legs are being connected.
    pub(super) level: usize,
    /// The first node of each level, up to that of the level after `level`.
    pub(super) level_start: [u8; NODES + 2],
}

/// A graph whose latest node has just got all its lines, and what is still to come.
#[derive(Clone, Copy)]
pub(crate) struct Partial<'a> {
    pub graph: &'a Graph,
    pub census: &'a Census,
    /// The nodes of each kind that are not discovered yet.
    pub supply: &'a PerNode<u8>,
    /// The loops that are still to be closed.
    pub cycles: u8,
}

impl Default for Graph {
    fn default() -> Self {
        Self {
            nodes: 0,
            kind: PerNode::default(),
            lines: PerNode::default(),
            near: PerNode::default(),
            externals: 0,
            free_legs: PerNode::default(),
            open: 0,
            parent: PerNode::default(),
            chords: PerNode::default(),
            ancestors: PerNode::default(),
            first_changed: Cell::new(0),
            level: 0,
            level_start: [0; NODES + 2],
        }
    }
}

impl Graph {
    pub fn vertices(&self) -> u64 {
        below(self.nodes) & !self.externals
    }

    /// The nodes of a level. After the current one come those just discovered, then none.
    #[inline]
    pub(super) fn level_nodes(&self, level: usize) -> std::ops::Range<usize> {
        let start = |level: usize| {
            if level > self.level + 1 { self.nodes } else { self.level_start[level].into() }
        };
        start(level)..start(level + 1)
    }

    #[inline]
    pub(super) fn level_of(&self, node: usize) -> usize {
        (0..=self.level).rfind(|&level| usize::from(self.level_start[level]) <= node).unwrap_or(0)
    }

    /// Whether exchanging two nodes of one kind, and nothing else, leaves the lines as they are.
    #[inline]
    pub(super) fn interchangeable(&self, a: usize, b: usize) -> bool {
        let others = !(bit(a) | bit(b));
        (self.near[a] ^ self.near[b]) & others == 0
            && self.lines[a][a] == self.lines[b][b]
            && members(self.near[a] & others).all(|node| self.lines[a][node] == self.lines[b][node])
    }

    /// The sum of the colours of a node's neighbours in `set`, once for each line.
    #[inline]
    pub(super) fn colour_around(&self, node: usize, set: u64, colours: &PerNode<u64>) -> u64 {
        let weighted =
            |other: usize| colours[other].wrapping_mul(LINE_WEIGHT[self.lines[node][other].into()]);
        members(self.near[node] & set).fold(0, |sum, other| sum.wrapping_add(weighted(other)))
    }
}

/// Unrelated odd factors, so that a double line does not look like two single ones.
const LINE_WEIGHT: PerNode<u64> = {
    let (mut weights, mut lines) = ([0; NODES], 0);
    while lines < NODES {
        weights[lines] = crate::bits::mix(lines as u64) | 1;
        lines += 1;
    }
    PerNode(weights)
};
