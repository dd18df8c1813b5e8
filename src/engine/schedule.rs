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
    reach: usize,
}

impl<T> Schedule<T> {
    /// Finished units may hold `window` bytes while they wait for earlier ones, and the first
    /// `reach` units as much again.
    pub fn new(first: Option<Unit>, window: usize, reach: usize) -> Self {
        let waiting = first.into_iter().map(|unit| (unit.start, unit.floor)).collect();
        Self { waiting, started: BTreeMap::new(), held: 0, window, reach }
    }

    pub fn take(&mut self) -> Option<Unit> {
        let (start, _) = self.waiting.first_key_value()?;
        if !self.has_room_for(start) {
            return None;
        }
        let (start, floor) = self.waiting.pop_first()?;
        self.started.insert(start.clone(), None);
        Some(Unit { start, floor })
    }

    /// Results from far ahead can fill the window for a long time, so the units near the frontier
    /// have a reserve. The very first may always start, since it alone can free memory.
    fn has_room_for(&self, start: &Path) -> bool {
        let is_near = || self.started.keys().nth(self.reach).is_none_or(|far| start < far);
        self.held <= self.window
            || (self.held <= 2 * self.window && is_near())
            || self.frontier() == Some(start)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn units(starts: &[u32]) -> Vec<Unit> {
        starts.iter().map(|&start| Unit { start: vec![start], floor: 0 }).collect()
    }

    #[test]
    fn a_full_window_admits_near_units_and_a_full_reserve_only_the_first() {
        let mut schedule = Schedule::new(units(&[0]).pop(), 10, 2);
        let next = |schedule: &mut Schedule<()>| schedule.take().map(|unit| unit.start[0]);
        assert_eq!(next(&mut schedule), Some(0));
        schedule.finish(vec![0], (), 0, units(&[1, 8]));
        assert_eq!((next(&mut schedule), next(&mut schedule)), (Some(1), Some(8)));
        schedule.finish(vec![8], (), 11, units(&[9]));
        assert_eq!(next(&mut schedule), None);

        schedule.finish(vec![1], (), 0, units(&[2, 3, 4, 5]));
        while schedule.pop().is_some() {}
        assert_eq!((next(&mut schedule), next(&mut schedule)), (Some(2), Some(3)));
        schedule.finish(vec![3], (), 10, Vec::new());
        assert_eq!(next(&mut schedule), None);

        schedule.finish(vec![2], (), 0, vec![Unit { start: vec![2, 1], floor: 0 }]);
        assert!(schedule.pop().is_some());
        assert_eq!((next(&mut schedule), next(&mut schedule)), (Some(2), None));
    }
}
