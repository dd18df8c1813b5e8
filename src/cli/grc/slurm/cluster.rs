//! Calls Slurm's own programs.

use std::process::Command;

use crate::cli::grc::console::say;
use crate::{Error, Result};

/// What a job does.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Shard,
    Merge,
}

/// What the cluster allows. Where it cannot be asked, these are Slurm's defaults.
pub struct Limits {
    /// The most tasks in one job array.
    pub array_tasks: u32,
    /// The most jobs that the queue holds.
    pub jobs: u32,
}

impl Limits {
    pub fn ask() -> Self {
        let settings =
            output(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
        let number = |name: &str| {
            let (_, after) = settings.split_once(name)?;
            let value = after.trim_start_matches([' ', '=']);
            value.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok()
        };
        // The size bounds the index, and ours begin at 1.
        let indices = number("\nMaxArraySize").unwrap_or(1001).saturating_sub(1);
        Self {
            array_tasks: indices.min(number("max_array_tasks").unwrap_or(u32::MAX)),
            jobs: number("\nMaxJobCount").unwrap_or(10_000),
        }
    }
}

/// Submits a job, and returns its number.
pub fn sbatch(arguments: &[String], role: Role) -> Result<String> {
    let mut command = Command::new("sbatch");
    command.args(arguments).env_remove("SBATCH_ARRAY_INX");
    if role == Role::Merge {
        // A time limit in the environment is meant for the shards.
        command.env_remove("SBATCH_TIMELIMIT");
    }
    let printed = output(&mut command)?;
    let number = printed.trim().lines().last().and_then(|line| line.split(';').next());
    let number = number.filter(|number| number.parse::<u64>().is_ok());
    number.map(str::to_owned).ok_or_else(|| Error::run("sbatch did not give the number of a job"))
}

pub fn cancel(jobs: &[String]) {
    if !jobs.is_empty() && output(Command::new("scancel").args(jobs)).is_err() {
        say(format_args!("warning: cancel the jobs {} yourself", jobs.join(", ")));
    }
}

/// Runs a program, and returns its standard output. What it says besides is passed on to the user.
fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let done =
        command.output().map_err(|cause| Error::run(format!("cannot run {program}: {cause}")))?;
    let message = String::from_utf8_lossy(&done.stderr).trim().replace('\n', "; ");
    if !done.status.success() {
        return Err(Error::run(format!("{program} failed: {message}")));
    } else if !message.is_empty() {
        say(message);
    }
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}
