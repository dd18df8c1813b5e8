//! The particles on a graph's lines.

use super::shape::End;
use crate::model::ParticleId;
use crate::process::Setup;

/// The particle that enters a node by each end of each line.
pub(crate) struct Particles([ParticleId; 256]);

impl Default for Particles {
    fn default() -> Self {
        Self([0; 256])
    }
}

impl Particles {
    /// With the process's particles on the external lines.
    pub(crate) fn external(setup: &Setup) -> Self {
        let mut particles = Self::default();
        for (line, &particle) in setup.process.request.externals.iter().enumerate() {
            particles.set(line, particle, setup.anti[usize::from(particle)]);
        }
        particles
    }

    #[inline(always)]
    pub fn set(&mut self, line: usize, particle: ParticleId, anti: ParticleId) {
        (self.0[2 * line % 256], self.0[(2 * line + 1) % 256]) = (anti, particle);
    }

    #[inline(always)]
    pub fn incoming(&self, end: End) -> ParticleId {
        self.0[usize::from(end)]
    }

    #[inline(always)]
    pub fn by_end(&self) -> &[ParticleId; 256] {
        &self.0
    }

    #[inline(always)]
    pub fn by_line_mut(&mut self) -> &mut [[ParticleId; 2]] {
        self.0.as_chunks_mut().0
    }

    /// The particle that flows from the line's start to its end.
    #[inline(always)]
    pub fn along(&self, line: usize) -> ParticleId {
        self.0[(2 * line + 1) % 256]
    }
}
