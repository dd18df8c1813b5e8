//! The class-ordering condition, tested at each completed level (section 4 of the paper).
//!
//! Twins must stand in the order of their classes. This loses no graph: classes do not depend on
//! the labelling, and twins can be put in any order.

use super::graph::Graph;
use super::refine::{Classes, local_colour};
use crate::bits::members;

/// What is known of the twins. In both masks, bit n relates node n to node n − 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Twins {
    /// Twins whose order nothing has decided yet.
    pub tied: u64,
    /// Twins whose exchange is an automorphism, so that their order does not matter.
    pub interchangeable: u64,
}

impl Twins {
    /// The first step of the condition, for twins in `finished` that have just got their last line.
    /// Their own lines decide most ties, before the rest of the level is tried in every way.
    #[inline(always)]
    pub(super) fn in_local_order(&mut self, graph: &Graph, finished: u64, beyond: u64) -> bool {
        self.tied & finished == 0 || self.break_local_ties(graph, finished, beyond)
    }

    #[inline(never)]
    fn break_local_ties(&mut self, graph: &Graph, finished: u64, beyond: u64) -> bool {
        let colour = |node| local_colour(graph, node, beyond);
        members(self.tied & finished).all(|node| self.decide(node, colour(node - 1), colour(node)))
    }

    #[inline]
    fn decide(&mut self, node: usize, earlier: u64, later: u64) -> bool {
        self.tied &= !(u64::from(earlier > later) << node);
        earlier >= later
    }

    /// Whether the condition holds now that the `complete` nodes have all their lines.
    #[inline(always)]
    pub(super) fn in_class_order(
        &mut self,
        graph: &Graph,
        complete: u64,
        classes: &mut Classes,
    ) -> bool {
        self.tied & complete == 0 || self.break_ties(graph, complete, classes)
    }

    #[inline(never)]
    fn break_ties(&mut self, graph: &Graph, complete: u64, classes: &mut Classes) -> bool {
        self.retire_interchangeable(graph, complete);
        if self.tied & complete == 0 {
            return true;
        }
        classes.refine(graph, self.tied);
        members(self.tied & complete)
            .all(|node| self.decide(node, classes.colour[node - 1], classes.colour[node]))
    }

    /// Whether all tied twins still have free legs, and have been treated alike so far. Their order then
    /// only picks one of the ways in which the rest of the graph can be joined to them.
    #[inline]
    pub(super) fn are_plain(&self, graph: &Graph, beyond: u64) -> bool {
        (self.tied | self.tied >> 1) & !graph.open == 0
            && members(self.tied & !beyond).all(|node| graph.interchangeable(node - 1, node))
    }

    /// Only whole runs retire: which members of a run are neighbours depends on the labelling.
    #[inline]
    pub(super) fn retire_interchangeable(&mut self, graph: &Graph, complete: u64) {
        for run in runs(self.tied & complete) {
            if members(run).all(|node| graph.interchangeable(node - 1, node)) {
                self.tied &= !run;
                self.interchangeable |= run;
            }
        }
    }
}

/// The stretches of consecutive bits in a mask.
#[inline]
pub(super) fn runs(mut mask: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let run = mask & !mask.wrapping_add(mask & mask.wrapping_neg());
        mask ^= run;
        (run != 0).then_some(run)
    })
}
