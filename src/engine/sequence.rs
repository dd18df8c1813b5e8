//! Numbers graphs and topologies, and cuts the graphs into blocks.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::chunk::Chunk;
use crate::diagram::{Diagram, Graph, Particles, Shape, StoredCheck};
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
    /// A chunk that follows `place`, which moves past it.
    pub fn following(place: &mut Place, chunk: Chunk) -> Self {
        let (before, last_shape, graphs) = (place.graphs, place.last_shape.clone(), chunk.len());
        let first_topology = place.pass(&chunk).unwrap_or(0);
        let slices = vec![Slice { chunk: Arc::new(chunk), graphs: 0..graphs, first_topology }];
        Self { before, last_shape, graphs, slices }
    }

    pub fn len(&self) -> usize {
        self.graphs
    }

    /// The number of topologies that its graphs have.
    pub fn topologies(&self) -> u64 {
        let of_graph = |slice: &Slice, graph: usize| {
            slice
                .chunk
                .runs(graph..graph + 1)
                .next()
                .map(|(_, changes)| slice.first_topology + changes)
        };
        let mut slices = self.slices.iter().filter(|slice| !slice.graphs.is_empty());
        let first = slices.clone().next().and_then(|slice| of_graph(slice, slice.graphs.start));
        let last = slices.next_back().and_then(|slice| of_graph(slice, slice.graphs.end - 1));
        first.zip(last).map_or(0, |(first, last)| last + 1 - first)
    }

    /// Whether graphs that were stored are those of the process.
    pub fn is_sound(&self, check: &mut StoredCheck) -> bool {
        let mut runs = self.slices.iter().flat_map(|slice| slice.chunk.runs(slice.graphs.clone()));
        (self.last_shape.is_empty() || check.begin_shape(&self.last_shape).is_some())
            && runs.all(|(run, _)| run.is_sound(check))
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

/// Where the blocks end. It depends on the graphs' numbers alone.
#[derive(Clone, Copy)]
pub(crate) struct Blocking {
    pub graphs: usize,
    /// Whether a formatted block is small, so that many more of them may wait to be written.
    pub is_compact: bool,
    /// If the output comes in pieces of so many graphs, no block straddles two.
    pub piece: Option<u64>,
    /// How far into a piece the process's first graph would stand.
    pub offset: u64,
}

impl Blocking {
    pub fn even(graphs: usize) -> Self {
        Self { graphs, is_compact: false, piece: None, offset: 0 }
    }

    fn length_after(self, before: u64) -> usize {
        let left = |piece| {
            piece - ((u128::from(self.offset) + u128::from(before)) % u128::from(piece)) as u64
        };
        self.piece.map_or(u64::MAX, left).min(self.graphs as u64) as usize
    }
}

/// A place between two graphs of a process: what came before it.
#[derive(Clone, Default)]
pub(crate) struct Place {
    pub graphs: u64,
    pub topologies: u64,
    pub last_shape: Vec<u8>,
}

impl Place {
    /// Moves past a chunk, and returns the number of its first topology.
    pub(super) fn pass(&mut self, chunk: &Chunk) -> Option<u64> {
        let (first, last, changes) = chunk.topologies()?;
        let first_topology = self.topologies + u64::from(first != self.last_shape);
        (self.graphs, self.topologies) =
            (self.graphs + chunk.len() as u64, first_topology + changes);
        last.clone_into(&mut self.last_shape);
        Some(first_topology)
    }
}

pub(super) struct Sequencer {
    blocking: Blocking,
    pub full: VecDeque<Block>,
    pub open: Block,
    /// After the open block.
    pub place: Place,
}

impl Sequencer {
    pub fn new(blocking: Blocking, place: Place) -> Self {
        let open = Block {
            before: place.graphs,
            last_shape: place.last_shape.clone(),
            ..Block::default()
        };
        Self { blocking, full: VecDeque::new(), open, place }
    }

    pub fn push(&mut self, chunk: Chunk) {
        let Some(first_topology) = self.place.pass(&chunk) else { return };
        let (chunk, mut start) = (Arc::new(chunk), 0);
        while start < chunk.len() {
            let length = self.blocking.length_after(self.open.before);
            let end = chunk.len().min(start + length - self.open.graphs);
            self.open.slices.push(Slice {
                chunk: chunk.clone(),
                graphs: start..end,
                first_topology,
            });
            self.open.graphs += end - start;
            start = end;
            if self.open.graphs == length {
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
    pub fn for_each<T>(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (mut number, assigned) = (block.before, usize::from(setup.process.request.assigned));
        if !std::mem::replace(&mut self.has_externals, true) && assigned == 1 {
            self.particles = Particles::external(setup);
        }
        for slice in &block.slices {
            for (run, changes) in slice.chunk.runs(slice.graphs.clone()) {
                let topology = slice.first_topology + changes;
                if std::mem::replace(&mut self.topology, topology) != topology {
                    self.shape.decode(run.shape);
                }
                let Shape { externals, nodes, lines, .. } = self.shape;
                let (particles, vertices) =
                    (&mut self.particles, &mut self.vertices[..assigned * (nodes - externals)]);
                let mut records = run.records;
                while let Some((record, later)) = records.split_at_checked(run.stride) {
                    records = later;
                    let (factors, rest) = record.split_at(16);
                    if assigned == 1 {
                        let (along, ids) = rest.as_chunks().0.split_at(lines);
                        let internal = &mut particles.by_line_mut()[externals..];
                        read_particles(&along[externals..], &setup.ends, internal);
                        for (id, &bytes) in
                            vertices.iter_mut().zip(ids.as_flattened().as_chunks().0)
                        {
                            *id = VertexId::from_le_bytes(bytes);
                        }
                    }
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

/// `ends` has the two ends of a line for each particle.
#[inline(never)]
fn read_particles(record: &[[u8; 2]], ends: &[[ParticleId; 2]], lines: &mut [[ParticleId; 2]]) {
    for (line, &bytes) in lines.iter_mut().zip(record) {
        *line = ends[usize::from(ParticleId::from_le_bytes(bytes))];
    }
}
