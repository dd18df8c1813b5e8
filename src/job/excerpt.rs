//! Writes graphs that a caller has chosen.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};
use std::ops::Range;
use std::path::PathBuf;

use super::output::{Buffer, Compressor, Destination, Layout, TextOutput, Writer};
use super::progress::Report;
use super::writing::{PagePrinter, compression_failed};
use crate::diagram::{Changed, Shape};
use crate::engine::{OwnedGraph, Record};
use crate::error::{Error, Result};
use crate::family::{Mapper, SectorTable};
use crate::format::{Contents, Extras, Format, Style};
use crate::interrupt;
use crate::process::Setup;

/// Some graphs of one run, on their way to a file of any format. They wait on the disk.
///
/// They keep their numbers. Processes of which no graph is given are left out, and the others are
/// numbered from 1.
#[derive(Default)]
pub struct Excerpt {
    /// By default `out.grf`, with the format's extension.
    pub output: Option<Destination>,
    /// By default, what the output's extension says.
    pub format: Option<Format>,
    /// A style to write in, in place of a format.
    pub style: Option<Style>,
    /// As [`Job::ids`](crate::Job::ids).
    pub ids: bool,
    /// Whether the graphs of each process are numbered anew, from 1.
    pub renumber: bool,
    /// Files that the output must not be, such as those that the graphs were read from.
    pub inputs: Vec<PathBuf>,
    /// The temporary file in which the graphs wait.
    spool: Option<BufWriter<File>>,
    processes: Vec<ChosenGraphs>,
}

/// The graphs that an excerpt has of one process.
struct ChosenGraphs {
    latest: OwnedGraph,
    /// The numbers of all, in ascending order.
    numbers: Vec<u64>,
}

impl ChosenGraphs {
    fn setup(&self) -> &Setup {
        &self.latest.context().0
    }

    /// The positions that the graphs would have if their numbers had no gaps, counted from 0.
    fn gapless_range(&self) -> Range<u64> {
        let start = self.numbers[0].saturating_sub(1);
        start..start + self.numbers.len() as u64
    }

    fn has_gaps(&self) -> bool {
        self.numbers.last() != Some(&self.gapless_range().end)
    }
}

fn spooling(cause: impl Into<io::Error>) -> Error {
    Error::writing("a temporary file", &cause.into())
}

fn has_same_model(one: &Setup, other: &Setup) -> bool {
    let stored = |setup: &Setup| serde_json::to_vec(&(setup.model(), setup.model().details())).ok();
    one.model() == other.model() || stored(one) == stored(other)
}

/// Whether a setup is an earlier one, with perhaps more counter terms or blobs. The graphs of a
/// `.grf` know only those that the file has shown so far.
fn extends(later: &Setup, earlier: &Setup) -> bool {
    let stored = |setup: &Setup| serde_json::to_vec(setup.extra.get(..earlier.extra.len())?).ok();
    later.process.request == earlier.process.request && stored(later) == stored(earlier)
}

