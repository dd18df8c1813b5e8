//! The run that is submitted: checked here, and written as two job scripts.

use std::path::Path;

use crate::{ControlFile, Destination, Error, Result};
use clap::Parser;

use super::super::args::{Cli, Command, Slurm};
use super::super::{config, qgraf};

pub struct Run {
    /// For the parts, the scripts and the logs.
    pub folder: String,
    pub shard_script: String,
    pub merge_script: String,
}

/// A word that a shell takes as it is.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(&word.replace('\0', "")).unwrap_or_default().into_owned()
}

pub fn command_line<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    Vec::from_iter(words.into_iter().map(|word| quoted(word))).join(" ")
}

impl Run {
    pub fn check(flags: &Slurm, program: &Path) -> Result<Self> {
        if flags.arguments.iter().any(|argument| argument == "--restart") {
            return Err(Error::input("with --restart a job would lose its work at each requeue")
                .with_help("to start afresh, remove the folder of the parts"));
        }
        let arguments = flags.arguments.iter().filter(|argument| *argument != "--resume").cloned();
        let shard: Vec<String> = [text(program)?].into_iter().chain(arguments).collect();
        let added = [
            "--shard".to_owned(),
            format!("1/{}", flags.shards),
            "--resume".into(),
            "-o".into(),
            "1.part".into(),
        ];
        let cli = Cli::try_parse_from(shard.iter().chain(&added)).map_err(|cause| {
            let cause = cause.to_string();
            let cause = cause.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Error::input(format!(
                "in the arguments for grc, to which each shard adds --shard and -o: {cause}"
            ))
        })?;
        let (mut job, mode) = match &cli.command {
            None => (config::job(&cli.run, &Default::default())?, &cli.run.mode),
            Some(Command::Qgraf(flags)) => (
                qgraf::job(flags, &ControlFile::read(&flags.file)?, &Default::default())?,
                &flags.mode,
            ),
            Some(_) => return Err(Error::input("only a run, or `qgraf`, can be submitted")),
        };
        (job.shard, job.output) = (None, flags.output.clone().map(Destination::File));
        job.check()?;
        if mode.estimate {
            return Err(Error::input("--estimate takes a few seconds, and needs no cluster"));
        } else if flags.merges.get() > 1 && (job.split.is_none() || job.count_only) {
            return Err(Error::input(
                "--merges shares out the pieces of a run, so that needs --split",
            ));
        }
        let output = match job.output.clone().or(job.destination()) {
            Some(Destination::File(path)) => path,
            _ => "out".into(),
        };
        let mut merge = vec![shard[0].clone(), "merge".into(), "--resume".into()];
        merge.extend(flags.output.iter().map(|_| format!("--output={}", output.display())));
        merge.extend(job.format.map(|format| format!("--format={}", format.name())));
        merge.extend(job.split.map(|graphs| format!("--split={graphs}")));
        let (folder, written) =
            (text(&output)? + ".parts", text(&output.canonicalize().unwrap_or(output))?);
        Ok(Self {
            shard_script: shard_script(flags, &folder, &shard),
            merge_script: merge_script(flags, &folder, &written, &merge),
            folder,
        })
    }
}

fn text(path: &Path) -> Result<String> {
    let refusal = || Error::input(format!("the name {} is not UTF-8", path.display()));
    path.to_str().map(str::to_owned).ok_or_else(refusal)
}

fn script(folder: &str, call: &str) -> String {
    let supervise = include_str!("supervise.sh");
    format!(
        "{supervise}\nfolder={}\ntask=$((${{1:-0}} + ${{SLURM_ARRAY_TASK_ID:-1}}))\nsupervise {call}\n",
        quoted(folder)
    )
}

fn shard_script(flags: &Slurm, folder: &str, command: &[String]) -> String {
    let (command, count) = (command_line(command), flags.shards);
    let part = "$folder/$task.part";
    script(
        folder,
        &format!(
            r#""{part}" "{part}.resume" {command} --shard "$task/{count}" --resume --output="{part}""#
        ),
    )
}

fn merge_script(flags: &Slurm, folder: &str, output: &str, command: &[String]) -> String {
    let (command, output, shards) = (command_line(command), quoted(output), flags.shards);
    let (checkpoint, share) = match flags.merges.get() {
        1 => (format!("{output}.resume"), String::new()),
        merges => (
            format!(r#"{output}".$task-of-{merges}.resume""#),
            format!(r#" --shard "$task/{merges}""#),
        ),
    };
    script(
        folder,
        &format!(
            r#""$folder/merge-$task" {checkpoint} {command}{share} -- "$folder"/{{1..{shards}}}.part"#
        ),
    )
}
