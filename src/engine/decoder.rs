//! Turns blocks back into graphs, and tells how far each differs from the one before.

use std::mem::replace;
use std::ops::ControlFlow;

use super::chunk::Run;
use super::differences::{first_change, first_other_node};
use super::sequence::Block;
use crate::diagram::{Changed, Diagram, Graph, Particles, Shape};
use crate::limits;
use crate::model::{ParticleId, VertexId};
use crate::process::Setup;

/// Its shape's serial number changes with the topology.
pub(crate) struct Decoder {
    shape: Shape,
    topology: u64,
    particles: Particles,
    vertices: [VertexId; limits::NODES],
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            shape: Shape::default(),
            topology: 0,
            particles: Particles::default(),
            vertices: [0; limits::NODES],
        }
    }
}

impl Decoder {
    /// All blocks given to one decoder must be of one process.
    #[inline]
    pub fn for_each<T>(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.for_each_change(setup, block, |graph, _| visit(graph))
    }

    /// All of a block's first graph counts as changed.
    #[inline]
    pub fn for_each_change<T>(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph, Changed) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (mut number, is_assigned) = (block.before, setup.process.request.assigned);
        // Those of the graph before: its encoded shape, and its record without the factors.
        let (mut last_shape, mut last): (&[u8], &[u8]) = (&[], &[]);
        block.runs().try_for_each(|(Run { shape: encoded, stride, mut records, .. }, topology)| {
            let is_new = replace(&mut self.topology, topology) != topology;
            let mut of_shape = Changed::NOTHING;
            if is_new || last_shape.is_empty() {
                of_shape = Changed { line: 0, node: first_other_node(last_shape, encoded) };
                if is_new {
                    self.shape.decode_from(encoded, of_shape.node);
                }
                // Records with other numbers of lines and vertices do not compare.
                if of_shape.node == 0 {
                    last = &[];
                }
            }
            last_shape = encoded;
            let vertices = if is_assigned { self.shape.nodes - self.shape.externals } else { 0 };
            while let Some((record, later)) = records.split_at_checked(stride) {
                let (factors, rest) = record.split_at(16);
                let of_record =
                    if is_assigned { self.read(setup, last, rest) } else { Changed::NOTHING };
                let Self { shape, particles, .. } = &*self;
                let changed = replace(&mut of_shape, Changed::NOTHING).or(of_record, shape);
                let factors = factors.as_chunks().0;
                let (sfactor, multiplicity) =
                    (i64::from_le_bytes(factors[0]), u64::from_le_bytes(factors[1]));
                let vertices = &self.vertices[..vertices];
                let diagram = Diagram { setup, shape, particles, vertices, sfactor, multiplicity };
                (number, last, records) = (number + 1, rest, later);
                visit(&Graph { diagram, number, topology }, changed)?;
            }
            ControlFlow::Continue(())
        })
    }

    /// Takes the particles and the vertices of a record. It has those of the `last` one, or that is empty.
    #[inline(always)]
    fn read(&mut self, setup: &Setup, last: &[u8], record: &[u8]) -> Changed {
        let changed = first_change(last, record, &self.shape);
        let ((along, ids), ends) = (record.split_at(2 * self.shape.lines), &setup.ends[..]);
        let lines = self.particles.by_line_mut()[changed.line..].iter_mut();
        for (line, &bytes) in lines.zip(&along.as_chunks().0[changed.line..]) {
            *line = ends[usize::from(ParticleId::from_le_bytes(bytes))];
        }
        for (id, &bytes) in self.vertices.iter_mut().zip(ids.as_chunks().0) {
            *id = VertexId::from_le_bytes(bytes);
        }
        changed
    }
}
