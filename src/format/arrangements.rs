//! Remembers what a printer has worked out for a vertex whose particles come in a certain order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagram::{Diagram, End, Shape};
use crate::model::{ParticleId, VertexId};

const RECENT: usize = 2048;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// An end that no line has. Its particle never changes.
const NO_END: End = End::MAX;

/// A node of the current topology.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Corner {
    pub node: u8,
    /// Whether it has more ends than these.
    pub is_large: bool,
    pub ends: [End; 4],
    /// Stands for its vertex where a topology has none.
    kind: VertexId,
}

impl Corner {
    pub const NONE: Self = Self { node: u8::MAX, is_large: false, ends: [NO_END; 4], kind: 0 };

    /// `place` is the corner's among the vertices.
    #[inline(always)]
    pub fn key(&self, diagram: &Diagram, place: usize) -> Key {
        Key {
            particles: self
                .ends
                .iter()
                .fold(0, |all, &end| all << 16 | u64::from(diagram.incoming(end))),
            vertex: diagram.vertices.get(place).copied().unwrap_or(self.kind),
        }
    }

    pub fn all(shape: &Shape) -> impl Iterator<Item = Self> {
        (shape.externals..shape.nodes).map(|node| {
            let ends = shape.ends_at(node);
            let first = u32::from_le_bytes(std::array::from_fn(|leg| shape.end_at(node, leg)));
            let missing = u64::from(u32::from_le_bytes([NO_END; 4])) << (8 * ends.len().min(4));
            Self {
                node: node as u8,
                is_large: ends.len() > 4,
                ends: (first | missing as u32).to_le_bytes(),
                kind: VertexId::from(shape.loops[node]) << 8 | ends.len() as VertexId,
            }
        })
    }
}

/// A vertex, and the particles at its first four ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key {
    particles: u64,
    vertex: VertexId,
}

impl Key {
    pub const NONE: Self = Self { particles: 0, vertex: VertexId::MAX };
}

#[derive(Clone, Copy)]
struct Recent {
    particles: u64,
    vertex: VertexId,
    index: u32,
}

pub(super) struct Arrangements<T> {
    values: Vec<T>,
    indices: FxHashMap<(VertexId, SmallVec<[ParticleId; 8]>), u32>,
    /// The last one to be used for each hash, of those with up to four legs.
    recent: Box<[Recent; RECENT]>,
}

impl<T> Default for Arrangements<T> {
    fn default() -> Self {
        let recent = Box::new([Recent { particles: 0, vertex: VertexId::MAX, index: 0 }; RECENT]);
        Self { values: Vec::new(), indices: FxHashMap::default(), recent }
    }
}

impl<T> Arrangements<T> {
    #[inline(always)]
    pub fn get(
        &mut self,
        diagram: &Diagram,
        key: Key,
        corner: &Corner,
        make: impl FnOnce() -> T,
    ) -> &T {
        let index = self.index(diagram, key, corner, make);
        &self.values[index as usize]
    }

    /// Those of all corners, and the index of each one's. `make` is given a node.
    #[inline(always)]
    pub fn get_all(
        &mut self,
        diagram: &Diagram,
        corners: &[Corner],
        indices: &mut [u32],
        make: impl Fn(usize) -> T,
    ) -> &[T] {
        // Nothing may be forgotten halfway.
        if self.values.len() + corners.len() > MOST_REMEMBERED {
            self.forget();
        }
        for (place, (corner, index)) in corners.iter().zip(indices).enumerate() {
            let key = corner.key(diagram, place);
            *index = self.index(diagram, key, corner, || make(corner.node.into()));
        }
        &self.values
    }

    #[cold]
    fn forget(&mut self) {
        *self = Self::default();
    }

    #[inline(always)]
    fn index(
        &mut self,
        diagram: &Diagram,
        Key { particles, vertex }: Key,
        corner: &Corner,
        make: impl FnOnce() -> T,
    ) -> u32 {
        let hash = (particles ^ u64::from(vertex) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (hash >> (u64::BITS - RECENT.ilog2())) as usize;
        let mut recent = self.recent[slot];
        if recent.particles != particles || recent.vertex != vertex || corner.is_large {
            recent = Recent { particles, vertex, index: self.find(diagram, vertex, corner, make) };
            self.recent[slot] = recent;
        }
        recent.index
    }

    #[inline(never)]
    fn find(
        &mut self,
        diagram: &Diagram,
        vertex: VertexId,
        corner: &Corner,
        make: impl FnOnce() -> T,
    ) -> u32 {
        if self.values.len() == MOST_REMEMBERED {
            self.forget();
        }
        let particles =
            diagram.shape.ends_at(corner.node.into()).iter().map(|&end| diagram.incoming(end));
        *self.indices.entry((vertex, particles.collect())).or_insert_with(|| {
            self.values.push(make());
            self.values.len() as u32 - 1
        })
    }
}
