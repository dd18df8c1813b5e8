//! Who takes which task in a listing, where a result has to wait in memory for all earlier ones.
//!
//! Each deque has its earliest unit at the thieves' end, and its owner posts where its units start.
//! A worker takes the earliest that it sees, its own or not, and only a bounded distance ahead.

use super::shared::{Deque, FarEnd, Notice, Queue};
use super::threading::atomic::AtomicUsize;
use super::threading::atomic::Ordering::SeqCst;
use super::unit::{Done, MANY_WORKERS, STEADY_STEPS, Taken, Traffic};
use crate::engine::blocks::chunk::Chunk;
use crate::engine::blocks::sequence::{Block, Blocking};
use crate::engine::tally::Tally;
use crate::error::Error;
use crate::topology::{Path, Unit};

/// What finished units may hold for each worker but one, while they wait for earlier ones.
const WINDOW_BYTES: usize = if cfg!(test) { UNIT_BYTES } else { 8 << 20 };
/// What a finished unit holds besides its graphs.
pub(super) const UNIT_BYTES: usize = 2048;
/// So few workers seldom all wait for one unit.
const FEW_WORKERS: usize = 4;
/// The budget of a unit whose rest others are waiting for.
const SHARING_STEPS: u64 = STEADY_STEPS / 4;

pub(super) enum Task {
    /// With its budget.
    Search(Unit, u64),
    /// A block, with its place among the blocks of this run.
    Format(u64, Block),
}

pub(super) struct Found {
    pub chunk: Chunk,
    pub tally: Tally,
    pub memory: usize,
}

/// From a worker to the collector.
pub(super) enum Report<F> {
    Searched {
        start: Path,
        found: Box<Found>,
        rest: Vec<Path>,
    },
    /// The unit with this start.
    Failed(Path, Error),
    Formatted(u64, F),
}

/// What the collector allows once the window is full.
#[derive(Default)]
pub(super) struct Front {
    /// The unit that all others wait for.
    pub first: Option<Path>,
    /// The last of the units that count as near it.
    pub horizon: Path,
}

struct Lane {
    deque: FarEnd,
    /// The starts of its units when its owner last filled it. Thieves have taken the first ones.
    starts: Notice<Vec<Path>>,
}

pub(super) struct Commons<F> {
    lanes: Vec<Lane>,
    /// The most blocks that are with the workers or wait to be written.
    pub ahead: usize,
    pub blocks: Queue<(u64, Block)>,
    pub reports: Queue<Report<F>>,
    /// The memory of the results that the collector has not put in order yet.
    pub held: AtomicUsize,
    pub front: Notice<Front>,
}

pub(super) struct Worker {
    pub index: usize,
    own: Deque,
    pub traffic: Traffic,
}

/// The first worker gets the units.
pub(super) fn deal<F>(
    units: Vec<Unit>,
    workers: usize,
    blocking: Blocking,
) -> (Commons<F>, Vec<Worker>) {
    let workers: Vec<Worker> = (0..workers)
        .map(|index| Worker { index, own: Deque::new(), traffic: Traffic::default() })
        .collect();
    let lane = |worker: &Worker| Lane { deque: worker.own.far_end(), starts: Notice::default() };
    let commons = Commons {
        lanes: workers.iter().map(lane).collect(),
        // While one worker is held up with a block, the others go on for as long as there is room.
        ahead: 2 + workers.len() * if blocking.is_compact { 16 } else { 2 },
        blocks: Queue::new(),
        reports: Queue::new(),
        held: AtomicUsize::new(0),
        front: Notice::default(),
    };
    workers[0].keep(&commons, units);
    (commons, workers)
}

impl<F> Commons<F> {
    pub fn workers(&self) -> usize {
        self.lanes.len()
    }

    pub fn window(&self) -> usize {
        // A lone worker waits for no other, and what it searches ahead only leaves the cache.
        ((self.workers() - 1) * WINDOW_BYTES).max(WINDOW_BYTES / 16)
    }

    /// Results from far ahead can fill the window for a long time, so the units near the front have
    /// as much again. The very first may always start, since it alone can free memory.
    fn admits(&self, start: &Path) -> bool {
        let held = self.held.load(SeqCst);
        held <= self.window() || {
            let front = self.front.read();
            (held <= 2 * self.window() && *start <= front.horizon)
                || front.first.as_ref() == Some(start)
        }
    }

