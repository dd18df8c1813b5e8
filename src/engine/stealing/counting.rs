//! The threads of a count.
//!
//! Workers keep their tallies to themselves. For a checkpoint they all stop after their current
//! unit, so that tallies and deques together are exact, and a new round begins while it is saved.

use super::crew::Crew;
use super::largest_first::{self, Commons, Worker};
use super::threading::atomic::AtomicU64;
use super::threading::atomic::Ordering::Relaxed;
use super::threading::{Pool, Ticker};
use super::unit::Searcher;
use crate::engine::collector::{Collector, Ending, Request, Status};
use crate::engine::snapshot::Snapshot;
use crate::engine::tally::Tally;
use crate::error::Result;

/// A worker's progress, on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Gauge {
    graphs: AtomicU64,
    steps: AtomicU64,
}

pub(in crate::engine) fn count<S: Searcher>(
    threads: usize,
    start: Snapshot,
    searcher: impl Fn() -> S + Sync,
    collector: &mut impl Collector,
) -> Result<Ending> {
    let (pool, mut ticker, mut unsaved) = (Pool::new(threads)?, Ticker::new(), None);
    let (mut units, has_shortcuts, mut tally) = (start.units(), start.has_shortcuts, start.tally);
    while !units.is_empty() {
        let (commons, workers) = largest_first::deal(std::mem::take(&mut units), threads);
        let mut workers: Vec<_> = workers.into_iter().map(|it| (it, Tally::default())).collect();
        let gauges: Vec<Gauge> = (0..threads).map(|_| Gauge::default()).collect();
        let crew = Crew::new(threads);
        let request = crew.run(
            &pool,
            &mut workers,
            |(worker, tally)| work(&crew, &commons, &gauges, worker, tally, searcher()),
            || {
                if let Some(snapshot) = unsaved.take() {
                    collector.save(snapshot)?;
                }
                Ok(watch(&crew, &mut ticker, || collector.tick(status(&tally, &gauges))))
            },
        )?;
        for (worker, own) in workers {
            tally.add(own);
            units.extend(worker.into_units());
        }
        units.sort_unstable();
        let snapshot = || Snapshot::of_count(units.clone(), tally.clone(), has_shortcuts);
        match request {
            Request::SaveAndStop => return collector.save(snapshot()).map(|()| Ending::Saved),
            Request::Save => unsaved = Some(snapshot()),
            Request::Continue => {}
        }
    }
    Ok(Ending::Finished(tally))
}

fn work(
    crew: &Crew,
    commons: &Commons,
    gauges: &[Gauge],
    worker: &mut Worker,
    tally: &mut Tally,
    mut search: impl Searcher,
) -> Result<()> {
    let index = worker.index;
    while let Some((unit, budget)) =
        crew.next_task(index, |has_sleepers| worker.take(commons, has_sleepers))
    {
        let done = search(unit, budget)?;
        tally.add(done.tally);
        gauges[index].graphs.store(tally.graphs, Relaxed);
        gauges[index].steps.store(tally.statistics.steps, Relaxed);
        if worker.finish(commons, done.rest) {
            break;
        }
    }
    Ok(())
}

/// Waits for the end of the count, or for a tick that ends the round.
fn watch(crew: &Crew, ticker: &mut Ticker, mut tick: impl FnMut() -> Request) -> Request {
    loop {
        let request = if ticker.is_due() { tick() } else { Request::Continue };
        if request != Request::Continue || crew.is_stopped() {
            return request;
        }
        ticker.wait();
    }
}

fn status(earlier: &Tally, gauges: &[Gauge]) -> Status {
    let start = Status { graphs: earlier.graphs, steps: earlier.statistics.steps };
    gauges.iter().fold(start, |sum, gauge| Status {
        graphs: sum.graphs.saturating_add(gauge.graphs.load(Relaxed)),
        steps: sum.steps.saturating_add(gauge.steps.load(Relaxed)),
    })
}
