//! A graph as QGRAF numbers it: indices, rays and the sign, as its guide defines them.
//!
//! Everything is kept by the end of a line at which a field enters a vertex. A *place* is what one
//! turn of a style's loop is about: a leg or a propagator, by its line, or a ray.

use crate::diagram::{Changed, Diagram, End, NO_END, Shape};
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::leg_order::{LegOrder, QuickLegOrder};
use crate::limits;
use crate::model::is_odd;
use crate::process::{Field, Setup};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Index {
    /// −1, −3, … for incoming legs, −2, −4, … for outgoing ones. Propagator i has 2i − 1 where its
    /// particle enters a vertex, and 2i at its other end.
    Field,
    FieldType,
    WithinSide,
    Leg,
    Propagator,
    Vertex,
    Degree,
    Ray,
    /// This and the rest are not printed, and count from 0. A topology has the particle after the last.
    Particle,
    End,
    Zero,
}

/// The values that a printed index can have. It is 0 at the outer end of a leg.
pub(super) const INDICES: std::ops::Range<i16> =
    -2 * limits::NODES as i16..2 * limits::LINES as i16;

const PLACES: usize = ray_place(limits::NODES, 0).next_power_of_two();

pub(super) const fn ray_place(node: usize, ray: usize) -> usize {
    limits::LINES + node * limits::LEGS + ray
}

/// An index of the end at some place, or of its line's other end.
#[derive(Clone, Copy)]
pub(super) struct Selector {
    place: u16,
    /// Where the index has its entries, plus 1 for the other end.
    row: u16,
}

impl Selector {
    pub fn new(index: Index, place: usize, flip: End) -> Self {
        Self { place: place as u16, row: (index as u16) << 8 | u16::from(flip) }
    }
}

/// For each index and each end of a line, the entry of a table that is to be printed.
struct Entries([[u16; 256]; 16]);

impl Entries {
    #[inline(always)]
    fn set(&mut self, index: Index, end: End, value: usize) {
        self.0[index as usize][usize::from(end)] =
            (value as u16).wrapping_sub(INDICES.start as u16);
    }
}

pub(super) struct Numbering {
    entries: Entries,
    /// The first ray of a vertex that has none, the blob of a whole vacuum graph, is `NO_END`.
    ends: [End; PLACES],
    /// Where each end stands in the order that the sign counts from: outgoing legs, incoming legs
    /// in reverse, and the propagators' fields by index.
    ranks: [u8; 256],
    /// For each end whose field anticommutes, its rank as a bit.
    fields: [u64; 256],
    /// Whether the current graph has a minus sign, by QGRAF's convention.
    pub is_negative: bool,
    /// For each particle: whether it is an antiparticle, and whether it anticommutes.
    traits: Vec<[bool; 2]>,
    orders: Arrangements<LegOrder, QuickLegOrder>,
    /// Two sets of bits before each vertex. The first has the ranks of the anticommuting fields so
    /// far. The size of the second has the parity of the exchanges that would sort those fields.
    sorted: [[u64; 2]; limits::NODES + 1],
}

impl Numbering {
    pub fn new(setup: &Setup) -> Self {
        let particles = setup.model().particles();
        let request = &setup.process.request;
        let mut entries = [[INDICES.start.unsigned_abs(); 256]; 16];
        entries[Index::Vertex as usize][usize::from(NO_END)] += 1;
        entries[Index::Particle as usize] = [particles.len() as u16; 256];
        entries[Index::End as usize] = std::array::from_fn(|end| end as u16);
        entries[Index::Zero as usize] = [0; 256];
        let traits = particles
            .iter()
            .zip(&setup.fields)
            .map(|(particle, &field)| [particle.is_antiparticle, field != Field::Boson]);
        let mut numbering = Self {
            entries: Entries(entries),
            ends: [NO_END; PLACES],
            ranks: [0; 256],
            fields: [0; 256],
            is_negative: false,
            traits: traits.chain([[false; 2]]).collect(),
            orders: Arrangements::default(),
            sorted: [[0; 2]; limits::NODES + 1],
        };
        numbering.number_lines(request.initial, request.externals.len());
        for (line, &particle) in request.externals.iter().enumerate().filter(|_| request.assigned) {
            let end = usize::from(numbering.ends[line]);
            let [_, anticommutes] = numbering.traits[usize::from(particle)];
            numbering.fields[end] = u64::from(anticommutes) << numbering.ranks[end];
        }
        numbering
    }

    /// Sets what is the same in every graph of a process.
    fn number_lines(&mut self, initial: usize, externals: usize) {
        for line in 0..externals {
            let (field_type, within_side, index, rank) = if line < initial {
                (1, line + 1, 2 * line + 1, externals - 1 - line)
            } else {
                (2, line - initial + 1, 2 * (line - initial + 1), line - initial)
            };
            let end = (2 * line + usize::from(line < initial)) as End;
            self.ends[line] = end;
            self.ranks[usize::from(end)] = rank as u8;
            self.entries.set(Index::Field, end, index.wrapping_neg());
            self.entries.set(Index::FieldType, end, field_type);
            self.entries.set(Index::WithinSide, end, within_side);
            self.entries.set(Index::Leg, end, line + 1);
            self.entries.set(Index::Propagator, end, index.wrapping_neg());
        }
        for end in 2 * externals..2 * limits::LINES {
            self.entries.set(Index::FieldType, end as End, 3);
            self.entries.set(Index::Propagator, end as End, end / 2 - externals + 1);
        }
    }

