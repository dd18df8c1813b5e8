//! `grc` without a subcommand: counts, writes or draws the graphs.

use super::args::{GenerateArgs, Mode};
use super::console::{self, Console, say};
use super::{drawing, signals};
use crate::options::{CheckpointOptions, Preloaded, ProcessOptions};
use crate::{Event, Job, Process, Report, Result};

pub fn run(args: &GenerateArgs) -> Result<()> {
    let job = job(args)?;
    let mut console = Console::of_job(&job, args.verbosity.quiet);
    console.show_remarks_of(job.processes[0].model());
    let writes_graphs = !(args.mode.count || args.mode.estimate || job.shard.is_some());
    if let Some(path) = drawing::path(&args.output).filter(|_| writes_graphs) {
        return drawing::generate(job, path, args);
    }
    note_idle_checkpoints(&job, &args.mode, args.batch.checkpoints, &mut console);
    execute(job, &args.mode, console)?;
    Ok(())
}

/// Reads all the input of the run.
pub fn job(args: &GenerateArgs) -> Result<Job> {
    let console = Console::new(args.verbosity.quiet);
    let workload = args.workload.load(&Preloaded::default(), |note| console.show_note(note))?;
    let mut job = workload.into_job()?;
    args.output.apply(&mut job)?;
    args.batch.apply(&mut job)?;
    args.mode.apply(&mut job);
    if !console.quiet {
        note_implied_loops(&args.workload.processes, &job.processes[0]);
    }
    Ok(job)
}

impl Mode {
    pub fn apply(&self, job: &mut Job) {
        // A control file that names no output is a count already.
        job.count_only |= self.count;
        job.verify = self.verify;
        job.exhaustive = self.stats;
        job.drop_scaleless = self.drop_scaleless;
    }
}

/// MadGraph's users mean `QED=4` as an upper bound on tree graphs, and here it is an exact order.
fn note_implied_loops(options: &ProcessOptions, process: &Process) {
    if options.process.is_none() || options.selection.loops.is_some() {
        return;
    }
    let Ok(Some(loops @ 1..)) = process.loops() else { return };
    let as_bound = |order: &String| format!("--order \"{}\"", order.replace('=', "<="));
    let bounds = Vec::from_iter(options.selection.order.iter().map(as_bound)).join(" ");
    say(format_args!(
        "note: these orders are exact, and imply Loop={loops}; for trees of at most these orders write {bounds}"
    ));
}

/// Notes the flags for checkpoints that a run cannot honour.
pub fn note_idle_checkpoints(
    job: &Job,
    mode: &Mode,
    mut checkpoints: CheckpointOptions,
    console: &mut Console,
) {
    if !mode.estimate {
        if job.is_resumable() {
            return;
        }
        // A job that runs notes this one itself.
        checkpoints.checkpoint_interval = None;
    }
    console.note_idle_checkpoints(checkpoints, "this run saves no checkpoint");
}

/// Runs or estimates a job, and shows what happens. An estimate has no reports.
pub fn execute(mut job: Job, mode: &Mode, mut console: Console) -> Result<Vec<Report>> {
    if mode.estimate {
        estimate(&job, &mut console)?;
        return Ok(Vec::new());
    }
    if !console.quiet {
        say(format_args!("threads: {}", job.threads));
    }
    job.progress_delay = console.progress_delay();
    console.shows_statistics = mode.stats;
    console.shard = job.shard;
    let outcome = job.run(|event| {
        // Until the search begins there is nothing to save, and a signal may just end the program.
        if matches!(event, Event::Started(1, _)) && job.is_resumable() {
            signals::catch(&job.interrupt);
        }
        console.show(event);
    });
    console.finish(outcome)
}

fn estimate(job: &Job, console: &mut Console) -> Result<()> {
    let idle = [
        ("--verify", job.verify),
        ("--shard", job.shard.is_some()),
        ("--split", job.split.is_some()),
    ];
    console.note_idle(&idle, "an estimate only samples the whole run");
    for (number, process) in (1..).zip(&job.processes) {
        console.show(Event::Started(number, process));
    }
    console::print_estimates(job, &job.estimate()?)
}
