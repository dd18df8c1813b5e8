//! Numbers graphs and topologies, and cuts the graphs into blocks.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::chunk::{Chunk, Run};
use crate::diagram::StoredCheck;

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

    /// Each with the number of its topology.
    #[inline]
    pub(in crate::engine) fn runs(&self) -> impl Iterator<Item = (Run<'_>, u64)> {
        self.slices.iter().flat_map(|slice| {
            slice
                .chunk
                .runs(slice.graphs.clone())
                .map(|(run, changes)| (run, slice.first_topology + changes))
        })
    }

    /// Whether graphs that were stored are those of the process.
    pub fn is_sound(&self, check: &mut StoredCheck) -> bool {
        (self.last_shape.is_empty() || check.begin_shape(&self.last_shape).is_some())
            && self.runs().all(|(run, _)| run.is_sound(check))
    }

    /// The same graphs in a chunk of their own, whose runs do not show where units ended.
    pub fn to_chunk(&self) -> Chunk {
        let mut chunk = Chunk::default();
        self.runs().for_each(|(run, _)| chunk.push_run(run));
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
    pub(in crate::engine) fn pass(&mut self, chunk: &Chunk) -> Option<u64> {
        let (first, last, changes) = chunk.topologies()?;
        let first_topology = self.topologies + u64::from(first != self.last_shape);
        (self.graphs, self.topologies) =
            (self.graphs + chunk.len() as u64, first_topology + changes);
        last.clone_into(&mut self.last_shape);
        Some(first_topology)
    }
}

pub(in crate::engine) struct Sequencer {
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
