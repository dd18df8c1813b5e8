//! A whole run of `grc`: several processes to one output, with shards and checkpoints.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::assembly::{Assembly, Encoding};
use super::checkpoint::{Checkpoint, CheckpointFile};
use super::compression::Compression;
use super::destination::{Destination, with_suffix};
use super::forecast::Forecast;
use super::identity::{Identity, digest};
use super::monitor::Monitor;
use super::report::{Event, Report};
use super::shard::Shard;
use super::sink::Sink;
use super::{first_release, part, preparation};
use crate::engine::{
    Ending, Estimate, Generator, Pass, Snapshot, Source, check_threads, choose_share,
    default_threads,
};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Format;
use crate::process::{Process, Setup};
use crate::topology::Share;
use crate::verify::{self, SumRule};

/// How long a process writes before its size is compared with the free space.
const SPACE_DELAY: Duration = Duration::from_secs(1);

/// What is worked out for a process before anything is written.
struct Prepared {
    generator: Generator<'static>,
    sum_rule: Option<SumRule>,
    share: Option<Share>,
}

/// Generates processes of one model into one output.
///
/// ```
/// use feyngrc::{Destination, Job, ProcessFile};
///
/// let folder = tempfile::tempdir()?;
/// let mut job = Job::new(ProcessFile::parse("sample", ProcessFile::SAMPLE, None)?.processes);
/// job.output = Some(Destination::File(folder.path().join("sample.jsonl.zst")));
/// let counts: Vec<u64> = job.run(|_| {})?.iter().map(|report| report.graphs).collect();
/// assert_eq!(counts, [316, 4, 28]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The processes, in the order of the output.
    pub processes: Vec<Process>,
    /// Where graphs, or a shard's part, go. The default is `out.grf`, with the format's extension,
    /// or `out.K-of-N.part`. A name that ends in `.gz` or `.zst` is compressed.
    pub output: Option<Destination>,
    /// By default, what the output's extension says, or else `.grf`.
    pub format: Option<Format>,
    /// Only count the graphs. A shard still writes its part.
    pub count_only: bool,
    /// Compare each process with its sum rule, and fail if they differ.
    pub verify: bool,
    /// Do only this share, for [`Merge`](crate::Merge) to put together.
    pub shard: Option<Shard>,
    /// Go on from the checkpoint, if there is one.
    pub resume: bool,
    /// The time between checkpoints.
    pub checkpoint_interval: Duration,
    /// How long a process runs before its search is sampled for [`Progress::fraction`](crate::Progress).
    pub progress_delay: Duration,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the run saves a checkpoint and ends with [`ErrorKind::Cancelled`].
    pub interrupt: Arc<AtomicBool>,
}

impl Job {
    /// A job with the defaults of `grc`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            output: None,
            format: None,
            count_only: false,
            verify: false,
            shard: None,
            resume: false,
            checkpoint_interval: Duration::from_secs(5),
            progress_delay: Duration::from_secs(1),
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// Where this job writes, if it does.
    pub fn destination(&self) -> Option<Destination> {
        let name = match self.shard {
            Some(Shard { number, count }) => format!("out.{number}-of-{count}.part"),
            None if self.count_only => return None,
            None => format!("out.{}", self.format.unwrap_or_default().name()),
        };
        Some(self.output.clone().unwrap_or(Destination::File(name.into())))
    }

    /// Whether an interrupted run can go on later. Not if it writes to a pipe or a device.
    pub fn is_resumable(&self) -> bool {
        self.destination().is_none_or(|destination| destination.regular_file().is_some())
    }

    fn text_format(&self) -> (Option<Format>, Compression) {
        let path = self.output.as_ref().and_then(Destination::path);
        let format = self.format.or(path.and_then(Format::of_path)).unwrap_or_default();
        let compression = path
            .filter(|_| self.shard.is_none() && !self.count_only)
            .map_or(Compression::None, Compression::of_path);
        ((!self.count_only).then_some(format), compression)
    }

    fn pass(&self) -> Pass<'static> {
        Pass { records: !self.count_only, sums_factors: self.verify, keep: None }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(super) fn identity(&self) -> Identity {
        let (format, compression) = self.text_format();
        Identity::new(&self.processes, format, compression, self.verify)
    }

    /// A count has no output to name its checkpoint after, unless one is given.
    pub(super) fn checkpoint_file(&self, identity: &Identity) -> Option<CheckpointFile> {
        let named = self.destination().or(self.output.clone());
        Some(CheckpointFile(match named.and_then(|destination| destination.regular_file()) {
            Some(path) if self.destination().is_none() => with_suffix(&path, ".count.resume"),
            Some(path) => with_suffix(&path, ".resume"),
            None if self.is_resumable() => format!("grc-count-{}.resume", digest(identity)).into(),
            None => return None,
        }))
    }

