//! Topologies that differ only in the order of [like legs](super::like_legs).
//!
//! The assignment sees a leg only as a particle at a vertex. So if two topologies have the same lines
//! between the same numbered vertices, and the same particles entering each, it gives both the same
//! particles, vertices and factors, in the same order. A listing assigns one, and copies for the other.

use super::like_legs::LikeLegs;
use crate::diagram::graph::Shape;
use crate::diagram::plan::Plan;

/// For each group of like legs, the ends of their lines that lie at vertices.
pub(crate) struct LegOrders(Vec<Vec<usize>>);

impl LegOrders {
    /// `None` if no two topologies can be related so.
    pub fn new(plan: &Plan, like_legs: &LikeLegs) -> Option<Self> {
        let (model, request) = (plan.setup.model(), &plan.setup.process.request);
        // Exchanging fermions changes signs, and moving the root changes the numbers of the vertices.
        let root = plan.censuses.first()?.root;
        let may_move = |&&kind: &&usize| {
            kind != root && !model.particle_at(plan.incoming(kind)).kind.anticommutes()
        };
        let inner_end = |&kind: &usize| {
            let leg = usize::from(plan.classes[kind][0]);
            2 * leg + usize::from(leg < request.initial)
        };
        let ends =
            |kinds: &Vec<usize>| Vec::from_iter(kinds.iter().filter(may_move).map(inner_end));
        let groups = Vec::from_iter(like_legs.groups().iter().map(ends).filter(|it| it.len() > 1));
        // A cut tells initial legs from final ones.
        (!groups.is_empty() && request.cut.is_none()).then_some(Self(groups))
    }

    /// Makes `key` the encoded shape, with each group's legs in the order of their vertices.
    #[inline]
    pub fn sort(&self, shape: &Shape, key: &mut Vec<u8>) {
        key.clear();
        shape.encode(key);
        let start = key.len() - 2 * shape.lines;
        let node_at = &mut key[start..];
        for ends in &self.0 {
            for sorted in 1..ends.len() {
                for pair in ends[..=sorted].windows(2).rev() {
                    let (one, other) = (node_at[pair[0]], node_at[pair[1]]);
                    (node_at[pair[0]], node_at[pair[1]]) = (one.min(other), one.max(other));
                }
            }
        }
    }
}
