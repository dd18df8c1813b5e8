//! `grc qgraf`: the screen that wrappers of QGRAF expect.
//!
//! They search standard output for the word `error`, so it shows none of the user's names unless
//! the run fails. They leave standard error on their user's terminal, so it has no notes unasked.

use std::fs;

use super::args::{QGRAF_VERSION, QgrafArgs};
use super::console::{Console, print, say, writes_to_stdout};
use super::generate::{execute, note_idle_checkpoints};
use crate::options::{Preloaded, ProcessOptions, WorkloadOptions};
use crate::{ControlFile, Destination, Error, ErrorKind, Job, Result};

pub fn run(args: &QgrafArgs) -> Result<()> {
    let outcome = match ControlFile::read(&args.file) {
        Ok(control) => run_control_file(args, &control),
        Err(failure) => print_version(args).and(Err(failure)),
    };
    // A wrapper must find the error on standard output, and a user should not see it twice.
    if let Err(failure) = &outcome
        && failure.kind() != ErrorKind::ClosedPipe
        && !Destination::from_argument("/dev/stderr").is_stdout()
    {
        let _ = print(format_args!("{}\n", failure.report()));
    }
    outcome
}

fn print_version(args: &QgrafArgs) -> Result<()> {
    if args.verbosity.quiet {
        return Ok(());
    }
    print(format_args!("feyngrc {QGRAF_VERSION}\n"))
}

fn run_control_file(args: &QgrafArgs, control: &ControlFile) -> Result<()> {
    let job = job(args, control);
    if !control.is_quiet && !job.as_ref().is_ok_and(writes_to_stdout) {
        print_version(args)?;
    }
    let mut messages = String::new();
    let outcome = job.and_then(|job| generate(args, control, job, &mut messages));
    if let Err(failure) = &outcome {
        messages += &(failure.report() + "\n");
    }
    let kept = keep_messages(control, &messages);
    outcome.and(kept)
}

/// Reads the model and the styles of the control file, and applies the flags.
pub fn job(args: &QgrafArgs, control: &ControlFile) -> Result<Job> {
    let options = WorkloadOptions {
        processes: ProcessOptions { color: args.color.clone(), ..ProcessOptions::default() },
        kinematics: args.kinematics.clone(),
        families: args.families.clone(),
        threads: args.threads,
    };
    let mut job = options.job_of_control_file(control, &Preloaded::default())?;
    args.batch.apply(&mut job)?;
    args.mode.apply(&mut job);
    job.split = args.split;
    job.output = args.output.clone().map(Destination::from_argument);
    Ok(job)
}

/// Runs the job, and adds the model's warnings to `messages`.
fn generate(
    args: &QgrafArgs,
    control: &ControlFile,
    job: Job,
    messages: &mut String,
) -> Result<()> {
    for warning in job.processes[0].model().warnings() {
        // A control file names no couplings, so it is no matter which functions are not among them.
        if !warning.to_string().contains("is not a coupling") {
            *messages += &(warning.report_as_warning() + "\n");
            say(warning.report_as_warning());
        }
    }
    let mode = &args.mode;
    let quiet = args.verbosity.quiet;
    note_idle_checkpoints(&job, mode, args.batch.checkpoints, &mut Console::new(quiet));

    // No wrapper passes the flags of a batch job, so a person reads this screen.
    let is_batch = !control.is_quiet && (args.batch.checkpoints.resume || job.shard.is_some());
    let is_verbose = args.verbose || ((control.is_verbose || is_batch) && !quiet);
    let asks_for_counts = args.verbose || mode.count || mode.verify || mode.stats;
    let hides_counts = control.is_quiet && !asks_for_counts;
    let stdout_is_taken = writes_to_stdout(&job);
    let mut console = Console::of_job(&job, !is_verbose);
    console.hides_counts = hides_counts;
    let reports = execute(job, mode, console)?;

    // Neither an estimate nor a shard knows the total.
    if hides_counts || mode.estimate || args.batch.shard.is_some() {
        return Ok(());
    }
    let graphs: u64 = reports.iter().map(|report| report.graphs).sum();
    let total = format!("total = {graphs} connected diagrams");
    if stdout_is_taken {
        say(total);
        return Ok(());
    }
    print(total + "\n")
}

/// Writes the control file's file for messages, which is only there if it has something to say.
fn keep_messages(control: &ControlFile, messages: &str) -> Result<()> {
    let Some(path) = &control.messages else { return Ok(()) };
    let kept = match messages {
        "" if path.is_file() => fs::remove_file(path),
        "" => Ok(()),
        _ => fs::write(path, messages),
    };
    kept.map_err(|cause| Error::writing(path.display(), &cause))
}
