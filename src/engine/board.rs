//! The state that the workers share, as plain data: what to do next, and what has been done.

use serde::{Deserialize, Serialize};

use super::chunk::Chunk;
use super::schedule::Schedule;
use super::sequence::{Block, Sequencer};
use super::tally::Tally;
use super::work::{Done, Pace};
use crate::topology::{Path, Unit};

/// What finished units may hold for each worker, while they wait for earlier ones.
const WINDOW_BYTES: usize = 4 << 20;
/// How many units for each worker count as near the frontier.
const NEAR_UNITS: usize = 8;
/// What a finished unit holds besides its graphs.
const UNIT_BYTES: usize = 2048;

/// Everything needed to go on with a process. Checkpoint files store this.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    /// Where the search goes on. `None` if it is over.
    frontier: Option<Path>,
    pub tally: Tally,
    numbered: u64,
    topologies: u64,
    last_shape: Vec<u8>,
    /// The graphs that do not fill a block yet.
    open: Vec<u8>,
    /// The shape of the graph before those.
    #[serde(default)]
    shape_before_open: Vec<u8>,
    /// Whether the frontier is a place in search order 2.
    #[serde(default)]
    pub has_shortcuts: bool,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            frontier: Some(Path::new()),
            tally: Tally::default(),
            numbered: 0,
            topologies: 0,
            last_shape: Vec::new(),
            open: Vec::new(),
            shape_before_open: Vec::new(),
            has_shortcuts: true,
        }
    }
}

pub(super) enum Task {
    Search(Unit, Pace),
    /// A block, with its place among the blocks of this run.
    Format(u64, Block),
}

pub(super) struct Board {
    schedule: Schedule<(Chunk, Tally)>,
    sequencer: Sequencer,
    workers: usize,
    has_shortcuts: bool,
    pub tally: Tally,
    /// Blocks handed to workers, and blocks written.
    taken: u64,
    pub written: u64,
    /// The most blocks that may wait to be formatted, and that may wait to be written.
    pub ahead: usize,
    /// No more searching: the blocks already cut are finished for a last checkpoint.
    pub draining: bool,
}

impl Board {
    pub fn new(start: Snapshot, workers: usize, block_graphs: usize) -> Self {
        let open = Chunk::read(&start.open).unwrap_or_default();
        let mut board = Self {
            schedule: Schedule::new(
                start.frontier.map(|start| Unit { start, floor: 0 }),
                workers * WINDOW_BYTES,
                workers * NEAR_UNITS,
            ),
            sequencer: Sequencer::new(block_graphs).after(start.shape_before_open).resumed(
                start.numbered,
                start.topologies,
                start.last_shape,
                open,
            ),
            workers,
            has_shortcuts: start.has_shortcuts,
            tally: start.tally,
            taken: 0,
            written: 0,
            ahead: 2 * workers + 2,
            draining: false,
        };
        board.advance();
        board
    }

    /// Formatting comes first, since it frees memory.
    pub fn take(&mut self) -> Option<Task> {
        if self.taken < self.written + self.ahead as u64
            && let Some(block) = self.sequencer.full.pop_front()
        {
            self.taken += 1;
            self.advance();
            return Some(Task::Format(self.taken - 1, block));
        }
        let unit = if self.draining { None } else { self.schedule.take() }?;
        // Short units breed more units, which fill the window, so they are a last resort.
        let is_scarce = self.workers > 1 && self.schedule.waiting() < self.workers.div_ceil(32);
        Some(Task::Search(unit, if is_scarce { Pace::Sharing } else { Pace::Steady }))
    }

    pub fn finish(&mut self, start: Path, done: Done) {
        let memory = UNIT_BYTES * (1 + done.tally.skeletons.len()) + done.chunk.memory();
        self.schedule.finish(start, (done.chunk, done.tally), memory, done.rest);
        self.advance();
    }

    fn advance(&mut self) {
        while !self.draining
            && self.sequencer.full.len() < self.ahead
            && let Some((chunk, tally)) = self.schedule.pop()
        {
            self.tally.add(tally);
            self.sequencer.push(chunk);
        }
        if !self.draining && self.schedule.frontier().is_none() {
            self.sequencer.close();
        }
    }

    /// Whether no task will ever come again.
    pub fn is_exhausted(&self) -> bool {
        self.sequencer.full.is_empty() && (self.draining || self.schedule.frontier().is_none())
    }

    /// The snapshot, and the number of blocks after whose writing it is true.
    pub fn snapshot(&self) -> (Snapshot, u64) {
        let Sequencer { full, open, topologies, last_shape, .. } = &self.sequencer;
        let mut snapshot = Snapshot {
            frontier: self.schedule.frontier().cloned(),
            tally: self.tally.clone(),
            numbered: open.before + open.len() as u64,
            topologies: *topologies,
            last_shape: last_shape.clone(),
            open: Vec::new(),
            shape_before_open: open.last_shape.clone(),
            has_shortcuts: self.has_shortcuts,
        };
        open.to_chunk().write(&mut snapshot.open);
        (snapshot, self.taken + full.len() as u64)
    }
}
