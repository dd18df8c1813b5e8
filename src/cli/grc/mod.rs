//! The command `grc`. The Python package has it too, and reads its keywords as these flags.

pub mod args;
pub mod config;
mod console;
mod drawing;
mod families;
mod models;
pub mod qgraf;
mod slurm;
mod spelling;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::color::Networks;
use crate::{Destination, Error, Event, Job, Model, ProcessFile, Report, Result};
use clap::{CommandFactory, Parser};

use args::{Cli, Command, Measuring, Mode, Resuming, Run};
use config::Given;
use console::{Console, print, say};

/// `program` is what runs this command again.
pub fn main(arguments: Vec<OsString>, program: Option<PathBuf>) -> ExitCode {
    let arguments = spelling::normalised(arguments.into_iter());
    let cli = Cli::parse_from(arguments);
    let outcome =
        cli.command.map_or_else(|| generate(&cli.run), |command| subcommand(command, program));
    outcome.map_or_else(|error| error.exit(), |()| ExitCode::SUCCESS)
}

fn warn(model: &Model, quiet: bool) {
    model.warnings().iter().for_each(|warning| say(warning.report_as_warning()));
    for note in model.notes().iter().filter(|_| !quiet) {
        say(format_args!("note: {note}"));
    }
}

fn generate(run: &Run) -> Result<()> {
    let job = config::job(run, &Given::default())?;
    if let Some(process) = job.processes.first() {
        warn(process.model(), run.output.work.quiet);
    }
    match drawing::path(&run.output)
        .filter(|_| !(run.mode.count || run.mode.estimate || job.shard.is_some()))
    {
        Some(path) => drawing::generate(job, path, run),
        None => {
            note_idle_resuming(&job, &run.mode, &run.batch.resuming, run.output.work.quiet);
            let console = Console::of_job(&job, run.output.work.quiet);
            execute(job, &run.mode, &run.measuring, console).map(drop)
        }
    }
}

/// Notes the flags for checkpoints that a run cannot honour, beyond those that the job notes itself.
fn note_idle_resuming(job: &Job, mode: &Mode, flags: &Resuming, quiet: bool) {
    let saves_none = mode.estimate || !job.is_resumable();
    let idle = [
        ("--resume", saves_none && flags.resume),
        ("--restart", saves_none && flags.restart),
        ("--checkpoint-interval", mode.estimate && flags.checkpoint_interval.is_some()),
    ];
    Console::new(quiet, false).note_idle(&idle, "this run saves no checkpoint");
}

/// Runs or estimates a job, and shows what happens. An estimate has no reports.
fn execute(
    mut job: Job,
    mode: &Mode,
    measuring: &Measuring,
    mut console: Console,
) -> Result<Vec<Report>> {
    if mode.estimate {
        let idle = [
            ("--verify", job.verify),
            ("--shard", job.shard.is_some()),
            ("--split", job.split.is_some()),
        ];
        console.note_idle(&idle, "an estimate only samples the whole run");
        for (number, process) in (1..).zip(&job.processes) {
            console.show(Event::Started(number, process));
        }
        return console::print_estimates(&job, &job.estimate()?).map(|()| Vec::new());
    }
    if !console.quiet {
        say(format_args!("threads: {}", job.threads));
    }
    job.progress_delay = console.progress_delay();
    job.exhaustive = measuring.stats;
    console.with_statistics = measuring.stats;
    console.shard = job.shard;
    let outcome = job.run(|event| {
        // Until the search begins there is nothing to save, and a signal may just end the program.
        if matches!(event, Event::Started(1, _)) && job.is_resumable() {
            catch_signals(&job.interrupt);
        }
        console.show(event);
    });
    console.finish(outcome)
}

fn merge(flags: &args::Merge) -> Result<()> {
    if let Some(path) = drawing::path(&flags.output) {
        return drawing::merge(flags, path);
    }
    let merge = config::merge(flags, &Given::default())?;
    let is_stream = merge.output.as_ref().is_some_and(|it| !it.is_file());
    let mut console = Console::new(
        flags.output.work.quiet,
        merge.output.as_ref().is_some_and(Destination::is_stdout),
    );
    console.shard = merge.shard;
    let idle = [
        ("--resume", is_stream && flags.resuming.resume),
        ("--restart", is_stream && flags.resuming.restart),
        ("--checkpoint-interval", is_stream && flags.resuming.checkpoint_interval.is_some()),
    ];
    console.note_idle(&idle, "a pipe or a device cannot be resumed");
    let mut is_settled = is_stream;
    let outcome = merge.run(|event| {
        if matches!(event, Event::Started(..)) && !std::mem::replace(&mut is_settled, true) {
            catch_signals(&merge.interrupt);
        }
        console.show(event);
    });
    console.finish(outcome).map(drop)
}

