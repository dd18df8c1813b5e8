//! A whole run of `grc`: several processes to one output, with shards and checkpoints.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::assembly::{Assembly, Encoding};
use super::checkpoint::{Checkpoint, CheckpointFile};
use super::compression::Compression;
use super::identity::{Identity, digest};
use super::monitor::{Gauge, Monitor};
use super::part;
use super::report::{Event, Report};
use super::shard::Shard;
use super::sink::{Destination, Mark, Sink, with_suffix};
use crate::engine::{
    Ending, Estimate, Generator, Pass, Snapshot, Source, check_threads, choose_share,
    default_threads,
};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Format;
use crate::process::{Process, Setup};
use crate::topology::Share;
use crate::verify::{self, SumRule};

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

    fn generators(&self) -> Result<Vec<Generator<'static>>> {
        let first = self
            .processes
            .first()
            .ok_or_else(|| Error::input("a job needs at least one process"))?;
        if self.processes.iter().any(|process| process.model != first.model) {
            return Err(Error::input("all processes of a job must be made from one `Model` value"));
        }
        let prepare = |process: &Process| {
            let generator = Generator::with_threads(process, self.threads);
            let checked = generator.and_then(|generator| {
                self.verify
                    .then(|| verify::check_sum_rule_exists(&generator.plan.setup))
                    .transpose()?;
                Ok(generator)
            });
            checked.map_err(|error| process.blame(error))
        };
        check_threads(self.threads)?;
        self.processes.iter().map(prepare).collect()
    }

    /// Samples each process's search for a few seconds. It is the whole run's, whatever the shard.
    pub fn estimate(&self) -> Result<Vec<Estimate>> {
        let generators = self.generators()?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.plan.setup).collect();
        let (format, compression) = self.text_format();
        let encoding = Encoding::text(format, compression, &setups, true);
        let estimate = |(index, generator): (usize, &Generator)| {
            let mut format = encoding.formatter(index + 1, setups[index]);
            let source = Source { plan: &generator.plan, share: None, pass: self.pass() };
            source.estimate(encoding.block_graphs(), |block| Ok(format(block)?.bytes.len()))
        };
        generators.iter().enumerate().map(estimate).collect()
    }

    /// Runs the job. A failure leaves an earlier output as it was.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        let generators = self.generators()?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.plan.setup).collect();
        let sum_rule = |setup: &&Setup| {
            (self.verify && self.shard.is_none()).then(|| verify::sum_rule(setup)).transpose()
        };
        let sum_rules: Vec<Option<SumRule>> = setups.iter().map(sum_rule).collect::<Result<_>>()?;
        let share = |generator: &Generator| {
            self.shard.map(|shard| choose_share(&generator.plan, shard.number - 1, shard.count))
        };
        let shares: Vec<Option<Share>> = generators
            .iter()
            .map(|generator| share(generator).transpose())
            .collect::<Result<_>>()?;
        let (format, compression) = self.text_format();
        let shards = self.shard.map(|shard| {
            (shard.count, shares.iter().flatten().flat_map(|share| share.cuts.clone()).collect())
        });
        let identity = Identity::new(&setups, format, compression, self.verify, shards);
        let encoding = match self.shard {
            Some(shard) => {
                Encoding::part(part::Header::new(identity.clone(), shard.number, &setups))
            }
            None => Encoding::text(format, compression, &setups, self.is_resumable()),
        };

        let sink = self.destination().as_ref().map(Sink::open).transpose()?;
        let mut assembly = Assembly { encoding: &encoding, sink, threads: self.threads };
        let file = self.checkpoint_path(&identity).map(CheckpointFile);
        let resumed =
            self.restore(file.as_ref(), &identity, assembly.sink.as_mut(), &mut observer)?;
        let resumed_process = resumed.as_ref().map(|checkpoint| checkpoint.finished.len());
        let shard = self.shard.map(Shard::number);
        let checkpoint = resumed.unwrap_or(Checkpoint {
            identity,
            shard,
            finished: Vec::new(),
            current: Snapshot::default(),
            written: Mark::default(),
        });
        let (interrupt, interval) = (&*self.interrupt, self.checkpoint_interval);
        let mut monitor = Monitor {
            observer: &mut observer,
            interrupt,
            file,
            checkpoint,
            interval,
            last_saved: Instant::now(),
            gauge: None,
        };
        if resumed_process.is_none() {
            assembly.begin(&setups)?;
        }
        let mut reports = Vec::new();
        for (index, sum_rule) in sum_rules.into_iter().enumerate() {
            let (number, setup) = (index + 1, setups[index]);
            (monitor.observer)(Event::Started(number, &setup.process));
            if index == monitor.checkpoint.finished.len() {
                if resumed_process != Some(index) {
                    assembly.begin_process(number, setup)?;
                    monitor.checkpoint.current = Snapshot::default();
                }
                let source = Source {
                    plan: &generators[index].plan,
                    share: shares[index].as_ref(),
                    pass: self.pass(),
                };
                self.search(number, source, &mut assembly, &mut monitor)?;
            }
            let report = Report::new(number, setup, &monitor.checkpoint.finished[index], sum_rule);
            (monitor.observer)(Event::Finished(&report));
            report.check()?;
            reports.push(report);
        }
        let sink = assembly.end(&reports)?;
        monitor.file.as_ref().map(CheckpointFile::remove);
        sink.map(Sink::finish).transpose()?;
        Ok(reports)
    }

    /// Takes one process from the monitor's snapshot to its end.
    fn search<'a>(
        &self,
        number: usize,
        source: Source<'a>,
        assembly: &mut Assembly,
        monitor: &mut Monitor<'a>,
    ) -> Result<()> {
        let (setup, encoding, start) =
            (&*source.plan.setup, assembly.encoding, monitor.checkpoint.current.clone());
        monitor.gauge = Some(Gauge::new(source, self.progress_delay));
        let ending = source.run(
            self.threads,
            start,
            || encoding.formatter(number, setup),
            &mut assembly.output(monitor),
        )?;
        let Ending::Finished(tally) = ending else {
            let error = Error::new(ErrorKind::Cancelled, "the run was interrupted");
            let advice = |file: &CheckpointFile| {
                format!(
                    "its checkpoint is {}; run the same command with --resume",
                    file.0.display()
                )
            };
            return Err(monitor
                .file
                .iter()
                .fold(error, |error, file| error.with_help(advice(file))));
        };
        monitor.checkpoint.finished.push(assembly.end_process(number, setup, tally)?);
        Ok(())
    }

    /// A count has no output to name its checkpoint after, unless one is given.
    fn checkpoint_path(&self, identity: &Identity) -> Option<PathBuf> {
        let file = self
            .destination()
            .or(self.output.clone())
            .and_then(|destination| destination.regular_file());
        match file {
            Some(path) if self.destination().is_none() => Some(with_suffix(&path, ".count.resume")),
            Some(path) => Some(with_suffix(&path, ".resume")),
            None => {
                self.is_resumable().then(|| format!("grc-count-{}.resume", digest(identity)).into())
            }
        }
    }

    /// The checkpoint to go on from, with the sink brought back to it.
    fn restore(
        &self,
        file: Option<&CheckpointFile>,
        identity: &Identity,
        mut sink: Option<&mut Sink>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Option<Checkpoint>> {
        let Some(file) = file else {
            self.resume.then(|| {
                observer(Event::Note(
                    "a pipe or a device cannot be resumed, so the run starts afresh",
                ))
            });
            return Ok(None);
        };
        let name = file.0.display();
        if !self.resume || sink.as_ref().is_some_and(|sink| sink.is_empty()) {
            let cause = if self.resume {
                "its unfinished output is gone"
            } else {
                "--resume was not given"
            };
            file.remove().then(|| {
                observer(Event::Note(&format!("dropped the checkpoint {name}, since {cause}")))
            });
            return Ok(None);
        }
        // A refusal must leave the unfinished output for the command that can resume it.
        sink.iter_mut().for_each(|sink| sink.is_precious = file.0.exists());
        let Some(checkpoint) = file.load(identity, self.shard.map(Shard::number))? else {
            return Ok(None);
        };
        if sink.map(|sink| sink.resume(checkpoint.written)).transpose()? == Some(false) {
            return Err(
                file.refusal("does not match the unfinished output, which is cut or damaged")
            );
        }
        let (process, graphs) = (checkpoint.finished.len() + 1, checkpoint.current.tally.graphs);
        observer(Event::Note(&format!(
            "resuming from {name}, after {graphs} graphs of process {process}"
        )));
        Ok(Some(checkpoint))
    }
}
