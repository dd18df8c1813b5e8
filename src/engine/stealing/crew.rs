//! Starting, sleeping, waking and stopping.
//!
//! No wake-up is lost. A worker first says that it sleeps and then looks for work once more, while
//! whoever makes work first publishes it and then looks for sleepers. A fence stands between the two
//! steps on each side, so at least one of them sees the other.

use std::sync::OnceLock;

use super::threading::atomic::Ordering::SeqCst;
use super::threading::atomic::{AtomicBool, AtomicUsize, fence};
use super::threading::{Pool, Thread, current, park};
use super::unit::Taken;
use crate::error::{Error, Result};

/// A worker that sees more work wakes so many, and they do the same. So waking spreads like a tree.
pub(super) const FAN_OUT: usize = 2;

pub(super) struct Crew {
    beds: Box<[Bed]>,
    sleepers: AtomicUsize,
    is_stopped: AtomicBool,
    collector: Thread,
    failure: OnceLock<Error>,
}

#[derive(Default)]
struct Bed {
    is_taken: AtomicBool,
    thread: OnceLock<Thread>,
}

/// Whoever leaves, even by a panic in a user's callback, must not leave the others waiting.
struct StopOnExit<'a>(&'a Crew);

impl Drop for StopOnExit<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl Crew {
    /// The calling thread is the collector.
    pub fn new(workers: usize) -> Self {
        Self {
            beds: (0..workers).map(|_| Bed::default()).collect(),
            sleepers: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
            collector: current(),
            failure: OnceLock::new(),
        }
    }

    /// Runs `work` for each worker until `collect` returns. That must do so once the crew is stopped.
    pub fn run<W: Send, T>(
        &self,
        pool: &Pool,
        workers: &mut [W],
        work: impl Fn(&mut W) -> Result<()> + Sync,
        collect: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let work = &work;
        let jobs = workers.iter_mut().map(|worker| {
            move || {
                let _guard = StopOnExit(self);
                if let Err(failure) = work(worker) {
                    self.failure.get_or_init(|| failure);
                }
            }
        });
        let collected = pool.run(jobs, || {
            let _guard = StopOnExit(self);
            collect()
        });
        self.failure.get().cloned().map_or(collected, Err)
    }

    /// The next task that `take` finds, or `None` once the crew is stopped. `take` is told whether
    /// another worker sleeps.
    pub fn next_task<T>(
        &self,
        worker: usize,
        mut take: impl FnMut(bool) -> Option<Taken<T>>,
    ) -> Option<T> {
        let bed = &self.beds[worker];
        while !self.is_stopped() {
            let mut taken = take(self.sleepers.load(SeqCst) > 0);
            if taken.is_none() {
                bed.thread.get_or_init(current);
                let others = self.sleepers.fetch_add(1, SeqCst);
                bed.is_taken.store(true, SeqCst);
                fence(SeqCst);
                taken = take(others > 0);
                if taken.is_some() || self.is_stopped() {
                    self.clear(bed);
                }
                while bed.is_taken.load(SeqCst) {
                    park();
                }
            }
            if let Some(Taken { task, saw_more }) = taken {
                self.wake(if saw_more { FAN_OUT } else { 0 });
                return Some(task);
            }
        }
        None
    }

    /// Returns whether the bed was taken.
    fn clear(&self, bed: &Bed) -> bool {
        let was_taken = bed.is_taken.load(SeqCst) && bed.is_taken.swap(false, SeqCst);
        if was_taken {
            self.sleepers.fetch_sub(1, SeqCst);
        }
        was_taken
    }

    pub fn wake(&self, workers: usize) {
        fence(SeqCst);
        if workers > 0 && self.sleepers.load(SeqCst) > 0 {
            let woken = self.beds.iter().filter(|bed| self.clear(bed)).take(workers);
            woken.filter_map(|bed| bed.thread.get()).for_each(Thread::unpark);
        }
    }

    pub fn wake_collector(&self) {
        self.collector.unpark();
    }

    pub fn stop(&self) {
        if !self.is_stopped.swap(true, SeqCst) {
            self.wake(usize::MAX);
            self.wake_collector();
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(SeqCst)
    }
}
