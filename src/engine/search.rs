//! What a worker does with a unit of the search.

use std::time::Duration;

use super::blocks::chunk::{Chunk, Room};
use super::blocks::recorder::{Recent, Recorder};
use super::blocks::sequence::{Block, Blocking};
use super::collector::{Collector, Ending};
use super::graph_filter::{GraphFilter, LateSelector, Test};
use super::snapshot::Snapshot;
use super::stealing::{self, Done, Simulation};
use super::tally::{Statistics, check_count};
use crate::diagram::{Diagram, Needs, Search, Shrinker, Walker};
use crate::error::Result;
use crate::process::Switch;
use crate::topology::{Cursor, Share, Unit};

/// What it costs to record and format a graph, and to look at one. This also bounds a chunk.
pub(super) const RECORD_STEPS: u64 = 32;
const INSPECT_STEPS: u64 = 4;
const COLOR_STEPS: u64 = 128;

/// What one pass over a process does with the graphs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass<'a> {
    /// Whether graphs are passed on, or only counted.
    pub records: bool,
    pub sums_factors: bool,
    pub keep: Option<&'a dyn GraphFilter>,
}

impl Pass<'_> {
    /// Adds one graph to the outcome.
    #[inline(always)]
    pub(super) fn take(&self, diagram: &Diagram, cell: &[u32], done: &mut Done) {
        done.tally.graphs += 1;
        if diagram.setup.process.request.cut.is_some() {
            done.tally.note_cuts(diagram, self.sums_factors);
        } else if self.sums_factors {
            done.tally.note_factor(diagram);
        }
        if self.records {
            done.chunk.push(diagram, cell);
        }
    }
}

/// The search for one process, or for one shard's share of it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub search: &'a Search,
    pub share: Option<&'a Share>,
    pub pass: Pass<'a>,
    pub has_shortcuts: bool,
}

impl<'a> Source<'a> {
    pub fn new(
        search: &'a Search,
        share: Option<&'a Share>,
        pass: Pass<'a>,
        has_shortcuts: bool,
    ) -> Self {
        match search.trees.as_deref().filter(|_| has_shortcuts) {
            // Each shard finds all skeletons, which are few. The merge takes their union.
            Some(search) => Self { search, share: None, pass, has_shortcuts },
            None => Self { search, share, pass, has_shortcuts },
        }
    }

    fn shrinks(&self) -> bool {
        !self.search.plan.setup.process.get(Switch::Expand)
    }

    /// A shard looks at the vertices of the factors to come, so that a fault does not wait for the merge.
    fn tests_color(&self) -> bool {
        let color = self.search.plan.setup.process.request.color;
        color.selects() || (color.shows_factors && self.share.is_some() && self.pass.records)
    }

    /// One worker's: the process's own selections, and then the caller's.
    fn test(&self) -> Option<Test<'a>> {
        let mut own = self.pass.keep.map(GraphFilter::for_worker);
        let process = &self.search.plan.setup.process;
        if !self.tests_color() && !process.request.drops_poles {
            return own;
        }
        let mut selector = LateSelector::new(process, self.tests_color());
        Some(Box::new(move |graph| {
            let is_kept =
                selector.as_mut().map_err(|error| error.clone())?.keeps(&graph.diagram)?;
            own.as_mut().filter(|_| is_kept).map_or(Ok(is_kept), |test| test(graph))
        }))
    }

    /// The steps that each graph adds to those of the bare search.
    pub fn steps_for_graph(&self) -> u64 {
        let request = &self.search.plan.setup.process.request;
        match self.pass {
            _ if self.shrinks() => RECORD_STEPS,
            _ if self.tests_color() => COLOR_STEPS,
            Pass { records: true, .. } => RECORD_STEPS,
            _ if request.drops_poles || request.cut.is_some() => INSPECT_STEPS,
            Pass { sums_factors: false, keep: None, .. } => 0,
            _ => INSPECT_STEPS,
        }
    }

    /// It runs a unit for about so many steps. The graphs and their order do not depend on those.
    pub(super) fn searcher(self) -> impl FnMut(Unit, u64) -> Result<Done> + 'a {
        let mut shrinker = self.shrinks().then(|| Shrinker::new(&self.search.plan.setup));
        let (Pass { records, keep, .. }, mut keeps) = (self.pass, self.test());
        let needs = match shrinker {
            Some(_) => Needs { index: true, ..Needs::default() },
            None => {
                Needs { factors: true, signs: records || keep.is_some(), index: keeps.is_some() }
            }
        };
        let mut walker = Walker::new(
            self.search,
            if self.steps_for_graph() > 0 { needs } else { Needs::default() },
            self.has_shortcuts,
        );
        let cost = self.steps_for_graph();
        let only_records =
            records && !self.pass.sums_factors && shrinker.is_none() && keeps.is_none();
        let orders = self.search.leg_orders().filter(|_| only_records && self.has_shortcuts);
        let mut recent = orders.map(Recent::new);
        let mut room = Room::default();
        move |unit, budget| {
            let mut cursor = Cursor::running(unit, budget, self.share.cloned());
            let mut done = Done { chunk: Chunk::for_unit(&room), ..Done::default() };
            let mut failure = None;
            let counts = if cost == 0 {
                walker.run(&mut cursor, None)
            } else if let Some(recent) = &mut recent {
                walker.run(&mut cursor, Some(&mut Recorder::new(recent, &mut done, cost)))
            } else if shrinker.is_none() && keeps.is_none() {
                let mut take = |diagram: &Diagram, cursor: &mut Cursor| {
                    cursor.charge(cost);
                    self.pass.take(diagram, cursor.cell(), &mut done)
                };
                walker.run(&mut cursor, Some(&mut take))
            } else {
                let mut examine = |diagram: &Diagram, cursor: &mut Cursor| {
                    cursor.charge(cost);
                    if let Some(shrinker) = &mut shrinker {
                        return done.tally.skeletons.extend(shrinker.shrink(diagram));
                    }
                    match keeps.as_mut().map_or(Ok(true), |keeps| keeps(&diagram.unnumbered())) {
                        Ok(true) => self.pass.take(diagram, cursor.cell(), &mut done),
                        Ok(false) => done.dropped += 1,
                        Err(error) => {
                            failure.get_or_insert(error);
                            cursor.halt();
                        }
                    }
                };
                walker.run(&mut cursor, Some(&mut examine))
            }?;
            failure.map_or(Ok(()), Err)?;
            done.chunk.trim(&mut room);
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

    /// With `Expand=No` this only gathers skeletons in the tally, from which the graphs are made.
    pub fn run<C: Collector, F>(
        self,
        threads: usize,
        mut start: Snapshot,
        formatter: impl Fn() -> F + Sync,
        collector: &mut C,
    ) -> Result<Ending>
    where
        F: FnMut(Block) -> Result<C::Formatted>,
    {
        start.has_shortcuts = self.has_shortcuts;
        if self.pass.records && !self.shrinks() {
            stealing::list(threads, start, || self.searcher(), formatter, collector)
        } else {
            stealing::count(threads, start, || self.searcher(), collector)
        }
    }

    pub fn simulate_counting(self, workers: usize) -> Result<Simulation> {
        stealing::simulate_counting(workers, || self.searcher())
    }

    /// `write` is what the collector takes to write one block.
    pub fn simulate_listing(
        self,
        workers: usize,
        blocking: Blocking,
        write: Duration,
        format: impl FnMut(Block) -> Result<usize>,
    ) -> Result<Simulation> {
        stealing::simulate_listing(workers, blocking, write, self.searcher(), format)
    }
}
