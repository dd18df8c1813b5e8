//! Puts the parts of a sharded run together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::PathBuf;

use super::assembly::Assembly;
use super::destination::Destination;
use super::encoding::Encoding;
use super::first_release;
use super::identity::Identity;
use super::part::{Header, PartReader};
use super::report::{Event, Progress, Report};
use super::sink::Sink;
use super::target::{Layout, Target};
use crate::engine::{
    Done, Ending, Request, Status, Tally, check_threads, default_threads, run_stream,
};
use crate::error::{Error, Result};
use crate::format::text::joined;
use crate::format::{Format, Style};
use crate::process::{Setup, Switch};
use crate::verify;

/// The graphs that are handed to the workers at once.
const BATCH_GRAPHS: usize = 4096;

/// Merges the parts of all shards into exactly the bytes of the unsharded run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merge {
    /// The part files, in any order.
    pub parts: Vec<PathBuf>,
    /// By default `out.grf`, with the format's extension. Parts of a count write nothing.
    pub output: Option<Destination>,
    /// By default, what the output's extension says, or else the format that the shards had. The
    /// parts of a run with a style are written in that style, unless this is given.
    pub format: Option<Format>,
    /// A style to write in, in place of a format.
    pub style: Option<Style>,
    /// The number of workers.
    pub threads: usize,
}

impl Merge {
    /// A merge with the defaults of `grc merge`.
    pub fn new(parts: Vec<PathBuf>) -> Self {
        Self { parts, output: None, format: None, style: None, threads: default_threads() }
    }

    /// Checks every part, and only then writes.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        check_threads(self.threads)?;
        let (mut readers, header) = self.open()?;
        let (identity, never) = (header.identity.clone(), false.into());
        if let Some(fault) = header.known_fault() {
            observer(Event::Warning(&first_release::warning("this merge", &fault)));
        }
        let targets = self.targets(&header)?;
        let setups = header.into_setups();
        let setups: Vec<&Setup> = setups.iter().collect();
        if targets.is_empty() && self.output.as_ref().and_then(Destination::path).is_some() {
            observer(Event::Note("these parts hold only counts, so no file is written"));
        }
        let encoding = Encoding::text(&targets, &setups, false)?;
        let inputs = || self.parts.iter().chain(self.style.iter().flat_map(|style| &style.file));
        targets.iter().try_for_each(|target| target.destination.check(inputs()))?;
        let sinks =
            targets.iter().map(|target| Sink::open(&target.destination)).collect::<Result<_>>()?;
        let mut assembly =
            Assembly { encoding: &encoding, sinks, threads: self.threads, interrupt: &never };
        assembly.begin(&setups)?;
        let mut reports = Vec::new();
        for (number, setup) in (1..).zip(&setups) {
            observer(Event::Started(number, &setup.process));
            assembly.begin_process(number, setup)?;
            let earlier = reports.iter().map(|report: &Report| report.graphs).sum();
            let mut interleaver = Interleaver::new(&mut readers)?;
            let mut tick = |status: Status| {
                observer(Event::Progress(Progress { graphs: status.graphs, fraction: None }));
                Request::Continue
            };
            let ending = run_stream(
                self.threads,
                || interleaver.batch(),
                || encoding.formatter(number, earlier, setup),
                &mut assembly.output(&mut tick),
            )?;
            let mut tally = Tally::default();
            for reader in &mut readers {
                tally.add(
                    reader
                        .tally
                        .take()
                        .ok_or_else(|| reader.fault("is damaged: its graphs cannot be read"))?,
                );
            }
            let has_graphs = encoding.is_text() && setup.process.get(Switch::Expand);
            if has_graphs
                && !matches!(ending, Ending::Finished(merged) if merged.graphs == tally.graphs)
            {
                return Err(Error::input(format!(
                    "the parts do not hold the {} graphs that they state",
                    tally.graphs
                )));
            }
            let tally = assembly.end_process(number, earlier, setup, tally)?;
            let report = Report::new(
                number,
                setup,
                &tally,
                identity.verify.then(|| verify::sum_rule(setup, &never)).transpose()?,
            );
            observer(Event::Finished(&report));
            report.check()?;
            reports.push(report);
        }
        assembly.end(&reports)?;
        Ok(reports)
    }

    fn targets(&self, header: &Header) -> Result<Vec<Target>> {
        let Some(recorded) = header.identity.format else { return Ok(Vec::new()) };
        if self.output.is_none()
            && self.format.is_none()
            && self.style.is_none()
            && !header.listings.files.is_empty()
        {
            header.listings.check_absence()?;
            return Ok(header.listings.targets());
        }
        let own = header.listings.files.first().map(|(_, style)| style).or(header.style.as_ref());
        let mut style = self.style.clone().or(own.filter(|_| self.format.is_none()).cloned());
        if let Some((style, own)) = style.as_mut().zip(own) {
            style.context = own.context.clone();
        }
        Ok(vec![Target::new(
            &self.output,
            Layout::choose(&style, self.format, &self.output, Layout::Format(recorded)),
        )])
    }

    /// Opens the parts, which must be each shard of one run once.
    fn open(&self) -> Result<(Vec<PartReader>, Header)> {
        let (mut opened, mut first, mut fault) = (Vec::new(), None::<Header>, None);
        for path in &self.parts {
            let (reader, header) = PartReader::open(path)?;
            opened.push((header.shard, header.identity_by_contents(), reader));
            fault = fault.or(header.known_fault());
            // Shards may name one model in several ways, and the order of the parts must not matter.
            let rank = |header: &Header| (!header.identity.by_contents, header.shard);
            if first.as_ref().is_none_or(|first| rank(&header) < rank(first)) {
                first = Some(header);
            }
        }
        let header = first.ok_or_else(|| Error::input("there are no parts to merge"))?;
        if let Some(error) = stranger(&opened, header.shard) {
            return Err(match fault.filter(|_| header.identity.by_contents) {
                Some(fault) => {
                    error.with_help(format!("old and new results are never mixed; {fault}"))
                }
                None => error,
            });
        }
        let count = header.identity.shards.as_ref().map_or(0, |(count, _)| *count);
        opened.sort_by_key(|(shard, ..)| *shard);
        if let Some([(shard, _, one), (.., other)]) =
            opened.windows(2).find(|pair| pair[0].0 == pair[1].0)
        {
            return Err(other.fault(&format!(
                "is repeated: {} is shard {shard}/{count} too",
                one.path.display()
            )));
        }
        let missing: Vec<u32> = (1..=count)
            .filter(|shard| opened.binary_search_by_key(shard, |(shard, ..)| *shard).is_err())
            .collect();
        if !missing.is_empty() {
            let shown =
                joined(missing.iter().take(20).map(|shard| format!("{shard}/{count}")), ", ");
            let more = if missing.len() > 20 {
                format!(" and {} more", missing.len() - 20)
            } else {
                String::new()
            };
            return Err(Error::input(format!("a part is missing: shard {shown}{more}")));
        }
        Ok((opened.into_iter().map(|(.., reader)| reader).collect(), header))
    }
}

