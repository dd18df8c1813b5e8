//! A graph as QGRAF numbers it: indices, rays, momenta and the sign, as its guide defines them.
//!
//! Everything is kept by the end of a line at which a field enters a vertex. A *place* is what one
//! turn of a style's loop is about: a leg or a propagator, by its line, or a ray.

use crate::diagram::{Diagram, End, Momentum, Shape};
use crate::format::text::{Joiner, Piece};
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

/// Stands for the first ray of a vertex that has none: the blob of a whole vacuum graph.
const NO_END: End = End::MAX;
const PLACES: usize = ray_place(limits::NODES, 0).next_power_of_two();

pub(super) const fn ray_place(node: usize, ray: usize) -> usize {
    limits::LINES + node * limits::LEGS + ray
}

pub(super) struct Numbering {
    /// By index and end: which entry of a table to take.
    entries: [[u16; 256]; 11],
    ends: [End; PLACES],
    /// Where each end stands in the order that the sign counts from: outgoing legs, incoming legs
    /// in reverse, and the propagators' fields by index.
    ranks: [u8; 256],
    pub is_negative: bool,
    initial: usize,
    /// For each particle: whether it is an antiparticle, and whether it anticommutes.
    traits: Vec<[bool; 2]>,
    /// Each external and each loop momentum: bare, after a plus, and after a minus.
    terms: [Vec<[Piece<16>; 3]>; 2],
}

impl Numbering {
    pub fn new(setup: &Setup, names: [Vec<String>; 2]) -> Self {
        let particles = setup.model().particles();
        let mut entries = [[INDICES.start.unsigned_abs(); 256]; 11];
        entries[Index::Vertex as usize][usize::from(NO_END)] += 1;
        entries[Index::Particle as usize] = [particles.len() as u16; 256];
        entries[Index::End as usize] = std::array::from_fn(|end| end as u16);
        entries[Index::Zero as usize] = [0; 256];
        let traits = particles
            .iter()
            .zip(&setup.fields)
            .map(|(it, &field)| [it.is_antiparticle, field != Field::Boson]);
        let terms = |name: &String| ["", "+", "-"].map(|sign| Piece::new(format!("{sign}{name}")));
        Self {
            entries,
            ends: [NO_END; PLACES],
            ranks: [0; 256],
            is_negative: false,
            initial: setup.process.request.initial,
            traits: traits.chain([[false; 2]]).collect(),
            terms: names.map(|names| names.iter().map(terms).collect()),
        }
    }

    #[inline(always)]
    pub fn entry(&self, index: Index, place: usize, flip: End) -> usize {
        self.entries[index as usize][usize::from(self.ends[place % PLACES] ^ flip)].into()
    }

    pub fn field_index(&self, end: End) -> i64 {
        i64::from(self.entries[Index::Field as usize][usize::from(end)]) + i64::from(INDICES.start)
    }

    #[inline(always)]
    fn set(&mut self, index: Index, end: End, value: usize) {
        self.entries[index as usize][usize::from(end)] =
            (value as u16).wrapping_sub(INDICES.start as u16);
    }

    #[inline(always)]
    fn traits(&self, end: End) -> [bool; 2] {
        self.traits[usize::from(self.entries[Index::Particle as usize][usize::from(end)])]
    }

