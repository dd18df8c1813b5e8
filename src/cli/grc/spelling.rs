//! Rewrites the spellings of a command line that its parser does not take.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, CommandFactory, Subcommand};

use super::args::{Cli, Command};

pub fn normalised(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    with_sbatch_options(with_command_first(with_implied_command(with_joined_answers(arguments))))
}

/// The arguments, with a subcommand moved before the flags that precede it. A process file of its
/// name stays one.
fn with_command_first(mut arguments: Vec<OsString>) -> Vec<OsString> {
    // Building the parser takes a tenth of a short run.
    if !arguments.iter().skip(2).filter_map(|it| it.to_str()).any(Command::has_subcommand) {
        return arguments;
    }
    let mut cli = Cli::command();
    cli.build();
    let takes_word = |is_it: &dyn Fn(&Arg) -> bool| {
        let mut all =
            cli.get_arguments().chain(cli.get_subcommands().flat_map(|it| it.get_arguments()));
        all.find(|flag| is_it(flag))
            .is_some_and(|flag| flag.get_action().takes_values() && !flag.is_require_equals_set())
    };
    let mut place = 1;
    while let Some(flag) = arguments.get(place).and_then(|it| it.to_str()?.strip_prefix('-')) {
        let is_followed = match flag.strip_prefix('-') {
            Some("") => return arguments,
            Some(long) => takes_word(&|it| {
                it.get_long() == Some(long)
                    || it.get_all_aliases().is_some_and(|all| all.contains(&long))
            }),
            // In `-qo4` the value is in the same word.
            None => {
                let first =
                    flag.char_indices().find(|it| takes_word(&|own| own.get_short() == Some(it.1)));
                first.is_some_and(|(at, letter)| at + letter.len_utf8() == flag.len())
            }
        };
        place += 1 + usize::from(is_followed);
    }
    let is_command =
        |word: &OsString| cli.find_subcommand(word).is_some() && !Path::new(word).is_file();
    if place > 1 && arguments.get(place).is_some_and(is_command) {
        arguments[1..=place].rotate_right(1);
        // The flags of a job on the queue follow `--`.
        if let Some(end) =
            arguments.iter().position(|it| it == "--").filter(|_| arguments[1] == "slurm")
        {
            arguments[2..=end].rotate_left(place - 1);
        }
    }
    arguments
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
    const FLAGS: [&str; 14] = [
        "--crossings",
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
