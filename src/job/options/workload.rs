//! From options to a workload: reads the model, the processes and the families.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;

use super::{FamilyOptions, KinematicsOptions, ProcessOptions, Workload, heading};
use crate::engine::default_threads;
use crate::error::{Error, Result};
use crate::family::Families;
use crate::job::{ControlFile, Job};
use crate::model::Model;
use crate::process::Process;

/// What a caller has as a value already, in place of a name to load.
#[derive(Clone, Default)]
pub struct Preloaded {
    /// It takes the place of `--model`.
    pub model: Option<Model>,
    /// They take the place of `--families`.
    pub families: Option<Families>,
    /// The flag that cancels the work.
    pub interrupt: Arc<AtomicBool>,
}

/// How many cores are used.
#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct ThreadOptions {
    /// The number of workers [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
}

impl ThreadOptions {
    /// The number of workers.
    pub fn count(self) -> usize {
        self.threads.unwrap_or_else(default_threads)
    }
}

/// All that says which graphs a command works on.
#[derive(Args, Clone, Default)]
pub struct WorkloadOptions {
    /// The model, the reaction and the selections.
    #[command(flatten)]
    pub processes: ProcessOptions,
    /// The squared momenta and masses.
    #[command(flatten)]
    pub kinematics: KinematicsOptions,
    /// The integral families.
    #[command(flatten)]
    pub families: FamilyOptions,
    /// The number of workers.
    #[command(flatten)]
    pub threads: ThreadOptions,
}

impl WorkloadOptions {
    /// Reads all input. `on_note` gets each statement of a process file that has no effect.
    pub fn load(&self, preloaded: &Preloaded, on_note: impl FnMut(&Error)) -> Result<Workload> {
        let processes = self.processes.load(preloaded.model.clone(), on_note)?;
        self.workload_of(processes, preloaded)
    }

    /// As [`WorkloadOptions::load`], but a UFO always gets its Feynman rules.
    pub fn load_for_amplitudes(&self, on_note: impl FnMut(&Error)) -> Result<Workload> {
        self.processes.color.check_for_amplitudes()?;
        let workload = self.load(&Preloaded::default(), on_note)?;
        if !workload.lacks_rules() {
            return Ok(workload);
        }
        // Only a loaded model shows that it is a UFO, and the other formats may refuse `--rules`.
        let mut with_rules = self.clone();
        with_rules.processes.loading.rules = Some(true);
        with_rules.load(&Preloaded::default(), |_| {})
    }

    /// The job of a QGRAF control file. The file states the processes, so of their options only those
    /// of colour apply.
    pub fn job_of_control_file(&self, control: &ControlFile, preloaded: &Preloaded) -> Result<Job> {
        let stated = control.job()?;
        let mut processes = stated.processes;
        for process in &mut processes {
            self.processes.color.apply(process);
        }
        let mut job = self.workload_of(processes, preloaded)?.into_job()?;
        job.count_only = stated.count_only;
        job.listings = stated.listings;
        Ok(job)
    }

    fn workload_of(&self, mut processes: Vec<Process>, preloaded: &Preloaded) -> Result<Workload> {
        let families = self.families.load(preloaded.families.clone())?;
        for process in &mut processes {
            self.kinematics.apply(process)?;
            if let Some(families) = &families {
                families.lend_kinematics(process)?;
            }
        }
        let crossings = match &families {
            Some(families) => families.has_crossings(),
            None => self.families.crossings == Some(true),
        };
        Ok(Workload {
            processes,
            families,
            crossings,
            threads: self.threads.count(),
            interrupt: preloaded.interrupt.clone(),
        })
    }
}
