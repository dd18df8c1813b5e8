//! Remembers what a printer has worked out for a vertex whose particles come in a certain order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagram::{Diagram, End, FirstEnds, NO_END};
use crate::limits;
use crate::model::{ParticleId, VertexId};

const RECENT: usize = 2048;
/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 13;

/// The place of an end among those of its node, which ascend.
pub(super) fn place_of(ends: &[End], end: End) -> u8 {
    ends.partition_point(|&other| other < end) as u8
}

/// A vertex's legs in the model's order, and its pairs of fermions, as places of its ends.
pub(super) struct Order {
    pub legs: Box<[u8]>,
    pub pairs: Box<[[u8; 2]]>,
    pub usual: Option<UsualOrder>,
}

/// The same for three or four legs and one pair at most, which need no loops.
#[derive(Clone, Copy)]
pub(super) struct UsualOrder {
    legs: [u8; 4],
    pair: [u8; 2],
}

impl Order {
    pub fn new(diagram: &Diagram, node: usize) -> Self {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let (shown, pairs) = if diagram.is_assigned() {
            (diagram.ends_in_model_order(node, &mut ordered), &diagram.vertex(node).pairs[..])
        } else {
            (ends, &[][..])
        };
        let legs: Box<[u8]> = shown.iter().map(|&end| place_of(ends, end)).collect();
        let pairs: Box<[_]> = pairs.iter().map(|it| it.map(|leg| legs[usize::from(leg)])).collect();
        // No such vertex has an end at this place.
        let none = 4;
        let usual = ((3..=4).contains(&legs.len()) && pairs.len() < 2).then(|| UsualOrder {
            legs: std::array::from_fn(|leg| legs.get(leg).copied().unwrap_or(none)),
            pair: pairs.first().copied().unwrap_or([none; 2]),
        });
        Self { legs, pairs, usual }
    }
}

/// What the vertex lacks is [`NO_END`].
impl UsualOrder {
    #[inline(always)]
    pub fn leg(&self, leg: usize, ends: &FirstEnds) -> End {
        ends[usize::from(self.legs[leg]) % ends.len()]
    }

    #[inline(always)]
    pub fn pair(&self, ends: &FirstEnds) -> [End; 2] {
        self.pair.map(|place| ends[usize::from(place) % ends.len()])
    }
}

/// A vertex, and the particles at its four ends. A topology has loops and a degree in their place.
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
    /// The index for each vertex of the current graph.
    chosen: [u32; limits::NODES],
}

impl<T> Default for Arrangements<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            indices: FxHashMap::default(),
            recent: Box::new([Recent { particles: 0, vertex: VertexId::MAX, index: 0 }; RECENT]),
            chosen: [0; limits::NODES],
        }
    }
}

impl<T> Arrangements<T> {
    /// Each vertex's value and ends. `make` is given a node. All are looked up first, so that the
    /// printer's copies do not wait for each lookup.
    #[inline(always)]
    pub fn of<'a>(
        &'a mut self,
        diagram: &Diagram<'a>,
        make: &dyn Fn(usize) -> T,
    ) -> impl Iterator<Item = (&'a T, &'a FirstEnds)> + use<'a, T> {
        // Nothing may be forgotten halfway.
        if self.values.len() + limits::NODES > MOST_REMEMBERED {
            self.forget();
        }
        self.choose(diagram, make);
        let (values, ends) = (&self.values[..], diagram.shape.first_ends());
        self.chosen.iter().zip(ends).map(move |(&index, ends)| (&values[index as usize], ends))
    }

    #[cold]
    fn forget(&mut self) {
        *self = Self::default();
    }

    #[inline(never)]
    fn choose(&mut self, diagram: &Diagram, make: &dyn Fn(usize) -> T) {
        let Diagram { shape, particles, vertices, .. } = *diagram;
        let Self { values, indices, recent, chosen } = self;
        let recent = &mut **recent;
        let mut find = |place: usize, vertex: VertexId| {
            let node = shape.externals + place;
            let key =
                (vertex, shape.ends_at(node).iter().map(|&end| particles.incoming(end)).collect());
            *indices.entry(key).or_insert_with(|| {
                values.push(make(node));
                values.len() as u32 - 1
            })
        };
        if diagram.is_assigned() {
            let key = |ends: &FirstEnds| {
                (0..4).fold(0, |all, leg| {
                    all | u64::from(particles.incoming(ends[leg])) << (16 * leg)
                })
            };
            look_up(shape.first_ends(), vertices, key, recent, chosen, &mut find);
        } else {
            let key = |ends: &FirstEnds| u64::from(u64::from_le_bytes(*ends).leading_ones() / 8);
            look_up(
                shape.first_ends(),
                &shape.loops.0[shape.externals..],
                key,
                recent,
                chosen,
                &mut find,
            );
        }
    }
}

#[inline(always)]
fn look_up(
    ends: &[FirstEnds],
    vertices: &[impl Copy + Into<VertexId>],
    key: impl Fn(&FirstEnds) -> u64,
    recent: &mut [Recent; RECENT],
    chosen: &mut [u32],
    find: &mut dyn FnMut(usize, VertexId) -> u32,
) {
    for (place, ((ends, &vertex), index)) in ends.iter().zip(vertices).zip(chosen).enumerate() {
        let (particles, vertex) = (key(ends), vertex.into());
        let hash = (particles ^ u64::from(vertex) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = &mut recent[(hash >> (u64::BITS - RECENT.ilog2())) as usize];
        if slot.particles != particles || slot.vertex != vertex || ends[4] != NO_END {
            renew(slot, particles, vertex, place, find);
        }
        *index = slot.index;
    }
}

#[cold]
#[inline(never)]
fn renew(
    slot: &mut Recent,
    particles: u64,
    vertex: VertexId,
    place: usize,
    find: &mut dyn FnMut(usize, VertexId) -> u32,
) {
    *slot = Recent { particles, vertex, index: find(place, vertex) };
}
