//! What a model has besides what decides its graphs. Parts keep this for the outputs that show it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::particle::ParticleDetails;
use super::{Attributes, Contents, Dialect, Model};

#[derive(Serialize, Deserialize)]
pub(crate) struct Details {
    dialect: Dialect,
    constants: Attributes,
    particles: Vec<ParticleDetails>,
    vertices: Vec<Attributes>,
}

impl Model {
    pub(crate) fn details(&self) -> Option<Details> {
        Some(Details {
            dialect: self.0.dialect?,
            constants: self.0.attributes.clone(),
            particles: self.particles().iter().map(|particle| particle.details.clone()).collect(),
            vertices: self.vertices().iter().map(|vertex| vertex.attributes.clone()).collect(),
        })
    }

    pub(crate) fn with_details(&self, details: Details) -> Self {
        let mut contents = Contents {
            name: self.0.name.clone(),
            couplings: self.0.couplings.clone(),
            particles: self.0.particles.clone(),
            vertices: self.0.vertices.clone(),
            dialect: Some(details.dialect),
            attributes: details.constants,
            ..Contents::default()
        };
        for (particle, details) in contents.particles.iter_mut().zip(details.particles) {
            particle.details = details;
        }
        for (vertex, attributes) in contents.vertices.iter_mut().zip(details.vertices) {
            vertex.attributes = attributes;
        }
        Self(Arc::new(contents))
    }
}
