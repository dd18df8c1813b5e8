//! What a worker does with a unit: search it, or take the next chunk of a stream.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::board::Snapshot;
use super::chunk::Chunk;
use super::pool::{self, Collector, Ending};
use super::sequence::Block;
use super::tally::{Statistics, Tally, check_count};
use crate::diagram::{BlobGraphs, Diagram, Graph, Needs, Plan, Shrinker, Skeleton, Walker};
use crate::error::Result;
use crate::process::Switch;
use crate::topology::{Cursor, Share, Unit};

/// A unit stops after this many steps, a few milliseconds, and leaves the rest as new units.
const UNIT_STEPS: u64 = 1 << 17;
/// What it costs to record and format a graph, and to look at one. This also bounds a chunk.
const RECORD_STEPS: u64 = 32;
const INSPECT_STEPS: u64 = 4;

pub(super) type Predicate<'a> = dyn Fn(&Graph) -> bool + Send + Sync + 'a;

/// How soon a unit gives back what is left of it. The graphs and their order do not depend on it.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    Steady,
    /// Soon, because other workers are about to have nothing to do.
    Sharing,
}

/// The outcome of one unit.
#[derive(Clone, Default)]
pub(crate) struct Done {
    pub chunk: Chunk,
    pub tally: Tally,
    pub rest: Vec<Unit>,
}

/// What one pass over a process does with the graphs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass<'a> {
    /// Whether graphs are passed on, or only counted.
    pub records: bool,
    pub sums_factors: bool,
    pub keep: Option<&'a Predicate<'a>>,
}

impl Pass<'_> {
    /// Adds one graph to the outcome, if it is kept.
    #[inline]
    fn take(&self, diagram: &Diagram, cell: &[u32], done: &mut Done) {
        if self.keep.is_none_or(|keep| keep(&Graph { diagram: *diagram, number: 0, topology: 0 })) {
            done.tally.graphs += 1;
            if self.sums_factors {
                done.tally.note_factor(diagram);
            }
            if self.records {
                done.chunk.push(diagram, cell);
            }
        }
    }
}

/// The search for one process, or for one shard's share of it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub plan: &'a Plan,
    pub share: Option<&'a Share>,
    pub pass: Pass<'a>,
    pub has_shortcuts: bool,
}

impl<'a> Source<'a> {
    pub fn new(
        plan: &'a Plan,
        share: Option<&'a Share>,
        pass: Pass<'a>,
        has_shortcuts: bool,
    ) -> Self {
        match plan.trees.as_deref().filter(|_| has_shortcuts) {
            // Each shard finds all skeletons, which are few. The merge takes their union.
            Some(plan) => Self { plan, share: None, pass, has_shortcuts },
            None => Self { plan, share, pass, has_shortcuts },
        }
    }

    fn shrinks(&self) -> bool {
        !self.plan.setup.process.get(Switch::Expand)
    }

    /// The steps that each graph adds to those of the bare search.
    pub fn steps_for_graph(&self) -> u64 {
        match self.pass {
            _ if self.shrinks() => RECORD_STEPS,
            Pass { records: true, .. } => RECORD_STEPS,
            Pass { sums_factors: false, keep: None, .. } => 0,
            _ => INSPECT_STEPS,
        }
    }

    pub(super) fn searcher(self) -> impl FnMut(Unit, Pace) -> Result<Done> + 'a {
        let mut shrinker = self.shrinks().then(|| Shrinker::new(&self.plan.setup));
        let Pass { records, keep, .. } = self.pass;
        let needs = match shrinker {
            Some(_) => Needs { index: true, ..Needs::default() },
            None => {
                Needs { factors: true, signs: records || keep.is_some(), index: keep.is_some() }
            }
        };
        let mut walker = Walker::new(
            self.plan,
            if self.steps_for_graph() > 0 { needs } else { Needs::default() },
            self.has_shortcuts,
        );
        let cost = self.steps_for_graph();
        move |unit, pace| {
            let budget = match pace {
                Pace::Sharing => UNIT_STEPS / 4,
                Pace::Steady if records => UNIT_STEPS,
                Pace::Steady => 2 * UNIT_STEPS,
            };
            let (mut cursor, mut done) =
                (Cursor::running(unit, budget, self.share.cloned()), Done::default());
            let mut sink = |diagram: &Diagram, cursor: &mut Cursor| {
                cursor.charge(cost);
                match &mut shrinker {
                    Some(shrinker) => done.tally.skeletons.extend(shrinker.shrink(diagram)),
                    None => self.pass.take(diagram, cursor.cell(), &mut done),
                }
            };
            let counts = walker.run(&mut cursor, if cost > 0 { Some(&mut sink) } else { None })?;
            if cost == 0 {
                check_count(counts.graphs)?;
                done.tally.graphs = counts.graphs;
            }
            let (orderly_checks, permutation_searches, topologies) =
                (counts.candidates, counts.permuted, counts.topologies);
            done.tally.statistics = Statistics {
                orderly_checks,
                permutation_searches,
                topologies,
                units: 1,
                steps: cursor.steps(),
            };
            Ok(Done { rest: cursor.into_rest(), ..done })
        }
    }

    /// With `Expand=No` this only gathers skeletons in the tally; [`run_blobs`] makes the graphs.
    pub fn run<C: Collector, F>(
        self,
        threads: usize,
        mut start: Snapshot,
        formatter: impl Fn() -> F + Sync,
        collector: &mut C,
    ) -> Result<Ending>
    where
        F: FnMut(Block) -> Result<C::Piece>,
    {
        start.has_shortcuts = self.has_shortcuts;
        pool::run(threads, start, || self.searcher(), formatter, collector)
    }
}

/// Runs graphs that come from `next` rather than from a search, until it gives none.
pub(crate) fn run_stream<C: Collector, F>(
    threads: usize,
    next: impl FnMut() -> Result<Option<Done>> + Send,
    formatter: impl Fn() -> F + Sync,
    collector: &mut C,
) -> Result<Ending>
where
    F: FnMut(Block) -> Result<C::Piece>,
{
    // Each unit leaves one successor, so the stream is read in order, by one worker at a time.
    let stream = Mutex::new((next, 0_u64));
    let read = |_: Unit, _: Pace| {
        let (next, index) = &mut *stream.lock().unwrap_or_else(PoisonError::into_inner);
        *index += 1;
        let rest = vec![Unit { start: vec![(*index >> 32) as u32, *index as u32], floor: 0 }];
        Ok(next()?.map_or_else(Done::default, |done| Done { rest, ..done }))
    };
    pool::run(threads, Snapshot::default(), || read, formatter, collector)
}

/// Makes the graphs of `Expand=No` from the skeletons that the search gathered.
pub(crate) fn run_blobs<C: Collector, F>(
    threads: usize,
    blobs: &BlobGraphs,
    skeletons: &BTreeSet<Skeleton>,
    pass: Pass,
    formatter: impl Fn() -> F + Sync,
    collector: &mut C,
) -> Result<Ending>
where
    F: FnMut(Block) -> Result<C::Piece>,
{
    let mut skeletons = skeletons.iter().peekable();
    let next = move || {
        let mut done = Done::default();
        if skeletons.peek().is_none() {
            return Ok(None);
        }
        for (serial, skeleton) in (0..UNIT_STEPS / RECORD_STEPS).zip(skeletons.by_ref()) {
            blobs.visit(skeleton, serial, |diagram| pass.take(diagram, &[], &mut done))?;
        }
        Ok(Some(done))
    };
    run_stream(threads, next, formatter, collector)
}
