//! The serial end of a run, which stays on the caller's thread.

use std::ops::ControlFlow;
use std::time::Duration;

use super::blocks::sequence::{Block, Blocking};
use super::snapshot::Snapshot;
use super::tally::Tally;
use crate::error::Result;

/// How often the collector looks at the clock and at cancellation.
pub(super) const TICK: Duration = Duration::from_millis(50);

/// How far a run has come.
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

pub(crate) trait Collector {
    /// What a worker makes of a block.
    type Formatted: Send;

    fn blocking(&self) -> Blocking;

    /// Gets each formatted block in order.
    fn write(&mut self, formatted: Self::Formatted) -> Result<ControlFlow<()>>;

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

/// The collector of a count, which only hears the ticks.
pub(crate) struct Onlooker<F>(pub F);

impl<F: FnMut(Status) -> Request> Collector for Onlooker<F> {
    type Formatted = Block;

    fn blocking(&self) -> Blocking {
        Blocking::even(1)
    }

    fn write(&mut self, _: Block) -> Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }

    fn tick(&mut self, status: Status) -> Request {
        self.0(status)
    }
}
