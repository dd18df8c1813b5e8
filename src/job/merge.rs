//! Puts the parts of a sharded run together.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::checkpoint::resume::{DAMAGED, Resumption};
use super::checkpoint::{Checkpoint, CheckpointFile, Identity, digest};
use super::output::{Destination, Layout, Series, Shard, TextOutput, check_split, with_suffix};
use super::part::{Header, Parts};
use super::progress::{Event, Forecast, Report};
use super::selection::MergeSelection;
use super::stored::{self, upgrade::Resumer};
use super::writing::{Assembly, CHECKPOINT_INTERVAL, Encoding, Monitor, Position};
use crate::engine::{Ending, Extent, Tally, check_threads, default_threads};
use crate::error::{Error, Result};
use crate::family::{Families, SectorTable};
use crate::format::{Extras, Format, Style};
use crate::process::Setup;
use crate::verify;

/// Merges the parts of all shards into exactly the bytes of the unsharded run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merge {
    /// The part files, in any order. A folder stands for the `.part` files in it.
    pub parts: Vec<PathBuf>,
    /// By default `out.grf`, with the format's extension. Parts of a count write nothing.
    pub output: Option<Destination>,
    /// By default, what the output's extension says, or else the format that the shards had. The
    /// parts of a run with a style are written in that style, unless this is given.
    pub format: Option<Format>,
    /// A style to write in, in place of a format.
    pub style: Option<Style>,
    /// As [`Job::families`](crate::Job::families). By default, those that the shards had.
    pub families: Option<Families>,
    /// As [`Job::ids`](crate::Job::ids). It is set if the shards had it.
    pub ids: bool,
    /// As [`Job::split`](crate::Job::split). By default, what the shards had.
    pub split: Option<u64>,
    /// Write only this share of the pieces, and read only what it needs.
    pub shard: Option<Shard>,
    /// Write only the graphs of these numbers, from each process.
    pub graphs: Option<RangeInclusive<u64>>,
    /// Write only the process of this number, from 1.
    pub process: Option<usize>,
    /// Merge parts that have a [known fault](Parts::known_fault), and record it in the output's header.
    pub as_stored: bool,
    /// As [`Job::resume`](crate::Job::resume).
    pub resume: bool,
    /// The time between checkpoints.
    pub checkpoint_interval: Duration,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the merge saves a checkpoint and ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

