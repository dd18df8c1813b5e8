//! The choice of the root, for vacuum graphs and interchangeable legs (section 6 of the paper).
//!
//! The search finds such a graph once for each orbit of the nodes of the root's kind. It is kept
//! when node 0 beats these rivals: by its own lines, then by its class, and then by the greatest
//! code that a walk from it can have.

use super::bits::{below, members, sum_over};
use super::graph::Graph;
use super::refine::Classes;
use super::symmetry::Symmetry;
use super::walks::Walks;

/// More rounds seldom separate nodes that the first ones did not.
const ROUNDS: usize = 5;

/// Known as soon as the node has all its lines, so a better rival ends a search early.
#[inline(always)]
pub(super) fn local_rank(graph: &Graph, node: usize) -> u64 {
    let lines = &graph.lines[node];
    u64::from(lines[node]) << 32
        | sum_over::<3>(graph.near[node], |other| u64::from(lines[other]).pow(2))
}

#[derive(Default)]
pub(super) struct Rivals {
    classes: Classes,
    walks: Walks,
}

impl Rivals {
    /// Those that neither their lines nor their classes set apart, or `None` if one beats the root.
    pub fn find(&mut self, graph: &Graph) -> Option<u64> {
        let of_kind = |node: usize| u64::from(graph.kind[node] == graph.kind[0]) << node;
        let mut rivals = (1..graph.nodes).map(of_kind).sum::<u64>() & below(graph.nodes);
        rivals = still_level(rivals, |node| local_rank(graph, node))?;
        if rivals != 0 {
            self.classes.reset(graph);
        }
        for _ in 0..ROUNDS {
            if rivals == 0 {
                break;
            }
            self.classes.refine_whole(graph);
            rivals = still_level(rivals, |node| self.classes.colour[node])?;
        }
        Some(rivals)
    }

    /// After `find`: whether node 0 beats or equals those. `symmetry` becomes the whole group.
    pub fn are_beaten(
        &mut self,
        graph: &Graph,
        rivals: u64,
        symmetry: Option<&mut Symmetry>,
    ) -> bool {
        self.walks.decide(graph, &self.classes.colour, rivals, symmetry)
    }
}

#[inline(always)]
fn still_level(rivals: u64, rank: impl Fn(usize) -> u64) -> Option<u64> {
    let (own, mut level, mut is_beaten) = (rank(0), 0, false);
    for node in members(rivals) {
        let rank = rank(node);
        level |= u64::from(rank == own) << node;
        is_beaten |= rank > own;
    }
    (!is_beaten).then_some(level)
}