    pub fn begin_topology(&mut self, shape: &Shape) {
        self.ends[ray_place(shape.externals, 0)] = NO_END;
        for (vertex, node) in (1..).zip(shape.externals..shape.nodes) {
            let ends = shape.ends_at(node);
            for &end in ends {
                self.entries.set(Index::Vertex, end, vertex);
                self.entries.set(Index::Degree, end, ends.len());
            }
        }
    }

    /// The entry of a table that a selector picks in the current graph.
    #[inline(always)]
    pub fn entry(&self, Selector { place, row }: Selector) -> usize {
        let entries = self.entries.0.as_flattened();
        let end = self.ends[usize::from(place) % PLACES];
        entries[(usize::from(row) ^ usize::from(end)) % entries.len()].into()
    }

    pub fn field_index(&self, end: End) -> i64 {
        i64::from(self.entries.0[Index::Field as usize][usize::from(end)])
            + i64::from(INDICES.start)
    }

    /// Numbers what has changed since the last graph, and works out the sign.
    pub fn update(&mut self, diagram: &Diagram, changed: Changed) {
        let shape = diagram.shape;
        if diagram.is_assigned() {
            let ends = ..2 * shape.lines;
            self.entries.0[Index::Particle as usize][ends]
                .copy_from_slice(&diagram.particles.by_end()[ends]);
        }
        self.number_fields(shape, changed.line);
        self.number_rays(diagram, changed.node);
        self.is_negative = if 2 * shape.lines <= 64 {
            self.sorted[shape.nodes][1].count_ones() % 2 == 1
        } else {
            self.large_is_negative(shape)
        };
    }

    /// Gives indices and ranks to the fields of the propagators, from the line `first` on.
    #[inline(never)]
    fn number_fields(&mut self, shape: &Shape, first: usize) {
        let traits = &self.traits[..];
        let externals = shape.externals;
        for line in externals.max(first)..shape.lines.min(limits::LINES) {
            let particle = self.entries.0[Index::Particle as usize][2 * line + 1];
            let [is_antiparticle, anticommutes] = traits[usize::from(particle)];
            let end = 2 * line + usize::from(!is_antiparticle);
            let rank = 2 * line - externals;
            self.ends[line] = end as End;
            for (second, end) in [end, end ^ 1].into_iter().enumerate() {
                self.entries.set(Index::Field, end as End, rank + second + 1 - externals);
                self.ranks[end % 256] = (rank + second) as u8;
                self.fields[end % 256] = u64::from(anticommutes) << (rank % 64) << second;
            }
        }
    }

    /// Numbers the rays of the vertices from the node `first` on, and counts the exchanges of their
    /// fields.
    #[inline(never)]
    fn number_rays(&mut self, diagram: &Diagram, first: usize) {
        let [mut seen, mut passed] = self.sorted[first];
        let mut recent = self.orders.recent(diagram);
        for node in first..diagram.shape.nodes.min(limits::NODES) {
            let mut number = |ray: usize, end: End| {
                self.ends[ray_place(node, ray) % PLACES] = end;
                self.entries.set(Index::Ray, end, ray + 1);
                let field = self.fields[usize::from(end)];
                passed ^= seen & field.wrapping_neg();
                seen |= field;
            };
            if let Some((order, ends)) = recent.get(node) {
                for ray in 0..4 {
                    number(ray, order.leg(ray, ends));
                }
            } else {
                let order = self.orders.find(diagram, node, || {
                    let order = LegOrder::new(diagram, node);
                    let quick = order.quick();
                    (order, quick)
                });
                for (ray, &place) in order.legs.iter().enumerate() {
                    number(ray, diagram.shape.ends_at(node)[usize::from(place)]);
                }
                recent = self.orders.recent(diagram);
            }
            self.sorted[node + 1] = [seen, passed];
        }
    }

    /// The sign of a graph with too many fields for a set of bits. It is the parity of the ranks of
    /// the anticommuting fields, taken vertex by vertex and ray by ray.
    fn large_is_negative(&self, shape: &Shape) -> bool {
        let rays = |node| &self.ends[ray_place(node, 0)..][..shape.ends_at(node).len()];
        let ends = (shape.externals..shape.nodes).flat_map(rays).map(|&end| usize::from(end));
        let anticommutes = |&end: &usize| {
            self.traits[usize::from(self.entries.0[Index::Particle as usize][end])][1]
        };
        is_odd(&ends.filter(anticommutes).map(|end| self.ranks[end]).collect::<Vec<_>>())
    }
}
