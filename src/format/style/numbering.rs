//! A graph as QGRAF numbers it: indices, rays, momenta and the sign, as its guide defines them.
//!
//! Everything is kept by the end of a line at which a field enters a vertex.

use crate::diagram::{Diagram, End, Momentum, Shape};
use crate::format::text::Piece;
use crate::limits;
use crate::model::is_odd;
use crate::process::Field;
use crate::topology::bits::PerNode;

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
    /// The id of the particle that enters, or the number of particles for a topology.
    Particle,
}

/// The values that the indices other than `Particle` can have.
pub(super) const INDICES: std::ops::Range<i16> =
    -2 * limits::NODES as i16..2 * limits::LINES as i16;

/// Stands for the first ray of a vertex that has none: the blob of a whole vacuum graph.
const NO_END: End = End::MAX;

pub(super) struct Numbering {
    /// Places in `INDICES`, or particles. An index is 0 at the outer end of a leg.
    indices: [[u16; 256]; 9],
    rays: PerNode<[End; limits::LEGS]>,
    /// The momentum that enters by each end.
    pub momenta: Vec<Piece<32>>,
    pub is_negative: bool,
    initial: usize,
    /// The names of the external and of the loop momenta.
    names: [Vec<String>; 2],
    text: Vec<u8>,
    serial: u64,
}

impl Numbering {
    pub fn new(initial: usize, particles: usize, names: [Vec<String>; 2]) -> Self {
        let mut indices = [[INDICES.start.unsigned_abs(); 256]; 9];
        indices[Index::Vertex as usize][usize::from(NO_END)] += 1;
        indices[Index::Particle as usize] = [particles as u16; 256];
        Self {
            indices,
            rays: PerNode([[NO_END; limits::LEGS]; limits::NODES]),
            momenta: Vec::new(),
            is_negative: false,
            initial,
            names,
            text: Vec::new(),
            serial: 0,
        }
    }

    #[inline(always)]
    pub fn place(&self, index: Index, end: End) -> usize {
        self.indices[index as usize][usize::from(end)].into()
    }

    #[inline(always)]
    pub fn get(&self, index: Index, end: End) -> i16 {
        self.place(index, end) as i16 + INDICES.start
    }

    #[inline(always)]
    fn set(&mut self, index: Index, end: End, value: isize) {
        self.indices[index as usize][usize::from(end)] = (value as i16 - INDICES.start) as u16;
    }

    /// The ends at a vertex, in the order in which the model declares its fields.
    #[inline(always)]
    pub fn rays(&self, node: usize) -> &[End] {
        &self.rays[node][..self.get(Index::Degree, self.first_ray(node)) as usize]
    }

    #[inline(always)]
    pub fn first_ray(&self, node: usize) -> End {
        self.ray(node, 0)
    }

    #[inline(always)]
    pub fn ray(&self, node: usize, ray: usize) -> End {
        self.rays[node][ray]
    }

    /// The end of an external line that is at a vertex.
    #[inline(always)]
    pub fn inner_end(&self, leg: usize) -> End {
        (2 * leg + usize::from(leg < self.initial)) as End
    }

    /// The end of an internal line at which its particle enters.
    #[inline(always)]
    pub fn particle_end(&self, line: usize) -> End {
        2 * line as End + End::from(self.get(Index::Field, 2 * line as End) % 2 == 0)
    }

