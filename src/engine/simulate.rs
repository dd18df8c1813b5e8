//! Replays a run on many imaginary workers, through the real scheduling policy.
//!
//! Each task is really run, on this thread, and takes its measured time on an imaginary worker.
//! Each use of the board takes its measured time too, under one imaginary lock. Memory bandwidth
//! and shared caches are not modelled.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::board::{Board, Snapshot, Task};
use super::sequence::Block;
use super::work::{Done, Source};
use crate::error::Result;
use crate::topology::Path;

/// Added to each use of the board, for moving the lock and its data between cores.
const HANDOVER: Duration = Duration::from_micros(2);
/// The time from waking a worker until it runs.
const WAKING: Duration = Duration::from_micros(50);

/// The times of one simulated run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simulation {
    /// The time that the workers spent searching and formatting.
    pub work: Duration,
    /// The time spent under the lock: splitting, ordering and numbering.
    pub serial: Duration,
    /// The imaginary wall-clock time.
    pub elapsed: Duration,
    /// The units of work.
    pub units: u64,
    /// The bytes that reached the collector.
    pub bytes: u64,
}

enum Event {
    Idle,
    Searched(Path, Box<Done>),
    Formatted(u64),
    Written,
}

/// `collect` is the collector's time for one block.
pub(crate) fn simulate(
    source: Source,
    workers: usize,
    block_graphs: usize,
    collect: Duration,
    mut format: impl FnMut(Block) -> Result<usize>,
) -> Result<Simulation> {
    let (mut board, mut search) =
        (Board::new(Snapshot::default(), workers, block_graphs), source.searcher());
    let mut agenda = Agenda::default();
    let (mut result, mut idle) = (Simulation::default(), workers - 1);
    let (mut lock_free, mut collector_free) = (Duration::ZERO, Duration::ZERO);
    let (mut formatted, mut queued) = (BTreeSet::new(), 0);
    agenda.add(Duration::ZERO, Event::Idle);
    while let Some((now, event)) = agenda.next() {
        let (began, is_worker) = (Instant::now(), !matches!(event, Event::Written));
        match event {
            Event::Idle => {}
            Event::Searched(start, done) => board.finish(start, *done),
            Event::Written => board.written += 1,
            Event::Formatted(index) => drop(formatted.insert(index)),
        }
        let task = if is_worker { board.take() } else { None };
        let held = began.elapsed() + HANDOVER;
        (lock_free, result.serial) = (lock_free.max(now) + held, result.serial + held);
        while formatted.remove(&queued) {
            (queued, collector_free) = (queued + 1, collector_free.max(now) + collect);
            agenda.add(collector_free, Event::Written);
        }
        if idle > 0 && (task.is_some() || !is_worker) {
            idle -= 1;
            agenda.add(lock_free + WAKING, Event::Idle);
        }
        let began = Instant::now();
        let (event, duration) = match task {
            Some(Task::Search(unit, pace)) => {
                result.units += 1;
                (
                    Event::Searched(unit.start.clone(), Box::new(search(unit, pace)?)),
                    began.elapsed(),
                )
            }
            Some(Task::Format(index, block)) => {
                result.bytes += format(block)? as u64;
                (Event::Formatted(index), began.elapsed())
            }
            None => {
                idle += usize::from(is_worker);
                continue;
            }
        };
        result.work += duration;
        agenda.add(lock_free + duration, event);
    }
    Ok(Simulation { elapsed: lock_free.max(collector_free), ..result })
}

/// Events by their time, and then in the order in which they were added.
#[derive(Default)]
struct Agenda {
    events: BTreeMap<(Duration, u64), Event>,
    added: u64,
}

impl Agenda {
    fn add(&mut self, time: Duration, event: Event) {
        self.added += 1;
        self.events.insert((time, self.added), event);
    }

    fn next(&mut self) -> Option<(Duration, Event)> {
        self.events.pop_first().map(|((time, _), event)| (time, event))
    }
}
