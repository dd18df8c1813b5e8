//! Finds a process's counter terms, and its blobs, on many threads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crossbeam_channel::RecvTimeoutError;

use super::collector::TICK;
use super::threads::thread_pool;
use crate::diagram::{BlobTrees, CounterTermSearch, Orders, Plan, Search};
use crate::error::{Error, Result};
use crate::model::Vertex;
use crate::process::Setup;

/// The candidates that are settled, by their places.
pub(crate) type Settled = BTreeMap<usize, Orders>;

/// Sees what is settled and the number of candidates, as the search goes. It may end the search.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(&Settled, usize) -> ControlFlow<()>;

/// Goes on from what is settled already, and settles the rest.
pub(super) fn find(
    setup: &Setup,
    threads: usize,
    settled: &mut Settled,
    watch: Watcher,
) -> Result<Vec<Vertex>> {
    let search = CounterTermSearch::new(setup)?;
    settle(&search, threads, settled, watch)?;
    Ok(search.counter_terms(settled.values().cloned()))
}

/// The search for trees of blobs, where that can stand in for `Expand=No`.
pub(super) fn blob_trees(
    plan: &Plan,
    threads: usize,
    watch: &mut dyn FnMut() -> ControlFlow<()>,
) -> Result<Option<Box<Search>>> {
    let Some(trees) = BlobTrees::new(plan)? else { return Ok(None) };
    let mut settled = Settled::new();
    settle(&trees.search, threads, &mut settled, &mut |_, _| watch())?;
    // Past a limit that only the blobs reach, the graphs can still be expanded.
    Ok(trees.tree_search(settled.into_values()).ok().map(Box::new))
}

fn settle(
    search: &CounterTermSearch,
    threads: usize,
    settled: &mut Settled,
    watch: Watcher,
) -> Result<()> {
    let count = search.candidates.len();
    let open: Vec<usize> = (0..count).filter(|index| !settled.contains_key(index)).collect();
    let (next, cancel) = (AtomicUsize::new(0), AtomicBool::new(false));
    let (sender, receiver) = crossbeam_channel::unbounded();
    thread_pool(threads)?.in_place_scope(|scope| {
        for sender in std::iter::repeat_n(sender, threads) {
            let (open, next, cancel) = (&open, &next, &cancel);
            scope.spawn(move |_| {
                let mut orders = search.finder(cancel);
                while let Some(&index) = open.get(next.fetch_add(1, Ordering::Relaxed))
                    && !cancel.load(Ordering::Relaxed)
                {
                    sender.send((index, orders(&search.candidates[index]))).ok();
                }
            });
        }
        let mut collect = || loop {
            match receiver.recv_timeout(TICK) {
                Ok((index, orders)) => drop(settled.insert(index, orders?)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            if watch(settled, count).is_break() {
                return Err(Error::cancelled());
            }
        };
        let outcome = collect();
        cancel.store(true, Ordering::Relaxed);
        outcome
    })
}