    pub fn update(&mut self, diagram: &Diagram) {
        let shape = diagram.shape;
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.number_topology(shape);
            self.write_momenta(shape);
        }
        if diagram.is_assigned() {
            let ends = ..2 * shape.lines;
            self.indices[Index::Particle as usize][ends]
                .copy_from_slice(&diagram.particles.by_end()[ends]);
        }
        let particles = diagram.setup.model().particles();
        for line in shape.externals..shape.lines {
            let is_reversed =
                diagram.particle(line).is_some_and(|id| particles[usize::from(id)].is_antiparticle);
            let (end, first) =
                (2 * line as End + End::from(!is_reversed), 2 * (line - shape.externals) as isize);
            self.set(Index::Field, end, first + 1);
            self.set(Index::Field, end ^ 1, first + 2);
        }
        let mut ordered = [0; limits::LEGS];
        for node in shape.externals..shape.nodes {
            let ends = if diagram.is_assigned() {
                diagram.ends_in_model_order(node, &mut ordered)
            } else {
                shape.ends_at(node)
            };
            self.rays[node][0] = NO_END;
            for (ray, &end) in ends.iter().enumerate() {
                self.rays[node][ray] = end;
                self.set(Index::Ray, end, ray as isize + 1);
            }
        }
        self.is_negative = diagram.is_assigned() && self.sign_is_negative(diagram);
    }

    /// The parity from the anticommuting fields, vertex by vertex and ray by ray, to the order:
    /// outgoing legs, incoming legs in reverse, and the propagators' fields by index.
    fn sign_is_negative(&self, diagram: &Diagram) -> bool {
        let shape = diagram.shape;
        let legs = shape.externals as i16;
        let fields = (shape.externals..shape.nodes).flat_map(|node| self.rays(node)).map(|&end| {
            let place = match self.get(Index::Field, end) {
                index @ 1.. => legs + index - 1,
                index if index % 2 == 0 => -index / 2 - 1,
                index => legs + (index - 1) / 2,
            };
            (place, diagram.setup.fields[usize::from(diagram.incoming(end))] != Field::Boson)
        });
        if 2 * shape.lines > 64 {
            return is_odd(&fields.filter(|it| it.1).map(|it| it.0).collect::<Vec<_>>());
        }
        let (_, passed) = fields.fold((0_u64, 0_u64), |(seen, passed), (place, anticommutes)| {
            let field = u64::from(anticommutes) << place;
            (seen | field, passed ^ seen & field.wrapping_neg())
        });
        passed.count_ones() % 2 == 1
    }

    fn number_topology(&mut self, shape: &Shape) {
        for end in 0..2 * shape.lines as End {
            let (line, node) = (isize::from(end / 2), shape.node_at(end));
            let (externals, initial) = (shape.externals as isize, self.initial as isize);
            let (field_type, within_side, propagator) = match line {
                _ if line < initial => (1, line + 1, -2 * line - 1),
                _ if line < externals => (2, line - initial + 1, -2 * (line - initial + 1)),
                _ => (3, 0, line - externals + 1),
            };
            let values = [
                (Index::Field, propagator),
                (Index::FieldType, field_type),
                (Index::WithinSide, within_side),
                (Index::Leg, line + 1),
                (Index::Propagator, propagator),
                (Index::Vertex, node as isize - externals + 1),
                (Index::Degree, shape.ends_at(node).len() as isize),
            ];
            for (index, value) in values {
                self.set(index, end, if node < shape.externals { 0 } else { value });
            }
        }
    }

    /// No external momentum is eliminated: each line takes the legs of its smaller side.
    fn write_momenta(&mut self, shape: &Shape) {
        self.momenta.clear();
        for (line, &momentum) in shape.momenta().iter().enumerate() {
            let momentum = match momentum.externals().count_ones() as usize {
                _ if line < shape.externals => Momentum::of_leg(line),
                legs if 2 * legs > shape.externals => {
                    momentum.by_other_legs(self.initial, shape.externals)
                }
                _ => momentum,
            };
            for momentum in [momentum.reversed(), momentum] {
                self.text.clear();
                for (names, terms) in self.names.iter().zip(momentum.groups()).rev() {
                    for (index, is_negative) in terms {
                        self.text.push(if is_negative { b'-' } else { b'+' });
                        self.text.extend_from_slice(names[index].as_bytes());
                    }
                }
                self.momenta.push(Piece::new(match &self.text[..] {
                    [] => b"0",
                    [b'+', text @ ..] | text => text,
                }));
            }
        }
    }
}
