//! Single stages of the search, for this crate's own benchmarks. It is not part of the API.

use std::hint::black_box;
use std::time::Duration;

use crate::draw::{Layout, Sketch};
pub use crate::engine::simulate::Simulation;
use crate::engine::simulate::simulate;
use crate::engine::{Block, Generator, Pass, Source};
use crate::error::Result;
use crate::format::{Format, grf};
use crate::job::{Destination, Encoding, Layout as Writing, Target};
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
        for census in &Generator::new(process)?.plan.censuses {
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

fn target(format: Format) -> Target {
    Target { destination: Destination::Stdout, layout: Writing::Format(format) }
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

    /// Counts, or writes in a format with a collector that takes `collect` for each block.
    pub fn simulate(
        &self,
        workers: usize,
        writing: Option<(Format, Duration)>,
    ) -> Result<Simulation> {
        let plan = &self.generator.plan;
        let encoding = Encoding::text(
            writing.map(|(format, _)| target(format)).as_slice(),
            &[&plan.setup],
            true,
        )?;
        let mut format = encoding.formatter(1, 0, &plan.setup);
        let source =
            Source::new(plan, None, Pass { records: writing.is_some(), ..Pass::default() }, true);
        let collect = writing.map_or(Duration::ZERO, |(_, collect)| collect);
        simulate(source, workers, encoding.block_graphs(), collect, |block| {
            Ok(format(block)?[0].bytes().len())
        })
    }

    /// All graphs, ready to be formatted.
    pub fn blocks(&self) -> Result<Blocks<'_>> {
        let source = Source::new(
            &self.generator.plan,
            None,
            Pass { records: true, ..Pass::default() },
            true,
        );
        let mut blocks = Vec::new();
        let keep = |block| {
            blocks.push(block);
            Ok(0)
        };
        simulate(source, 1, 512, Duration::ZERO, keep)?;
        Ok(Blocks(self, blocks))
    }
}

/// Generated graphs in compact form.
pub struct Blocks<'a>(&'a Replay, Vec<Block>);

impl Blocks<'_> {
    /// Formats them all, and returns the number of bytes.
    pub fn format(&self, format: Format) -> Result<usize> {
        let setup = &*self.0.generator.plan.setup;
        let encoding = Encoding::text(&[target(format)], &[setup], false)?;
        let mut formatter = encoding.formatter(1, 0, setup);
        self.1.iter().map(|block| Ok(formatter(block.clone())?[0].bytes().len())).sum()
    }
}

/// The number of crossings in the drawing of a graph.
pub fn crossings(header: &grf::Header, graph: &grf::Graph) -> usize {
    Layout::new(&Sketch::new(header, graph)).crossings
}
