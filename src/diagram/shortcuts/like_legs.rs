//! External legs that carry the same particle, and that no selection tells apart.
//!
//! Permuting them maps the graphs of one topology onto those of another. So a count need only assign
//! the topologies whose like legs stand in the order of their surroundings. A count's checkpoint
//! holds the sum so far, so that order cannot change without a new search order.

use std::cmp::Ordering;

use crate::bits::{PerNode, members};
use crate::diagram::plan::Plan;
use crate::topology::Graph;

/// Each group has two or more kinds of node, of one leg each.
pub(crate) struct LikeLegs(Vec<Vec<usize>>);

impl LikeLegs {
    pub fn new(plan: &Plan) -> Self {
        let conditions = &plan.setup.process.request.conditions;
        let traits = |&kind: &usize| {
            let is_named =
                conditions.iter().map(|it| it.measure.legs() >> plan.classes[kind][0] & 1);
            (plan.incoming(kind), Vec::from_iter(is_named))
        };
        let mut kinds: Vec<usize> =
            (0..plan.classes.len()).filter(|&kind| plan.classes[kind].len() == 1).collect();
        kinds.sort_by_key(traits);
        let groups = kinds.chunk_by(|one, other| traits(one) == traits(other));
        Self(groups.filter(|group| group.len() > 1).map(<[usize]>::to_vec).collect())
    }

    pub fn groups(&self) -> &[Vec<usize>] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// For how many this topology stands: 0 if its legs are out of order, and otherwise the number
    /// of distinct orders that their surroundings can have.
    #[inline]
    pub fn weight(&self, graph: &Graph) -> u64 {
        let mut node_of = PerNode::<u8>::default();
        members(graph.externals).for_each(|node| node_of[graph.kind.at(node)] = node as u8);
        let mut weight = 1_u128;
        for group in &self.0 {
            let mut tied = 1;
            for (legs, pair) in (2..).zip(group.windows(2)) {
                match graph.compare_surroundings([node_of.at(pair[0]), node_of.at(pair[1])]) {
                    Ordering::Less => return 0,
                    Ordering::Equal => tied += 1,
                    Ordering::Greater => tied = 1,
                }
                // It only grows, so once it is too large for a count it stays so.
                weight = (weight * legs / tied).min(u64::MAX.into());
            }
        }
        weight as u64
    }
}
