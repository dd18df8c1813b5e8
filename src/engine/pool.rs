//! The threads: workers on a rayon pool, and the collector on the caller's thread.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::board::{Board, Snapshot, Task};
use super::sequence::Block;
use super::tally::Tally;
use super::work::{Done, Pace};
use crate::error::{Error, Result};
use crate::topology::Unit;

/// How often the collector looks at the clock and at cancellation.
pub(super) const TICK: Duration = Duration::from_millis(50);

/// How far a run has come, in search order.
#[derive(Clone, Copy)]
pub(crate) struct Status {
    pub graphs: u64,
    pub steps: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    Continue,
    Save,
    SaveAndStop,
}

/// The serial end of a run.
pub(crate) trait Collector {
    type Piece: Send;

    /// The number of graphs that make one piece.
    fn block_graphs(&self) -> usize;

    /// Gets each formatted block in order.
    fn write(&mut self, piece: Self::Piece) -> Result<ControlFlow<()>>;

    fn tick(&mut self, status: Status) -> Request;

    /// Called when exactly the blocks before the snapshot have been written.
    fn save(&mut self, _snapshot: Snapshot) -> Result<()> {
        Ok(())
    }
}

pub(crate) enum Ending {
    Finished(Tally),
    /// The collector had enough.
    Broken,
    Saved,
}

struct Shared {
    state: Mutex<State>,
    wake: Condvar,
}

struct State {
    board: Board,
    idle: usize,
    stopped: bool,
    failure: Option<Error>,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a task. Each worker that finds one wakes the next, so none wakes in vain twice.
    fn next_task(&self, mut state: MutexGuard<'_, State>) -> Option<Task> {
        while !state.stopped {
            if let Some(task) = state.board.take() {
                if state.idle > 0 {
                    self.wake.notify_one();
                }
                return Some(task);
            }
            if state.board.is_exhausted() {
                break;
            }
            state.idle += 1;
            state = self.wake.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle -= 1;
        }
        self.wake.notify_all();
        None
    }

    fn stop(&self, failure: Option<Error>) {
        let mut state = self.lock();
        state.stopped = true;
        state.failure = state.failure.take().or(failure);
        self.wake.notify_all();
    }
}

/// A panic in a user's callback must not leave the other threads waiting for ever.
struct StopOnPanic<'a>(&'a Shared);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(None);
        }
    }
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("grc-{index}"))
        .build();
    pool.map_err(|cause| Error::run(format!("cannot start {threads} threads: {cause}")))
}

/// Runs one process. Each worker makes its own searcher and formatter.
pub(super) fn run<C, S, F>(
    threads: usize,
    start: Snapshot,
    searcher: impl Fn() -> S + Sync,
    formatter: impl Fn() -> F + Sync,
    collector: &mut C,
) -> Result<Ending>
where
    C: Collector,
    S: FnMut(Unit, Pace) -> Result<Done>,
    F: FnMut(Block) -> Result<C::Piece>,
{
    let board = Board::new(start, threads, collector.block_graphs());
    let (sender, receiver) = crossbeam_channel::bounded(board.ahead);
    let shared = Shared {
        state: Mutex::new(State { board, idle: 0, stopped: false, failure: None }),
        wake: Condvar::new(),
    };
    let ending = thread_pool(threads)?.in_place_scope(|scope| {
        for sender in std::iter::repeat_n(sender, threads) {
            let (shared, searcher, formatter) = (&shared, &searcher, &formatter);
            scope.spawn(move |_| {
                let _guard = StopOnPanic(shared);
                if let Err(failure) = work(shared, searcher(), formatter(), &sender) {
                    shared.stop(Some(failure));
                }
            });
        }
        let _guard = StopOnPanic(&shared);
        let ending = collect(&shared, &receiver, collector);
        shared.stop(None);
        ending
    });
    let state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    match state.failure {
        Some(failure) => Err(failure),
        None => Ok(ending?.unwrap_or(Ending::Finished(state.board.tally))),
    }
}

fn work<P>(
    shared: &Shared,
    mut search: impl FnMut(Unit, Pace) -> Result<Done>,
    mut format: impl FnMut(Block) -> Result<P>,
    sender: &Sender<(u64, P)>,
) -> Result<()> {
    let mut state = shared.lock();
    while let Some(task) = shared.next_task(state) {
        match task {
            Task::Search(unit, pace) => {
                let (start, done) = (unit.start.clone(), search(unit, pace)?);
                state = shared.lock();
                state.board.finish(start, done);
            }
            Task::Format(index, block) => {
                // The board hands out no more blocks than the channel holds, so this never waits.
                sender.send((index, format(block)?)).ok();
                state = shared.lock();
            }
        }
    }
    Ok(())
}

/// Returns `None` when the workers are done.
fn collect<C: Collector>(
    shared: &Shared,
    receiver: &Receiver<(u64, C::Piece)>,
    collector: &mut C,
) -> Result<Option<Ending>> {
    let (mut early, mut written) = (BTreeMap::new(), 0);
    let (mut pending, mut stopping) = (None::<(Snapshot, u64)>, false);
    let mut next_tick = Instant::now();
    loop {
        if !stopping && Instant::now() >= next_tick {
            let status = {
                let tally = &shared.lock().board.tally;
                Status { graphs: tally.graphs, steps: tally.statistics.steps }
            };
            let request = collector.tick(status);
            stopping = request == Request::SaveAndStop;
            if stopping || (request == Request::Save && pending.is_none()) {
                let board = &mut shared.lock().board;
                (board.draining, pending) = (stopping, Some(board.snapshot()));
            }
            next_tick = Instant::now() + TICK;
        }
        if let Some((snapshot, _)) = pending.take_if(|(_, blocks)| *blocks == written) {
            collector.save(snapshot)?;
            if stopping {
                return Ok(Some(Ending::Saved));
            }
        }
        if let Some(piece) = early.remove(&written) {
            if collector.write(piece)?.is_break() {
                return Ok(Some(Ending::Broken));
            }
            written += 1;
            let mut state = shared.lock();
            state.board.written = written;
            if state.idle > 0 {
                shared.wake.notify_one();
            }
            continue;
        }
        match receiver.recv_timeout(TICK) {
            Ok((index, piece)) => drop(early.insert(index, piece)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
        }
    }
}
