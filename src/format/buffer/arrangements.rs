//! Remembers what a printer has worked out for an *arrangement*: a vertex of the model, with its
//! particles in a certain order at the ends of a node.

use smallvec::SmallVec;

use crate::cache::BoundedCache;
use crate::diagram::{Diagram, FirstEnds, Particles, Shape};
use crate::limits::NODES;
use crate::model::{ParticleId, VertexId};

/// The number of slots in the table of recent arrangements.
const RECENT: usize = 1024;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// A vertex with the particles at its first four ends. A graph without particles has the node's
/// degree and loops in their place.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    particles: u64,
    vertex: VertexId,
}

/// A vertex with the particles at all its ends.
type WholeKey = (VertexId, SmallVec<[ParticleId; 8]>);

/// A value `T` for each arrangement. One with up to four legs may also have a value `U` of fixed
/// size, which can be looked up without a call.
pub(in crate::format) struct Arrangements<T, U> {
    values: BoundedCache<WholeKey, (T, Option<U>), MOST_REMEMBERED>,
    /// For each hash, the quick value of the last arrangement that was found with it.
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
    /// Prepares to look up the quick values for the vertices of this graph.
    #[inline(always)]
    pub fn recent<'a>(&'a self, diagram: &Diagram<'a>) -> RecentVertices<'a, U> {
        let Diagram { shape, particles, vertices, .. } = *diagram;
        RecentVertices {
            entries: &self.recent,
            shape,
            externals: shape.externals,
            particles,
            vertices,
        }
    }

    /// The value of any vertex, which `make` works out if it is new. The vertex's quick value, if
    /// it has one, is then among the recent ones.
    #[cold]
    #[inline(never)]
    pub fn find(
        &mut self,
        diagram: &Diagram,
        node: usize,
        make: impl FnOnce() -> (T, Option<U>),
    ) -> &T {
        let (slot, key) = self.recent(diagram).key(node);
        let ends = diagram.shape.ends_at(node);
        let particles = ends.iter().map(|&end| diagram.incoming(end)).collect();
        let (value, quick) = self.values.get_or_insert_with((key.vertex, particles), |_| make());
        if let Some(quick) = quick.filter(|_| ends.len() <= 4) {
            self.recent[slot] = (key, quick);
        }
        value
    }
}

/// Looks up the quick values for the vertices of one graph. It is made of copies, which a loop can
/// keep in registers.
pub(in crate::format) struct RecentVertices<'a, U> {
    entries: &'a [(Key, U); RECENT],
    shape: &'a Shape,
    externals: usize,
    particles: &'a Particles,
    vertices: &'a [VertexId],
}

impl<'a, U> RecentVertices<'a, U> {
    /// The quick value of a node and its first ends, if its arrangement was met recently.
    #[inline(always)]
    pub fn get(&self, node: usize) -> Option<(&'a U, &'a FirstEnds)> {
        let (slot, wanted) = self.key(node);
        let (key, quick) = &self.entries[slot];
        (*key == wanted).then(|| (quick, &self.shape.first_ends()[node % NODES]))
    }

    /// The slot of a node in the table of recent arrangements, and its key.
    #[inline(always)]
    fn key(&self, node: usize) -> (usize, Key) {
        let ends = &self.shape.first_ends()[node % NODES];
        let at = |leg: usize| u64::from(self.particles.incoming(ends[leg])) << (16 * leg);
        let (particles, vertex) = match self.vertices.get(node - self.externals) {
            Some(&vertex) => (at(0) | at(1) | at(2) | at(3), vertex),
            None => {
                // A missing end is a byte of ones, so their number tells the degree.
                let missing_ends = u64::from_le_bytes(*ends).leading_ones() / 8;
                (u64::from(missing_ends), self.shape.loops[node % NODES].into())
            }
        };
        let hash = (particles ^ u64::from(vertex) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((hash >> (u64::BITS - RECENT.ilog2())) as usize, Key { particles, vertex })
    }
}
