//! Single stages of the search, for this crate's own benchmarks. It is not part of the API.

use std::hint::black_box;
use std::time::Duration;

use crate::amplitudes::Computation;
pub use crate::draw::blemishes::{Blemishes, Critic};
use crate::draw::{Layout, Sketch};
pub use crate::engine::Simulation;
use crate::engine::{Block, Blocking, Generator, Pass, Source};
use crate::error::Result;
use crate::format::{Extras, Format, grf};
use crate::job::{Destination, Encoding, Layout as Writing, TextOutput};
use crate::process::Process;
use crate::topology::{
    self, Census, Classes, Cursor, Graph, Symmetry, Twins, Unit, Visitor, Workspace,
};

/// The labelled graphs of a process that reach the orderly check with tied twins.
#[derive(Default)]
pub struct TiedGraphs(Vec<(Graph, u64)>);

impl Visitor for TiedGraphs {
    fn topology(&mut self, _: &Census, _: &Graph, _: &Symmetry, _: &mut Cursor) {}

    fn candidate(&mut self, graph: &Graph, twins: Twins, _: &Cursor) {
        self.0.extend((twins.tied != 0).then(|| (graph.clone(), twins.tied)));
    }
}

impl TiedGraphs {
    /// Gathers them, ignoring the process's options.
    pub fn of(process: &Process) -> Result<Self> {
        let (mut found, mut cursor) =
            (Self::default(), Cursor::running(Unit::default(), u64::MAX, None));
        for census in &Generator::new(process)?.search.plan.censuses {
            topology::search(
                census,
                &Default::default(),
                0,
                &mut Workspace::default(),
                &mut cursor,
                &mut found,
            );
        }
        Ok(found)
    }

    /// How many there are.
    pub fn count(&self) -> u64 {
        self.0.len() as u64
    }

    /// Refines the classes of each.
    pub fn refine(&self) {
        let mut classes = Classes::default();
        self.0.iter().for_each(|(graph, tied)| black_box(&mut classes).refine(graph, *tied));
    }

    /// Runs the orderly check on each, and returns how many pass.
    pub fn check(&self) -> usize {
        let mut maps = Vec::new();
        let mut passes = |graph, tied| {
            maps.clear();
            topology::is_canonical(graph, tied, &mut maps)
        };
        self.0.iter().filter(|(graph, tied)| passes(graph, *tied)).count()
    }
}

/// Works an amplitude out on this thread as if on many.
pub fn simulate_computation(computation: &Computation, workers: usize) -> Result<Simulation> {
    computation.simulate(workers)
}

fn output(format: Format) -> TextOutput {
    TextOutput::new(&Some(Destination::Stdout), Writing::Format(format))
}

/// Runs a process on this thread as if on many.
pub struct Replay {
    generator: Generator<'static>,
}

impl Replay {
    /// Prepares the process.
    pub fn new(process: &Process) -> Result<Self> {
        Ok(Self { generator: Generator::new(process)? })
    }

    /// Counts the graphs.
    pub fn count(&self, workers: usize) -> Result<Simulation> {
        Source::new(&self.generator.search, None, Pass::default(), true).simulate_counting(workers)
    }

    /// Encodes a `.grf` for a file of this name, with a collector that takes `write` for each block.
    pub fn write(&self, workers: usize, name: &str, write: Duration) -> Result<Simulation> {
        let (search, setup) = (&self.generator.search, &*self.generator.search.plan.setup);
        let output =
            TextOutput::new(&Some(Destination::from_argument(name)), Writing::Format(Format::Grf));
        let encoding = Encoding::text(&[output], &[setup], &Extras::default(), true)?;
        let mut format = encoding.formatter(1, 0, setup);
        let source = Source::new(search, None, Pass { records: true, ..Pass::default() }, true);
        source.simulate_listing(workers, encoding.blocking(), write, |block| {
            Ok(format(block)?.bytes())
        })
    }

    /// All graphs, ready to be formatted.
    pub fn blocks(&self) -> Result<Blocks<'_>> {
        let source = Source::new(
            &self.generator.search,
            None,
            Pass { records: true, ..Pass::default() },
            true,
        );
        let mut blocks = Vec::new();
        let keep = |block| {
            blocks.push(block);
            Ok(0)
        };
        source.simulate_listing(1, Blocking::even(512), Duration::ZERO, keep)?;
        Ok(Blocks(self, blocks))
    }
}

/// Generated graphs in compact form.
pub struct Blocks<'a>(&'a Replay, Vec<Block>);

impl Blocks<'_> {
    /// Formats them all, and returns the number of bytes.
    pub fn format(&self, format: Format) -> Result<usize> {
        let setup = &*self.0.generator.search.plan.setup;
        let encoding = Encoding::text(&[output(format)], &[setup], &Extras::default(), false)?;
        let mut formatter = encoding.formatter(1, 0, setup);
        self.1.iter().map(|block| Ok(formatter(block.clone())?.bytes())).sum()
    }
}

/// The number of crossings in the drawing of a graph.
pub fn crossings(header: &grf::Header, graph: &grf::Graph) -> usize {
    let sketch = Sketch::new(header, graph, |_| false, false);
    Layout::new(&sketch).crossings(&sketch)
}
