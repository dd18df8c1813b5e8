//! A whole run of `grc`: several processes to one output, with shards and checkpoints.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::assembly::Assembly;
use super::checkpoint::{Checkpoint, CheckpointFile};
use super::destination::{Destination, with_suffix};
use super::encoding::Encoding;
use super::forecast::Forecast;
use super::identity::{Identity, digest};
use super::monitor::Monitor;
use super::report::{Event, Report};
use super::shard::Shard;
use super::sink::Sink;
use super::target::{Layout, Listings, Target};
use super::{advice, first_release, part, preparation, resume};
use crate::engine::{
    Ending, Estimate, Generator, Pass, Snapshot, Source, check_threads, choose_share,
    default_threads, thread_pool,
};
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Format, Style};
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
    /// A style to write in, in place of a format. The default output is then `out.txt`.
    pub style: Option<Style>,
    /// Only count the graphs. A shard still writes its part.
    pub count_only: bool,
    /// Compare each process with its sum rule, and fail if they differ.
    pub verify: bool,
    /// Take no shortcut, so that [`Report::statistics`] cover every topology. Shortcuts pass over
    /// parts of the search that have no graph, or whose count is known. They never change the output.
    pub exhaustive: bool,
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
    /// If there are any, they take the place of `format` and `style`, and of `output` but for a shard.
    pub(super) listings: Listings,
}

impl Job {
    /// A job with the defaults of `grc`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            output: None,
            format: None,
            style: None,
            listings: Listings::default(),
            count_only: false,
            verify: false,
            exhaustive: false,
            shard: None,
            resume: false,
            checkpoint_interval: Duration::from_secs(5),
            progress_delay: Duration::from_secs(1),
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// Where this job writes, if it does. For a control file with several outputs it is the first.
    pub fn destination(&self) -> Option<Destination> {
        self.destinations().into_iter().next()
    }

    /// Whether an interrupted run can go on later. Not if it writes to a pipe or a device.
    pub fn is_resumable(&self) -> bool {
        self.destinations().iter().all(|destination| destination.regular_file().is_some())
    }

    fn destinations(&self) -> Vec<Destination> {
        let Some(Shard { number, count }) = self.shard else {
            return self.targets().into_iter().map(|target| target.destination).collect();
        };
        vec![
            self.output
                .clone()
                .unwrap_or(Destination::File(format!("out.{number}-of-{count}.part").into())),
        ]
    }

    /// The texts of the whole run. A shard leaves them to the merge.
    fn targets(&self) -> Vec<Target> {
        if self.count_only {
            return Vec::new();
        } else if !self.listings.files.is_empty() {
            return self.listings.targets();
        }
        let layout = Layout::choose(
            &self.style,
            self.format,
            &self.output,
            Layout::Format(Format::default()),
        );
        vec![Target::new(if self.shard.is_some() { &None } else { &self.output }, layout)]
    }

    fn pass(&self) -> Pass<'static> {
        Pass { records: !self.count_only, sums_factors: self.verify, keep: None }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(super) fn identity(&self) -> Identity {
        Identity::new(&self.processes, &self.targets(), self.verify)
    }

    /// A count has no output to name its checkpoint after, unless one is given.
    pub(super) fn checkpoint_file(&self, identity: &Identity) -> Option<CheckpointFile> {
        if !self.is_resumable() {
            return None;
        }
        let named = self.destination().or(self.output.clone());
        Some(CheckpointFile(match named.and_then(|destination| destination.regular_file()) {
            Some(path) if self.destination().is_none() => with_suffix(&path, ".count.resume"),
            Some(path) => with_suffix(&path, ".resume"),
            None => format!("grc-count-{}.resume", digest(identity)).into(),
        }))
    }

    fn check(&self) -> Result<()> {
        let Some(first) = self.processes.first() else {
            return Err(Error::input("a job needs at least one process"));
        };
        if self.processes.iter().any(|process| process.model != first.model) {
            return Err(Error::input("all processes of a job must be made from one `Model` value"));
        }
        let styles = self.style.iter().chain(self.listings.files.iter().map(|(_, style)| style));
        let files =
            self.processes.iter().flat_map(|process| &process.file).chain(first.model.files());
        let inputs: Vec<&PathBuf> = files.chain(styles.flat_map(|style| &style.file)).collect();
        let targets = self
            .targets()
            .into_iter()
            .map(|target| target.destination)
            .filter(|_| !self.listings.files.is_empty());
        for destination in self.destinations().into_iter().chain(targets) {
            destination.check(inputs.iter().copied())?;
        }
        check_threads(self.threads)
    }

