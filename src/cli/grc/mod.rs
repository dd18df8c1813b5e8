//! The command `grc`. The Python package has it too.
//!
//! `args` lists the subcommands, and each has a file of its name. `generate` is `grc` without a
//! subcommand. They only call the library, and tell the `console` what happens.

mod amplitudes;
mod apply;
mod args;
mod compute;
mod console;
mod drawing;
mod families;
mod generate;
mod help;
mod merge;
mod models;
mod networks;
mod qgraf;
mod signals;
mod slurm;
mod spelling;

use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{FromArgMatches, Parser};

use crate::{Error, ProcessFile, Result};
use args::{Cli, Command};
use console::{print, say};

/// Runs the command line. `program` is what runs this command again, for the jobs on a cluster.
pub fn main(arguments: Vec<OsString>, program: Option<PathBuf>) -> ExitCode {
    match run(parse(&spelling::normalised(arguments)), program) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.exit(),
    }
}

/// Ends the program if the arguments are wrong, or ask for help.
fn parse(arguments: &[OsString]) -> Cli {
    Cli::try_parse_from(arguments).unwrap_or_else(|_| {
        // There is something to print, which the parser with the finished help should do.
        let matches = help::command().get_matches_from(arguments);
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    })
}

fn run(cli: Cli, program: Option<PathBuf>) -> Result<()> {
    match cli.command {
        None => generate::run(&cli.generate),
        Some(Command::Init { file }) => write_sample(&file),
        Some(Command::Models(args)) => models::run(&args),
        Some(Command::Qgraf(args)) => qgraf::run(&args),
        Some(Command::Families(args)) => families::run(&args),
        Some(Command::Compute(args)) => compute::run(&args),
        Some(Command::Amplitudes(args)) => amplitudes::run(&args),
        Some(Command::Apply(args)) => apply::run(&args),
        Some(Command::Export(args)) => apply::export(&args),
        Some(Command::Networks(args)) => networks::run(&args),
        Some(Command::Merge(args)) => merge::run(&args),
        Some(Command::Slurm(args)) => slurm::submit(&args, program),
        Some(Command::Completions { shell }) => print_completions(shell),
        Some(Command::Man) => print_manual_page(),
    }
}

fn write_sample(path: &Path) -> Result<()> {
    let name = path.display();
    let mut file = File::create_new(path)
        .map_err(|cause| Error::input(format!("cannot create {name}: {cause}")))?;
    file.write_all(ProcessFile::SAMPLE.as_bytes())
        .map_err(|cause| Error::writing(&name, &cause))?;
    say(format_args!("wrote {name}; now run `grc {name}`"));
    Ok(())
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut help::command(), "grc", &mut script);
    print(String::from_utf8_lossy(&script))
}

fn print_manual_page() -> Result<()> {
    let mut page = Vec::new();
    clap_mangen::Man::new(help::command())
        .render(&mut page)
        .map_err(|cause| Error::writing("the manual page", &cause))?;
    print(String::from_utf8_lossy(&page))
}
