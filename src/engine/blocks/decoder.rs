//! Turns blocks back into graphs, and tells how far each differs from the one before.

use std::mem::replace;
use std::ops::ControlFlow;

use super::chunk::Run;
use super::differences::{first_other_line, first_other_node, renew_vertices};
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
        // Those of the graph before: its encoded shape, and its particles.
        let (mut last_shape, mut last): (&[u8], &[u8]) = (&[], &[]);
        block.runs().try_for_each(|(Run { shape: encoded, stride, mut records, .. }, topology)| {
            let mut changed = self.begin_run(replace(&mut last_shape, encoded), encoded, topology);
            // Records with other numbers of lines and vertices do not compare.
            if changed.node == 0 {
                last = &[];
            }
            let Self { shape, particles, vertices, .. } = self;
            let (shape, ends) = (&*shape, &setup.ends[..]);
            let lines = if is_assigned { shape.lines } else { 0 };
            while let Some((record, later)) = records.split_at_checked(stride) {
                let (factors, rest) = record.split_at(16);
                let (along, ids) = rest.split_at(2 * lines);
                if is_assigned {
                    let of_lines = first_other_line(replace(&mut last, along), along, shape);
                    let other = &mut particles.by_line_mut()[of_lines.line..];
                    for (line, &bytes) in
                        other.iter_mut().zip(&along.as_chunks().0[of_lines.line..])
                    {
                        *line = ends[usize::from(ParticleId::from_le_bytes(bytes))];
                    }
                    let node = of_lines.node.min(shape.externals + renew_vertices(vertices, ids));
                    changed = changed.or(Changed { node, ..of_lines });
                }
                let factors = factors.as_chunks().0;
                let (sfactor, multiplicity) =
                    (i64::from_le_bytes(factors[0]), u64::from_le_bytes(factors[1]));
                let vertices = &vertices[..ids.len() / 4];
                let diagram = Diagram { setup, shape, particles, vertices, sfactor, multiplicity };
                (number, records) = (number + 1, later);
                let from = replace(&mut changed, Changed::nothing(shape));
                let node = from.node.max(shape.externals);
                visit(&Graph { diagram, number, topology }, Changed { node, ..from })?;
            }
            ControlFlow::Continue(())
        })
    }

    /// Takes the `encoded` shape, and tells how it differs from the `last`, which may be empty.
    #[inline(always)]
    fn begin_run(&mut self, last: &[u8], encoded: &[u8], topology: u64) -> Changed {
        let is_new = replace(&mut self.topology, topology) != topology;
        if !is_new && !last.is_empty() {
            return Changed::nothing(&self.shape);
        }
        let node = first_other_node(last, encoded);
        if is_new {
            self.shape.decode_from(encoded, node);
        }
        Changed { line: 0, node }
    }
}
