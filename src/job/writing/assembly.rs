//! Puts an output together: its opening, each process's graphs, and its end.
//!
//! An *excerpt* is a piece or a range. It has only the processes of which it has graphs, so they are
//! begun and ended as the graphs come.

use std::io;
use std::ops::{ControlFlow, Range};

use super::encoding::{Encoded, Encoding};
use crate::engine::{Blocking, Collector, Request, Snapshot, Status, Tally};
use crate::error::Result;
use crate::format::{Contents, Document};
use crate::job::output::{Destination, Series, Writer, WrittenSoFar};
use crate::job::part::{self, write};
use crate::process::Setup;

/// What a run does besides writing: progress, checkpoints and interruption.
pub(crate) trait Supervisor {
    fn tick(&mut self, status: Status, writers: &[Writer]) -> Request;

    fn save(&mut self, _snapshot: Snapshot, _assembly: &mut Assembly) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Status) -> Request> Supervisor for F {
    fn tick(&mut self, status: Status, _: &[Writer]) -> Request {
        self(status)
    }
}

/// Where a process stands in the output.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// Its number, from 1.
    pub number: usize,
    /// The number of graphs that the processes before it have.
    pub earlier: u64,
    /// How many of those earlier graphs are in the output.
    pub written: u64,
    /// Its first graph that is written, counted from 0.
    pub first: u64,
}

/// The collector for one process.
pub(crate) struct Output<'a, 'b> {
    assembly: &'a mut Assembly<'b>,
    position: Position,
    supervisor: &'a mut dyn Supervisor,
}

impl Collector for Output<'_, '_> {
    type Formatted = Encoded;

    fn blocking(&self) -> Blocking {
        let Position { written, first, .. } = self.position;
        let piece = self.assembly.split;
        // Pieces run on from one process into the next, and no block may straddle two of them.
        let shift = i128::from(written) - i128::from(first);
        let offset = piece.map_or(0, |graphs| shift.rem_euclid(i128::from(graphs)) as u64);
        Blocking { piece, offset, ..self.assembly.encoding.blocking() }
    }

    fn write(&mut self, Encoded { graphs, buffers }: Encoded) -> Result<ControlFlow<()>> {
        self.assembly.make_room(self.position.number, graphs)?;
        for (writer, buffer) in self.assembly.writers.iter_mut().zip(&buffers) {
            writer.write(buffer)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    fn tick(&mut self, status: Status) -> Request {
        self.supervisor.tick(status, &self.assembly.writers)
    }

    fn save(&mut self, snapshot: Snapshot) -> Result<()> {
        self.supervisor.save(snapshot, self.assembly)
    }
}

/// The outputs of a run or a merge while they are written.
pub(crate) struct Assembly<'a> {
    pub encoding: &'a Encoding,
    pub setups: &'a [&'a Setup],
    pub writers: Vec<Writer>,
    /// The graphs in a piece.
    split: Option<u64>,
    /// The graphs that the current excerpt has, of each process so far. The last is still open.
    pub excerpt: Option<Vec<Range<u64>>>,
}

/// For what a part does not record, such as the heading of a process.
fn no_bytes(_: &part::Header, _: WrittenSoFar) -> io::Result<Vec<u8>> {
    Ok(Vec::new())
}

