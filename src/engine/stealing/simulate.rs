//! Replays a run on many imaginary workers, through the real policies and their deques.
//!
//! Each task is really run, on this thread, and takes its measured time on an imaginary worker. So
//! does each decision of a policy or of the collector. What one thread cannot measure is charged at
//! the prices below. Memory bandwidth and shared caches are not modelled.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::crew::FAN_OUT;
use super::earliest_first::{self, Report, Task};
use super::largest_first;
use super::order::Order;
use super::unit::{Done, Searcher, Taken, Traffic};
use crate::engine::blocks::sequence::{Block, Blocking};
use crate::engine::snapshot::Snapshot;
use crate::error::Result;
use crate::topology::{Path, Unit};

/// Looking at another worker's deque: a cache line from another core.
const PROBE: Duration = Duration::from_nanos(200);
/// A steal, for which thieves of one victim queue.
const STEAL: Duration = Duration::from_micros(1);
/// Changing the counters and queues that all share, for which all queue.
const COMMONS: Duration = Duration::from_nanos(500);
/// What waking a thread costs the waker, and the time until that thread runs.
const UNPARK: Duration = Duration::from_micros(5);
const WAKING: Duration = Duration::from_micros(50);

/// The times of one simulated run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simulation {
    /// The time spent searching and formatting, less that for reaching and splitting each unit.
    pub work: Duration,
    /// The time that the collector was busy.
    pub serial: Duration,
    /// The imaginary wall-clock time.
    pub elapsed: Duration,
    /// The units of work.
    pub units: u64,
    /// Those that were taken from another worker.
    pub steals: u64,
    /// The bytes that reached the collector.
    pub bytes: u64,
}

enum Event {
    Woken(usize),
    Searched(usize, Path, Box<Done>),
    Formatted(usize, u64),
    Collector,
}

#[derive(Default)]
struct Machine {
    /// Events by their time, and then in the order in which they were added.
    agenda: BTreeMap<(Duration, u64), Event>,
    added: u64,
    /// The clock of the thread whose event this is.
    now: Duration,
    sleepers: Vec<usize>,
    /// When each deque is free again, and when the commons are.
    deques: Vec<Duration>,
    commons: Duration,
    result: Simulation,
}

impl Machine {
    fn new(workers: usize) -> Self {
        let (sleepers, deques) = ((0..workers).rev().collect(), vec![Duration::ZERO; workers]);
        let mut machine = Self { sleepers, deques, ..Self::default() };
        machine.wake(1);
        machine
    }

    fn add(&mut self, delay: Duration, event: Event) {
        self.added += 1;
        self.agenda.insert((self.now + delay, self.added), event);
    }

    fn next(&mut self) -> Option<Event> {
        self.result.elapsed = self.result.elapsed.max(self.now);
        let ((time, _), event) = self.agenda.pop_first()?;
        self.now = time;
        Some(event)
    }

    fn timed<T>(&mut self, action: impl FnOnce() -> T) -> T {
        let (began, result) = (Instant::now(), action());
        self.now += began.elapsed();
        result
    }

    fn use_commons(&mut self) {
        self.commons = self.commons.max(self.now) + COMMONS;
        self.now = self.commons;
    }

    fn wake(&mut self, workers: usize) {
        for _ in 0..workers {
            let Some(worker) = self.sleepers.pop() else { return };
            self.now += UNPARK;
            self.add(WAKING, Event::Woken(worker));
        }
    }

    /// Charges for a worker's search for a task, and lets it sleep or wake others.
    fn settle<T>(&mut self, worker: usize, traffic: Traffic, taken: Option<Taken<T>>) -> Option<T> {
        self.now += PROBE * traffic.probes;
        if let Some(victim) = traffic.victim.filter(|&victim| victim != worker) {
            self.deques[victim] = self.deques[victim].max(self.now) + STEAL;
            (self.now, self.result.steals) = (self.deques[victim], self.result.steals + 1);
        }
        match &taken {
            None => self.sleepers.push(worker),
            Some(taken) => self.wake(if taken.saw_more { FAN_OUT } else { 0 }),
        }
        taken.map(|taken| taken.task)
    }