    /// Waking the collector costs as much as formatting a hundred graphs, so it sleeps on while
    /// enough blocks wait. Whoever takes those will report later, and wake it then.
    pub fn needs_collector(&self) -> bool {
        self.blocks.len() <= if self.workers() > FEW_WORKERS { (self.ahead - 2) / 4 } else { 0 }
    }
}

impl Worker {
    /// Formatting frees memory and finds its graphs in the cache, so it comes first. But more workers
    /// search until the window is half full, which leaves blocks for when all wait for one slow unit.
    pub fn take<F>(&mut self, commons: &Commons<F>, has_sleepers: bool) -> Option<Taken<Task>> {
        if commons.workers() > FEW_WORKERS && commons.held.load(SeqCst) <= commons.window() / 2 {
            self.take_unit(commons, has_sleepers).or_else(|| self.take_block(commons))
        } else {
            self.take_block(commons).or_else(|| self.take_unit(commons, has_sleepers))
        }
    }

    fn take_block<F>(&self, commons: &Commons<F>) -> Option<Taken<Task>> {
        let (index, block) = commons.blocks.pop()?;
        let saw_more = commons.blocks.len() > 0 || !self.own.is_empty();
        Some(Taken { task: Task::Format(index, block), saw_more })
    }

    fn take_unit<F>(&mut self, commons: &Commons<F>, has_sleepers: bool) -> Option<Taken<Task>> {
        loop {
            let (victim, waiting) = self.find_earliest(commons)?;
            let Some(unit) = commons.lanes[victim].deque.steal() else { continue };
            self.traffic.victim = Some(victim);
            // Another thief may have been quicker, and this a later unit than the one that was seen.
            if !commons.admits(&unit.start) {
                self.keep(commons, vec![unit]);
                continue;
            }
            // Short units breed more units, so they are for when too few wait.
            let is_scarce = commons.workers() > 1
                && (waiting == 1 || has_sleepers && waiting < commons.workers());
            let budget = match commons.workers() {
                _ if is_scarce => SHARING_STEPS,
                MANY_WORKERS.. => STEADY_STEPS / 2,
                _ => STEADY_STEPS,
            };
            let saw_more = waiting > 1 || commons.blocks.len() > 0;
            return Some(Taken { task: Task::Search(unit, budget), saw_more });
        }
    }

    /// The deque with the earliest unit, if that may start, and the number of units in all.
    fn find_earliest<F>(&mut self, commons: &Commons<F>) -> Option<(usize, usize)> {
        let (mut earliest, mut waiting) = (None::<(usize, Path)>, 0);
        for (index, lane) in commons.lanes.iter().enumerate() {
            self.traffic.probes += 1;
            let length = lane.deque.len();
            if length == 0 {
                continue;
            }
            waiting += length;
            // While an owner refills its deque this may be wrong, but the owner looks again afterwards.
            let starts = lane.starts.read();
            if let Some(start) = starts.len().checked_sub(length).map(|taken| &starts[taken])
                && earliest.as_ref().is_none_or(|(_, best)| start < best)
            {
                earliest = Some((index, start.clone()));
            }
        }
        earliest.filter(|(_, start)| commons.admits(start)).map(|(index, _)| (index, waiting))
    }

    /// Reports before it offers the rest, so that the collector hears of a unit before its result.
    pub fn finish<F>(
        &self,
        commons: &Commons<F>,
        start: Path,
        Done { chunk, tally, rest, .. }: Done,
    ) {
        let memory = UNIT_BYTES + chunk.memory();
        commons.held.fetch_add(memory, SeqCst);
        commons.reports.push(Report::Searched {
            start,
            found: Box::new(Found { chunk, tally, memory }),
            rest: rest.iter().map(|unit| unit.start.clone()).collect(),
        });
        self.keep(commons, rest);
    }

    fn keep<F>(&self, commons: &Commons<F>, mut units: Vec<Unit>) {
        if units.is_empty() {
            return;
        }
        units.extend(std::iter::from_fn(|| self.own.pop()));
        units.sort_unstable();
        commons.lanes[self.index]
            .starts
            .post(units.iter().map(|unit| unit.start.clone()).collect());
        units.into_iter().for_each(|unit| self.own.push(unit));
    }
}