    pub fn update(&mut self, diagram: &Diagram) {
        let shape = diagram.shape;
        if diagram.is_assigned() {
            let ends = ..2 * shape.lines;
            self.entries[Index::Particle as usize][ends]
                .copy_from_slice(&diagram.particles.by_end()[ends]);
        }
        for line in shape.externals..shape.lines {
            let end = 2 * line as End + End::from(!self.traits(2 * line as End + 1)[0]);
            self.ends[line] = end;
            for (end, before) in [end, end ^ 1].into_iter().zip(2 * (line - shape.externals)..) {
                self.set(Index::Field, end, before + 1);
                self.ranks[usize::from(end)] = (shape.externals + before) as u8;
            }
        }
        let (mut ordered, mut seen, mut passed) = ([0; limits::LEGS], 0_u64, 0_u64);
        for node in shape.externals..shape.nodes {
            let ends = if diagram.is_assigned() {
                diagram.ends_in_model_order(node, &mut ordered)
            } else {
                shape.ends_at(node)
            };
            for (ray, &end) in ends.iter().enumerate() {
                self.ends[ray_place(node, ray) % PLACES] = end;
                self.set(Index::Ray, end, ray + 1);
                let field = u64::from(self.traits(end)[1]) << (self.ranks[usize::from(end)] % 64);
                passed ^= seen & field.wrapping_neg();
                seen |= field;
            }
        }
        self.is_negative = if 2 * shape.lines <= 64 {
            passed.count_ones() % 2 == 1
        } else {
            self.large_is_negative(shape)
        };
    }

    /// The parity of the ranks of the anticommuting fields, vertex by vertex and ray by ray.
    fn large_is_negative(&self, shape: &Shape) -> bool {
        let rays = |node| &self.ends[ray_place(node, 0)..][..shape.ends_at(node).len()];
        let fields =
            (shape.externals..shape.nodes).flat_map(rays).filter(|&&end| self.traits(end)[1]);
        is_odd(&fields.map(|&end| self.ranks[usize::from(end)]).collect::<Vec<_>>())
    }

    /// Also writes the momentum that enters by each end.
    pub fn begin_topology(&mut self, shape: &Shape, momenta: &mut [Piece<32>]) {
        let (externals, initial) = (shape.externals, self.initial);
        self.ends[ray_place(externals, 0)] = NO_END;
        for line in 0..shape.lines {
            let (field_type, within_side, propagator, rank) = match line {
                _ if line < initial => {
                    (1, line + 1, (2 * line + 1).wrapping_neg(), externals - 1 - line)
                }
                _ if line < externals => (
                    2,
                    line - initial + 1,
                    (2 * (line - initial + 1)).wrapping_neg(),
                    line - initial,
                ),
                _ => (3, 0, line - externals + 1, 0),
            };
            self.ends[line] = (2 * line + usize::from(line < initial)) as End;
            for end in [2 * line as End, 2 * line as End + 1] {
                let node = shape.node_at(end);
                let at_vertex = |value: usize| if node < externals { 0 } else { value };
                self.ranks[usize::from(end)] = rank as u8;
                self.set(Index::Field, end, at_vertex(propagator));
                self.set(Index::FieldType, end, at_vertex(field_type));
                self.set(Index::WithinSide, end, at_vertex(within_side));
                self.set(Index::Leg, end, at_vertex(line + 1));
                self.set(Index::Propagator, end, at_vertex(propagator));
                self.set(Index::Vertex, end, at_vertex((node + 1).wrapping_sub(externals)));
                self.set(Index::Degree, end, at_vertex(shape.ends_at(node).len()));
            }
        }
        // No external momentum is eliminated: each line takes the legs of its smaller side.
        for (line, &momentum) in shape.momenta().iter().enumerate() {
            let momentum = match momentum.externals().count_ones() as usize {
                _ if line < externals => Momentum::of_leg(line),
                legs if 2 * legs > externals => momentum.by_other_legs(initial, externals),
                _ => momentum,
            };
            self.spell(momentum.reversed(), &mut momenta[2 * line]);
            self.spell(momentum, &mut momenta[2 * line + 1]);
        }
    }

    #[inline(always)]
    fn spell(&self, momentum: Momentum, piece: &mut Piece<32>) {
        let (mut text, mut plus) = (Joiner::new(piece), 0);
        for (terms, symbols) in self.terms.iter().zip(momentum.groups()).rev() {
            for (index, is_negative) in symbols {
                text.add::<8, _>(&terms[index][if is_negative { 2 } else { plus }]);
                plus = 1;
            }
        }
        if plus == 0 {
            *piece = Piece::new("0");
        }
    }
}
