//! Threads, atomics and time. The tests put `threading_model.rs` in the place of this file.

pub(super) use std::sync::atomic;
pub(super) use std::thread::{Thread, current, park};
use std::time::Instant;

use crate::engine::collector::TICK;
use crate::engine::threads::thread_pool;
use crate::error::Result;

/// Marks a use of shared memory before which the model may switch threads.
#[inline(always)]
pub(super) fn interleave() {}

pub(super) struct Pool(rayon::ThreadPool);

impl Pool {
    pub fn new(threads: usize) -> Result<Self> {
        thread_pool(threads).map(Self)
    }

    /// Runs each job on a thread of its own, and `meanwhile` on this one.
    pub fn run<T>(
        &self,
        jobs: impl Iterator<Item = impl FnOnce() + Send>,
        meanwhile: impl FnOnce() -> T,
    ) -> T {
        self.0.in_place_scope(|scope| {
            for job in jobs {
                scope.spawn(|_| job());
            }
            meanwhile()
        })
    }
}

/// The collector's clock. Its first tick is due at once.
pub(super) struct Ticker(Instant);

impl Ticker {
    pub fn new() -> Self {
        Self(Instant::now())
    }

    pub fn is_due(&mut self) -> bool {
        let now = Instant::now();
        let is_due = now >= self.0;
        if is_due {
            self.0 = now + TICK;
        }
        is_due
    }

    /// Sleeps until the next tick, or until this thread is unparked.
    pub fn wait(&self) {
        std::thread::park_timeout(self.0.saturating_duration_since(Instant::now()));
    }
}
