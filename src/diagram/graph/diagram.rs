//! One graph, as the search and the printers hold it.

use std::hint::select_unpredictable;

use super::ends::End;
use super::particles::Particles;
use super::shape::Shape;
use crate::limits;
use crate::model::{ParticleId, Vertex, VertexId};
use crate::process::Setup;

/// One graph, in small ids. Without assignment it has no particles and no vertices.
#[derive(Clone, Copy)]
pub(crate) struct Diagram<'a> {
    pub setup: &'a Setup,
    pub shape: &'a Shape,
    pub particles: &'a Particles,
    /// The model vertex of each node after the external ones.
    pub vertices: &'a [VertexId],
    pub sfactor: i64,
    pub multiplicity: u64,
}

impl<'a> Diagram<'a> {
    pub fn is_assigned(&self) -> bool {
        !self.vertices.is_empty()
    }

    /// The particle that enters a node by this end of a line.
    #[inline(always)]
    pub fn incoming(&self, end: End) -> ParticleId {
        self.particles.incoming(end)
    }

    /// The particle that flows along a line, if particles are assigned.
    #[inline(always)]
    pub fn particle(&self, line: usize) -> Option<ParticleId> {
        self.is_assigned().then(|| self.particles.along(line))
    }

    #[inline]
    pub fn vertex_id(&self, node: usize) -> VertexId {
        self.vertices[node - self.shape.externals]
    }

    #[inline]
    pub fn vertex(&self, node: usize) -> &'a Vertex {
        self.setup.vertex(self.vertex_id(node))
    }

    /// The total order of some vertices in each coupling.
    pub fn sum_orders(&self, nodes: impl Iterator<Item = usize>, total: &mut [i16]) {
        total.fill(0);
        for node in nodes {
            total.iter_mut().zip(&self.vertex(node).orders).for_each(|(sum, order)| *sum += order);
        }
    }

    /// The line ends at a vertex, in the model's order of its legs. Identical legs take theirs in
    /// ascending order.
    #[inline(always)]
    pub fn ends_in_model_order<'b>(
        &self,
        node: usize,
        ordered: &'b mut [End; limits::LEGS],
    ) -> &'b [End] {
        let (legs, ends) = (&self.vertex(node).legs[..], self.shape.ends_at(node));
        // Most vertices have three legs, and this needs no branch.
        if let (&[a, b, c], &[first, second, _]) = (ends, legs) {
            let pick = |one: End, other: End, leg| {
                select_unpredictable(self.incoming(one) == leg, (one, other), (other, one))
            };
            let (early, late) = pick(a, b, first);
            let (at_first, rest) = select_unpredictable(
                self.incoming(early) == first,
                (early, (late, c)),
                (c, (a, b)),
            );
            let (at_second, at_third) = pick(rest.0, rest.1, second);
            ordered[..3].copy_from_slice(&[at_first, at_second, at_third]);
            return &ordered[..3];
        }
        self.match_legs(legs, ends, ordered);
        &ordered[..ends.len()]
    }

    fn match_legs(&self, legs: &[ParticleId], ends: &[End], ordered: &mut [End; limits::LEGS]) {
        ordered[..ends.len()].copy_from_slice(ends);
        for (position, &leg) in legs.iter().enumerate() {
            let found =
                ordered[position..ends.len()].iter().position(|&end| self.incoming(end) == leg);
            (position..position + found.unwrap_or(0)).rev().for_each(|at| ordered.swap(at, at + 1));
        }
    }
}
