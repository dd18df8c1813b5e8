//! A process together with every vertex that its graphs can have.

use std::sync::{Arc, OnceLock};

use super::{FinalStates, Labels, Process};
use crate::model::{Model, Particle, ParticleId, ParticleKind, Vertex, VertexId};

/// The field that an incoming particle meets at a vertex.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Field {
    Boson,
    Psi,
    PsiBar,
    Majorana,
}

#[derive(Clone)]
pub(crate) struct Setup {
    pub process: Process,
    /// 0 if no graph has the orders of the process.
    pub loops: u32,
    /// Automatic counter terms or blobs, numbered after the model's vertices.
    pub extra: Vec<Vertex>,
    /// Each particle's antiparticle, kept compact for the inner loops.
    pub anti: Vec<ParticleId>,
    /// For each particle on a line: what enters the node at its start, and at its end.
    pub ends: Vec<[ParticleId; 2]>,
    pub fields: Vec<Field>,
    pub derived: Derived,
}

/// What is worked out from a setup once it is wanted. A clone may be changed, so it has none of it yet.
#[derive(Default)]
pub(crate) struct Derived {
    /// A copy for graphs that outlive the run.
    copy: OnceLock<Arc<Setup>>,
    labels: OnceLock<Labels>,
    final_states: OnceLock<FinalStates>,
}

impl Clone for Derived {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Setup {
    pub fn new(process: Process, loops: u32, extra: Vec<Vertex>) -> Self {
        let anti = process.model.particles().iter().map(|particle| particle.anti).collect();
        let field = |particle: &Particle| match particle.kind {
            ParticleKind::Scalar | ParticleKind::Vector => Field::Boson,
            ParticleKind::Majorana => Field::Majorana,
            _ if particle.is_antiparticle => Field::PsiBar,
            _ => Field::Psi,
        };
        let fields = process.model.particles().iter().map(field).collect();
        let ends = (0..)
            .zip(process.model.particles())
            .map(|(id, particle)| [particle.anti, id])
            .collect();
        Self { process, loops, extra, anti, ends, fields, derived: Derived::default() }
    }

    pub fn shared(&self) -> Arc<Self> {
        self.derived.copy.get_or_init(|| Arc::new(self.clone())).clone()
    }

    pub fn labels(&self) -> &Labels {
        self.derived.labels.get_or_init(|| Labels::new(self))
    }

    /// The final states of the process's cut, if it has one.
    #[inline]
    pub fn final_states(&self) -> Option<&FinalStates> {
        let cut = self.process.request.cut.as_ref()?;
        Some(self.derived.final_states.get_or_init(|| FinalStates::new(cut, self.model())))
    }

    pub fn model(&self) -> &Model {
        &self.process.model
    }

    #[inline]
    pub fn vertex(&self, id: VertexId) -> &Vertex {
        let declared = self.model().vertices();
        declared.get(id as usize).unwrap_or_else(|| &self.extra[id as usize - declared.len()])
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> + Clone {
        self.model().vertices().iter().chain(&self.extra)
    }

    /// The vertices that graphs may have under the `countert` option and in the gauge.
    pub fn active_vertices(&self) -> impl Iterator<Item = (VertexId, &Vertex)> + Clone {
        let counter_terms = self.process.get(super::Switch::CounterTerms);
        (0..).zip(self.vertices()).filter(move |(_, vertex)| {
            (counter_terms || vertex.loops == 0)
                && vertex.legs.iter().all(|&leg| self.process.gauge_has(leg))
        })
    }

    /// For each coupling, an order that no vertex or part of a graph can exceed. There is none if
    /// some vertex has a negative order, which could make up for it.
    pub fn order_ceilings(&self) -> Vec<i32> {
        let ceiling = |(coupling, bound): (usize, super::Bound)| {
            bound.ceiling().filter(|_| !self.model().has_negative_order(coupling))
        };
        self.process
            .order_bounds()
            .enumerate()
            .map(|bound| ceiling(bound).unwrap_or(i32::MAX))
            .collect()
    }
}
