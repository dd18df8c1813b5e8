//! Puts an output together: its opening, each process's graphs, and its end.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::compression::{Compression, Compressor};
use super::part;
use super::report::Report;
use super::sink::{Mark, Parcel, Sink};
use crate::diagram::BlobGraphs;
use crate::engine::{
    Block, Collector, Decoder, Ending, Pass, Request, Snapshot, Status, Tally, run_blobs,
};
use crate::error::{Error, Result};
use crate::format::text::Page;
use crate::format::{Document, Format};
use crate::process::{Setup, Switch};
use crate::verify::{SumRule, Verification};

/// How graphs become bytes.
pub(crate) struct Encoding {
    kind: Kind,
    /// Whether the workers also compute the checksum of what they format.
    with_checksum: bool,
}

enum Kind {
    Text { format: Format, document: Box<dyn Document>, compression: Compression },
    Part(part::Header),
    Nothing,
}

fn failed(cause: io::Error) -> Error {
    Error::run(format!("cannot compress the output: {cause}"))
}

impl Encoding {
    /// Without a format nothing is written.
    pub fn text(
        format: Option<Format>,
        compression: Compression,
        setups: &[&Setup],
        with_checksum: bool,
    ) -> Self {
        let kind = format.map_or(Kind::Nothing, |format| Kind::Text {
            format,
            document: format.document(setups),
            compression,
        });
        Self { kind, with_checksum }
    }

    pub(super) fn part(header: part::Header) -> Self {
        Self { kind: Kind::Part(header), with_checksum: true }
    }

    pub fn block_graphs(&self) -> usize {
        if let Kind::Text { format, .. } = self.kind {
            format.block_graphs()
        } else {
            part::BLOCK_GRAPHS
        }
    }

    /// One worker's formatter for the process with this number.
    pub fn formatter<'a>(
        &'a self,
        number: usize,
        setup: &'a Setup,
    ) -> impl FnMut(Block) -> Result<Parcel> + 'a {
        let (mut printer, mut decoder, mut capacity) = (None, Decoder::default(), 0);
        let mut compressor = Compressor::new(if let Kind::Text { compression, .. } = self.kind {
            compression
        } else {
            Compression::Zstd
        });
        let mut page = Page::default();
        move |block| {
            let bytes = if let Kind::Text { document, .. } = &self.kind {
                let (printer, mut text) = (
                    printer.get_or_insert_with(|| document.printer(number, setup)),
                    Vec::with_capacity(capacity),
                );
                let _ = decoder.for_each(setup, &block, |graph| {
                    printer.print(graph, &mut page, &mut text);
                    ControlFlow::Continue(())
                });
                // Buffers of one size are reused by the allocator, and need no fresh pages.
                capacity = capacity.max((text.len() + text.len() / 8).next_multiple_of(1 << 17));
                compressor.frame(text)
            } else {
                part::graphs(&block, &mut compressor)
            };
            Ok(Parcel::new(bytes.map_err(failed)?, self.with_checksum))
        }
    }
}

/// What a run does besides writing: progress, checkpoints and interruption.
pub(super) trait Supervisor {
    fn tick(&mut self, status: Status, sink: Option<&Sink>) -> Request;

    fn save(&mut self, _snapshot: Snapshot, _sink: Option<&mut Sink>) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Status) -> Request> Supervisor for F {
    fn tick(&mut self, status: Status, _: Option<&Sink>) -> Request {
        self(status)
    }
}

pub(super) struct Output<'a> {
    sink: Option<&'a mut Sink>,
    block_graphs: usize,
    supervisor: &'a mut dyn Supervisor,
}