    fn check(&self) -> Result<()> {
        let Some(first) = self.processes.first() else {
            return Err(Error::input("a job needs at least one process"));
        };
        if self.processes.iter().any(|process| process.model != first.model) {
            return Err(Error::input("all processes of a job must be made from one `Model` value"));
        }
        if let Some(destination) = self.destination() {
            let files = self.processes.iter().filter_map(|process| process.file.as_ref());
            destination.check(files.chain(first.model.files()))?;
        }
        check_threads(self.threads)
    }

    /// Samples each process's search for a few seconds. It is the whole run's, whatever the shard.
    pub fn estimate(&self) -> Result<Vec<Estimate>> {
        self.check()?;
        let generators = preparation::generators(self, &self.identity(), None, &mut |_| {})?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.plan.setup).collect();
        let (format, compression) = self.text_format();
        let encoding = Encoding::text(format, compression, &setups, true);
        let estimate = |(index, generator): (usize, &Generator)| {
            let mut format = encoding.formatter(index + 1, setups[index]);
            let source = Source { plan: &generator.plan, share: None, pass: self.pass() };
            let size = |block| Ok(format(block)?.bytes.len());
            source.estimate(encoding.block_graphs(), &|| self.is_interrupted(), size)
        };
        generators.iter().enumerate().map(estimate).collect()
    }

    /// Runs the job. A failure leaves an earlier output as it was.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        self.check()?;
        if let Some(Destination::File(path)) = self.destination()
            && self.shard.is_none()
            && self.format.is_none()
            && let Some(note) = Format::unknown_ending(&path)
        {
            observer(Event::Note(&note));
        }
        let identity = self.identity();
        match if self.resume { first_release::begun(self, &identity) } else { None } {
            Some((begun, identity)) => begun.run_as(identity, &mut observer),
            None => self.run_as(identity, &mut observer),
        }
    }

    fn run_as(
        &self,
        mut identity: Identity,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Vec<Report>> {
        let file = self.checkpoint_file(&identity);
        let terms_file = file.as_ref().map(preparation::progress_file);
        let generators = preparation::generators(self, &identity, terms_file.clone(), observer)?;
        let prepared: Vec<Prepared> =
            generators.into_iter().map(|it| self.prepare(it)).collect::<Result<_>>()?;
        let setups: Vec<&Setup> = prepared.iter().map(|it| &*it.generator.plan.setup).collect();
        let cuts = prepared.iter().flat_map(|it| &it.share).flat_map(|share| share.cuts.clone());
        identity.shards = self.shard.map(|shard| (shard.count, cuts.collect()));

        let encoding = self.encoding(&identity, &setups);
        let sink = self.destination().as_ref().map(Sink::open).transpose()?;
        let mut assembly = Assembly {
            encoding: &encoding,
            sink,
            threads: self.threads,
            interrupt: &self.interrupt,
        };
        let fresh = Checkpoint::new(identity, self.shard.map(Shard::number));
        let resumed = self.restore(file.as_ref(), &fresh, assembly.sink.as_mut(), observer)?;
        let is_resumed = resumed.is_some();
        let mut monitor = Monitor {
            observer,
            interrupt: &self.interrupt,
            file,
            checkpoint: resumed.unwrap_or(fresh),
            interval: self.checkpoint_interval,
            last_saved: Instant::now(),
            forecast: &Forecast::default(),
            start: None,
            has_warned_of_space: false,
        };
        if !is_resumed {
            assembly.begin(&setups)?;
        }
        let reports = self.generate(&prepared, is_resumed, &mut assembly, &mut monitor)?;
        if let Some(sink) = assembly.end(&reports)? {
            sink.finish()?;
        }
        for file in monitor.file.iter().chain(&terms_file) {
            file.remove();
        }
        Ok(reports)
    }

    fn prepare(&self, generator: Generator<'static>) -> Result<Prepared> {
        let (mut sum_rule, mut share) = (None, None);
        if let Some(Shard { number, count }) = self.shard {
            share =
                Some(choose_share(&generator.plan, number - 1, count, &|| self.is_interrupted())?);
        } else if self.verify {
            sum_rule = Some(verify::sum_rule(&generator.plan.setup, &self.interrupt)?);
        }
        Ok(Prepared { generator, sum_rule, share })
    }

    fn encoding(&self, identity: &Identity, setups: &[&Setup]) -> Encoding {
        let (format, compression) = self.text_format();
        match self.shard {
            Some(shard) => {
                Encoding::part(part::Header::new(identity.clone(), shard.number, setups))
            }
            None => Encoding::text(format, compression, setups, self.is_resumable()),
        }
    }

    /// Goes through the processes, from the monitor's checkpoint on.
    fn generate(
        &self,
        prepared: &[Prepared],
        is_resumed: bool,
        assembly: &mut Assembly,
        monitor: &mut Monitor,
    ) -> Result<Vec<Report>> {
        let begun = is_resumed.then_some(monitor.checkpoint.finished.len());
        let mut reports = Vec::new();
        for (index, Prepared { generator, sum_rule, share }) in prepared.iter().enumerate() {
            let (number, setup) = (index + 1, &*generator.plan.setup);
            (monitor.observer)(Event::Started(number, &setup.process));
            if index == monitor.checkpoint.finished.len() {
                if begun != Some(index) {
                    assembly.begin_process(number, setup)?;
                    monitor.checkpoint.current = Snapshot::default();
                }
                let source =
                    Source { plan: &generator.plan, share: share.as_ref(), pass: self.pass() };
                self.search(number, source, assembly, monitor)
                    .map_err(|error| interrupted(error, monitor))?;
            }
            let report =
                Report::new(number, setup, &monitor.checkpoint.finished[index], sum_rule.clone());
            (monitor.observer)(Event::Finished(&report));
            report.check()?;
            reports.push(report);
        }
        Ok(reports)
    }

    /// Takes one process from the monitor's snapshot to its end.
    fn search(
        &self,
        number: usize,
        source: Source,
        assembly: &mut Assembly,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (setup, encoding, start) =
            (&*source.plan.setup, assembly.encoding, monitor.checkpoint.current.clone());
        let may_fill_disk = !self.count_only && self.is_resumable();
        let delay =
            self.progress_delay.min(if may_fill_disk { SPACE_DELAY } else { Duration::MAX });
        monitor.start = None;
        let ending = monitor.forecast.during(source, delay, || {
            let formatter = || encoding.formatter(number, setup);
            source.run(self.threads, start, formatter, &mut assembly.output(monitor))
        })?;
        let Ending::Finished(tally) = ending else { return Err(Error::cancelled()) };
        monitor.checkpoint.finished.push(assembly.end_process(number, setup, tally)?);
        Ok(())
    }

    /// The checkpoint to go on from, with the sink brought back to it.
    fn restore(
        &self,
        file: Option<&CheckpointFile>,
        fresh: &Checkpoint,
        mut sink: Option<&mut Sink>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Option<Checkpoint>> {
        let Some(file) = file else {
            if self.resume {
                observer(Event::Note(
                    "a pipe or a device cannot be resumed, so the run starts afresh",
                ));
            }
            return Ok(None);
        };
        let name = file.0.display();
        file.remove_draft();
        if !self.resume || sink.as_ref().is_some_and(|sink| sink.is_empty()) {
            let cause = if self.resume {
                "its unfinished output is gone"
            } else {
                "--resume was not given"
            };
            if file.remove() {
                observer(Event::Note(&format!("dropped the checkpoint {name}, since {cause}")));
            }
            return Ok(None);
        }
        // A refusal must leave the unfinished output for the command that can resume it.
        if let Some(sink) = &mut sink {
            sink.is_precious = file.0.exists();
        }
        let Some(checkpoint) = file.load::<Checkpoint>()? else { return Ok(None) };
        if let Some(difference) = checkpoint.difference(fresh) {
            return Err(file.refusal(&format!("is from a run with {difference}")));
        }
        if let Some(sink) = sink
            && !sink.resume(checkpoint.written)?
        {
            return Err(
                file.refusal("does not match the unfinished output, which is cut or damaged")
            );
        }
        let (process, graphs) = (checkpoint.finished.len() + 1, checkpoint.current.tally.graphs);
        observer(Event::Note(&format!(
            "resuming from {name}, after {graphs} graphs of process {process}"
        )));
        if !checkpoint.identity.by_contents
            && let Some(fault) = self.processes[0].model.first_release_fault()
        {
            observer(Event::Warning(&first_release::warning("this run", &fault)));
        }
        Ok(Some(checkpoint))
    }
}

/// Tells how to go on after an interruption. Other errors pass unchanged.
fn interrupted(error: Error, monitor: &Monitor) -> Error {
    if error.kind() != ErrorKind::Cancelled {
        return error;
    }
    let error = Error::new(ErrorKind::Cancelled, "the run was interrupted");
    match monitor.file.as_ref().filter(|file| file.0.exists()) {
        Some(file) => error.with_help(format!(
            "its checkpoint is {}; run the same command with --resume",
            file.0.display()
        )),
        None => error,
    }
}