    fn search(
        &mut self,
        worker: usize,
        search: &mut impl Searcher,
        unit: Unit,
        budget: u64,
    ) -> Result<()> {
        let (began, done) = (self.now, self.timed(|| search(unit.clone(), budget))?);
        // With no budget a unit costs what it adds to an undivided search.
        let (idling, _) = (Instant::now(), search(unit.clone(), 1)?);
        self.result.work += (self.now - began).saturating_sub(idling.elapsed());
        self.result.units += 1;
        self.add(Duration::ZERO, Event::Searched(worker, unit.start, Box::new(done)));
        Ok(())
    }
}

/// Each worker has a searcher of its own, since it remembers counts.
pub(in crate::engine) fn simulate_counting<S: Searcher>(
    workers: usize,
    searcher: impl Fn() -> S,
) -> Result<Simulation> {
    let (mut machine, mut searchers) =
        (Machine::new(workers), Vec::from_iter((0..workers).map(|_| searcher())));
    let (commons, mut workers) = largest_first::deal(vec![Unit::default()], workers);
    while let Some(event) = machine.next() {
        let index = match event {
            Event::Searched(index, _, done) => {
                machine.use_commons();
                machine.timed(|| workers[index].finish(&commons, done.rest));
                index
            }
            Event::Woken(index) => index,
            Event::Formatted(..) | Event::Collector => continue,
        };
        let (worker, has_sleepers) = (&mut workers[index], !machine.sleepers.is_empty());
        let taken = machine.timed(|| worker.take(&commons, has_sleepers));
        if let Some((unit, budget)) =
            machine.settle(index, std::mem::take(&mut worker.traffic), taken)
        {
            machine.search(index, &mut searchers[index], unit, budget)?;
        }
    }
    Ok(machine.result)
}

/// `write` is what the collector takes to write one block.
pub(in crate::engine) fn simulate_listing(
    workers: usize,
    blocking: Blocking,
    write: Duration,
    mut search: impl Searcher,
    mut format: impl FnMut(Block) -> Result<usize>,
) -> Result<Simulation> {
    let (mut machine, mut order) =
        (Machine::new(workers), Order::new(Snapshot::default(), blocking));
    let (commons, mut workers) = earliest_first::deal(vec![Unit::default()], workers, blocking);
    let mut is_collector_awake = false;
    while let Some(event) = machine.next() {
        let index = match event {
            Event::Collector => {
                is_collector_awake = collect(&mut machine, &mut order, &commons, write);
                continue;
            }
            Event::Woken(index) => index,
            Event::Searched(index, start, done) => {
                machine.use_commons();
                machine.timed(|| workers[index].finish(&commons, start, *done));
                index
            }
            Event::Formatted(index, block) => {
                machine.use_commons();
                commons.reports.push(Report::Formatted(block, ()));
                index
            }
        };
        if !is_collector_awake && commons.reports.len() > 0 && commons.needs_collector() {
            (is_collector_awake, machine.now) = (true, machine.now + UNPARK);
            machine.add(WAKING, Event::Collector);
        }
        let (worker, has_sleepers) = (&mut workers[index], !machine.sleepers.is_empty());
        let taken = machine.timed(|| worker.take(&commons, has_sleepers));
        match machine.settle(index, std::mem::take(&mut worker.traffic), taken) {
            Some(Task::Search(unit, budget)) => machine.search(index, &mut search, unit, budget)?,
            Some(Task::Format(place, block)) => {
                let began = machine.now;
                machine.result.bytes += machine.timed(|| format(block))? as u64;
                machine.result.work += machine.now - began;
                machine.add(Duration::ZERO, Event::Formatted(index, place));
            }
            None => {}
        }
    }
    Ok(machine.result)
}

/// One turn of the collector. Returns whether it has more to do.
fn collect(
    machine: &mut Machine,
    order: &mut Order<()>,
    commons: &earliest_first::Commons<()>,
    write: Duration,
) -> bool {
    let (began, reports) = (machine.now, commons.reports.len());
    let tasks = machine.timed(|| order.advance(commons));
    machine.now += COMMONS * (reports + tasks) as u32;
    machine.wake(tasks.min(FAN_OUT));
    let has_written = order.pop().is_some();
    if has_written {
        machine.now += write;
        machine.add(Duration::ZERO, Event::Collector);
    }
    machine.result.serial += machine.now - began;
    has_written
}
