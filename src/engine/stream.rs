//! Graphs that come one chunk after another, from parts or from skeletons, rather than from a search.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;

use super::blocks::chunk::Chunk;
use super::blocks::decoder::Decoder;
use super::blocks::sequence::{Block, Place};
use super::collector::{Collector, Ending};
use super::graph_filter::GraphFilter;
use super::search::{Pass, RECORD_STEPS};
use super::snapshot::Snapshot;
use super::stealing::{self, Done, STEADY_STEPS};
use crate::diagram::{BlobGraphs, Graph, Skeleton};
use crate::error::Result;
use crate::lock::locked;
use crate::process::Setup;
use crate::topology::Unit;

type Chunks<'a> = Box<dyn FnMut() -> Result<Option<Chunk>> + Send + 'a>;

pub(crate) struct Stream<'a> {
    chunks: Chunks<'a>,
    /// Where the first graph stands.
    start: Place,
    /// What was read while the start was looked for.
    first: Option<Chunk>,
    left: u64,
}

impl<'a> Stream<'a> {
    pub fn whole(chunks: impl FnMut() -> Result<Option<Chunk>> + Send + 'a) -> Self {
        Self::from(Place::default(), chunks)
    }

    pub fn from(start: Place, chunks: impl FnMut() -> Result<Option<Chunk>> + Send + 'a) -> Self {
        Self { chunks: Box::new(chunks), start, first: None, left: u64::MAX }
    }

    /// Only the graphs at these positions, which do not lie before the start.
    pub fn narrowed(mut self, graphs: Range<u64>) -> Result<Self> {
        while self.start.graphs < graphs.start
            && let Some(chunk) = (self.chunks)()?
        {
            let skipped = (graphs.start - self.start.graphs).min(chunk.len() as u64) as usize;
            if skipped == chunk.len() {
                self.start.pass(&chunk);
            } else {
                self.start.pass(&chunk.slice(0..skipped));
                self.first = Some(chunk.slice(skipped..chunk.len()));
            }
        }
        Ok(Self { left: graphs.end.saturating_sub(graphs.start), ..self })
    }

    fn next(&mut self) -> Result<Option<Chunk>> {
        let chunk = match self.first.take() {
            _ if self.left == 0 => None,
            None => (self.chunks)()?,
            first => first,
        };
        let Some(mut chunk) = chunk else { return Ok(None) };
        if chunk.len() as u64 > self.left {
            chunk = chunk.slice(0..self.left as usize);
        }
        self.left -= chunk.len() as u64;
        Ok(Some(chunk))
    }

    /// Has the workers format the graphs. The tally counts each graph as one step.
    pub fn run<C: Collector, F>(
        self,
        threads: usize,
        formatter: impl Fn() -> F + Sync,
        collector: &mut C,
    ) -> Result<Ending>
    where
        F: FnMut(Block) -> Result<C::Formatted>,
    {
        let start = Snapshot::after(self.start.clone());
        // Each unit leaves one successor, so no worker ever waits for this lock.
        let shared = Mutex::new((self, 0_u64));
        let read = |_: Unit, _: u64| {
            let (stream, index) = &mut *locked(&shared);
            let mut done = Done::default();
            if let Some(chunk) = stream.next()? {
                *index += 1;
                done.rest
                    .push(Unit { start: vec![(*index >> 32) as u32, *index as u32], floor: 0 });
                done.tally.graphs = chunk.len() as u64;
                (done.tally.statistics.steps, done.chunk) = (done.tally.graphs, chunk);
            }
            Ok(done)
        };
        stealing::list(threads, start, || read, formatter, collector)
    }

    /// Visits the graphs on this thread, until `visit` breaks or a block fails its `check`.
    pub fn for_each(
        mut self,
        setup: &Setup,
        mut check: impl FnMut(&Block) -> Result<()>,
        mut visit: impl FnMut(&Graph) -> ControlFlow<()>,
    ) -> Result<()> {
        let (mut place, mut decoder) = (self.start.clone(), Decoder::default());
        while let Some(chunk) = self.next()? {
            let block = Block::following(&mut place, chunk);
            check(&block)?;
            if decoder.for_each(setup, &block, &mut visit).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Makes the graphs of `Expand=No` from the skeletons that the search gathered.
pub(crate) fn blob_chunks<'a>(
    blobs: &'a BlobGraphs,
    skeletons: &'a BTreeSet<Skeleton>,
    pass: Pass<'a>,
) -> impl FnMut() -> Result<Option<Chunk>> + Send + 'a {
    let (mut skeletons, pass) = (skeletons.iter().peekable(), Pass { records: true, ..pass });
    move || {
        let mut done = Done::default();
        if skeletons.peek().is_none() {
            return Ok(None);
        }
        let mut keeps = pass.keep.map(GraphFilter::for_worker);
        for (serial, skeleton) in (0..STEADY_STEPS / RECORD_STEPS).zip(skeletons.by_ref()) {
            let mut is_kept = Ok(true);
            blobs.visit(skeleton, serial, |diagram| {
                is_kept = keeps.as_mut().map_or(Ok(true), |keeps| keeps(&diagram.unnumbered()));
                if let Ok(true) = is_kept {
                    pass.take(diagram, &[], &mut done);
                }
            })?;
            is_kept?;
        }
        Ok(Some(done.chunk))
    }
}