impl<'a> Assembly<'a> {
    pub fn open(
        encoding: &'a Encoding,
        setups: &'a [&'a Setup],
        destinations: &[Destination],
        series: Option<Series>,
        is_excerpt: bool,
    ) -> Result<Self> {
        let writers = destinations
            .iter()
            .map(|destination| Writer::open(destination, series))
            .collect::<Result<_>>()?;
        Ok(Self {
            encoding,
            setups,
            writers,
            split: series.map(|series| series.graphs),
            excerpt: is_excerpt.then(Vec::new),
        })
    }

    pub fn output<'s>(
        &'s mut self,
        position: Position,
        supervisor: &'s mut dyn Supervisor,
    ) -> Output<'s, 'a> {
        Output { assembly: self, position, supervisor }
    }

    /// Writes something other than graphs to each output: `text` to a document, and `part` to a part.
    fn put(
        &mut self,
        text: impl Fn(&dyn Document) -> String,
        part: impl Fn(&part::Header, WrittenSoFar) -> io::Result<Vec<u8>>,
    ) -> Result<()> {
        for (output, writer) in self.writers.iter_mut().enumerate() {
            writer.write(&self.encoding.surrounding(output, writer.mark(), &text, &part)?)?;
        }
        Ok(())
    }

    pub fn begin(&mut self) -> Result<()> {
        for writer in &mut self.writers {
            writer.restart()?;
        }
        self.put_opening()
    }

    fn put_opening(&mut self) -> Result<()> {
        let setups = self.setups;
        self.put(|document| document.begin(setups), |header, _| write::begin(header))
    }

    pub fn begin_process(&mut self, number: usize) -> Result<()> {
        if self.excerpt.is_some() { Ok(()) } else { self.put_heading(number) }
    }

    fn put_heading(&mut self, number: usize) -> Result<()> {
        let setup = self.setups[number - 1];
        self.put(|document| document.begin_process(number, setup), no_bytes)
    }

    pub fn end_process(&mut self, tally: &Tally) -> Result<()> {
        if self.excerpt.is_some() {
            return Ok(());
        }
        self.put(|document| document.end_process(tally.graphs), |_, _| write::end_process(tally))
    }

    /// In an excerpt, begins the piece and the process that these graphs belong in.
    fn make_room(&mut self, number: usize, graphs: Range<u64>) -> Result<()> {
        let Some(mut held) = self.excerpt.take() else { return Ok(()) };
        if self.split == Some(held.iter().map(|graphs| graphs.end - graphs.start).sum()) {
            self.end_excerpt(std::mem::take(&mut held))?;
            for writer in &mut self.writers {
                writer.next_piece()?;
            }
            self.put_opening()?;
        }
        if held.len() < number {
            self.end_last_process(&held)?;
            self.put_heading(number)?;
            held.resize(number, 0..0);
            held[number - 1].start = graphs.start;
        }
        held[number - 1].end = graphs.end;
        self.excerpt = Some(held);
        Ok(())
    }

    fn end_last_process(&mut self, held: &[Range<u64>]) -> Result<()> {
        let Some(last) = held.last() else { return Ok(()) };
        self.put(|document| document.end_process(last.end - last.start), no_bytes)
    }

    fn end_excerpt(&mut self, mut held: Vec<Range<u64>>) -> Result<()> {
        self.end_last_process(&held)?;
        held.resize(self.setups.len(), 0..0);
        self.put(
            |document| document.end(Contents { graphs: &held, is_excerpt: true, scattered: &[] }),
            no_bytes,
        )
    }

    /// Writes the end. No file gets its name until all are on the disk.
    pub fn end(mut self, counts: &[u64]) -> Result<()> {
        if let Some(held) = self.excerpt.take() {
            self.end_excerpt(held)?;
        } else {
            // A part ends with its index, which is made from what the file holds by now.
            if let [writer] = &mut self.writers[..]
                && !self.encoding.is_text()
            {
                let length = writer.mark().length;
                let index = writer.reread(|file| write::index(file, length, counts.len()))?;
                self.put(|_| String::new(), |_, _| Ok(index.clone().unwrap_or_default()))?;
            }
            let graphs: Vec<Range<u64>> = counts.iter().map(|&count| 0..count).collect();
            let contents = Contents { graphs: &graphs, is_excerpt: false, scattered: &[] };
            self.put(|document| document.end(contents), |_, mark| write::end(mark.checksum))?;
        }
        for writer in &mut self.writers {
            writer.sync()?;
        }
        for writer in self.writers {
            writer.finish()?;
        }
        Ok(())
    }
}
