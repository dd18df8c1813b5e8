//! What every command works on: some processes, their families, and the workers for them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::{Amplitudes, Job, Networks, Survey};
use crate::engine::{Generator, check_threads, thread_pool};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::limits;
use crate::model::Dialect;
use crate::process::Process;

/// Processes that are loaded and have all their options. It becomes the work of any one command.
#[derive(Clone, Debug)]
pub struct Workload {
    /// There is at least one, and all have one model. Subprocesses are not yet settled.
    pub processes: Vec<Process>,
    /// The families that the user gave.
    pub families: Option<Families>,
    /// Whether legs with equal squared momenta may be permuted.
    pub crossings: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once it is set, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

impl Workload {
    /// Allows or forbids crossings, for the given families and for new ones.
    pub fn set_crossings(&mut self, crossings: bool) {
        self.crossings = crossings;
        self.families = self.families.take().map(|families| families.with_crossings(crossings));
    }

    /// Whether the model is a UFO that was loaded without its Feynman rules.
    pub fn lacks_rules(&self) -> bool {
        let model = self.processes[0].model();
        model.dialect() == Some(Dialect::Ufo) && !model.ufo().has_rules
    }

    /// The work of `grc` itself, which counts or writes the graphs.
    pub fn into_job(self) -> Result<Job> {
        if self.crossings && self.families.is_none() {
            return Err(Error::input("--crossings needs --families"));
        }
        let mut job = Job::new(self.settled_processes()?);
        job.families = self.families;
        job.threads = self.threads;
        job.interrupt = self.interrupt;
        Ok(job)
    }

    /// The work of `grc families`.
    pub fn into_survey(self) -> Result<Survey> {
        let mut survey = Survey::new(self.processes_of_amplitudes()?);
        survey.families = self.families;
        survey.crossings = self.crossings;
        survey.threads = self.threads;
        survey.interrupt = self.interrupt;
        Ok(survey)
    }

    /// The work of `grc amplitudes`.
    pub fn into_amplitudes(self) -> Result<Amplitudes> {
        let mut amplitudes = Amplitudes::new(self.processes_of_amplitudes()?);
        amplitudes.families = self.families;
        amplitudes.crossings = self.crossings;
        amplitudes.threads = self.threads;
        amplitudes.interrupt = self.interrupt;
        Ok(amplitudes)
    }

    /// Does the work of `grc networks`.
    pub fn find_networks(&self) -> Result<Networks> {
        Networks::find(&self.settled_processes()?, self.threads, &self.interrupt)
    }

    fn settled_processes(&self) -> Result<Vec<Process>> {
        settle_subprocesses(&self.processes, self.threads, &self.interrupt)
    }

    /// The processes with all the graphs that an amplitude needs. A subprocess may have graphs only
    /// once it is complete, so the empty ones are dropped afterwards.
    pub fn processes_of_amplitudes(&self) -> Result<Vec<Process>> {
        let mut completed = Vec::new();
        for process in &self.processes {
            completed
                .push(process.completed_for_amplitude().map_err(|error| process.blame(error))?);
        }
        settle_subprocesses(&completed, self.threads, &self.interrupt)
    }
}

/// Adds each order of a subprocess's legs that its selections tell apart, and removes the
/// subprocesses that have no graph. If that would leave no process, the first stays.
pub(super) fn settle_subprocesses(
    processes: &[Process],
    threads: usize,
    interrupt: &AtomicBool,
) -> Result<Vec<Process>> {
    if !processes.iter().any(Process::is_subprocess) {
        return Ok(processes.to_vec());
    }
    check_threads(threads)?;
    let mut candidates = Vec::new();
    for process in processes {
        candidates.extend(process.with_other_orders().map_err(|error| process.blame(error))?);
        if candidates.len() > limits::PROCESSES {
            return Err(Error::input(format!(
                "the groups give more processes than the limit of {}",
                limits::PROCESSES
            )));
        }
    }
    let is_kept = |process: &Process| {
        if !process.is_subprocess() {
            return Ok(true);
        }
        let answer = Generator::has_graph(process, &|_| interrupt.load(Ordering::Relaxed));
        answer.map_err(|error| process.blame(error))?.ok_or_else(Error::cancelled)
    };
    let mut kept: Vec<bool> = thread_pool(threads)?
        .install(|| candidates.par_iter().map(is_kept).collect::<Result<_>>())?;
    if !kept.contains(&true) {
        kept[0] = true;
    }
    let judged = candidates.into_iter().zip(kept);
    Ok(judged.filter_map(|(process, is_kept)| is_kept.then_some(process)).collect())
}
