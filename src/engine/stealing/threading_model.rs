//! `threading.rs` under shuttle, which runs the threads one step at a time in an order that it draws.

use shuttle::rand::{Rng, thread_rng};
pub(super) use shuttle::sync::atomic;
pub(super) use shuttle::thread::{Thread, current, park};

use crate::error::Result;

pub(super) fn interleave() {
    shuttle::thread::sleep(std::time::Duration::ZERO);
}

pub(super) struct Pool;

impl Pool {
    pub fn new(_threads: usize) -> Result<Self> {
        Ok(Self)
    }

    pub fn run<T>(
        &self,
        jobs: impl Iterator<Item = impl FnOnce() + Send>,
        meanwhile: impl FnOnce() -> T,
    ) -> T {
        shuttle::thread::scope(|scope| {
            let threads: Vec<_> = jobs.map(|job| scope.spawn(job)).collect();
            let result = meanwhile();
            threads.into_iter().for_each(|thread| thread.join().unwrap());
            result
        })
    }
}

/// Ticks come at random. A wait may have no timeout, so that a lost wake-up is a deadlock.
pub(super) struct Ticker;

impl Ticker {
    pub fn new() -> Self {
        Self
    }

    pub fn is_due(&mut self) -> bool {
        thread_rng().gen_ratio(1, 8)
    }

    pub fn wait(&self) {
        if thread_rng().gen_ratio(1, 2) { park() } else { shuttle::thread::yield_now() }
    }
}
