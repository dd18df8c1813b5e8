//! The library's way to count graphs, or to stream them to a callback.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::blocks::decoder::Decoder;
use super::blocks::sequence::{Block, Blocking};
use super::collector::{Collector, Ending, Request, Status};
use super::counter_terms::{self, Settled, Watcher};
use super::graph_filter::{LateSelector, Tests};
use super::leading_color;
use super::search::{Pass, Source};
use super::snapshot::Snapshot;
use super::stream::{Stream, blob_chunks};
use super::tally::{Tally, check_count};
use super::threads::{check_threads, default_threads};
use crate::diagram::{BlobGraphs, Graph, Needs, Search, Walker};
use crate::error::{Error, Result};
use crate::family::{Families, SectorTable};
use crate::process::{ColorPower, Process, Setup, Switch};
use crate::verify::{self, Verification};

/// Generates the graphs of one process.
///
/// ```
/// use std::ops::ControlFlow;
/// use feyngrc::{Generator, Model, Process};
///
/// let mut process = Process::parse(&Model::load("qed")?, "e- e+ -> e- e+")?;
/// process.set_loops(0)?;
/// let mut signs = Vec::new();
/// Generator::new(&process)?.for_each(|graph| {
///     signs.push(graph.sfactor());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(signs.iter().sum::<i64>(), 0, "the two Bhabha graphs differ in sign");
/// # Ok::<(), feyngrc::Error>(())
/// ```
pub struct Generator<'a> {
    pub(crate) search: Search,
    threads: usize,
    has_shortcuts: bool,
    tests: Tests<'a>,
    cancel: Arc<AtomicBool>,
}

impl<'a> Generator<'a> {
    /// Checks the process and works out its counter terms, for [`default_threads`] threads.
    pub fn new(process: &Process) -> Result<Self> {
        Self::with_threads(process, default_threads())
    }

    /// As [`Generator::new`], for this many workers. The graphs and their order are the same.
    pub fn with_threads(process: &Process, threads: usize) -> Result<Self> {
        Self::watched(process, threads, &mut Settled::new(), &mut |_, _| ControlFlow::Continue(()))
    }

    pub(crate) fn watched(
        process: &Process,
        threads: usize,
        settled: &mut Settled,
        watch: Watcher,
    ) -> Result<Self> {
        check_threads(threads)?;
        process.check_cut()?;
        process.check_gauge()?;
        process.check_loop_ban()?;
        LateSelector::new(process, process.request.color.selects())?;
        let bare = Setup::new(process.clone(), process.loops()?.unwrap_or(0), Vec::new());
        // The search without counter terms is made first, so that its errors come at once.
        let mut search = Search::new(bare.clone())?;
        let is_automatic =
            process.get(Switch::CounterTerms) && process.model().ufo().counter_terms.is_none();
        if is_automatic && bare.loops > 0 && process.impossibility().is_none() {
            let extra = counter_terms::find(&bare, threads, settled, watch)?;
            search = Search::new(Setup { extra, ..bare })?;
        }
        if process.request.color.power == Some(ColorPower::Leading) {
            let power = leading_color::find(&search, threads, &mut || {
                watch(settled, settled.len()).is_break()
            })?;
            let mut setup = Setup::clone(&search.plan.setup);
            setup.process.set_color_power(Some(ColorPower::AtLeast(power)));
            search = Search::new(setup)?;
        }
        search.trees = counter_terms::blob_trees(&search.plan, threads, &mut || {
            watch(settled, settled.len())
        })?;
        Ok(Self {
            search,
            threads,
            has_shortcuts: true,
            tests: Tests::default(),
            cancel: Arc::default(),
        })
    }

    /// Whether the process has a graph. `None` if `stop` ends the search first.
    pub(crate) fn has_graph(process: &Process, stop: &dyn Fn(u64) -> bool) -> Result<Option<bool>> {
        let mut process = process.clone();
        // Some graph has the leading power, unless all vanish.
        if process.request.color.power == Some(ColorPower::Leading) {
            process.set_color_power(None).set_drop_zero_color(true);
        }
        let search = Self::with_threads(&process, 1)?.search;
        let (mut selector, mut found) =
            (LateSelector::new(&process, process.request.color.selects())?, Ok(false));
        if selector.is_idle() {
            return search.has_graph(stop);
        }
        let needs = Needs { index: true, ..Needs::default() };
        let is_complete =
            Walker::new(&search, needs, true).run_until(stop, &mut |diagram, cursor| {
                if matches!(found, Ok(false)) {
                    found = selector.keeps(diagram);
                }
                if !matches!(found, Ok(false)) {
                    cursor.halt();
                }
            })?;
        found.map(|is_found| (is_found || is_complete).then_some(is_found))
    }

