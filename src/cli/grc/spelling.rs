//! Rewrites the spellings of a command line that its parser does not take.
//!
//! Building the parser takes a tenth of a short run, so each step first looks whether it has
//! anything to do.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, CommandFactory, Subcommand};

use super::args::{Cli, Command};

pub fn normalised(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut arguments = with_joined_answers(arguments);
    insert_implied_subcommand(&mut arguments);
    move_subcommand_first(&mut arguments);
    mark_sbatch_options(&mut arguments);
    arguments
}

/// The flags of `grc` and of all its subcommands.
fn all_flags(cli: &clap::Command) -> impl Iterator<Item = &Arg> {
    cli.get_arguments().chain(cli.get_subcommands().flat_map(clap::Command::get_arguments))
}

/// The flag that `--name` stands for.
fn long_flag<'a>(cli: &'a clap::Command, name: &str) -> Option<&'a Arg> {
    all_flags(cli).find(|flag| {
        flag.get_long() == Some(name) || flag.get_all_aliases().unwrap_or_default().contains(&name)
    })
}

/// Joins `--opi no` to `--opi=no`. Any other word after such a flag is the process file.
fn with_joined_answers(arguments: Vec<OsString>) -> Vec<OsString> {
    let is_answer = |word: &OsString| {
        ["yes", "no", "true", "false"].iter().any(|answer| word.eq_ignore_ascii_case(answer))
    };
    if !arguments.iter().any(is_answer) {
        return arguments;
    }
    let cli = Cli::command();
    let takes_answer = |word: &OsString| {
        let name = word.to_str().and_then(|word| word.strip_prefix("--"));
        name.and_then(|name| long_flag(&cli, name)).is_some_and(Arg::is_require_equals_set)
    };
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        match joined.last_mut() {
            Some(flag) if is_answer(&argument) && takes_answer(flag) => {
                flag.push("=");
                flag.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

/// Lets the program stand in for QGRAF: it may be started as `qgraf`, and asked for its `-version`.
fn insert_implied_subcommand(arguments: &mut Vec<OsString>) {
    let program = arguments.first().and_then(|program| Path::new(program).file_stem());
    if program.is_some_and(|name| name == "qgraf") {
        arguments.splice(..1, ["grc".into(), "qgraf".into()]);
    }
    if let [_, subcommand, flag] = &mut arguments[..]
        && subcommand == "qgraf"
        && flag == "-version"
    {
        *flag = "--version".into();
    }
}

/// Moves a subcommand before the flags that precede it. A process file of its name stays one.
fn move_subcommand_first(arguments: &mut [OsString]) {
    if !arguments.iter().skip(2).filter_map(|word| word.to_str()).any(Command::has_subcommand) {
        return;
    }
    let mut cli = Cli::command();
    cli.build();
    let mut place = 1;
    while let Some(word) = arguments.get(place).and_then(|word| word.to_str()) {
        if word == "--" {
            return;
        } else if !word.starts_with('-') {
            break;
        }
        place += if has_value_in_next_word(&cli, word) { 2 } else { 1 };
    }
    let is_subcommand =
        |word: &OsString| cli.find_subcommand(word).is_some() && !Path::new(word).is_file();
    if place == 1 || !arguments.get(place).is_some_and(is_subcommand) {
        return;
    }
    arguments[1..=place].rotate_right(1);
    // The flags of a job on the queue belong after the `--`.
    if arguments[1] == "slurm"
        && let Some(dashes) = arguments.iter().position(|word| word == "--")
    {
        arguments[2..=dashes].rotate_left(place - 1);
    }
}

/// Whether a word such as `--loops` or `-qo` is followed by its value.
fn has_value_in_next_word(cli: &clap::Command, word: &str) -> bool {
    let takes_word = |flag: &Arg| flag.get_action().takes_values() && !flag.is_require_equals_set();
    if let Some(name) = word.strip_prefix("--") {
        return long_flag(cli, name).is_some_and(takes_word);
    }
    let takes_value = |letter| {
        all_flags(cli).find(|flag| flag.get_short() == Some(letter)).is_some_and(takes_word)
    };
    // In `-qo4` the value is the rest of the same word.
    word[1..].split_once(takes_value).is_some_and(|(_, rest)| rest.is_empty())
}

/// Marks each option that `grc slurm` does not know as one for sbatch.
fn mark_sbatch_options(arguments: &mut [OsString]) {
    if arguments.get(1).is_none_or(|subcommand| subcommand != "slurm") {
        return;
    }
    let cli = Cli::command();
    let flags = cli.find_subcommand("slurm").into_iter().flat_map(clap::Command::get_arguments);
    let known: Vec<&str> = flags.filter_map(Arg::get_long).chain(["help"]).collect();
    for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
        let text = argument.to_string_lossy();
        let name = text.strip_prefix("--").and_then(|option| option.split('=').next());
        if name.is_some_and(|name| !known.contains(&name)) {
            *argument = format!("--sbatch={text}").into();
        }
    }
}
