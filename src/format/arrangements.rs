//! Remembers what a printer has worked out for a vertex whose particles come in a certain order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagram::{Diagram, FirstEnds, Particles, Shape};
use crate::limits::NODES;
use crate::model::{ParticleId, VertexId};

const RECENT: usize = 2048;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// A vertex with the particles at its four ends, and the index of its value. In a topology it has
/// loops and a degree instead.
#[derive(Clone, Copy)]
struct Entry {
    particles: u64,
    vertex: VertexId,
    index: u32,
}

pub(super) struct Arrangements<T> {
    values: Vec<T>,
    indices: FxHashMap<(VertexId, SmallVec<[ParticleId; 8]>), u32>,
    /// The last one to be found for each hash, of those with up to four legs.
    recent: Box<[Entry; RECENT]>,
}

impl<T> Default for Arrangements<T> {
    fn default() -> Self {
        let recent = Box::new([Entry { particles: 0, vertex: VertexId::MAX, index: 0 }; RECENT]);
        Self { values: Vec::new(), indices: FxHashMap::default(), recent }
    }
}

impl<T> Arrangements<T> {
    #[inline(always)]
    pub fn recent<'a>(&'a self, diagram: &Diagram<'a>) -> Recent<'a, T> {
        let Diagram { shape, particles, vertices, .. } = *diagram;
        let (values, entries) = (&self.values[..], &*self.recent);
        Recent { values, entries, shape, externals: shape.externals, particles, vertices }
    }

    /// The value of any vertex, which is then a recent one if it can be.
    #[cold]
    #[inline(never)]
    pub fn find(&mut self, diagram: &Diagram, node: usize, make: impl FnOnce() -> T) -> &T {
        if self.values.len() == MOST_REMEMBERED {
            *self = Self::default();
        }
        let ((slot, entry), ends) = (self.recent(diagram).entry(node), diagram.shape.ends_at(node));
        let key = (entry.vertex, ends.iter().map(|&end| diagram.incoming(end)).collect());
        let index = *self.indices.entry(key).or_insert_with(|| {
            self.values.push(make());
            self.values.len() as u32 - 1
        });
        if ends.len() <= 4 {
            self.recent[slot] = Entry { index, ..entry };
        }
        &self.values[index as usize]
    }
}

/// The quick way to the values of one graph's vertices. It is made of copies, which a loop can keep in
/// registers.
pub(super) struct Recent<'a, T> {
    values: &'a [T],
    entries: &'a [Entry; RECENT],
    shape: &'a Shape,
    externals: usize,
    particles: &'a Particles,
    vertices: &'a [VertexId],
}

impl<'a, T> Recent<'a, T> {
    #[inline(always)]
    pub fn get(&self, node: usize) -> Option<(&'a T, &'a FirstEnds)> {
        let (slot, wanted) = self.entry(node);
        let entry = &self.entries[slot];
        if entry.particles != wanted.particles || entry.vertex != wanted.vertex {
            return None;
        }
        Some((self.values.get(entry.index as usize)?, &self.shape.first_ends()[node % NODES]))
    }

    /// Its slot, and its entry but for the index.
    #[inline(always)]
    fn entry(&self, node: usize) -> (usize, Entry) {
        let ends = &self.shape.first_ends()[node % NODES];
        let at = |leg: usize| u64::from(self.particles.incoming(ends[leg])) << (16 * leg);
        let (particles, vertex) = match self.vertices.get(node - self.externals) {
            Some(&vertex) => (at(0) | at(1) | at(2) | at(3), vertex),
            None => (
                u64::from(u64::from_le_bytes(*ends).leading_ones() / 8),
                self.shape.loops[node % NODES].into(),
            ),
        };
        let hash = (particles ^ u64::from(vertex) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((hash >> (u64::BITS - RECENT.ilog2())) as usize, Entry { particles, vertex, index: 0 })
    }
}
