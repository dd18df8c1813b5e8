//! What lets a reader begin in the middle of a process, with the numbers of the unsharded run.
//!
//! Graph numbers only need counts. Topology numbers need more, since a *shared* topology has graphs
//! in several cells and so in several parts. Those are few and are listed; the others are counted.

use std::fs::File;
use std::io;

use serde::{Deserialize, Serialize};

use super::frame::{Frame, read_note};
use crate::diagram::Shape;
use crate::engine::Chunk;

/// More landmarks make a larger index, and fewer a longer way from the last one to a graph.
const FRAMES_FOR_LANDMARK: usize = 4;
/// The most graphs of one process in one part. Their sum over the most shards fits in 64 bits.
pub(super) const MOST_GRAPHS: u64 = 1 << 43;

/// A shared topology, and the cell of its first graph in one part.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Shared {
    pub cell: Vec<u8>,
    pub shape: Vec<u8>,
}

/// What the index needs to know of one frame of graphs.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Summary {
    graphs: u64,
    cell: Vec<u8>,
    /// The topologies that begin here and are not shared: with the first graph, and in all.
    whole: [u64; 2],
    shared: Vec<Shared>,
}

impl Summary {
    pub fn of<'a>(chunk: &'a Chunk, mut last_shape: &'a [u8], most_whole_lines: usize) -> Self {
        let mut summary = Self { graphs: chunk.len() as u64, ..Self::default() };
        for (index, (run, _)) in chunk.runs(0..chunk.len()).enumerate() {
            if std::mem::replace(&mut last_shape, run.shape) != run.shape {
                if Shape::internal_lines(run.shape) <= most_whole_lines {
                    summary.whole[1] += 1;
                } else {
                    summary
                        .shared
                        .push(Shared { cell: run.cell.to_vec(), shape: run.shape.to_vec() });
                }
            }
            if index == 0 {
                summary.cell = run.cell.to_vec();
                summary.whole[0] = summary.whole[1];
            }
        }
        summary
    }
}

/// The beginning of a frame.
#[derive(Serialize, Deserialize)]
pub(super) struct Landmark {
    pub offset: u64,
    pub cell: Vec<u8>,
    /// The graphs of this part before it.
    pub graphs: u64,
    /// Its topologies that are not shared, up to and with that of the frame's first graph.
    pub whole: u64,
}

/// The index of one process in one part.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Guide {
    pub landmarks: Vec<Landmark>,
    pub shared: Vec<Shared>,
    pub graphs: u64,
    whole: u64,
}

impl Guide {
    pub fn is_sound(&self) -> bool {
        self.graphs < MOST_GRAPHS
            && self
                .landmarks
                .iter()
                .all(|landmark| landmark.graphs.max(landmark.whole) <= self.graphs)
    }

    /// The guide with one more frame, which has this number and begins at this offset.
    fn with(mut self, frame: usize, offset: u64, summary: Summary) -> Self {
        if frame.is_multiple_of(FRAMES_FOR_LANDMARK) {
            let cell = summary.cell;
            let whole = self.whole.saturating_add(summary.whole[0]);
            self.landmarks.push(Landmark { offset, cell, graphs: self.graphs, whole });
        }
        self.shared.extend(summary.shared);
        Self {
            graphs: self.graphs.saturating_add(summary.graphs),
            whole: self.whole.saturating_add(summary.whole[1]),
            ..self
        }
    }
}

/// One process in one part.
#[derive(Serialize, Deserialize)]
pub(super) struct Section {
    /// The offsets of its first frame and of its tally.
    pub start: u64,
    pub tally: u64,
    /// `None` if a frame has no summary.
    pub guide: Option<Guide>,
}

/// Makes the index from the heads of the frames after the header.
pub(super) fn gather(file: &File, mut offset: u64, processes: usize) -> io::Result<Vec<Section>> {
    let mut sections = Vec::new();
    for _ in 0..processes {
        let start = offset;
        let mut guide = Some(Guide::default());
        for index in 0.. {
            let mut frame = Frame::at(file, offset)?;
            if frame.tag != b'G' {
                break;
            }
            match read_note(&mut frame.payload)? {
                Some(note) => {
                    let summary = serde_json::from_slice(&note)?;
                    guide = guide.map(|guide| guide.with(index, offset, summary));
                }
                None => guide = None,
            }
            offset = frame.end;
        }
        sections.push(Section { start, tally: offset, guide });
        offset = Frame::at(file, offset)?.expect(b'T')?.end;
    }
    Ok(sections)
}
