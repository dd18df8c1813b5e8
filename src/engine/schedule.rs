//! The scheduling policy: the earliest unit first, and only a bounded distance ahead.

use std::collections::BTreeMap;

use crate::topology::{Path, Unit};

/// Units that have not been handed on yet, in search order.
pub(super) struct Schedule<T> {
    /// Waiting units, with their floors.
    waiting: BTreeMap<Path, usize>,
    /// Units that are running (`None`) or finished, with the memory that their results hold.
    started: BTreeMap<Path, Option<(T, usize)>>,
    held: usize,
    window: usize,
}

impl<T> Schedule<T> {
    /// Finished units may hold `window` bytes while they wait for earlier ones.
    pub fn new(first: Option<Unit>, window: usize) -> Self {
        let waiting = first.into_iter().map(|unit| (unit.start, unit.floor)).collect();
        Self { waiting, started: BTreeMap::new(), held: 0, window }
    }

    /// With the window full only the very first unit may start, since it alone can empty it.
    pub fn take(&mut self) -> Option<Unit> {
        let (start, _) = self.waiting.first_key_value()?;
        if self.held > self.window && self.frontier() != Some(start) {
            return None;
        }
        let (start, floor) = self.waiting.pop_first()?;
        self.started.insert(start.clone(), None);
        Some(Unit { start, floor })
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// `rest` is what the unit left undone.
    pub fn finish(&mut self, start: Path, result: T, memory: usize, rest: Vec<Unit>) {
        self.waiting.extend(rest.into_iter().map(|unit| (unit.start, unit.floor)));
        self.started.insert(start, Some((result, memory)));
        self.held += memory;
    }

    /// The next result in search order, if it is there.
    pub fn pop(&mut self) -> Option<T> {
        let (start, result) = self.started.first_key_value()?;
        if result.is_none() || self.frontier() != Some(start) {
            return None;
        }
        let (result, memory) = self.started.pop_first()?.1?;
        self.held -= memory;
        Some(result)
    }

    /// Everything before this place has been handed on. `None` when that is the whole search.
    pub fn frontier(&self) -> Option<&Path> {
        self.waiting.keys().next().into_iter().chain(self.started.keys().next()).min()
    }
}