/// The error for a part from another run. Each part has its shard's number and its identity.
fn stranger(opened: &[(u32, Identity, PartReader)], newest: u32) -> Option<Error> {
    // Of two neighbours that agree, neither is the stranger. But a part of release 0.1.0 agrees
    // with models that differ in their details, so a newer one is asked too.
    let agreeing = opened.windows(2).position(|pair| pair[0].1.difference(&pair[1].1).is_none());
    let newer = opened.iter().find(|(shard, ..)| *shard == newest);
    [&opened[agreeing.unwrap_or(0)]].into_iter().chain(newer).find_map(|(_, usual, witness)| {
        let (difference, stranger) = opened
            .iter()
            .find_map(|(_, other, reader)| Some((usual.difference(other)?, reader)))?;
        let witness = witness.path.display();
        Some(
            stranger
                .fault(&format!("is foreign: it is from a run with {difference} than {witness}")),
        )
    })
}

/// Takes the cells of one process from the parts, in search order.
struct Interleaver<'a> {
    readers: &'a mut [PartReader],
    /// The next cell of each part that has one.
    next: BinaryHeap<Reverse<(Vec<u8>, usize)>>,
}

impl<'a> Interleaver<'a> {
    fn new(readers: &'a mut [PartReader]) -> Result<Self> {
        readers.iter_mut().try_for_each(PartReader::fill)?;
        let next = readers
            .iter()
            .enumerate()
            .filter_map(|(index, reader)| Some(Reverse((reader.peek()?.0.cell.to_vec(), index))))
            .collect();
        Ok(Self { readers, next })
    }

    fn batch(&mut self) -> Result<Option<Done>> {
        let mut done = Done::default();
        while done.chunk.len() < BATCH_GRAPHS
            && let Some(Reverse((cell, index))) = self.next.pop()
        {
            let reader = &mut self.readers[index];
            while let Some((run, length)) = reader.peek() {
                if run.cell != cell || done.chunk.len() >= BATCH_GRAPHS {
                    self.next.push(Reverse((run.cell.to_vec(), index)));
                    break;
                }
                done.chunk.push_run(run);
                reader.consume(length)?;
            }
        }
        done.tally.graphs = done.chunk.len() as u64;
        Ok(Some(done).filter(|done| done.chunk.len() > 0))
    }
}
