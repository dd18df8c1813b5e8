//! Class refinement (section 3 of the paper).
//!
//! A class is the set of nodes of one colour, and a colour is a hash of a node's old colour and
//! its neighbours'. Colours depend on nothing but the graph, so two nodes that an automorphism
//! exchanges always share one. A collision only leaves more work for the orderly check.

use super::graph::Graph;
use crate::bits::{PerNode, below, bit, members, mix};

/// A colour from a node's self-loops, and the kinds of its neighbours and whether they lie `beyond` its level.
#[inline]
pub(super) fn local_colour(graph: &Graph, node: usize, beyond: u64) -> u64 {
    let lines = &graph.lines[node];
    let colour = |other: usize| {
        mix(u64::from(graph.kind[other]) << 9
            | (beyond >> other & 1) << 8
            | u64::from(lines[other]))
    };
    members(graph.near[node]).fold(lines[node].into(), |sum, other| sum.wrapping_add(colour(other)))
}

#[derive(Default)]
pub(crate) struct Classes {
    pub(super) colour: PerNode<u64>,
    scratch: PerNode<u64>,
}

impl Classes {
    /// Colours the nodes from the first level that has tied twins onward, at a completed level.
    ///
    /// Earlier levels are in their final order, so that level starts from the classes that it has
    /// now: each run of tied twins is one. They are passed outward, and what differs there is
    /// passed back, as far as it reaches a tied twin.
    pub fn refine(&mut self, graph: &Graph, tied: u64) {
        let first_level = graph.level_of(tied.trailing_zeros() as usize);
        let first = graph.level_nodes(first_level);
        let mut class = 0;
        for node in first.clone() {
            if tied & bit(node) == 0 {
                class = mix(node as u64);
            }
            self.colour[node] = class;
        }
        let mut wanted = tied | tied >> 1;
        for level in first_level + 1..=graph.level + 1 {
            let nodes = graph.level_nodes(level);
            let parents = below(nodes.start);
            for node in nodes {
                let inherited = graph.colour_around(node, parents, &self.colour);
                self.colour[node] = mix(inherited.wrapping_add(graph.kind[node].into()));
                wanted |= u64::from(graph.near[node] & parents & wanted != 0) << node;
            }
        }
        for level in (first_level..=graph.level).rev() {
            let nodes = graph.level_nodes(level);
            let around = !below(nodes.start);
            self.refine_once(graph, wanted & around & below(nodes.end), around);
        }
    }

    /// Splits the classes of `nodes` by their self-loops and their lines into `around`.
    #[inline]
    fn refine_once(&mut self, graph: &Graph, nodes: u64, around: u64) {
        for node in members(nodes) {
            self.scratch[node] = next_colour(graph, node, around, &self.colour);
        }
        members(nodes).for_each(|node| self.colour[node] = self.scratch[node]);
    }
}

#[inline(always)]
pub(super) fn next_colour(graph: &Graph, node: usize, around: u64, colours: &PerNode<u64>) -> u64 {
    let own = colours[node].rotate_left(17).wrapping_add(graph.lines[node][node].into());
    mix(own.wrapping_add(graph.colour_around(node, around, colours)))
}
