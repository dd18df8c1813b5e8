//! Takes the cells of one process from the parts, in search order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reader::{SectionReader, Unpacker};
use crate::engine::{Chunk, Run};
use crate::error::Result;

/// The graphs that are handed on at once.
const CHUNK_GRAPHS: usize = 2048;

pub(super) struct Interleaver<'a> {
    readers: Vec<SectionReader<'a>>,
    unpacker: Unpacker,
    /// The next cell of each part that has one.
    next: BinaryHeap<Reverse<(Vec<u8>, usize)>>,
}

impl<'a> Interleaver<'a> {
    pub fn new(readers: Vec<SectionReader<'a>>, unpacker: Unpacker) -> Self {
        let next = |(index, reader): (usize, &SectionReader)| {
            Some(Reverse((reader.next_cell()?.to_vec(), index)))
        };
        Self { next: readers.iter().enumerate().filter_map(next).collect(), readers, unpacker }
    }

    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let mut chunk = Chunk::default();
        while chunk.len() < CHUNK_GRAPHS
            && let Some(Reverse((mut cell, index))) = self.next.pop()
        {
            let reader = &mut self.readers[index];
            reader.take_while(&mut self.unpacker, |run| {
                let is_taken = run.cell == cell && chunk.len() < CHUNK_GRAPHS;
                if is_taken {
                    // Without its cell, a run joins the one before if they share a topology.
                    chunk.push_run(Run { cell: &[], ..run });
                }
                is_taken
            })?;
            if let Some(next) = reader.next_cell() {
                next.clone_into(&mut cell);
                self.next.push(Reverse((cell, index)));
            }
        }
        Ok(Some(chunk).filter(|chunk| chunk.len() > 0))
    }
}
