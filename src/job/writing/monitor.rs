//! Watches a running job: reports its progress, and saves its checkpoints.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::assembly::{Assembly, Supervisor};
use crate::engine::{Extent, Request, Snapshot, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::job::checkpoint::resume::{self, DAMAGED, Resumption};
use crate::job::checkpoint::{Checkpoint, CheckpointFile};
use crate::job::output::Writer;
use crate::job::progress::{Event, Forecast, Progress};

pub(crate) const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(5);

pub(crate) struct Monitor<'a> {
    pub observer: &'a mut dyn FnMut(Event),
    interrupt: &'a AtomicBool,
    /// `None` when the output cannot be resumed.
    file: Option<CheckpointFile>,
    /// The latest checkpoint, or what the next one starts from.
    pub checkpoint: Checkpoint,
    /// The index of the process that an earlier run had begun.
    pub resumed: Option<usize>,
    interval: Duration,
    last_saved: Instant,
    pub forecast: &'a Forecast,
    /// The bytes written and the status when the search was first seen. `None` before that.
    start: Option<(u64, Status)>,
    has_warned_of_space: bool,
}

impl<'a> Monitor<'a> {
    pub fn new(
        observer: &'a mut dyn FnMut(Event),
        interrupt: &'a AtomicBool,
        forecast: &'a Forecast,
        file: Option<CheckpointFile>,
        checkpoint: Checkpoint,
        interval: Duration,
    ) -> Self {
        Self {
            observer,
            interrupt,
            file,
            checkpoint,
            resumed: None,
            interval,
            last_saved: Instant::now(),
            forecast,
            start: None,
            has_warned_of_space: false,
        }
    }

    /// Takes the output back to its checkpoint, or else begins it.
    pub fn begin(&mut self, resumption: Resumption, assembly: &mut Assembly) -> Result<()> {
        let Some(file) = &self.file else { return assembly.begin() };
        let processes = assembly.setups.len();
        let has_excerpt = assembly.excerpt.is_some();
        let objection = |saved: &Checkpoint| {
            if saved.is_consistent(processes) && saved.excerpt.is_some() == has_excerpt {
                (resumption.objection)(saved)
            } else {
                Some(DAMAGED)
            }
        };
        let resumption = Resumption { objection: &objection, ..resumption };
        let writers = &mut assembly.writers;
        let Some(checkpoint) =
            resume::restore(&resumption, file, &self.checkpoint, writers, self.observer)?
        else {
            return assembly.begin();
        };
        assembly.excerpt.clone_from(&checkpoint.excerpt);
        self.resumed = Some(checkpoint.finished.len());
        self.checkpoint = checkpoint;
        self.last_saved = Instant::now();
        Ok(())
    }

    /// Returns false if the process of this index is complete already.
    pub fn begin_process(&mut self, index: usize, assembly: &mut Assembly) -> Result<bool> {
        let is_due = index == self.checkpoint.finished.len();
        if is_due && self.resumed != Some(index) {
            assembly.begin_process(index + 1)?;
            self.checkpoint.current = Snapshot::default();
        }
        self.start = None;
        Ok(is_due)
    }

    /// Removes the checkpoint, once the output has its final name.
    pub fn end(self) {
        if let Some(file) = self.file {
            file.remove();
        }
    }

    /// Tells how to go on after an interruption. Other errors pass unchanged.
    pub fn explain(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Cancelled {
            return error;
        }
        let error = Error::new(ErrorKind::Cancelled, "the run was interrupted");
        match self.file.as_ref().filter(|file| file.path.exists()) {
            Some(file) => error.with_help(format!(
                "its checkpoint is {}; the same command goes on from there",
                file.path.display()
            )),
            None => error,
        }
    }

    /// Warns if the rest of the output is not expected to fit on its disk.
    fn check_space(&mut self, status: Status, extent: Option<Extent>, writers: &[Writer]) {
        let length: u64 = writers.iter().map(|writer| writer.mark().length).sum();
        let (first_length, first) = *self.start.get_or_insert((length, status));
        let Some(extent) = extent else { return };
        let Some(free) = writers.first().and_then(Writer::free_space) else { return };
        // A narrow sample of a huge search may meet no graph, but it always counts steps.
        let (done, left) = if extent.graphs > 0.0 {
            (status.graphs - first.graphs, extent.graphs - status.graphs as f64)
        } else {
            (status.steps - first.steps, extent.steps - status.steps as f64)
        };
        let needed = (length - first_length) as f64 / done.max(1) as f64 * left;
        let free = free as f64;
        if needed > free {
            self.has_warned_of_space = true;
            (self.observer)(Event::Warning(&format!(
                "the output is expected to need {needed:.1e} more bytes, but only {free:.1e} are free; the run can be resumed if the disk fills"
            )));
        }
    }
}

impl Supervisor for Monitor<'_> {
    fn tick(&mut self, status: Status, writers: &[Writer]) -> Request {
        if self.interrupt.load(Ordering::Relaxed) {
            return Request::SaveAndStop;
        }
        let extent = self.forecast.extent();
        if !self.has_warned_of_space {
            self.check_space(status, extent, writers);
        }
        let fraction = extent.map(|extent| (status.steps as f64 / extent.steps).min(0.99));
        (self.observer)(Event::Progress(Progress { graphs: status.graphs, fraction }));
        if self.file.is_some() && self.last_saved.elapsed() >= self.interval {
            Request::Save
        } else {
            Request::Continue
        }
    }

    fn save(&mut self, snapshot: Snapshot, assembly: &mut Assembly) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        self.checkpoint.current = snapshot;
        self.checkpoint.excerpt = assembly.excerpt.clone();
        let writers = &mut assembly.writers[..];
        let version = self.checkpoint.version();
        for writer in writers.iter_mut() {
            writer.sync()?;
        }
        if let [first, others @ ..] = writers {
            self.checkpoint.written = first.mark();
            self.checkpoint.also_written = others.iter().map(Writer::mark).collect();
            file.save(version, &self.checkpoint)?;
            for writer in writers {
                writer.keeps_unfinished_output = true;
            }
        } else if let Err(failure) = file.save(version, &self.checkpoint) {
            // A count needs no disk, so it goes on in a folder that cannot be written.
            (self.observer)(Event::Note(&format!("{failure}; this run cannot be resumed")));
            self.file = None;
        }
        self.last_saved = Instant::now();
        Ok(())
    }
}
