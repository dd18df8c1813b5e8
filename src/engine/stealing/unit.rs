//! What a worker is given, and what it gives back.

use crate::engine::blocks::chunk::Chunk;
use crate::engine::tally::Tally;
use crate::error::Result;
use crate::topology::Unit;

/// A unit stops after this many steps, a millisecond or two, and leaves the rest as new units.
pub(crate) const STEADY_STEPS: u64 = 1 << 17;

/// From so many workers on, the wait for the slowest unit costs more than shorter units do.
pub(super) const MANY_WORKERS: usize = 16;

/// Runs a unit for a budget of steps.
pub(crate) trait Searcher: FnMut(Unit, u64) -> Result<Done> {}

impl<S: FnMut(Unit, u64) -> Result<Done>> Searcher for S {}

/// The outcome of one unit.
#[derive(Default)]
pub(crate) struct Done {
    pub chunk: Chunk,
    pub tally: Tally,
    /// The graphs that failed a test.
    pub dropped: u64,
    /// In search order.
    pub rest: Vec<Unit>,
}

/// A task that a worker has taken.
pub(super) struct Taken<T> {
    pub task: T,
    /// Whether it saw more work, for which a sleeper should be woken.
    pub saw_more: bool,
}

/// What a worker did to other workers' memory. Only the simulation reads it.
#[derive(Default)]
pub(super) struct Traffic {
    /// The deques that it looked at.
    pub probes: u32,
    /// The one that it stole from.
    pub victim: Option<usize>,
}