    /// Removes the [subprocesses](Process::is_subprocess) that have no graph. If that would leave
    /// no process, the first stays.
    pub fn drop_empty_subprocesses(&mut self) -> Result<()> {
        if !self.processes.iter().any(Process::is_subprocess) {
            return Ok(());
        }
        check_threads(self.threads)?;
        let is_kept = |process: &Process| {
            if !process.is_subprocess() {
                return Ok(true);
            }
            let generator =
                Generator::with_threads(process, 1).map_err(|error| process.blame(error))?;
            generator.plan.has_graph(&|_| self.is_interrupted())?.ok_or_else(Error::cancelled)
        };
        let mut kept: Vec<bool> = thread_pool(self.threads)?
            .install(|| self.processes.par_iter().map(is_kept).collect::<Result<_>>())?;
        kept[0] |= !kept.contains(&true);
        let mut kept = kept.into_iter();
        self.processes.retain(|_| kept.next() == Some(true));
        Ok(())
    }

    /// Samples each process's search for a few seconds. It is the whole run's, whatever the shard.
    pub fn estimate(&self) -> Result<Vec<Estimate>> {
        self.check()?;
        let generators = preparation::generators(self, &self.identity(), None, &mut |_| {})?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.plan.setup).collect();
        let encoding = Encoding::text(&self.targets(), &setups, true)?;
        let estimate = |(index, generator): (usize, &Generator)| {
            let mut format = encoding.formatter(index + 1, 0, setups[index]);
            let source = Source::new(&generator.plan, None, self.pass(), !self.exhaustive);
            let size = |block| Ok(format(block)?.iter().map(|parcel| parcel.bytes().len()).sum());
            source.estimate(encoding.block_graphs(), &|| self.is_interrupted(), size)
        };
        generators.iter().enumerate().map(estimate).collect()
    }

    /// Runs the job. A failure leaves an earlier output as it was.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        self.check()?;
        if !self.count_only {
            self.listings.check_absence()?;
        }
        if let [Target { destination: Destination::File(path), layout: Layout::Format(_) }] =
            &self.targets()[..]
            && self.format.is_none()
            && let Some(note) = Format::unknown_ending(path)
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
        advice::give(&setups, observer);
        let cuts = prepared.iter().flat_map(|it| &it.share).flat_map(|share| share.cuts.clone());
        identity.shards = self.shard.map(|shard| (shard.count, cuts.collect()));

        let encoding = self.encoding(&identity, &setups)?;
        let sinks = self.destinations().iter().map(Sink::open).collect::<Result<_>>()?;
        let mut assembly = Assembly {
            encoding: &encoding,
            sinks,
            threads: self.threads,
            interrupt: &self.interrupt,
        };
        let fresh = Checkpoint::new(identity, self.shard.map(Shard::number));
        let resumed = resume::restore(self, file.as_ref(), &fresh, &mut assembly.sinks, observer)?;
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
        assembly.end(&reports)?;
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

    /// A shard compiles its styles too, so that a fault in one does not wait for the merge.
    fn encoding(&self, identity: &Identity, setups: &[&Setup]) -> Result<Encoding> {
        let text = Encoding::text(&self.targets(), setups, self.is_resumable())?;
        let Some(shard) = self.shard else { return Ok(text) };
        let (style, listings) = (self.style.clone(), self.listings.clone());
        Ok(Encoding::part(part::Header::new(
            identity.clone(),
            shard.number,
            style,
            listings,
            setups,
        )))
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
                    monitor.checkpoint.current.has_shortcuts = !self.exhaustive;
                }
                let source = Source::new(
                    &generator.plan,
                    share.as_ref(),
                    self.pass(),
                    monitor.checkpoint.current.has_shortcuts,
                );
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
        let earlier = monitor.checkpoint.finished.iter().map(|tally| tally.graphs).sum();
        monitor.start = None;
        let ending = monitor.forecast.during(source, delay, || {
            let formatter = || encoding.formatter(number, earlier, setup);
            source.run(self.threads, start, formatter, &mut assembly.output(monitor))
        })?;
        let Ending::Finished(tally) = ending else { return Err(Error::cancelled()) };
        monitor.checkpoint.finished.push(assembly.end_process(number, earlier, setup, tally)?);
        Ok(())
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
