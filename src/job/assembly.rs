//! Puts an output together: its opening, each process's graphs, and its end.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::encoding::Encoding;
use super::parcel::Parcel;
use super::part;
use super::report::Report;
use super::sink::{Mark, Sink};
use crate::diagram::BlobGraphs;
use crate::engine::{
    Collector, Ending, Pass, Request, Snapshot, Status, Tally, check_count, run_blobs,
};
use crate::error::{Error, Result};
use crate::format::Document;
use crate::process::{Setup, Switch};
use crate::verify::{SumRule, Verification};

/// What a run does besides writing: progress, checkpoints and interruption.
pub(super) trait Supervisor {
    fn tick(&mut self, status: Status, sinks: &[Sink]) -> Request;

    fn save(&mut self, _snapshot: Snapshot, _sinks: &mut [Sink]) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Status) -> Request> Supervisor for F {
    fn tick(&mut self, status: Status, _: &[Sink]) -> Request {
        self(status)
    }
}

pub(super) struct Output<'a> {
    sinks: &'a mut [Sink],
    block_graphs: usize,
    supervisor: &'a mut dyn Supervisor,
}

impl Collector for Output<'_> {
    type Piece = Vec<Parcel>;

    fn block_graphs(&self) -> usize {
        self.block_graphs
    }

    fn write(&mut self, parcels: Vec<Parcel>) -> Result<ControlFlow<()>> {
        for (sink, parcel) in self.sinks.iter_mut().zip(&parcels) {
            sink.write(parcel)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    fn tick(&mut self, status: Status) -> Request {
        self.supervisor.tick(status, self.sinks)
    }

    fn save(&mut self, snapshot: Snapshot) -> Result<()> {
        self.supervisor.save(snapshot, self.sinks)
    }
}

pub(super) struct Assembly<'a> {
    pub encoding: &'a Encoding,
    pub sinks: Vec<Sink>,
    pub threads: usize,
    pub interrupt: &'a AtomicBool,
}

impl Assembly<'_> {
    pub fn output<'s>(&'s mut self, supervisor: &'s mut dyn Supervisor) -> Output<'s> {
        Output { sinks: &mut self.sinks, block_graphs: self.encoding.block_graphs(), supervisor }
    }

    fn put(
        &mut self,
        text: impl Fn(&dyn Document) -> String,
        part: impl Fn(&part::Header, Mark) -> io::Result<Vec<u8>>,
    ) -> Result<()> {
        for (output, sink) in self.sinks.iter_mut().enumerate() {
            sink.write(&self.encoding.surrounding(output, sink.mark(), &text, &part)?)?;
        }
        Ok(())
    }

    pub fn begin(&mut self, setups: &[&Setup]) -> Result<()> {
        self.sinks.iter_mut().try_for_each(Sink::restart)?;
        self.put(|document| document.begin(setups), |header, _| part::begin(header))
    }

    pub fn begin_process(&mut self, number: usize, setup: &Setup) -> Result<()> {
        self.put(|document| document.begin_process(number, setup), |_, _| Ok(Vec::new()))
    }

    /// With `Expand=No` the graphs are only made now, from the skeletons in the tally.
    pub fn end_process(
        &mut self,
        number: usize,
        earlier: u64,
        setup: &Setup,
        mut tally: Tally,
    ) -> Result<Tally> {
        if !setup.process.get(Switch::Expand) {
            tally.graphs = tally.skeletons.len() as u64;
            if self.encoding.is_text() {
                self.write_blobs(number, earlier, setup, &tally)?;
            }
        }
        self.put(|document| document.end_process(tally.graphs), |_, _| part::end_process(&tally))?;
        tally.skeletons.clear();
        Ok(tally)
    }

    fn write_blobs(
        &mut self,
        number: usize,
        earlier: u64,
        setup: &Setup,
        tally: &Tally,
    ) -> Result<()> {
        let Self { encoding, threads, interrupt, .. } = *self;
        let blobs = BlobGraphs::new(setup, tally.skeletons.iter());
        let formatter = || encoding.formatter(number, earlier, &blobs.setup);
        let pass = Pass { records: true, ..Pass::default() };
        let mut tick = |_| {
            if interrupt.load(Ordering::Relaxed) { Request::SaveAndStop } else { Request::Continue }
        };
        match run_blobs(
            threads,
            &blobs,
            &tally.skeletons,
            pass,
            formatter,
            &mut self.output(&mut tick),
        )? {
            Ending::Finished(_) => Ok(()),
            _ => Err(Error::cancelled()),
        }
    }

    /// Writes the end. No file gets its name until all are on the disk.
    pub fn end(mut self, reports: &[Report]) -> Result<()> {
        let counts: Vec<u64> = reports.iter().map(|report| report.graphs).collect();
        self.put(|document| document.end(&counts), |_, mark| part::end(mark.checksum))?;
        self.sinks.iter_mut().try_for_each(Sink::sync)?;
        self.sinks.into_iter().try_for_each(Sink::finish)
    }
}

impl Report {
    pub(super) fn new(
        number: usize,
        setup: &Setup,
        tally: &Tally,
        sum_rule: Option<SumRule>,
    ) -> Self {
        let verification = sum_rule.map(|expected| Verification::new(expected, &tally.factors));
        Self {
            number,
            process: setup.process.clone(),
            graphs: tally.graphs,
            verification,
            statistics: tally.statistics,
        }
    }

    /// A mismatch fails the run, so that its output never gets the final name.
    pub(super) fn check(&self) -> Result<()> {
        check_count(self.graphs)?;
        match self.verification.as_ref().filter(|verification| !verification.passed()) {
            Some(mismatch) => {
                Err(Error::run(format!("process {} failed verification; {mismatch}", self.number)))
            }
            None => Ok(()),
        }
    }
}
