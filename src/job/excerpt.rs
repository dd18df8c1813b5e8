//! Writes graphs that a caller has chosen.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};
use std::ops::Range;
use std::path::PathBuf;

use super::output::{Buffer, Compressor, Destination, Layout, TextOutput, Writer};
use super::progress::Report;
use super::writing::{Sheet, failed};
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
    spool: Option<BufWriter<File>>,
    /// The latest graph of each process, and the numbers of all.
    processes: Vec<(OwnedGraph, Vec<u64>)>,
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
        match self.processes.last_mut().filter(|(last, _)| last.process() == graph.process()) {
            Some((last, numbers)) => {
                last.clone_from(graph);
                numbers.push(graph.record.number);
            }
            None => self.processes.push((graph.clone(), vec![graph.record.number])),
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
        let Some((last, _)) = self.processes.last() else { return Ok(()) };
        let (own, other) = (graph.context(), last.context());
        let is_same_run = if graph.process() == last.process() {
            own == other || (has_same_model(&own.0, &other.0) && extends(&own.0, &other.0))
        } else {
            has_same_model(&own.0, &other.0)
        };
        let [own, other] = [graph, last].map(|it| it.families.as_ref().map(|it| it.texts()));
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
            for (_, numbers) in &mut self.processes {
                *numbers = Vec::from_iter(1..=numbers.len() as u64);
            }
        }
        let records = serde_json::Deserializer::from_reader(BufReader::new(spool)).into_iter();
        self.print(TextOutput::new(&self.output, layout), records.map(|it| it.map_err(spooling)))?;
        let report = |(number, (graph, numbers)): (usize, &(OwnedGraph, Vec<u64>))| Report {
            cuts: None,
            number,
            process: graph.context().0.process.clone(),
            graphs: numbers.len() as u64,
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
        let setups: Vec<&Setup> = self.processes.iter().map(|it| &*it.0.context().0).collect();
        let families = self.processes[0].0.families.as_deref();
        let tables = SectorTable::all(families, setups.iter().map(|it| &it.process))?;
        let extras = Extras { tables, ids: self.ids };
        let document = output.layout.document(&setups, &extras)?;
        output
            .check(&Vec::from_iter(setups[0].model().files().iter().chain(&self.inputs)), false)?;
        let mut writer = Writer::open(&output.destination, None)?;
        writer.restart()?;
        let mut compressor = Compressor::new(output.compression());
        let mut put = |text: &[u8]| {
            interrupt::check()?;
            writer.write(&Buffer::new(compressor.frame(text).map_err(failed)?))
        };
        put(document.begin(&setups).as_bytes())?;
        let mut earlier = 0;
        for (index, (_, numbers)) in self.processes.iter().enumerate() {
            put(document.begin_process(index + 1, setups[index]).as_bytes())?;
            let mapper = extras.tables.get(index).filter(|_| output.layout.has_momenta());
            let printer = document.printer(index + 1, earlier, setups[index]);
            let mut sheet = Sheet::new(printer, mapper.cloned().map(Mapper::sharing));
            let (mut shape, mut encoded) = (Shape::default(), Vec::new());
            for block in numbers.chunks(output.layout.block_graphs()) {
                sheet.page.clear();
                for (&number, record) in block.iter().zip(&mut records) {
                    let record = Record { number, ..record? };
                    if record.shape != encoded {
                        encoded.clone_from(&record.shape);
                        shape.decode(&encoded);
                    }
                    record.view(setups[index], &shape, |graph| {
                        sheet.print(graph, Changed::all(graph.externals()))
                    })?;
                }
                put(sheet.page.text())?;
            }
            put(document.end_process(numbers.len() as u64).as_bytes())?;
            earlier += numbers.last().unwrap_or(&0);
        }
        let numbers = || self.processes.iter().map(|(_, numbers)| numbers);
        let range =
            |it: &Vec<u64>| it[0].saturating_sub(1)..it[0].saturating_sub(1) + it.len() as u64;
        let graphs: Vec<Range<u64>> = numbers().map(range).collect();
        let has_gaps = numbers().any(|it| it.last() != Some(&range(it).end));
        let scattered = Vec::from_iter(numbers().filter(|_| has_gaps).cloned());
        put(document
            .end(Contents { graphs: &graphs, is_excerpt: true, scattered: &scattered })
            .as_bytes())?;
        writer.finish()?;
        output.note_as_written();
        Ok(())
    }
}
