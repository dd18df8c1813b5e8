//! `grc qgraf`: the screen that wrappers of QGRAF expect.
//!
//! They search standard output for the word `error`, so it shows none of the user's names unless
//! the run fails. They leave standard error on their user's terminal, so it has no notes unasked.

use crate::{ControlFile, Destination, Error, ErrorKind, Job, Result};

use super::args::{QGRAF_VERSION, Qgraf};
use super::config::{self, Given};
use super::console::{Console, print, say};

pub fn run(flags: &Qgraf) -> Result<()> {
    let control = ControlFile::read(&flags.file);
    let job = control
        .as_ref()
        .map_err(Error::clone)
        .and_then(|control| job(flags, control, &Given::default()));
    let is_silent = control.as_ref().is_ok_and(|it| it.is_quiet);
    let is_stdout_taken =
        job.as_ref().is_ok_and(|job| job.destination().is_some_and(|it| it.is_stdout()));
    if !(is_silent || is_stdout_taken || flags.work.quiet) {
        print(format_args!("feyngrc {QGRAF_VERSION}\n"))?;
    }
    let outcome = control.and_then(|control| {
        let mut messages = String::new();
        let outcome = job.and_then(|job| generate(flags, &control, job, &mut messages));
        if let Err(failure) = &outcome {
            messages.extend([&failure.report(), "\n"]);
        }
        outcome.and(keep_messages(&control, &messages))
    });
    if let Err(failure) = &outcome
        && failure.kind() != ErrorKind::ClosedPipe
        && !Destination::from_argument("/dev/stderr").is_stdout()
    {
        print(format_args!("{}\n", failure.report())).ok();
    }
    outcome
}

pub fn job(flags: &Qgraf, control: &ControlFile, given: &Given) -> Result<Job> {
    let mut job = config::with_flags(
        control.job()?,
        &flags.mode,
        &flags.work,
        &flags.routing,
        &flags.batch,
        given,
    )?;
    for process in &mut job.processes {
        config::apply_color(&flags.color, process);
    }
    job.split = flags.split;
    job.output = flags.output.clone().map(Destination::from_argument);
    Ok(job)
}

fn generate(flags: &Qgraf, control: &ControlFile, job: Job, messages: &mut String) -> Result<()> {
    // A control file names no couplings, so it is no matter which functions are not among them.
    for warning in job.processes[0]
        .model()
        .warnings()
        .iter()
        .filter(|it| !it.to_string().contains("is not a coupling"))
    {
        messages.extend([&warning.report_as_warning(), "\n"]);
        say(warning.report_as_warning());
    }
    let is_stdout_taken = job.destination().is_some_and(|it| it.is_stdout());
    let mode = &flags.mode;
    // No wrapper passes these flags.
    let is_batch = !control.is_quiet && (flags.batch.resuming.resume || job.shard.is_some());
    let is_verbose = flags.verbose || ((control.is_verbose || is_batch) && !flags.work.quiet);
    let is_silent =
        control.is_quiet && !(flags.verbose || mode.count || mode.verify || flags.measuring.stats);
    super::note_idle_resuming(&job, mode, &flags.batch.resuming, flags.work.quiet);
    let mut console = Console::new(!is_verbose, is_stdout_taken);
    console.hides_counts = is_silent;
    let reports = super::execute(job, mode, &flags.measuring, console)?;
    let total =
        format!("total = {} connected diagrams", reports.iter().map(|it| it.graphs).sum::<u64>());
    match () {
        _ if is_silent => {}
        // Neither knows the total.
        _ if flags.mode.estimate || flags.batch.shard.is_some() => {}
        _ if is_stdout_taken => say(total),
        _ => print(total + "\n")?,
    }
    Ok(())
}

/// The file is only there if it has something to say.
fn keep_messages(control: &ControlFile, messages: &str) -> Result<()> {
    let Some(path) = &control.messages else { return Ok(()) };
    let kept = match messages {
        "" if path.is_file() => std::fs::remove_file(path),
        "" => Ok(()),
        _ => std::fs::write(path, messages),
    };
    kept.map_err(|cause| Error::writing(path.display(), &cause))
}
