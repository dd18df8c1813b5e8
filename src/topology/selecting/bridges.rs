//! Bridges, and parts that hang on two lines, also in graphs that are not finished.
//!
//! A part whose nodes have no free legs keeps its boundary in every completion, so whatever is
//! found on such a part is final.

use crate::bits::{PerNode, below, bit, members};
use crate::limits::NODES;
use crate::topology::graph::Graph;

/// Each node as a set.
const SINGLES: [u64; NODES] = {
    let (mut sets, mut node) = ([0; NODES], 0);
    while node < NODES {
        sets[node] = 1 << node;
        node += 1;
    }
    sets
};

/// The internal lines of the spanning tree that are not `in_loops` and have a finished side. This is
/// much sooner than a scan.
#[inline(always)]
pub(in crate::topology) fn finished_bridges(graph: &Graph, in_loops: u64) -> u64 {
    let (mut above_some, mut above_all) = (0, u64::MAX);
    for node in members(graph.open) {
        above_some |= graph.ancestors[node];
        above_all &= graph.ancestors[node];
    }
    below(graph.nodes) & !1 & !in_loops & (!above_some | above_all) & !legs(graph)
}

/// The external lines, by their far nodes. The only external node that is a parent is the root,
/// and its child is node 1.
#[inline(always)]
fn legs(graph: &Graph) -> u64 {
    graph.externals | (graph.externals & 1) << 1
}

/// For each line of the spanning tree, named by its far node: what lies beyond it.
#[derive(Default)]
pub(in crate::topology) struct Bridges {
    beyond: PerNode<u64>,
    /// The chords that leave the nodes beyond.
    crossing: PerNode<u32>,
}

impl Bridges {
    /// Looks at the graph, and returns the numbers of external legs that a bridge has on one side.
    #[inline]
    pub fn scan(&mut self, graph: &Graph) -> u64 {
        for eight in (0..graph.nodes).step_by(8).map(|start| start % NODES..start % NODES + 8) {
            self.crossing.0[eight.clone()].copy_from_slice(&graph.chords.0[eight.clone()]);
            self.beyond.0[eight.clone()].copy_from_slice(&SINGLES[eight]);
        }
        let mut bridges = 0;
        for node in (1..graph.nodes).rev() {
            let (parent, beyond, crossing) =
                (graph.parent.at(node), self.beyond[node], self.crossing[node]);
            self.beyond[parent] |= beyond;
            self.crossing[parent] ^= crossing;
            let open = beyond & graph.open;
            bridges |= u64::from((crossing == 0) & ((open == 0) | (open == graph.open))) << node;
        }
        members(bridges & !legs(graph)).fold(0, |sides, node| {
            let beyond = self.beyond[node];
            let finished = if beyond & graph.open == 0 { beyond } else { !beyond };
            sides | bit((finished & graph.externals).count_ones() as usize)
        })
    }

    /// After `scan`: for each bridge that has a finished side, the external nodes on that side.
    pub fn finished_bridges(&self, graph: &Graph) -> impl Iterator<Item = u64> {
        (1..graph.nodes).filter_map(move |node| {
            let is_internal = (bit(node) | bit(graph.parent.at(node))) & graph.externals == 0;
            let side = [self.beyond[node], !self.beyond[node]]
                .into_iter()
                .find(|side| side & graph.open == 0);
            side.filter(|_| is_internal && self.crossing[node] == 0)
                .map(|side| side & graph.externals)
        })
    }

    /// After `scan`: whether a connected set of finished vertices hangs on exactly two lines and
    /// passes `test`.
    pub fn has_two_line_part(&self, graph: &Graph, test: impl Fn(u64) -> bool) -> bool {
        let all = below(graph.nodes);
        let found = |part: u64| part & (graph.externals | graph.open) == 0 && test(part);
        for outer in 1..graph.nodes {
            let (beyond, crossing) = (self.beyond[outer], self.crossing[outer]);
            if crossing.is_power_of_two() && (found(beyond) || found(all ^ beyond)) {
                return true;
            }
            // Two tree lines cut the graph when the same chords cross both. With no such chord
            // the two ends are not joined, and only the middle is one part.
            for inner in (outer + 1..graph.nodes).filter(|&inner| self.crossing[inner] == crossing)
            {
                let sides = beyond ^ self.beyond[inner];
                let middle = if beyond & bit(inner) != 0 { sides } else { all ^ sides };
                if found(middle) || (crossing != 0 && found(all ^ middle)) {
                    return true;
                }
            }
        }
        false
    }

    /// After `scan` of a finished graph: whether its cycles lie in more than one block.
    pub fn has_several_cyclic_blocks(&self, graph: &Graph, cycles: u8) -> bool {
        // The cycles of two chords share a block when a chain of common tree lines joins them.
        let mut block = 1;
        loop {
            let touching = members(below(graph.nodes) & !1)
                .map(|node| self.crossing[node])
                .filter(|chords| chords & block != 0);
            let grown = touching.fold(block, |block, chords| block | chords);
            if grown == block {
                return block.count_ones() < cycles.into();
            }
            block = grown;
        }
    }
}
