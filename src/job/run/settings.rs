//! What a run of `grc` is asked to do: several processes to one output, with shards and checkpoints.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::engine::{Pass, Tests, check_threads, default_threads};
use crate::error::{Error, Result};
use crate::family::{Families, SectorTable};
use crate::format::{Extras, Format, Style};
use crate::job::checkpoint::{CheckpointFile, Identity, digest};
use crate::job::output::{
    ControlOutputs, Destination, Layout, Series, Shard, TextOutput, check_replaceable, check_split,
    with_suffix,
};
use crate::job::part::is_part;
use crate::job::writing::{CHECKPOINT_INTERVAL, Encoding};
use crate::process::Process;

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
    /// or `out.K-of-N.part`. A name that ends in `.gz` or `.zst` is compressed. The default replaces
    /// an earlier output of `grc`, and any other file of its name is an error.
    pub output: Option<Destination>,
    /// By default, what the output's extension says, or else `.grf`.
    pub format: Option<Format>,
    /// A style to write in, in place of a format. The default output is then `out.txt`.
    pub style: Option<Style>,
    /// Write numbered files of so many graphs, each complete in itself: `out.000001.grf` and so on.
    /// A shard leaves that to the merge.
    pub split: Option<u64>,
    /// Write each graph in the routing of one of these, with its integrals. It is an error if a graph
    /// that has a scale fits none. A count and a `.grf` only check that.
    pub families: Option<Families>,
    /// With families, leave out the graphs that are scaleless.
    pub drop_scaleless: bool,
    /// Give each graph of `jsonl` its [id](crate::Graph::id).
    pub ids: bool,
    /// Only count the graphs. A shard still writes its part.
    pub count_only: bool,
    /// Compare each process with its sum rule, and fail if they differ.
    pub verify: bool,
    /// Take no shortcut, so that [`statistics`](crate::Report::statistics) cover every topology. Shortcuts pass over
    /// parts of the search that have no graph, or whose count is known. They never change the output.
    pub exhaustive: bool,
    /// Do only this share, for [`Merge`](crate::Merge) to put together.
    pub shard: Option<Shard>,
    /// By default a run goes on from its checkpoint, a shard whose part is complete does nothing,
    /// and the checkpoint of another run is an error. With `false` any checkpoint is discarded.
    pub resume: bool,
    /// With `false` no checkpoint is saved or looked at.
    pub has_checkpoints: bool,
    /// The time between checkpoints.
    pub checkpoint_interval: Duration,
    /// How long a process runs before its search is sampled for [`Progress::fraction`](crate::Progress).
    pub progress_delay: Duration,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the run saves a checkpoint and ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
    /// If there are any, they take the place of `format` and `style`, and of `output` but for a shard.
    pub(crate) listings: ControlOutputs,
}

impl Job {
    /// A job with the defaults of `grc`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            output: None,
            format: None,
            style: None,
            split: None,
            families: None,
            drop_scaleless: false,
            ids: false,
            has_checkpoints: true,
            listings: ControlOutputs::default(),
            count_only: false,
            verify: false,
            exhaustive: false,
            shard: None,
            resume: true,
            checkpoint_interval: CHECKPOINT_INTERVAL,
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
        self.has_checkpoints
            && self.destinations().iter().all(|destination| destination.regular_file().is_some())
    }

    pub(crate) fn destinations(&self) -> Vec<Destination> {
        let Some(Shard { number, count }) = self.shard else {
            return self.outputs().into_iter().map(|output| output.destination).collect();
        };
        vec![
            self.output
                .clone()
                .unwrap_or(Destination::File(format!("out.{number}-of-{count}.part").into())),
        ]
    }

    /// The texts of the whole run. A shard leaves them to the merge.
    pub(crate) fn outputs(&self) -> Vec<TextOutput> {
        if self.count_only {
            return Vec::new();
        } else if !self.listings.files.is_empty() {
            return self.listings.outputs();
        }
        let layout = Layout::choose(
            &self.style,
            self.format,
            &self.output,
            Layout::Format(Format::default()),
        );
        vec![TextOutput::new(if self.shard.is_some() { &None } else { &self.output }, layout)]
    }

    pub(crate) fn extras(&self) -> Result<Extras> {
        Ok(Extras {
            tables: SectorTable::all(self.families.as_ref(), self.processes.iter())?,
            ids: self.ids,
        })
    }

    /// The tests that each graph must pass. They look at the families, unless writing will do that anyway.
    pub(crate) fn tests(
        &self,
        sectors: Option<&Arc<SectorTable>>,
        encoding: &Encoding,
    ) -> Tests<'static> {
        let sectors =
            sectors.filter(|_| self.drop_scaleless || !encoding.shows_families()).cloned();
        Tests { sectors, drops_scaleless: self.drop_scaleless, predicate: None }
    }

    pub(crate) fn pass<'a>(&self, tests: &'a Tests) -> Pass<'a> {
        Pass { records: !self.count_only, sums_factors: self.verify, keep: tests.graph_filter() }
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn identity(&self) -> Identity {
        let mut identity = Identity::new(&self.processes, &self.outputs(), self.verify);
        identity.families =
            self.families.as_ref().map(|families| digest(&(&families.stored, self.drop_scaleless)));
        identity.ids = self.ids;
        identity.excerpt = self.series().map(|series| series.graphs.to_string());
        identity
    }

    pub(crate) fn series(&self) -> Option<Series> {
        let graphs = self.split.filter(|_| self.shard.is_none() && !self.count_only)?;
        Some(Series { graphs, first: 1, share: None, merge: 0 })
    }

    pub(crate) fn checkpoint_file(&self, identity: &Identity) -> Option<CheckpointFile> {
        if !self.is_resumable() {
            return None;
        }
        let named = self.destination().or(self.output.clone());
        Some(CheckpointFile::at(match named.and_then(|destination| destination.regular_file()) {
            Some(path) if self.destination().is_none() => with_suffix(&path, ".count.resume"),
            Some(path) => with_suffix(&path, ".resume"),
            None => return Some(CheckpointFile::of_count(identity)),
        }))
    }

    pub(crate) fn check_settings(&self) -> Result<()> {
        let Some(first) = self.processes.first() else {
            return Err(Error::input("a job needs at least one process"));
        };
        if self.processes.iter().any(|process| process.model != first.model) {
            return Err(Error::input("all processes of a job must be made from one `Model` value"));
        }
        let styles = self.style.iter().chain(self.listings.files.iter().map(|(_, style)| style));
        let files =
            self.processes.iter().flat_map(|process| &process.file).chain(first.model.files());
        let files = files.chain(self.families.iter().flat_map(|families| &families.files));
        let inputs: Vec<&PathBuf> = files.chain(styles.flat_map(|style| &style.file)).collect();
        for destination in self.destinations() {
            destination.check(inputs.iter().copied())?;
        }
        if let (Some(_), None, Some(Destination::File(part))) =
            (self.shard, &self.output, self.destination())
        {
            check_replaceable(&part, is_part)?;
        }
        if self.shard.is_none() || !self.listings.files.is_empty() {
            for output in self.outputs() {
                output.check(&inputs, self.split.is_some())?;
            }
        }
        if self.drop_scaleless && self.families.is_none() {
            return Err(Error::input(
                "only the kinematics of families say which graphs are scaleless",
            ));
        } else if self.drop_scaleless && self.verify {
            return Err(Error::input(
                "cannot verify: there is no sum rule without the scaleless graphs",
            ));
        }
        check_split(self.split)?;
        check_threads(self.threads)
    }
}
