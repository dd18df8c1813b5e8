//! Remembers what a printer has worked out for a vertex whose particles come in a certain order, and
//! which vertices the last graph had.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagram::{Diagram, FirstEnds, NO_END};
use crate::limits;
use crate::model::{ParticleId, VertexId};

const RECENT: usize = 2048;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// A vertex, and the particles at its first four ends. A topology has loops and a degree in their place.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    particles: u64,
    vertex: VertexId,
}

impl Key {
    const NONE: Self = Self { particles: 0, vertex: VertexId::MAX };

    /// `place` is the vertex's among the vertices.
    #[inline(always)]
    fn of(diagram: &Diagram, place: usize, ends: &FirstEnds) -> Self {
        let particle = |leg: usize| u64::from(diagram.incoming(ends[leg])) << (16 * leg);
        match diagram.vertices.get(place) {
            Some(&vertex) => {
                Self { particles: (0..4).fold(0, |all, leg| all | particle(leg)), vertex }
            }
            None => Self {
                particles: u64::from(u64::from_le_bytes(*ends).leading_ones() / 8),
                vertex: diagram.shape.loops[(diagram.shape.externals + place) % limits::NODES]
                    .into(),
            },
        }
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let hash =
            (self.particles ^ u64::from(self.vertex) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (u64::BITS - RECENT.ilog2())) as usize
    }
}

pub(super) struct Arrangements<T> {
    values: Vec<T>,
    indices: FxHashMap<(VertexId, SmallVec<[ParticleId; 8]>), u32>,
    /// The last one to be used for each hash, of those with up to four legs.
    recent: Box<[(Key, u32); RECENT]>,
    /// The first `known` are the vertices of the last graph.
    last: [(Key, FirstEnds); limits::NODES],
    known: usize,
}

impl<T> Default for Arrangements<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            indices: FxHashMap::default(),
            recent: Box::new([(Key::NONE, 0); RECENT]),
            last: [(Key::NONE, [NO_END; 8]); limits::NODES],
            known: 0,
        }
    }
}

impl<T> Arrangements<T> {
    /// The next graph keeps no vertex.
    pub fn begin_afresh(&mut self) {
        self.known = 0;
    }

    /// How many of the first vertices are as in the last graph, with the same ends and particles.
    #[inline(always)]
    pub fn kept(&self, diagram: &Diagram) -> usize {
        let (diagram, mut kept) = (*diagram, 0);
        for (ends, (key, last_ends)) in
            diagram.shape.first_ends().iter().zip(&self.last[..self.known])
        {
            if ends != last_ends || Key::of(&diagram, kept, ends) != *key {
                break;
            }
            kept += 1;
        }
        kept
    }

    /// Visits the vertices after the `kept` ones, each with its place among the vertices, its value
    /// and its ends. `make` is given a node.
    #[inline(always)]
    pub fn for_each(
        &mut self,
        diagram: &Diagram,
        kept: usize,
        make: &dyn Fn(usize) -> T,
        mut visit: impl FnMut(usize, &T, &FirstEnds),
    ) {
        let (own, all) = (*diagram, diagram.shape.first_ends());
        self.known = all.len();
        for (place, ends) in all.iter().enumerate().skip(kept) {
            let key = Key::of(&own, place, ends);
            self.last[place % limits::NODES] = (key, *ends);
            let (recent, mut index) = self.recent[key.slot()];
            if recent != key || ends[4] != NO_END {
                index = self.find(diagram, place, make);
            }
            visit(place, &self.values[index as usize], ends);
        }
    }

    #[cold]
    #[inline(never)]
    fn find(&mut self, diagram: &Diagram, place: usize, make: &dyn Fn(usize) -> T) -> u32 {
        if self.values.len() == MOST_REMEMBERED {
            *self = Self { last: self.last, known: self.known, ..Self::default() };
        }
        let (key, node) = (self.last[place].0, diagram.shape.externals + place);
        let particles = diagram.shape.ends_at(node).iter().map(|&end| diagram.incoming(end));
        let legs = particles.len();
        let index = *self.indices.entry((key.vertex, particles.collect())).or_insert_with(|| {
            self.values.push(make(node));
            self.values.len() as u32 - 1
        });
        // A key does not tell all of a larger vertex.
        if legs > 4 {
            self.last[place].0 = Key::NONE;
        } else {
            self.recent[key.slot()] = (key, index);
        }
        index
    }
}
