//! Numbers graphs and topologies, and cuts the graphs into blocks.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::chunk::Chunk;
use crate::diagram::{Diagram, Graph, Particles, Shape};
use crate::limits;
use crate::model::{ParticleId, VertexId};
use crate::process::Setup;

/// Graphs that one worker formats at once.
#[derive(Clone, Default)]
pub(crate) struct Block {
    /// The graphs of the process that came before.
    pub before: u64,
    /// The shape of the last of those.
    pub last_shape: Vec<u8>,
    graphs: usize,
    slices: Vec<Slice>,
}

#[derive(Clone)]
struct Slice {
    chunk: Arc<Chunk>,
    graphs: Range<usize>,
    /// The number of the topology of the chunk's first graph.
    first_topology: u64,
}

impl Block {
    pub fn len(&self) -> usize {
        self.graphs
    }

    /// The same graphs in a chunk of their own, whose runs do not show where units ended.
    pub fn to_chunk(&self) -> Chunk {
        let mut chunk = Chunk::default();
        self.slices
            .iter()
            .flat_map(|slice| slice.chunk.runs(slice.graphs.clone()))
            .for_each(|(run, _)| chunk.push_run(run));
        chunk
    }
}

pub(super) struct Sequencer {
    block_graphs: usize,
    pub full: VecDeque<Block>,
    pub open: Block,
    pub topologies: u64,
    pub last_shape: Vec<u8>,
}

impl Sequencer {
    pub fn new(block_graphs: usize) -> Self {
        Self {
            block_graphs,
            full: VecDeque::new(),
            open: Block::default(),
            topologies: 0,
            last_shape: Vec::new(),
        }
    }

    /// Sets the shape of the last graph before the open block.
    pub fn after(mut self, last_shape: Vec<u8>) -> Self {
        self.open.last_shape = last_shape;
        self
    }

    /// Continues after `graphs` graphs, of which the last ones are in `open` and not written yet.
    pub fn resumed(self, graphs: u64, topologies: u64, last_shape: Vec<u8>, open: Chunk) -> Self {
        let mut sequencer = Self { topologies, last_shape, ..self };
        sequencer.open.before = graphs - open.len() as u64;
        if let Some((first, _, changes)) = open.topologies() {
            (sequencer.topologies, sequencer.last_shape) = (topologies - changes, first.to_vec());
        }
        sequencer.push(open);
        sequencer
    }

    pub fn push(&mut self, chunk: Chunk) {
        let Some((first, last, changes)) = chunk.topologies() else { return };
        let first_topology = self.topologies + u64::from(first != self.last_shape);
        self.topologies = first_topology + changes;
        last.clone_into(&mut self.last_shape);
        let (chunk, mut start) = (Arc::new(chunk), 0);
        while start < chunk.len() {
            let end = chunk.len().min(start + self.block_graphs - self.open.graphs);
            self.open.slices.push(Slice {
                chunk: chunk.clone(),
                graphs: start..end,
                first_topology,
            });
            self.open.graphs += end - start;
            start = end;
            if self.open.graphs == self.block_graphs {
                self.close();
            }
        }
    }

    pub fn close(&mut self) {
        if self.open.graphs > 0 {
            let last = self
                .open
                .slices
                .last()
                .and_then(|it| it.chunk.runs(it.graphs.end - 1..it.graphs.end).next());
            let last_shape = last.map(|(run, _)| run.shape.to_vec()).unwrap_or_default();
            let next = Block {
                before: self.open.before + self.open.graphs as u64,
                last_shape,
                ..Block::default()
            };
            self.full.push_back(std::mem::replace(&mut self.open, next));
        }
    }
}

/// Turns blocks back into graphs. Its shape's serial number changes with the topology.
pub(crate) struct Decoder {
    shape: Shape,
    topology: u64,
    has_externals: bool,
    particles: Particles,
    vertices: [VertexId; limits::NODES],
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            shape: Shape::default(),
            topology: 0,
            has_externals: false,
            particles: Particles::default(),
            vertices: [0; limits::NODES],
        }
    }
}

impl Decoder {
    /// All blocks given to one decoder must be of one process.
    #[inline]
    pub fn for_each(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut number, assigned) = (block.before, usize::from(setup.process.request.assigned));
        let ends = &setup.ends[..];
        for slice in &block.slices {
            for (run, changes) in slice.chunk.runs(slice.graphs.clone()) {
                let topology = slice.first_topology + changes;
                if std::mem::replace(&mut self.topology, topology) != topology {
                    self.shape.decode(run.shape);
                }
                let particles = &mut self.particles;
                let vertices =
                    &mut self.vertices[..assigned * (self.shape.nodes - self.shape.externals)];
                for record in run.records.chunks_exact(run.stride) {
                    let (factors, rest) = record.split_at(16);
                    let (lines, nodes) = rest.split_at(2 * assigned * self.shape.lines);
                    // The external lines are the same in every graph.
                    let skipped = if std::mem::replace(&mut self.has_externals, true) {
                        self.shape.externals
                    } else {
                        0
                    };
                    for (line, &bytes) in
                        particles.by_line_mut().iter_mut().zip(lines.as_chunks().0).skip(skipped)
                    {
                        *line = ends[usize::from(ParticleId::from_le_bytes(bytes))];
                    }
                    vertices
                        .iter_mut()
                        .zip(nodes.as_chunks().0)
                        .for_each(|(id, &bytes)| *id = VertexId::from_le_bytes(bytes));
                    let factors = factors.as_chunks().0;
                    let (sfactor, multiplicity) =
                        (i64::from_le_bytes(factors[0]), u64::from_le_bytes(factors[1]));
                    let diagram = Diagram {
                        setup,
                        shape: &self.shape,
                        particles,
                        vertices,
                        sfactor,
                        multiplicity,
                    };
                    number += 1;
                    visit(&Graph { diagram, number, topology })?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