impl Collector for Output<'_> {
    type Piece = Parcel;

    fn block_graphs(&self) -> usize {
        self.block_graphs
    }

    fn write(&mut self, parcel: Parcel) -> Result<ControlFlow<()>> {
        self.sink.iter_mut().try_for_each(|sink| sink.write(&parcel)).map(ControlFlow::Continue)
    }

    fn tick(&mut self, status: Status) -> Request {
        self.supervisor.tick(status, self.sink.as_deref())
    }

    fn save(&mut self, snapshot: Snapshot) -> Result<()> {
        self.supervisor.save(snapshot, self.sink.as_deref_mut())
    }
}

pub(super) struct Assembly<'a> {
    pub encoding: &'a Encoding,
    pub sink: Option<Sink>,
    pub threads: usize,
    pub interrupt: &'a AtomicBool,
}

impl Assembly<'_> {
    pub fn output<'s>(&'s mut self, supervisor: &'s mut dyn Supervisor) -> Output<'s> {
        Output { sink: self.sink.as_mut(), block_graphs: self.encoding.block_graphs(), supervisor }
    }

    fn put(
        &mut self,
        text: impl FnOnce(&dyn Document) -> String,
        part: impl FnOnce(&part::Header, Mark) -> io::Result<Vec<u8>>,
    ) -> Result<()> {
        let Some(sink) = &mut self.sink else { return Ok(()) };
        let bytes = match &self.encoding.kind {
            Kind::Text { document, compression, .. } => {
                Compressor::new(*compression).frame(text(&**document).into_bytes())
            }
            Kind::Part(header) => part(header, sink.mark()),
            Kind::Nothing => return Ok(()),
        };
        sink.write(&Parcel::new(bytes.map_err(failed)?, self.encoding.with_checksum))
    }

    pub fn begin(&mut self, setups: &[&Setup]) -> Result<()> {
        self.sink.iter_mut().try_for_each(Sink::restart)?;
        self.put(|document| document.begin(setups), |header, _| part::begin(header))
    }

    pub fn begin_process(&mut self, number: usize, setup: &Setup) -> Result<()> {
        self.put(|document| document.begin_process(number, setup), |_, _| Ok(Vec::new()))
    }

    /// With `Expand=No` the graphs are only made now, from the skeletons in the tally.
    pub fn end_process(&mut self, number: usize, setup: &Setup, mut tally: Tally) -> Result<Tally> {
        if !setup.process.get(Switch::Expand) {
            tally.graphs = tally.skeletons.len() as u64;
            if let (Kind::Text { .. }, encoding, threads) =
                (&self.encoding.kind, self.encoding, self.threads)
            {
                let (blobs, pass) = (
                    BlobGraphs::new(setup, tally.skeletons.iter()),
                    Pass { records: true, ..Pass::default() },
                );
                let formatter = || encoding.formatter(number, &blobs.setup);
                let interrupt = self.interrupt;
                let mut tick = |_| match interrupt.load(Ordering::Relaxed) {
                    true => Request::SaveAndStop,
                    false => Request::Continue,
                };
                let ending = run_blobs(
                    threads,
                    &blobs,
                    &tally.skeletons,
                    pass,
                    formatter,
                    &mut self.output(&mut tick),
                )?;
                if !matches!(ending, Ending::Finished(_)) {
                    return Err(Error::cancelled());
                }
            }
        }
        self.put(|document| document.end_process(tally.graphs), |_, _| part::end_process(&tally))?;
        tally.skeletons.clear();
        Ok(tally)
    }

    /// Writes the end and waits for the disk. The file gets its name from [`Sink::finish`].
    pub fn end(mut self, reports: &[Report]) -> Result<Option<Sink>> {
        let counts: Vec<u64> = reports.iter().map(|report| report.graphs).collect();
        self.put(|document| document.end(&counts), |_, mark| part::end(mark.checksum))?;
        self.sink.iter_mut().try_for_each(Sink::sync)?;
        Ok(self.sink)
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
        match self.verification.as_ref().filter(|verification| !verification.passed()) {
            Some(mismatch) => {
                Err(Error::run(format!("process {} failed verification; {mismatch}", self.number)))
            }
            None => Ok(()),
        }
    }
}
