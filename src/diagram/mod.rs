//! Particles on topologies: assignment, symmetry factors, signs and momenta.

mod assign;
mod automorphisms;
mod blob_graphs;
mod blobs;
mod budget;
mod counter_terms;
mod factor;
mod fermions;
mod momenta;
mod plan;
mod shape;
mod steps;
mod table;
mod walker;

pub(crate) use blob_graphs::BlobGraphs;
pub(crate) use blobs::{Shrinker, Skeleton};
pub(crate) use counter_terms::CounterTermSearch;
pub(crate) use fermions::FermionLines;
pub use momenta::{Momentum, MomentumSymbol};
pub(crate) use plan::Plan;
pub(crate) use shape::{End, Shape};
pub(crate) use walker::Walker;

use crate::limits;
use crate::model::{ParticleId, Vertex, VertexId};
use crate::process::Setup;

/// One graph, in small ids. Without assignment it has no particles and no vertices.
#[derive(Clone, Copy)]
pub(crate) struct Diagram<'a> {
    pub setup: &'a Setup,
    pub shape: &'a Shape,
    /// The particle that flows along each line, from its first end to its second.
    pub particles: &'a [ParticleId],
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
    #[inline]
    pub fn incoming(&self, end: End) -> ParticleId {
        let particle = self.particles[usize::from(end / 2)];
        let anti = self.setup.anti[usize::from(particle)];
        if end % 2 == 1 { particle } else { anti }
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
    #[inline]
    pub fn ends_in_model_order<'b>(
        &self,
        node: usize,
        ordered: &'b mut [End; limits::LEGS],
    ) -> &'b [End] {
        let (legs, ends) = (&self.vertex(node).legs, self.shape.ends_at(node));
        let mut taken = 0_u32;
        for &end in ends {
            let particle = self.incoming(end);
            let matching =
                legs.iter().rev().fold(0_u32, |mask, &leg| mask << 1 | u32::from(leg == particle));
            let leg = (matching & !taken).trailing_zeros();
            taken |= 1 << leg;
            ordered[leg as usize] = end;
        }
        &ordered[..ends.len()]
    }
}
