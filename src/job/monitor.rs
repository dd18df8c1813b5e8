//! Watches a running job: reports its progress, and saves its checkpoints.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::assembly::Supervisor;
use super::checkpoint::{Checkpoint, CheckpointFile};
use super::report::{Event, Progress};
use super::sink::Sink;
use crate::engine::{Request, Snapshot, Source, Status, total_steps};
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
    pub gauge: Option<Gauge<'a>>,
}

/// Estimates the share of the work that is done, from samples taken at ever longer intervals.
pub(super) struct Gauge<'a> {
    source: Source<'a>,
    began: Instant,
    delay: Duration,
    samples: Vec<f64>,
}

impl<'a> Gauge<'a> {
    pub fn new(source: Source<'a>, delay: Duration) -> Self {
        Self { source, began: Instant::now(), delay, samples: Vec::new() }
    }

    fn fraction(&mut self, steps: u64) -> Option<f64> {
        let taken = self.samples.len() as u32;
        if self.began.elapsed() > self.delay.saturating_add(Duration::from_secs(10) * taken * taken)
        {
            self.samples.push(total_steps(&self.source, taken.into()).ok()?);
        }
        let total = self.samples.iter().sum::<f64>() / self.samples.len() as f64;
        (total > 0.0).then(|| (steps as f64 / total).min(0.99))
    }
}

impl Supervisor for Monitor<'_> {
    fn tick(&mut self, status: Status) -> Request {
        if self.interrupt.load(Ordering::Relaxed) {
            return Request::SaveAndStop;
        }
        let fraction = self.gauge.as_mut().and_then(|gauge| gauge.fraction(status.steps));
        (self.observer)(Event::Progress(Progress { graphs: status.graphs, fraction }));
        if self.file.is_some() && self.last_saved.elapsed() >= self.interval {
            Request::Save
        } else {
            Request::Continue
        }
    }

    fn save(&mut self, snapshot: Snapshot, sink: Option<&mut Sink>) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        self.checkpoint.current = snapshot;
        if let Some(sink) = sink {
            sink.sync()?;
            self.checkpoint.written = sink.mark();
            file.save(&self.checkpoint)?;
            sink.is_precious = true;
        } else if let Err(failure) = file.save(&self.checkpoint) {
            // A count needs no disk, so it goes on in a folder that cannot be written.
            (self.observer)(Event::Note(&format!("{failure}; this run cannot be resumed")));
            self.file = None;
        }
        self.last_saved = Instant::now();
        Ok(())
    }
}
