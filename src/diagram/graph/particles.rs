//! The particles on a graph's lines.

use wide::{i16x8, i32x8, u16x16};

use super::ends::End;
use crate::limits;
use crate::model::ParticleId;
use crate::process::Setup;

const _: () = assert!(limits::PARTICLES < 1 << 15);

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

    /// What flows along each eight lines. No id has its highest bit set.
    #[inline(always)]
    pub fn along_by_eights(&self) -> impl Iterator<Item = [ParticleId; 8]> {
        self.0.as_chunks::<16>().0.iter().map(|&ends| {
            let lines = i32x8::from_ne_bytes(u16x16::from(ends).to_ne_bytes());
            let lines = if cfg!(target_endian = "big") { lines << 16 } else { lines };
            i16x8::from_i32x8_saturate(lines >> 16).to_array().map(i16::cast_unsigned)
        })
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
