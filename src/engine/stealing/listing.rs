//! The threads of a run that hands its graphs on in search order.

use super::crew::{Crew, FAN_OUT};
use super::earliest_first::{self, Commons, Report, Task, Worker};
use super::order::Order;
use super::threading::{Pool, Ticker};
use super::unit::Searcher;
use crate::engine::blocks::sequence::Block;
use crate::engine::collector::{Collector, Ending, Request, Status};
use crate::engine::snapshot::Snapshot;
use crate::error::Result;

/// Each worker makes its own searcher and formatter. Failures wait for their turn as graphs do, so
/// the one that is returned does not depend on the workers.
pub(in crate::engine) fn list<C: Collector, S: Searcher, F>(
    threads: usize,
    start: Snapshot,
    searcher: impl Fn() -> S + Sync,
    formatter: impl Fn() -> F + Sync,
    collector: &mut C,
) -> Result<Ending>
where
    F: FnMut(Block) -> Result<C::Formatted>,
{
    let (commons, mut workers) = earliest_first::deal(start.units(), threads, collector.blocking());
    let (crew, order) = (Crew::new(threads), Order::new(start, collector.blocking()));
    crew.run(
        &Pool::new(threads)?,
        &mut workers,
        |worker| {
            work(&crew, &commons, worker, searcher(), formatter());
            Ok(())
        },
        || collect(&crew, &commons, order, collector),
    )
}

fn work<F>(
    crew: &Crew,
    commons: &Commons<Result<F>>,
    worker: &mut Worker,
    mut search: impl Searcher,
    mut format: impl FnMut(Block) -> Result<F>,
) {
    while let Some(task) =
        crew.next_task(worker.index, |has_sleepers| worker.take(commons, has_sleepers))
    {
        match task {
            Task::Search(unit, budget) => {
                let start = unit.start.clone();
                match search(unit, budget) {
                    Ok(done) => worker.finish(commons, start, done),
                    Err(error) => commons.reports.push(Report::Failed(start, error)),
                }
            }
            Task::Format(index, block) => {
                commons.reports.push(Report::Formatted(index, format(block)))
            }
        }
        if commons.needs_collector() {
            crew.wake_collector();
        }
    }
}

fn collect<C: Collector>(
    crew: &Crew,
    commons: &Commons<Result<C::Formatted>>,
    mut order: Order<Result<C::Formatted>>,
    collector: &mut C,
) -> Result<Ending> {
    let (mut ticker, mut request) = (Ticker::new(), Request::Continue);
    let mut pending = None::<(Snapshot, u64)>;
    // Only a worker's panic stops the crew.
    while !crew.is_stopped() {
        crew.wake(order.advance(commons).min(FAN_OUT));
        if ticker.is_due() && request != Request::SaveAndStop {
            request = collector
                .tick(Status { graphs: order.tally.graphs, steps: order.tally.statistics.steps });
            if request != Request::Continue && pending.is_none() {
                pending = Some(order.snapshot());
            }
        }
        if let Some((snapshot, _)) = pending.take_if(|(_, blocks)| *blocks == order.written) {
            collector.save(snapshot)?;
            if request == Request::SaveAndStop {
                return Ok(Ending::Saved);
            }
        }
        match order.pop() {
            Some(formatted) => {
                if collector.write(formatted?)?.is_break() {
                    break;
                }
            }
            None if order.is_finished() => return Ok(Ending::Finished(order.tally)),
            None => match order.failure() {
                Some(error) => return Err(error),
                None => ticker.wait(),
            },
        }
    }
    Ok(Ending::Broken)
}
