//! Remembers what a printer has worked out for a vertex whose particles come in a certain order.

use smallvec::SmallVec;

use crate::cache::BoundedCache;
use crate::diagram::{Diagram, FirstEnds, Particles, Shape};
use crate::limits::NODES;
use crate::model::{ParticleId, VertexId};

const RECENT: usize = 1024;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// A vertex with the particles at its first four ends. In a topology it has loops and a degree instead.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    particles: u64,
    vertex: VertexId,
}

/// The same with the particles at all its ends.
type WholeKey = (VertexId, SmallVec<[ParticleId; 8]>);

/// Each arrangement has a value `T`. A usual one, with up to four legs, may also have a quicker `U`.
pub(in crate::format) struct Arrangements<T, U> {
    values: BoundedCache<WholeKey, (T, Option<U>), MOST_REMEMBERED>,
    /// The last usual one to be found for each hash.
    recent: Box<[(Key, U); RECENT]>,
}

impl<T, U: Copy + Default> Default for Arrangements<T, U> {
    fn default() -> Self {
        let empty = (Key { particles: 0, vertex: VertexId::MAX }, U::default());
        let recent = vec![empty; RECENT].try_into().ok().expect("they are as many");
        Self { values: BoundedCache::default(), recent }
    }
}

impl<T, U: Copy + Default> Arrangements<T, U> {
    #[inline(always)]
    pub fn recent<'a>(&'a self, diagram: &Diagram<'a>) -> Recent<'a, U> {
        let Diagram { shape, particles, vertices, .. } = *diagram;
        Recent { entries: &self.recent, shape, externals: shape.externals, particles, vertices }
    }

    /// The value of any vertex, which is then a recent one if it is usual.
    #[cold]
    #[inline(never)]
    pub fn find(
        &mut self,
        diagram: &Diagram,
        node: usize,
        make: impl FnOnce() -> (T, Option<U>),
    ) -> &T {
        let ((slot, key), ends) = (self.recent(diagram).key(node), diagram.shape.ends_at(node));
        let particles = ends.iter().map(|&end| diagram.incoming(end)).collect();
        let (value, usual) = self.values.get_or_insert_with((key.vertex, particles), |_| make());
        if let Some(usual) = usual.filter(|_| ends.len() <= 4) {
            self.recent[slot] = (key, usual);
        }
        value
    }
}

/// The quick way to the usual vertices of one graph. It is made of copies, which a loop can keep in
/// registers.
pub(in crate::format) struct Recent<'a, U> {
    entries: &'a [(Key, U); RECENT],
    shape: &'a Shape,
    externals: usize,
    particles: &'a Particles,
    vertices: &'a [VertexId],
}

impl<'a, U> Recent<'a, U> {
    #[inline(always)]
    pub fn get(&self, node: usize) -> Option<(&'a U, &'a FirstEnds)> {
        let (slot, wanted) = self.key(node);
        let (key, usual) = &self.entries[slot];
        (*key == wanted).then(|| (usual, &self.shape.first_ends()[node % NODES]))
    }

    /// With its slot.
    #[inline(always)]
    fn key(&self, node: usize) -> (usize, Key) {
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
        ((hash >> (u64::BITS - RECENT.ilog2())) as usize, Key { particles, vertex })
    }
}
