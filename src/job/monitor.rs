//! Watches a running job: reports its progress, and saves its checkpoints.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::assembly::Supervisor;
use super::checkpoint::{Checkpoint, CheckpointFile};
use super::forecast::Forecast;
use super::report::{Event, Progress};
use super::sink::Sink;
use crate::engine::{Extent, Request, Snapshot, Status};
use crate::error::Result;

pub(super) struct Monitor<'a> {
    pub observer: &'a mut dyn FnMut(Event),
    pub interrupt: &'a AtomicBool,
    /// `None` when the output cannot be resumed.
    pub file: Option<CheckpointFile>,
    /// The latest checkpoint, or what the next one starts from.
    pub checkpoint: Checkpoint,
    pub interval: Duration,
    pub last_saved: Instant,
    pub forecast: &'a Forecast,
    /// The bytes written and the status when the search was first seen. `None` before that.
    pub start: Option<(u64, Status)>,
    pub has_warned_of_space: bool,
}

impl Monitor<'_> {
    fn check_space(
        &mut self,
        status: Status,
        extent: Option<Extent>,
        sinks: &[Sink],
    ) -> Option<()> {
        let length: u64 = sinks.iter().map(|sink| sink.mark().length).sum();
        let (first_length, first) = *self.start.get_or_insert((length, status));
        let (extent, bytes) = (extent?, (length - first_length) as f64);
        // A narrow sample of a huge search may meet no graph, but it always counts steps.
        let (done, left) = if extent.graphs > 0.0 {
            (status.graphs - first.graphs, extent.graphs - status.graphs as f64)
        } else {
            (status.steps - first.steps, extent.steps - status.steps as f64)
        };
        let (needed, free) =
            (bytes / done.max(1) as f64 * left, sinks.first()?.free_space()? as f64);
        if needed > free {
            self.has_warned_of_space = true;
            (self.observer)(Event::Warning(&format!(
                "the output is expected to need {needed:.1e} more bytes, but only {free:.1e} are free; the run can be resumed if the disk fills"
            )));
        }
        Some(())
    }
}

impl Supervisor for Monitor<'_> {
    fn tick(&mut self, status: Status, sinks: &[Sink]) -> Request {
        if self.interrupt.load(Ordering::Relaxed) {
            return Request::SaveAndStop;
        }
        let extent = self.forecast.extent();
        if !self.has_warned_of_space {
            self.check_space(status, extent, sinks);
        }
        let fraction = extent.map(|extent| (status.steps as f64 / extent.steps).min(0.99));
        (self.observer)(Event::Progress(Progress { graphs: status.graphs, fraction }));
        if self.file.is_some() && self.last_saved.elapsed() >= self.interval {
            Request::Save
        } else {
            Request::Continue
        }
    }

    fn save(&mut self, snapshot: Snapshot, sinks: &mut [Sink]) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        self.checkpoint.current = snapshot;
        sinks.iter_mut().try_for_each(Sink::sync)?;
        if let [first, others @ ..] = sinks {
            self.checkpoint.written = first.mark();
            self.checkpoint.also_written = others.iter().map(Sink::mark).collect();
            file.save(&self.checkpoint)?;
            sinks.iter_mut().for_each(|sink| sink.is_precious = true);
        } else if let Err(failure) = file.save(&self.checkpoint) {
            // A count needs no disk, so it goes on in a folder that cannot be written.
            (self.observer)(Event::Note(&format!("{failure}; this run cannot be resumed")));
            self.file = None;
        }
        self.last_saved = Instant::now();
        Ok(())
    }
}