    /// Keeps only the graphs for which `keep` is true. It runs on the workers, in no order.
    pub fn keep(self, keep: impl Fn(&Graph) -> bool + Send + Sync + 'a) -> Self {
        Self { tests: Tests { predicate: Some(Box::new(keep)), ..self.tests }, ..self }
    }

    /// Keeps only the graphs that have a scale, in the kinematics of these families.
    pub fn without_scaleless(self, families: &Families) -> Result<Self> {
        let sectors = Some(SectorTable::new(families, &self.search.plan.setup.process)?.into());
        Ok(Self { tests: Tests { sectors, drops_scaleless: true, ..self.tests }, ..self })
    }

    /// Once `flag` is set, from any thread, a run ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: flag, ..self }
    }

    /// Takes no [shortcut](crate::Job::exhaustive). The graphs and their order are the same.
    pub fn exhaustive(self) -> Self {
        Self { has_shortcuts: false, ..self }
    }

    /// The number of graphs.
    pub fn count(&self) -> Result<u64> {
        Ok(self.run(Pass::default(), &mut |_| ControlFlow::Continue(()))?.graphs)
    }

    /// The number of pairs of a graph and one of its [cuts](Process::set_cut).
    pub fn count_cuts(&self) -> Result<u64> {
        Ok(self.run(Pass::default(), &mut |_| ControlFlow::Continue(()))?.cuts)
    }

    /// Calls `visit` on this thread with each graph in order, until it breaks. Returns the number
    /// of graphs that it saw.
    pub fn for_each(&self, mut visit: impl FnMut(&Graph) -> ControlFlow<()>) -> Result<u64> {
        let mut seen = 0;
        self.run(Pass { records: true, ..Pass::default() }, &mut |graph| {
            seen += 1;
            visit(graph)
        })?;
        Ok(seen)
    }

    /// Compares the sum of 1/|Sfactor| over the kept graphs with the sum rule for all graphs. It is
    /// an error if the options have no sum rule.
    pub fn verify(&self) -> Result<Verification> {
        let expected = verify::sum_rule(&self.search.plan.setup, &self.cancel)?;
        let tally = self.run(Pass { sums_factors: true, ..Pass::default() }, &mut |_| {
            ControlFlow::Continue(())
        })?;
        Ok(Verification::new(expected, &tally.factors))
    }

    fn run(&self, pass: Pass, visit: &mut dyn FnMut(&Graph) -> ControlFlow<()>) -> Result<Tally> {
        let (setup, pass) =
            (&*self.search.plan.setup, Pass { keep: self.tests.graph_filter(), ..pass });
        let unformatted = || Ok::<Block, Error>;
        let mut callback =
            Callback { setup, decoder: Decoder::default(), visit, cancel: &self.cancel };
        let source = Source::new(&self.search, None, pass, self.has_shortcuts);
        let mut ending =
            source.run(self.threads, Snapshot::default(), unformatted, &mut callback)?;
        if let (Ending::Finished(tally), false) = (&ending, setup.process.get(Switch::Expand)) {
            let blobs = BlobGraphs::new(setup, tally.skeletons.iter());
            let mut callback = Callback { setup: &blobs.setup, ..callback };
            let stream = Stream::whole(blob_chunks(&blobs, &tally.skeletons, pass));
            ending = stream.run(self.threads, unformatted, &mut callback)?;
        }
        match ending {
            Ending::Finished(tally) => check_count(tally.graphs).map(|()| tally),
            Ending::Broken => Ok(Tally::default()),
            Ending::Saved => Err(Error::cancelled()),
        }
    }
}

struct Callback<'a> {
    setup: &'a Setup,
    decoder: Decoder,
    visit: &'a mut dyn FnMut(&Graph) -> ControlFlow<()>,
    cancel: &'a AtomicBool,
}

impl Collector for Callback<'_> {
    type Formatted = Block;

    fn blocking(&self) -> Blocking {
        Blocking::even(1024)
    }

    fn write(&mut self, block: Block) -> Result<ControlFlow<()>> {
        let is_cancelled = || self.cancel.load(Ordering::Relaxed);
        let flow = self.decoder.for_each(self.setup, &block, |graph| {
            if is_cancelled() { ControlFlow::Break(()) } else { (self.visit)(graph) }
        });
        if is_cancelled() { Err(Error::cancelled()) } else { Ok(flow) }
    }

    fn tick(&mut self, _: Status) -> Request {
        if self.cancel.load(Ordering::Relaxed) { Request::SaveAndStop } else { Request::Continue }
    }
}
