//! Class refinement (section 3 of the paper).
//!
//! A class is the set of nodes of one colour, and a colour is a hash of a node's old colour and
//! its neighbours'. Colours depend on nothing but the graph, so two nodes that an automorphism
//! exchanges always share one. A collision only leaves more work for the orderly check.

use super::bits::{PerNode, below, bit, members, mix, sum_over};
use super::graph::{Graph, LINE_WEIGHT};

/// A colour from a node's self-loops, and the kinds and levels of its neighbours.
#[inline]
pub(super) fn local_colour(graph: &Graph, node: usize, level_end: usize) -> u64 {
    let lines = &graph.lines[node];
    let colour = |other: usize| {
        mix(u64::from(graph.kind[other]) << 9
            | u64::from(other >= level_end) << 8
            | u64::from(lines[other]))
    };
    sum_over::<3>(graph.near[node], colour).wrapping_add(lines[node].into())
}

#[derive(Default)]
pub(crate) struct Classes {
    pub(super) colour: PerNode<u64>,
    scratch: PerNode<u64>,
    /// For `refine_whole`: each two neighbours, and the weight of their lines.
    bundles: Vec<(u8, u8, u64)>,
}

impl Classes {
    /// Colours the nodes from the first level that has tied twins onward, at a completed level.
    ///
    /// Earlier levels are in their final order, so that level starts from the classes that it has
    /// now: each run of tied twins is one. They are passed outward, and what differs there is
    /// passed back.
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
        for level in first_level + 1..=graph.level + 1 {
            let nodes = graph.level_nodes(level);
            let parents = below(nodes.start);
            for node in nodes {
                let inherited = graph.colour_around::<2>(node, parents, &self.colour);
                self.colour[node] = mix(inherited.wrapping_add(graph.kind[node].into()));
            }
        }
        for level in (first_level..=graph.level).rev() {
            let nodes = graph.level_nodes(level);
            self.refine_once(graph, nodes.clone(), !below(nodes.start));
        }
    }

    /// Starts again from the kinds of the nodes alone.
    pub(super) fn reset(&mut self, graph: &Graph) {
        (0..graph.nodes).for_each(|node| self.colour[node] = mix(graph.kind[node].into()));
        self.bundles.clear();
        for node in 1..graph.nodes {
            let bundle =
                |other: usize| (node as u8, other as u8, LINE_WEIGHT[graph.lines[node].at(other)]);
            self.bundles.extend(members(graph.near[node] & below(node)).map(bundle));
        }
    }

    /// After `reset`: splits all classes by their nodes' lines.
    #[inline]
    pub(super) fn refine_whole(&mut self, graph: &Graph) {
        let Self { colour, scratch, bundles } = self;
        for node in 0..graph.nodes {
            scratch[node] =
                colour[node].rotate_left(17).wrapping_add(graph.lines[node][node].into());
        }
        for &(a, b, weight) in bundles.iter() {
            for (node, other) in [(a.into(), b.into()), (b.into(), a.into())] {
                scratch[node] = scratch[node].wrapping_add(colour[other].wrapping_mul(weight));
            }
        }
        (0..graph.nodes).for_each(|node| colour[node] = mix(scratch[node]));
    }

    /// Splits the classes of `nodes` by their self-loops and their lines into `around`.
    #[inline]
    fn refine_once(&mut self, graph: &Graph, nodes: std::ops::Range<usize>, around: u64) {
        for node in nodes.clone() {
            let own =
                self.colour[node].rotate_left(17).wrapping_add(graph.lines[node][node].into());
            self.scratch[node] =
                mix(own.wrapping_add(graph.colour_around::<3>(node, around, &self.colour)));
        }
        nodes.for_each(|node| self.colour[node] = self.scratch[node]);
    }
}
