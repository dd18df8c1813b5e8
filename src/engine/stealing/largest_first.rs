//! Who takes which unit in a count, where order does not matter.
//!
//! A worker goes on with the nearest unit of its own. A thief takes the one that is highest in the
//! tree and so most likely large, which keeps steals rare.

use super::shared::{Deque, FarEnd};
use super::threading::atomic::AtomicUsize;
use super::threading::atomic::Ordering::SeqCst;
use super::unit::{MANY_WORKERS, STEADY_STEPS, Taken, Traffic};
use crate::topology::Unit;

/// The budget of a unit whose rest others are waiting for.
const SHARING_STEPS: u64 = STEADY_STEPS / 16;
/// Many small siblings leave one unit each time, and would pass from budget to budget on one worker.
/// So while others sleep, so many of them become units of their own.
const SIBLINGS_TO_SHARE: u32 = 8;

pub(super) struct Commons {
    deques: Vec<FarEnd>,
    /// The units that wait or run.
    unfinished: AtomicUsize,
}

pub(super) struct Worker {
    pub index: usize,
    own: Deque,
    /// Where the search for a victim begins: one that had work lately is likely to have more.
    last_victim: usize,
    /// Whether another worker slept when the current unit was taken.
    is_awaited: bool,
    pub traffic: Traffic,
}

/// Deals the units out in turn.
pub(super) fn deal(units: Vec<Unit>, workers: usize) -> (Commons, Vec<Worker>) {
    let worker = |index| Worker {
        index,
        own: Deque::new(),
        last_victim: index,
        is_awaited: false,
        traffic: Traffic::default(),
    };
    let (workers, unfinished): (Vec<Worker>, _) = ((0..workers).map(worker).collect(), units.len());
    for (unit, worker) in units.into_iter().rev().zip(workers.iter().cycle()) {
        worker.own.push(unit);
    }
    let deques = workers.iter().map(|worker| worker.own.far_end()).collect();
    (Commons { deques, unfinished: AtomicUsize::new(unfinished) }, workers)
}

impl Worker {
    /// A unit, and its budget.
    pub fn take(&mut self, commons: &Commons, has_sleepers: bool) -> Option<Taken<(Unit, u64)>> {
        let (unit, saw_more) = match self.own.pop() {
            Some(unit) => (unit, !self.own.is_empty()),
            None => self.steal(commons)?,
        };
        self.is_awaited = has_sleepers;
        // With an empty deque this worker has nothing to offer until the unit is split.
        let should_share = commons.deques.len() > 1 && (has_sleepers || self.own.is_empty());
        let budget = match commons.deques.len() {
            _ if should_share => SHARING_STEPS,
            MANY_WORKERS.. => STEADY_STEPS / 2,
            _ => 2 * STEADY_STEPS,
        };
        Some(Taken { task: (unit, budget), saw_more })
    }

    fn steal(&mut self, Commons { deques, .. }: &Commons) -> Option<(Unit, bool)> {
        for victim in (self.last_victim..deques.len()).chain(0..self.last_victim) {
            self.traffic.probes += 1;
            let waiting = deques[victim].len();
            if waiting > 0
                && let Some(unit) = deques[victim].steal()
            {
                (self.last_victim, self.traffic.victim) = (victim, Some(victim));
                return Some((unit, waiting > 1));
            }
        }
        None
    }

    /// Keeps what a unit left undone, and returns whether that was the last unit of all.
    pub fn finish(&mut self, commons: &Commons, mut rest: Vec<Unit>) -> bool {
        if let Some(highest) = rest.pop_if(|_| self.is_awaited) {
            rest.extend(highest.fan_out(SIBLINGS_TO_SHARE));
        }
        let Some(more) = rest.len().checked_sub(1) else {
            return commons.unfinished.fetch_sub(1, SeqCst) == 1;
        };
        commons.unfinished.fetch_add(more, SeqCst);
        rest.into_iter().rev().for_each(|unit| self.own.push(unit));
        false
    }

    pub fn into_units(self) -> impl Iterator<Item = Unit> {
        std::iter::from_fn(move || self.own.pop())
    }
}
