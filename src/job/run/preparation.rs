//! Works out each process's counter terms. Where that takes long, it says so and saves its progress.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::settings::Job;
use crate::engine::{Generator, Settled};
use crate::error::Result;
use crate::job::checkpoint::{CheckpointFile, Identity};
use crate::job::output::with_suffix;
use crate::job::progress::Event;
use crate::verify;

const FIRST_NOTE: Duration = Duration::from_secs(2);
const NOTE_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Serialize, Deserialize)]
struct Saved<T> {
    identity: Identity,
    processes: Vec<T>,
}

/// The file for the counter terms that are settled. It lies beside the checkpoint until the run is complete.
pub(crate) fn progress_file(checkpoint: &CheckpointFile) -> CheckpointFile {
    CheckpointFile::at(with_suffix(&checkpoint.path, ".terms"))
}

/// A generator for each process. The `file` only saves time, so one that cannot be read or written is passed over.
pub(crate) fn generators(
    job: &Job,
    identity: &Identity,
    file: Option<CheckpointFile>,
    observer: &mut dyn FnMut(Event),
) -> Result<Vec<Generator<'static>>> {
    let saved =
        file.as_ref().filter(|_| job.resume).and_then(|file| file.load::<Saved<Settled>>().ok()?);
    let mut saved = saved
        .filter(|saved| saved.identity == *identity)
        .into_iter()
        .flat_map(|saved| saved.processes);
    let mut generators = Vec::new();
    let mut finished = Vec::new();
    let mut next_note = Instant::now() + FIRST_NOTE;
    let mut last_saved = Instant::now();
    for (number, process) in (1..).zip(&job.processes) {
        let mut settled = saved.next().unwrap_or_default();
        settled.retain(|_, all| {
            all.iter().all(|orders| orders.len() == process.model().couplings().len())
        });
        let mut watch = |settled: &Settled, candidates: usize| {
            if Instant::now() >= next_note {
                let done = settled.len();
                observer(Event::Note(&format!(
                    "finding the counter terms of process {number}: {done} of {candidates} candidates are settled"
                )));
                next_note = Instant::now() + NOTE_INTERVAL;
            }
            let is_interrupted = job.interrupt.load(Ordering::Relaxed);
            if let Some(file) = &file
                && (is_interrupted
                    || last_saved.elapsed() >= job.checkpoint_interval.max(Duration::from_secs(1)))
            {
                let processes = finished.iter().chain([settled]).collect();
                file.save(1, &Saved { identity: identity.clone(), processes }).ok();
                last_saved = Instant::now();
            }
            if is_interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let generator = Generator::watched(process, job.threads, &mut settled, &mut watch);
        let generator = generator.map_err(|error| process.blame(error))?;
        if job.verify {
            verify::check_sum_rule_exists(&generator.search.plan.setup)
                .map_err(|error| process.blame(error))?;
        }
        generators.push(generator);
        finished.push(settled);
    }
    Ok(generators)
}