impl Excerpt {
    /// Adds a graph, which must come later in the run than those before.
    pub fn push(&mut self, graph: &OwnedGraph) -> Result<()> {
        self.check(graph)?;
        match self.processes.last_mut().filter(|chosen| chosen.latest.process() == graph.process())
        {
            Some(ChosenGraphs { latest, numbers }) => {
                latest.clone_from(graph);
                numbers.push(graph.record.number);
            }
            None => self
                .processes
                .push(ChosenGraphs { latest: graph.clone(), numbers: vec![graph.record.number] }),
        }
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(BufWriter::new(tempfile::tempfile().map_err(spooling)?)),
        };
        let record = Record { mapping: None, ..graph.record.clone() };
        serde_json::to_writer(spool, &record).map_err(spooling)
    }

    fn check(&self, graph: &OwnedGraph) -> Result<()> {
        if graph.mapping().is_some() && graph.families.is_none() {
            return Err(Error::input("a graph that was pickled has lost its families")
                .with_help("take it from the run again to write it"));
        }
        let Some(ChosenGraphs { latest: last, .. }) = self.processes.last() else { return Ok(()) };
        let own = graph.context();
        let other = last.context();
        let is_same_run = if graph.process() == last.process() {
            own == other || (has_same_model(&own.0, &other.0) && extends(&own.0, &other.0))
        } else {
            has_same_model(&own.0, &other.0)
        };
        let [own, other] =
            [graph, last].map(|graph| graph.families.as_ref().map(|families| families.texts()));
        let is_in_order =
            (graph.process(), graph.record.number) > (last.process(), last.record.number);
        if own != other || !is_same_run {
            return Err(Error::input("one file cannot hold the graphs of different runs"));
        } else if !is_in_order {
            let number = graph.record.number;
            return Err(Error::input(format!("graph {number} comes twice, or after a later one")));
        }
        Ok(())
    }

    /// Writes the file. A failure leaves an earlier output as it was.
    pub fn write(mut self) -> Result<Vec<Report>> {
        let spool =
            self.spool.take().ok_or_else(|| Error::input("there are no graphs to write"))?;
        let mut spool = spool.into_inner().map_err(spooling)?;
        spool.rewind().map_err(spooling)?;
        let layout =
            Layout::choose(&self.style, self.format, &self.output, Layout::Format(Format::Grf));
        if self.ids && !matches!(layout, Layout::Format(Format::Jsonl)) {
            return Err(Error::input("only jsonl has the ids that --ids asks for"));
        }
        if self.renumber {
            for ChosenGraphs { numbers, .. } in &mut self.processes {
                *numbers = Vec::from_iter(1..=numbers.len() as u64);
            }
        }
        let records = serde_json::Deserializer::from_reader(BufReader::new(spool)).into_iter();
        self.print(
            TextOutput::new(&self.output, layout),
            records.map(|record| record.map_err(spooling)),
        )?;
        let report = |(number, chosen): (usize, &ChosenGraphs)| Report {
            cuts: None,
            number,
            process: chosen.setup().process.clone(),
            graphs: chosen.numbers.len() as u64,
            verification: None,
            statistics: Default::default(),
        };
        Ok((1..).zip(&self.processes).map(report).collect())
    }

    fn print(
        &self,
        output: TextOutput,
        mut records: impl Iterator<Item = Result<Record>>,
    ) -> Result<()> {
        let setups: Vec<&Setup> = self.processes.iter().map(ChosenGraphs::setup).collect();
        let families = self.processes[0].latest.families.as_deref();
        let tables = SectorTable::all(families, setups.iter().map(|setup| &setup.process))?;
        let extras = Extras { tables, ids: self.ids };
        let document = output.layout.document(&setups, &extras)?;
        output
            .check(&Vec::from_iter(setups[0].model().files().iter().chain(&self.inputs)), false)?;
        let mut writer = Writer::open(&output.destination, None)?;
        writer.restart()?;
        let mut compressor = Compressor::new(output.compression());
        let mut put = |text: &[u8]| {
            interrupt::check()?;
            writer.write(&Buffer::new(compressor.frame(text).map_err(compression_failed)?))
        };
        put(document.begin(&setups).as_bytes())?;
        let mut earlier = 0;
        for (index, ChosenGraphs { numbers, .. }) in self.processes.iter().enumerate() {
            put(document.begin_process(index + 1, setups[index]).as_bytes())?;
            let mapper = extras.tables.get(index).filter(|_| output.layout.has_momenta());
            let printer = document.printer(index + 1, earlier, setups[index]);
            let mut page_printer = PagePrinter::new(printer, mapper.cloned().map(Mapper::sharing));
            let mut shape = Shape::default();
            let mut encoded = Vec::new();
            for block in numbers.chunks(output.layout.block_graphs()) {
                page_printer.page.clear();
                for (&number, record) in block.iter().zip(&mut records) {
                    let record = Record { number, ..record? };
                    if record.shape != encoded {
                        encoded.clone_from(&record.shape);
                        shape.decode(&encoded);
                    }
                    record.view(setups[index], &shape, |graph| {
                        page_printer.print(graph, Changed::all(graph.externals()))
                    })?;
                }
                put(page_printer.page.text())?;
            }
            put(document.end_process(numbers.len() as u64).as_bytes())?;
            earlier += numbers.last().unwrap_or(&0);
        }
        let graphs = Vec::from_iter(self.processes.iter().map(ChosenGraphs::gapless_range));
        let mut scattered = Vec::new();
        if self.processes.iter().any(ChosenGraphs::has_gaps) {
            scattered.extend(self.processes.iter().map(|chosen| chosen.numbers.clone()));
        }
        put(document
            .end(Contents { graphs: &graphs, is_excerpt: true, scattered: &scattered })
            .as_bytes())?;
        writer.finish()?;
        output.note_as_written();
        Ok(())
    }
}
