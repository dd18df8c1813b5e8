//! A model as parts and pickles store it. A checksum does not prove that its indices are in range.

use crate::limits;
use crate::model::particle::is_sound_charge;
use crate::model::{Details, Model, Particle, ParticleKind, Vertex};

impl Model {
    /// The stored model with its details, if it had any. It is `None` if no reader could have made
    /// such a model.
    pub(crate) fn restored(&self, details: Option<Details>) -> Option<Self> {
        let model = match details {
            Some(details) => self.with_details(details)?,
            None => self.clone(),
        };
        let particles = model.particles();
        let is_paired = |(id, particle): (usize, &Particle)| {
            let Some(anti) = particles.get(usize::from(particle.anti)) else { return false };
            let is_own = usize::from(particle.anti) == id;
            usize::from(anti.anti) == id
                && anti.kind == particle.kind
                && (anti.is_antiparticle == particle.is_antiparticle) == is_own
                && (!particle.kind.anticommutes()
                    || is_own == (particle.kind == ParticleKind::Majorana))
                && particle.details.charge.is_none_or(is_sound_charge)
        };
        let is_sound = (1..=limits::PARTICLES).contains(&particles.len())
            && model.couplings().len() <= limits::COUPLINGS
            && particles.iter().enumerate().all(is_paired)
            && model.vertices().iter().all(|vertex| !vertex.blob && vertex.is_sound(&model))
            && model.ufo().caps.iter().all(|&(coupling, _)| coupling < model.couplings().len());
        is_sound.then_some(model)
    }
}

impl Vertex {
    /// Whether its legs are particles of the model, and each fermion is in exactly one pair.
    pub(crate) fn is_sound(&self, model: &Model) -> bool {
        let mut paired = self.pairs.as_flattened().to_vec();
        paired.sort_unstable();
        let anticommutes =
            |&leg: &u8| model.particle_at(self.legs[usize::from(leg)]).kind.anticommutes();
        self.legs.len() <= limits::LEGS
            && self.legs.iter().all(|&leg| usize::from(leg) < model.particles().len())
            && self.orders.len() == model.couplings().len()
            && (0..self.legs.len() as u8).filter(anticommutes).eq(paired)
    }
}
