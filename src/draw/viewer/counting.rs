//! Counts the graphs that pass the filters, a moment at a time, so that the pages need not wait.

use std::time::{Duration, Instant};

use super::index::Index;
use super::wanted::Wanted;
use crate::error::Result;

const MOMENT: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Count {
    process: usize,
    wanted: Wanted,
    /// The graphs before this position have been looked at.
    next: u64,
    last_topology: Option<u64>,
    pub graphs: u64,
    pub is_complete: bool,
}

impl Count {
    /// Goes on counting, or starts afresh if other graphs are wanted than before.
    pub fn advance(&mut self, index: &mut Index, process: usize, wanted: Wanted) -> Result<()> {
        if (self.process, &self.wanted) != (process, &wanted) {
            *self = Self { process, wanted, ..Self::default() };
        }
        let (end, began) = (index.processes[process].graphs, Instant::now());
        if self.wanted == Wanted::default() {
            (self.graphs, self.next) = (end, end);
        }
        for range in index.positions(process, &self.wanted)? {
            self.next = self.next.max(range.start.min(end));
            while self.next < range.end.min(end) {
                if began.elapsed() > MOMENT {
                    self.is_complete = false;
                    return Ok(());
                }
                let stretch = self.next..range.end.min(end).min(self.next + index.stretch());
                self.next = stretch.end;
                for topology in index.topologies_of_matches(process, stretch, &self.wanted)? {
                    let is_new = self.last_topology.replace(topology) != Some(topology);
                    self.graphs += u64::from(is_new || !self.wanted.is_one_each);
                }
            }
        }
        self.is_complete = index.has_all_of(process);
        Ok(())
    }
}
