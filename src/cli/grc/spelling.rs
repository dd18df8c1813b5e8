//! Rewrites the spellings of a command line that its parser does not take.

use std::ffi::OsString;
use std::path::Path;

use clap::CommandFactory;

use super::args::Cli;

pub fn normalised(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    with_sbatch_options(with_implied_command(with_joined_answers(arguments)))
}

/// The arguments, with each option that `grc slurm` does not know marked as one for sbatch.
fn with_sbatch_options(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments.get(1).is_none_or(|command| command != "slurm") {
        return arguments;
    }
    let cli = Cli::command();
    let flags = cli.find_subcommand("slurm").into_iter().flat_map(|it| it.get_arguments());
    let own: Vec<&str> = flags.filter_map(|flag| flag.get_long()).chain(["help"]).collect();
    for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
        let text = argument.to_string_lossy();
        let name = text.strip_prefix("--").and_then(|option| option.split('=').next());
        if name.is_some_and(|name| !own.contains(&name)) {
            *argument = format!("--sbatch={text}").into();
        }
    }
    arguments
}

/// The arguments, with the subcommand put in if the program was started as `qgraf`.
fn with_implied_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments
        .first()
        .and_then(|program| Path::new(program).file_stem())
        .is_some_and(|name| name == "qgraf")
    {
        arguments.splice(..1, ["grc".into(), "qgraf".into()]);
    }
    if let [_, command, flag] = &mut arguments[..]
        && command == "qgraf"
        && flag == "-version"
    {
        *flag = "--version".into();
    }
    arguments
}

/// The arguments, with `--opi no` joined to `--opi=no`. Any other word after such a flag is the
/// process file.
fn with_joined_answers(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    const FLAGS: [&str; 13] = [
        "--opi",
        "--tadpole",
        "--extself",
        "--selfe",
        "--countert",
        "--expand",
        "--split-vertices",
        "--rules",
        "--color",
        "--colour",
        "--drop-zero-color",
        "--drop-zero-colour",
        "--quark-loop-power",
    ];
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_answer = ["yes", "no", "true", "false"]
            .iter()
            .any(|answer| argument.eq_ignore_ascii_case(answer));
        match joined.last_mut().filter(|last| is_answer && FLAGS.iter().any(|flag| *last == flag)) {
            Some(flag) => flag.extend(["=".into(), argument]),
            None => joined.push(argument),
        }
    }
    joined
}