impl Merge {
    /// A merge with the defaults of `grc merge`.
    pub fn new(parts: Vec<PathBuf>) -> Self {
        Self {
            parts,
            output: None,
            format: None,
            style: None,
            families: None,
            ids: false,
            split: None,
            shard: None,
            graphs: None,
            process: None,
            as_stored: false,
            resume: true,
            checkpoint_interval: CHECKPOINT_INTERVAL,
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// Checks every part, and only then writes. A share or a range checks what it reads, and its
    /// reports count the graphs that it wrote.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        check_threads(self.threads)?;
        check_split(self.split)?;
        let is_chosen = self.graphs.is_some() || self.process.is_some();
        let mut parts = Parts::open_with(&self.parts, !is_chosen && self.shard.is_none())?;
        if self.ids || parts.header.identity.ids {
            parts.record_fault(stored::parts::fault_of_ids(&parts.header, parts.setups[0].model()));
        }
        if !self.as_stored {
            parts.refuse_fault()?;
        }
        match parts.known_fault() {
            Some(fault) => observer(Event::Warning(&fault)),
            None if self.as_stored => observer(Event::Note(
                "--as-stored has no effect here: the parts have no known fault",
            )),
            None => {}
        }
        let split = self.split.or(parts.header.split);
        let selection =
            MergeSelection::new(&parts, self.process, self.graphs.clone(), split, self.shard)?;
        let mut outputs = Vec::new();
        if self.shard.is_some() && selection.series.is_none() {
            observer(Event::Note("there are fewer pieces than shares, and this share has none"));
        } else {
            outputs = self.outputs(&parts.header, selection.series)?;
        }
        self.note_idle_settings(&parts, &outputs, &mut observer);
        let inputs: Vec<&PathBuf> = parts
            .paths()
            .chain(self.families.iter().flat_map(|families| &families.files))
            .chain(self.style.iter().flat_map(|style| &style.file))
            .collect();
        for output in &outputs {
            output.check(&inputs, split.is_some())?;
        }
        self.write(&parts, &selection, &outputs, &mut observer)
    }

    /// Says which settings have no effect on these outputs.
    fn note_idle_settings(
        &self,
        parts: &Parts,
        outputs: &[TextOutput],
        observer: &mut dyn FnMut(Event),
    ) {
        let asks_for_text = self.output.is_some()
            || self.format.is_some()
            || self.style.is_some()
            || self.split.is_some()
            || self.ids
            || self.families.is_some();
        if parts.header.identity.format.is_none() && asks_for_text {
            observer(Event::Note("these parts hold only counts, so no file is written"));
        }
        let is_jsonl = |output: &TextOutput| matches!(output.layout, Layout::Format(Format::Jsonl));
        if parts.setups[0].model().ufo().has_rules && !outputs.iter().any(is_jsonl) {
            observer(Event::Note("--rules has no effect here: only jsonl has the rules"));
        }
        let shows_color = |output: &TextOutput| {
            is_jsonl(output) || output.layout.style().is_some_and(Style::shows_color)
        };
        if parts.processes().any(|process| process.request.color.shows_factors)
            && !outputs.iter().any(shows_color)
        {
            observer(Event::Note(
                "--color has no effect here: only jsonl, and styles with <color>, have the factors",
            ));
        }
    }

    /// Writes the selected graphs, from the merge's checkpoint on if it has one.
    fn write(
        &self,
        parts: &Parts,
        selection: &MergeSelection,
        outputs: &[TextOutput],
        observer: &mut dyn FnMut(Event),
    ) -> Result<Vec<Report>> {
        let setups: Vec<&Setup> = parts.setups.iter().collect();
        let destinations: Vec<Destination> =
            outputs.iter().map(|output| output.destination.clone()).collect();
        let file = checkpoint_file(outputs, selection.series);
        let families =
            self.families.clone().map_or_else(|| parts.families(), |own| Ok(Some(own)))?;
        let extras = self.extras(parts, families.as_ref(), observer)?;
        let encoding = Encoding::text(outputs, &setups, &extras, file.is_some())?;
        if families.is_some()
            && let Some(note) = encoding.note_on_families()
        {
            observer(Event::Note(note));
        }

        let mut identity = parts.header.identity_by_contents().writing(outputs);
        identity.families = families.as_ref().map(|families| digest(&families.stored));
        identity.ids = extras.ids;
        let series =
            selection.series.map(|series| self.with_mark_of_merge(series, parts, &identity));
        let mut assembly =
            Assembly::open(&encoding, &setups, &destinations, series, !selection.is_whole)?;
        identity.excerpt =
            Some(digest(&(&selection.graphs, selection.series.map(|series| series.graphs))));

        let fresh = Checkpoint::new(identity, None);
        let forecast = Forecast::default();
        let mut monitor = Monitor::new(
            observer,
            &self.interrupt,
            &forecast,
            file,
            fresh,
            self.checkpoint_interval,
        );
        let objection = |saved: &Checkpoint| {
            let graphs = selection.graphs.get(saved.finished.len())?;
            (saved.current.written() > graphs.end).then_some(DAMAGED)
        };
        let resumer = Resumer {
            setups: &setups,
            outputs,
            families: families.as_ref(),
            fault_of_parts: parts.fault,
        };
        let resumption = Resumption { is_wanted: self.resume, resumer, objection: &objection };
        monitor.begin(resumption, &mut assembly)?;

        let reports = self.copy_processes(parts, selection, &mut assembly, &mut monitor)?;
        for warning in extras.tables.iter().flat_map(|sectors| sectors.warnings()) {
            (monitor.observer)(Event::Warning(&warning));
        }
        assembly.end(&parts.counts())?;
        monitor.end();
        if series.is_none() {
            for output in outputs {
                output.note_as_written();
            }
        }
        Ok(reports)
    }

    /// What the outputs show besides the graphs. It warns of any doubt about the families.
    fn extras(
        &self,
        parts: &Parts,
        families: Option<&Families>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Extras> {
        let tables = SectorTable::all(families, parts.processes())?;
        for doubt in tables.iter().filter_map(|sectors| sectors.doubt()) {
            observer(Event::Warning(&doubt));
        }
        Ok(Extras { tables, ids: self.ids || parts.header.identity.ids })
    }

    /// Gives a series of pieces the digest by which the shares of one merge know each other.
    fn with_mark_of_merge(&self, series: Series, parts: &Parts, identity: &Identity) -> Series {
        // Scaleless graphs may have been dropped, which only the shards' own identity tells.
        let of_shards = &parts.header.identity.families;
        let common_to_shares = (identity, of_shards, series.graphs, &self.graphs, self.process);
        let merge = u128::from_str_radix(&digest(&common_to_shares), 16).unwrap_or_default();
        Series { merge, ..series }
    }

    /// Writes the selected graphs of each process, and reports on the processes that the output has.
    fn copy_processes(
        &self,
        parts: &Parts,
        selection: &MergeSelection,
        assembly: &mut Assembly,
        monitor: &mut Monitor,
    ) -> Result<Vec<Report>> {
        let mut reports = Vec::new();
        let mut earlier = 0;
        let mut written = 0;
        for (index, graphs) in selection.graphs.iter().enumerate() {
            let count = graphs.end - graphs.start;
            let is_shown = count > 0 || (self.graphs.is_none() && self.process.is_none());
            let position = Position { number: index + 1, earlier, first: graphs.start, written };
            earlier = parts.tallies[index].graphs.saturating_add(earlier);
            written = count.saturating_add(written);
            if is_shown {
                (monitor.observer)(Event::Started(index + 1, &parts.setups[index].process));
            }
            if monitor.begin_process(index, assembly)? {
                self.copy(parts, position, graphs.clone(), assembly, monitor)
                    .map_err(|error| monitor.explain(error))?;
            }
            if is_shown {
                let report = Report { graphs: count, ..self.report(parts, index)? };
                (monitor.observer)(Event::Finished(&report));
                report.check()?;
                reports.push(report);
            }
        }
        Ok(reports)
    }

    /// The report on a whole process, with its sum rule if the shards were asked to verify it.
    fn report(&self, parts: &Parts, index: usize) -> Result<Report> {
        let setup = &parts.setups[index];
        let sum_rule = if parts.header.identity.verify {
            Some(verify::sum_rule(setup, &self.interrupt)?)
        } else {
            None
        };
        Ok(Report::new(index + 1, setup, &parts.tallies[index], sum_rule))
    }

    /// Takes one process from the monitor's snapshot to its end.
    fn copy(
        &self,
        parts: &Parts,
        position: Position,
        graphs: Range<u64>,
        assembly: &mut Assembly,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let encoding = assembly.encoding;
        let left = graphs.start.max(monitor.checkpoint.current.written())..graphs.end;
        if encoding.is_text() {
            let count = (left.end - left.start) as f64;
            monitor.forecast.set(Extent { steps: count, graphs: count });
            let ending = parts.with_stream(position.number - 1, left, |stream, setup| {
                let formatter = || {
                    let mut check = parts.checker(position.number - 1, setup);
                    let mut format = encoding.formatter(position.number, position.earlier, setup);
                    move |block| check(&block).and_then(|()| format(block))
                };
                stream.run(self.threads, formatter, &mut assembly.output(position, monitor))
            })?;
            let Ending::Finished(_) = ending else { return Err(Error::cancelled()) };
        }
        let tally = Tally { graphs: graphs.end - graphs.start, ..Tally::default() };
        assembly.end_process(&tally)?;
        monitor.checkpoint.finished.push(tally);
        Ok(())
    }

    /// What the merge writes: what it is told to, and else what the shards were told.
    fn outputs(&self, header: &Header, series: Option<Series>) -> Result<Vec<TextOutput>> {
        let Some(recorded) = header.identity.format else { return Ok(Vec::new()) };
        if self.output.is_none()
            && self.format.is_none()
            && self.style.is_none()
            && !header.listings.files.is_empty()
        {
            header.listings.check_absence(series.map(|series| series.first))?;
            return Ok(header.listings.outputs());
        }
        let own = header.listings.files.first().map(|(_, style)| style).or(header.style.as_ref());
        let mut style = self.style.clone().or(own.filter(|_| self.format.is_none()).cloned());
        if let Some((style, own)) = style.as_mut().zip(own) {
            style.context = own.context.clone();
        }
        Ok(vec![TextOutput::new(
            &self.output,
            Layout::choose(&style, self.format, &self.output, Layout::Format(recorded)),
        )])
    }
}

/// The merge's checkpoint, which it has only if all outputs are files. Each share has its own.
fn checkpoint_file(outputs: &[TextOutput], series: Option<Series>) -> Option<CheckpointFile> {
    let paths: Vec<PathBuf> =
        outputs.iter().map(|output| output.destination.regular_file()).collect::<Option<_>>()?;
    let path = paths.first()?;
    Some(CheckpointFile::at(with_suffix(
        &series.map_or(path.clone(), |series| series.stem(path)),
        ".resume",
    )))
}
