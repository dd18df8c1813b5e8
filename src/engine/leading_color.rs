//! Finds the highest power of N among the graphs of a process.

use std::sync::atomic::{AtomicI32, Ordering};

use super::collector::{Ending, Onlooker, Request};
use super::graph_filter::{GraphFilter, Test};
use super::search::{Pass, Source};
use super::snapshot::Snapshot;
use crate::colour::{Selector, highest_possible_power};
use crate::diagram::Search;
use crate::error::{Error, Result};
use crate::process::Process;

struct Highest<'a> {
    process: &'a Process,
    possible: Option<i32>,
    found: AtomicI32,
}

impl Highest<'_> {
    fn is_settled(&self) -> bool {
        Some(self.found.load(Ordering::Relaxed)) == self.possible
    }
}

impl GraphFilter for Highest<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut selector = Selector::new(self.process);
        Box::new(move |graph| {
            let selector = selector.as_mut().map_err(|error| error.clone())?;
            while let Some(power) =
                selector.reaches(&graph.diagram, self.found.load(Ordering::Relaxed) + 1)?
            {
                self.found.fetch_max(power, Ordering::Relaxed);
            }
            if self.is_settled() { Err(Error::cancelled()) } else { Ok(false) }
        })
    }
}

/// It goes through all graphs, unless one has a power that none can exceed. It is 0 if all vanish.
pub(super) fn find(search: &Search, threads: usize, stop: &mut dyn FnMut() -> bool) -> Result<i32> {
    let (process, possible) = (&search.plan.setup.process, highest_possible_power(&search.plan));
    let highest = Highest { process, possible, found: i32::MIN.into() };
    let source = Source::new(search, None, Pass { keep: Some(&highest), ..Pass::default() }, true);
    let mut onlooker = Onlooker(|_| if stop() { Request::SaveAndStop } else { Request::Continue });
    match source.run(threads, Snapshot::default(), || Ok, &mut onlooker) {
        Ok(Ending::Finished(_)) => {}
        _ if highest.is_settled() => {}
        other => return Err(other.err().unwrap_or_else(Error::cancelled)),
    }
    Ok(Some(highest.found.into_inner()).filter(|&it| it > i32::MIN).unwrap_or(0))
}
