//! The run that is submitted: checked here, and written as two job scripts.

use std::path::{Path, PathBuf};

use clap::Parser;

use crate::amplitudes::Computation;
use crate::cli::grc::args::{Cli, Command, SlurmArgs};
use crate::cli::grc::console::Console;
use crate::cli::grc::{compute, generate, qgraf};
use crate::{ControlFile, Destination, Error, Job, Result};

/// The two scripts of a run that has been checked.
pub struct Scripts {
    /// The folder for the parts, the scripts and the logs.
    pub folder: String,
    pub shard: String,
    pub merge: String,
}

/// The word in a form that a shell takes as it is.
fn quoted(word: &str) -> String {
    shlex::try_quote(&word.replace('\0', "")).unwrap_or_default().into_owned()
}

pub fn command_line(words: &[String]) -> String {
    Vec::from_iter(words.iter().map(|word| quoted(word))).join(" ")
}

impl Scripts {
    /// Finds every fault of the input now, so that none waits in the queue.
    pub fn new(args: &SlurmArgs, program: &Path) -> Result<Self> {
        if args.arguments.iter().any(|argument| argument == "--restart") {
            return Err(Error::input("with --restart a job would lose its work at each requeue")
                .with_help("to start afresh, remove the folder of the parts"));
        }
        let program = utf8_name(program)?;
        let mut shard_command = vec![program.clone()];
        shard_command.extend(args.arguments.iter().filter(|word| *word != "--resume").cloned());
        if args.arguments.first().is_some_and(|word| word == "compute") {
            return Self::of_computation(args, &shard_command);
        }
        let job = checked_job(args, &shard_command)?;
        let output = match job.output.clone().or(job.destination()) {
            Some(Destination::File(path)) => path,
            _ => PathBuf::from("out"),
        };

        let mut merge_command = vec![program, "merge".into(), "--resume".into()];
        if args.output.is_some() {
            merge_command.push(format!("--output={}", output.display()));
        }
        if let Some(format) = job.format {
            merge_command.push(format!("--format={}", format.name()));
        }
        if let Some(graphs) = job.split {
            merge_command.push(format!("--split={graphs}"));
        }
        let folder = utf8_name(&output)? + ".parts";
        // If the output is a link, the merge keeps its checkpoint beside the link's target.
        let target = utf8_name(&output.canonicalize().unwrap_or(output))?;
        Ok(Self {
            shard: shard_script(args, &folder, &shard_command),
            merge: merge_script(args, &folder, &target, &merge_command),
            folder,
        })
    }
}

impl Scripts {
    /// The shards leave their pieces in the result's folder, and the same command without `--shard` joins them.
    fn of_computation(args: &SlurmArgs, command: &[String]) -> Result<Self> {
        if args.merges.get() > 1 {
            return Err(Error::input(
                "one job joins the pieces of `compute`, so it has no --merges",
            ));
        }
        let output = args.output.clone().unwrap_or("computed".into());
        let name = utf8_name(&output)?;
        if let Some(Command::Compute(run)) =
            parsed(args, command, &[&format!("--output={name}")])?.command
        {
            compute::computation(&run, &mut Console::new(true))?.check(&output)?;
        }
        let folder = format!("{}.parts", name.trim_end_matches('/'));
        let command = format!("{} --output={}", command_line(command), quoted(&name));
        let journals = quoted(&format!("{name}/{}", Computation::UNFINISHED));
        let shards = args.shards;
        let shard = format!(
            r#""$folder/$task" {journals}"/$task-of-{shards}" {command} --shard "$task/{shards}""#
        );
        let merge = format!(r#""$folder/merge" {journals}/all {command}"#);
        Ok(Self { shard: script(&folder, &shard), merge: script(&folder, &merge), folder })
    }
}

/// The command of the first shard, with some more words.
fn parsed(args: &SlurmArgs, shard_command: &[String], added: &[&str]) -> Result<Cli> {
    let first_shard = format!("--shard=1/{}", args.shards);
    let words = shard_command.iter().map(String::as_str).chain([&*first_shard]);
    Cli::try_parse_from(words.chain(added.iter().copied())).map_err(|cause| {
        let cause = cause.to_string();
        let cause = cause.lines().next().unwrap_or_default().trim_start_matches("error: ");
        Error::input(format!(
            "in the arguments for grc, to which each shard adds --shard and -o: {cause}"
        ))
    })
}

/// The whole run that the shards and their merge add up to.
fn checked_job(args: &SlurmArgs, shard_command: &[String]) -> Result<Job> {
    let cli = parsed(args, shard_command, &["--resume", "-o", "1.part"])?;
    let (mut job, mode) = match &cli.command {
        None => (generate::job(&cli.generate)?, &cli.generate.mode),
        Some(Command::Qgraf(run)) => (qgraf::job(run, &ControlFile::read(&run.file)?)?, &run.mode),
        Some(_) => return Err(Error::input("only a run, `qgraf` or `compute` can be submitted")),
    };
    job.shard = None;
    job.output = args.output.clone().map(Destination::File);
    job.check()?;
    if mode.estimate {
        return Err(Error::input("--estimate takes a few seconds, and needs no cluster"));
    }
    if args.merges.get() > 1 && (job.split.is_none() || job.count_only) {
        return Err(Error::input("--merges shares out the pieces of a run, so that needs --split"));
    }
    Ok(job)
}

fn utf8_name(path: &Path) -> Result<String> {
    let refusal = || Error::input(format!("the name {} is not UTF-8", path.display()));
    path.to_str().map(str::to_owned).ok_or_else(refusal)
}

/// A script that calls the function of `supervise.sh` with these arguments.
fn script(folder: &str, arguments: &str) -> String {
    let supervise = include_str!("supervise.sh");
    format!(
        "{supervise}\nfolder={}\ntask=$((${{1:-0}} + ${{SLURM_ARRAY_TASK_ID:-1}}))\nsupervise {arguments}\n",
        quoted(folder)
    )
}

fn shard_script(args: &SlurmArgs, folder: &str, command: &[String]) -> String {
    let command = command_line(command);
    let shards = args.shards;
    let part = "$folder/$task.part";
    let arguments = format!(
        r#""{part}" "{part}.resume" {command} --shard "$task/{shards}" --resume --output="{part}""#
    );
    script(folder, &arguments)
}

fn merge_script(args: &SlurmArgs, folder: &str, output: &str, command: &[String]) -> String {
    let mut command = command_line(command);
    let mut checkpoint = quoted(output);
    let merges = args.merges.get();
    if merges == 1 {
        checkpoint += ".resume";
    } else {
        checkpoint += &format!(r#"".$task-of-{merges}.resume""#);
        command += &format!(r#" --shard "$task/{merges}""#);
    }
    let shards = args.shards;
    let arguments = format!(
        r#""$folder/merge-$task" {checkpoint} {command} -- "$folder"/{{1..{shards}}}.part"#
    );
    script(folder, &arguments)
}
