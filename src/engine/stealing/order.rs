//! The collector's side of a listing: it puts results in search order, and formatted blocks too.

use std::collections::{BTreeMap, VecDeque};

use super::earliest_first::{Commons, Found, Front, Report};
use super::threading::atomic::Ordering::SeqCst;
use crate::engine::blocks::sequence::{Blocking, Sequencer};
use crate::engine::snapshot::Snapshot;
use crate::engine::tally::Tally;
use crate::error::Error;
use crate::topology::Path;

/// How many units for each worker count as near the front.
const NEAR_UNITS: usize = if cfg!(test) { 1 } else { 8 };

pub(super) struct Order<F> {
    /// The units that have not been handed on, with the results of those that are finished.
    units: BTreeMap<Path, Option<Box<Found>>>,
    /// The earliest of them that has failed so far.
    failure: Option<(Path, Error)>,
    sequencer: Sequencer,
    /// One place for each block that the workers have got, from the next to write.
    formatted: VecDeque<Option<F>>,
    /// The blocks that have been taken from there.
    pub written: u64,
    pub tally: Tally,
    has_shortcuts: bool,
}

impl<F> Order<F> {
    pub fn new(start: Snapshot, blocking: Blocking) -> Self {
        Self {
            units: start.units().into_iter().map(|unit| (unit.start, None)).collect(),
            failure: None,
            sequencer: start.sequencer(blocking),
            formatted: VecDeque::new(),
            written: 0,
            has_shortcuts: start.has_shortcuts,
            tally: start.tally,
        }
    }

    /// Takes in the reports and hands out blocks. Returns how many workers could now find a task.
    pub fn advance(&mut self, commons: &Commons<F>) -> usize {
        let mut has_changed = false;
        while let Some(report) = commons.reports.pop() {
            match report {
                Report::Searched { start, found, rest } => {
                    self.units.insert(start, Some(found));
                    self.units.extend(rest.into_iter().map(|start| (start, None)));
                    has_changed = true;
                }
                Report::Failed(start, error) => {
                    self.failure.take_if(|(other, _)| start < *other);
                    self.failure.get_or_insert((start, error));
                }
                Report::Formatted(index, formatted) => {
                    self.formatted[(index - self.written) as usize] = Some(formatted)
                }
            }
        }
        let (before, mut freed) = (self.formatted.len(), 0);
        while self.formatted.len() < commons.ahead {
            if self.units.is_empty() {
                self.sequencer.close();
            }
            if let Some(block) = self.sequencer.full.pop_front() {
                commons.blocks.push((self.written + self.formatted.len() as u64, block));
                self.formatted.push_back(None);
            } else if let Some(Found { chunk, tally, memory }) = self.next_result() {
                freed += memory;
                self.tally.add(tally);
                self.sequencer.push(chunk);
            } else {
                break;
            }
        }
        let is_tight =
            (has_changed || freed > 0) && commons.held.fetch_sub(freed, SeqCst) > commons.window();
        if is_tight {
            commons.front.post(self.front(commons.workers()));
        }
        self.formatted.len() - before + usize::from(is_tight)
    }

    fn next_result(&mut self) -> Option<Found> {
        self.units.first_entry().filter(|first| first.get().is_some())?.remove().map(|it| *it)
    }

    fn front(&self, workers: usize) -> Front {
        let horizon = self.units.keys().take(NEAR_UNITS * workers).next_back();
        Front {
            first: self.units.keys().next().cloned(),
            horizon: horizon.cloned().unwrap_or_default(),
        }
    }

    /// The next block to write, if it is ready.
    pub fn pop(&mut self) -> Option<F> {
        let next = self.formatted.front_mut()?.take()?;
        self.formatted.pop_front();
        self.written += 1;
        Some(next)
    }

    /// Only true after `advance`.
    pub fn is_finished(&self) -> bool {
        self.units.is_empty() && self.formatted.is_empty()
    }

    /// That of a unit, once all before it is done. Only true after `advance`.
    pub fn failure(&self) -> Option<Error> {
        let (start, error) = self.failure.as_ref()?;
        (self.formatted.is_empty() && self.units.keys().next() == Some(start))
            .then(|| error.clone())
    }

    /// The snapshot, and the number of blocks after whose writing it is true.
    pub fn snapshot(&self) -> (Snapshot, u64) {
        let frontier = self.units.keys().next().cloned();
        (
            Snapshot::of_listing(frontier, &self.sequencer, self.tally.clone(), self.has_shortcuts),
            self.written + (self.formatted.len() + self.sequencer.full.len()) as u64,
        )
    }
}