fn amplitudes(flags: &args::Amplitudes) -> Result<()> {
    let (amplitudes, quiet) = (config::amplitudes(flags, &Given::default())?, flags.work.quiet);
    let mut console = Console::new(quiet, false);
    if let Some(process) = amplitudes.processes.first() {
        warn(process.model(), quiet);
    }
    console.note_idle(
        &[("--rules", flags.processes.ufo.rules.is_some())],
        "an amplitude always has the rules",
    );
    let outcome = amplitudes.write(&flags.output, |event| console.show(event));
    for ((number, written), process) in
        (1..).zip(console.finish(outcome)?).zip(&amplitudes.processes)
    {
        let (graphs, vanishing) = (written.graphs, written.graphs - written.written);
        let trees = written.trees.map_or(String::new(), |trees| format!(", {trees} trees"));
        let pieces =
            if written.pieces > 1 { format!(", {} pieces", written.pieces) } else { String::new() };
        let reaction = if process.is_subprocess() { format!(", {process}") } else { String::new() };
        print(format_args!(
            "process {number}: {graphs} graphs, {vanishing} without scale or colour, {} integrands{trees}{pieces}{reaction}\n",
            written.integrands
        ))?;
        if graphs == 0 {
            console::note_empty(number, process, quiet);
        }
    }
    Ok(())
}

fn networks(flags: &args::Networks) -> Result<()> {
    let (job, quiet) = (config::networks(flags, &Given::default())?, flags.work.quiet);
    warn(job.processes[0].model(), quiet);
    let idle = [("--color", flags.processes.color.color), ("--rules", flags.processes.ufo.rules)];
    Console::new(quiet, false)
        .note_idle(&idle.map(|(flag, it)| (flag, it == Some(true))), "no graphs are written");
    let found = Networks::find(&job.processes, job.threads, &job.interrupt)?;
    let destination = Destination::from_argument(flags.output.clone().unwrap_or("-".into()));
    let line = format!("{} networks", found.expressions().len());
    found.write(destination.clone())?;
    if destination.is_stdout() {
        say(line);
        return Ok(());
    }
    print(line + "\n")
}

fn catch_signals(interrupt: &Arc<AtomicBool>) {
    use signal_hook::consts::signal;
    #[cfg(unix)]
    let signals = [signal::SIGINT, signal::SIGTERM, signal::SIGUSR1, signal::SIGXCPU];
    #[cfg(not(unix))]
    let signals = [signal::SIGINT, signal::SIGTERM];
    for signal in signals {
        if let Err(cause) = signal_hook::flag::register(signal, interrupt.clone()) {
            say(format_args!("warning: signal {signal} will not save a checkpoint: {cause}"));
        }
    }
    // Caught, this signal leaves a file past its size limit to fail as a full disk does.
    #[cfg(unix)]
    signal_hook::flag::register(signal::SIGXFSZ, Arc::default()).ok();
}

fn subcommand(command: Command, program: Option<PathBuf>) -> Result<()> {
    let mut text = Vec::new();
    match command {
        Command::Qgraf(flags) => return qgraf::run(&flags),
        Command::Init { file } => return init(&file),
        Command::Models { name: None, ufo } => {
            let idle =
                [("a flag for UFO models", config::model_options(&ufo) != Default::default())];
            Console::new(false, false).note_idle(&idle, "no model is named");
            text = models::list().into_bytes()
        }
        Command::Models { name: Some(name), ufo } => {
            Console::new(false, false)
                .note_idle(&[("--rules", ufo.rules == Some(true))], "only jsonl has the rules");
            text = models::describe(
                &Model::load_with(name, &config::model_options(&ufo))
                    .inspect(|model| warn(model, false))?,
            )
            .into_bytes()
        }
        Command::Families(flags) => return families::run(&flags),
        Command::Amplitudes(flags) => return amplitudes(&flags),
        Command::Networks(flags) => return networks(&flags),
        Command::Merge(flags) => return merge(&flags),
        Command::Slurm(flags) => return slurm::submit(&flags, program),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Cli::command(), "grc", &mut text)
        }
        Command::Man => clap_mangen::Man::new(Cli::command())
            .render(&mut text)
            .map_err(|cause| Error::writing("the manual page", &cause))?,
    }
    print(String::from_utf8_lossy(&text))
}

fn init(path: &Path) -> Result<()> {
    let name = path.display();
    let mut file = std::fs::File::create_new(path)
        .map_err(|cause| Error::input(format!("cannot create {name}: {cause}")))?;
    file.write_all(ProcessFile::SAMPLE.as_bytes())
        .map_err(|cause| Error::writing(&name, &cause))?;
    say(format_args!("wrote {name}; now run `grc {name}`"));
    Ok(())
}
