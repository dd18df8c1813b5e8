//! `grc`, the Feynman-graph generator.

mod args;
mod config;
mod console;
mod models;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use feyngrc::{Destination, Error, Event, Job, Merge, Model, ProcessFile, Result};

use args::{Cli, Command, Run};
use console::{Console, print, say};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::parse_from(args::with_joined_answers(std::env::args_os()));
    let outcome = cli.command.map_or_else(|| generate(&cli.run), subcommand);
    outcome.map_or_else(|error| error.exit(), |()| ExitCode::SUCCESS)
}

fn warn(model: &Model) {
    model.warnings().iter().for_each(|warning| say(warning.report_as_warning()));
}

fn generate(run: &Run) -> Result<()> {
    let mut job = config::job(run)?;
    job.processes.first().iter().for_each(|process| warn(process.model()));
    let mut console =
        Console::new(run.output.quiet, job.destination().is_some_and(|it| it.is_stdout()));
    if run.estimate {
        (1..)
            .zip(&job.processes)
            .for_each(|(number, process)| console.show(Event::Started(number, process)));
        return console::print_estimates(&job, &job.estimate()?);
    }
    if !run.output.quiet {
        say(format_args!("threads: {}", job.threads));
    }
    job.progress_delay = console.progress_delay();
    (console.with_statistics, console.shard) = (run.stats, job.shard);
    let outcome = job.run(|event| {
        // Until the search begins there is nothing to save, and a signal may just end the program.
        if matches!(event, Event::Started(1, _)) && job.is_resumable() {
            catch_signals(&job);
        }
        console.show(event);
    });
    console.finish(outcome)
}

fn catch_signals(job: &Job) {
    use signal_hook::consts::signal;
    #[cfg(unix)]
    let signals = [signal::SIGINT, signal::SIGTERM, signal::SIGUSR1, signal::SIGXCPU];
    #[cfg(not(unix))]
    let signals = [signal::SIGINT, signal::SIGTERM];
    for signal in signals {
        if let Err(cause) = signal_hook::flag::register(signal, job.interrupt.clone()) {
            say(format_args!("warning: signal {signal} will not save a checkpoint: {cause}"));
        }
    }
    // Caught, this signal leaves a file past its size limit to fail as a full disk does.
    #[cfg(unix)]
    signal_hook::flag::register(signal::SIGXFSZ, std::sync::Arc::default()).ok();
}

fn subcommand(command: Command) -> Result<()> {
    let mut text = Vec::new();
    match command {
        Command::Init { file } => return init(&file),
        Command::Models { name: None } => text = models::list().into_bytes(),
        Command::Models { name: Some(name) } => {
            text = models::describe(&Model::load(name).inspect(warn)?).into_bytes()
        }
        Command::Merge { parts, output } => {
            let mut merge = Merge::new(parts);
            merge.output = output.output.map(Destination::from_argument);
            (merge.format, merge.threads) =
                (output.format, output.threads.unwrap_or(merge.threads));
            let mut console = Console::new(
                output.quiet,
                merge.output.as_ref().is_some_and(Destination::is_stdout),
            );
            let outcome = merge.run(|event| console.show(event));
            return console.finish(outcome);
        }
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
