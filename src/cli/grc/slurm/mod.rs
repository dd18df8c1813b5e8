//! `grc slurm`: arrays of shards that requeue themselves, and the merge that waits for them.

mod cluster;
mod run;

use std::fs;
use std::path::PathBuf;

use super::args::SlurmArgs;
use super::console::print;
use crate::{Error, Result};
use cluster::{Limits, Role};
use run::{Scripts, command_line};

/// The options of sbatch that a user means for the shards, and which the merge must not inherit.
const SHARD_OPTIONS: [&str; 4] = ["time", "time-min", "dependency", "array"];

pub fn submit(args: &SlurmArgs, program: Option<PathBuf>) -> Result<()> {
    let program =
        program.ok_or_else(|| Error::run("cannot find this program, for the jobs to run"))?;
    let scripts = Scripts::new(args, &program)?;
    let limits = Limits::ask();
    if limits.array_tasks == 0 {
        return Err(Error::input("this cluster allows no job arrays"));
    }
    if args.shards.saturating_add(args.merges.get()) >= limits.jobs {
        return Err(Error::input(format!(
            "this cluster holds no more than {} jobs (MaxJobCount); use fewer shards, with more cores each",
            limits.jobs
        )));
    }
    let throttle = args.throttle.map(u32::from).or(array_throttle(args)?);
    let mut submitter = Submitter {
        args,
        folder: &scripts.folder,
        array_tasks: limits.array_tasks,
        submitted: Vec::new(),
    };
    submitter.save_script("shard.sh", &scripts.shard)?;
    submitter.save_script("merge.sh", &scripts.merge)?;
    match submitter.submit_all(throttle) {
        Ok(_) if args.dry_run => Ok(()),
        Ok(summary) => print(summary),
        Err(failure) => {
            // Shards without their merge would only use up the allocation.
            cluster::cancel(&submitter.submitted);
            Err(failure)
        }
    }
}

/// Whether sbatch takes `option` for the one of this name. It allows any clear abbreviation.
fn is_option(option: &str, name: &str) -> bool {
    let typed = option.trim_start_matches('-').split('=').next().unwrap_or_default();
    typed == name || (typed.len() > 1 && name.starts_with(typed) && !SHARD_OPTIONS.contains(&typed))
}

/// The throttle in a user's `--array=1-64%8`. That option may only repeat the range of the shards.
fn array_throttle(args: &SlurmArgs) -> Result<Option<u32>> {
    let Some(option) = args.sbatch.iter().rfind(|option| is_option(option, "array")) else {
        return Ok(None);
    };
    let value = option.split_once('=').map_or("", |(_, value)| value);
    let after_range = value.strip_prefix(&format!("1-{}", args.shards));
    if after_range == Some("") {
        return Ok(None);
    }
    match after_range.and_then(|rest| rest.strip_prefix('%')?.parse().ok()) {
        Some(throttle) => Ok(Some(throttle)),
        None => Err(Error::input(format!(
            "{option}: the merge needs all {} shards; --throttle limits how many run at once",
            args.shards
        ))),
    }
}

/// One job array. A run has several if it has more tasks than the cluster allows in one.
struct Array {
    /// The number of tasks in the arrays before it.
    offset: u32,
    tasks: u32,
}

struct Submitter<'a> {
    args: &'a SlurmArgs,
    folder: &'a str,
    /// The most tasks that one array may have.
    array_tasks: u32,
    /// The numbers of the jobs that were submitted so far.
    submitted: Vec<String>,
}

impl Submitter<'_> {
    fn save_script(&self, name: &str, script: &str) -> Result<()> {
        let path = format!("{}/{name}", self.folder);
        if self.args.dry_run {
            let ending = script.rsplit("\n\n").next().unwrap_or_default();
            return print(format_args!("# {path} would end in:\n{ending}\n"));
        }
        fs::create_dir_all(self.folder)
            .and_then(|()| fs::write(&path, script))
            .map_err(|cause| Error::writing(path, &cause))
    }

    /// Returns the line that tells the user the numbers of the jobs.
    fn submit_all(&mut self, throttle: Option<u32>) -> Result<String> {
        let shards = self.submit_shards(throttle)?;
        let merges = self.submit_merges(&shards)?;
        Ok(format!(
            "shards: job {}, merge: job {}, logs in {}\n",
            shards.join(" "),
            merges.join(" "),
            self.folder
        ))
    }

    /// The arrays that so many tasks need.
    fn arrays(&self, tasks: u32) -> Vec<Array> {
        let array = |offset| Array { offset, tasks: self.array_tasks.min(tasks - offset) };
        (0..tasks).step_by(self.array_tasks as usize).map(array).collect()
    }

    fn user_options_without(&self, left_out: &[&str]) -> Vec<String> {
        let is_kept = |option: &&String| !left_out.iter().any(|name| is_option(option, name));
        self.args.sbatch.iter().filter(is_kept).cloned().collect()
    }

    fn submit_shards(&mut self, throttle: Option<u32>) -> Result<Vec<String>> {
        let mut jobs = Vec::<String>::new();
        for Array { offset, tasks } in self.arrays(self.args.shards) {
            let mut options = self.user_options_without(&["array"]);
            // A throttle holds for one array, so throttled arrays run one after another.
            if let Some(previous) = jobs.last().filter(|_| throttle.is_some()) {
                options.retain(|option| !is_option(option, "dependency"));
                options.push(format!("--dependency=afterany:{previous}"));
            }
            options.push(match throttle {
                Some(most) => format!("--array=1-{tasks}%{most}"),
                None => format!("--array=1-{tasks}"),
            });
            let log = if offset == 0 { "%a".to_owned() } else { format!("{offset}+%a") };
            jobs.push(self.sbatch(Role::Shard, &log, options, offset)?);
        }
        Ok(jobs)
    }

    fn submit_merges(&mut self, shards: &[String]) -> Result<Vec<String>> {
        let merges = self.args.merges.get();
        let mut jobs = Vec::new();
        for Array { offset, tasks } in self.arrays(merges) {
            let mut options = self.user_options_without(&SHARD_OPTIONS);
            options.push(format!("--dependency=afterok:{}", shards.join(":")));
            options.push("--kill-on-invalid-dep=yes".into());
            if let Some(time) = &self.args.merge_time {
                options.push(format!("--time={time}"));
            }
            if merges > 1 {
                options.push(format!("--array=1-{tasks}"));
            }
            let log = match (merges, offset) {
                (1, _) => "merge".to_owned(),
                (_, 0) => "merge-%a".to_owned(),
                _ => format!("merge-{offset}+%a"),
            };
            jobs.push(self.sbatch(Role::Merge, &log, options, offset)?);
        }
        Ok(jobs)
    }

    /// Submits one array, and returns its number. A dry run prints the command, and makes up a name.
    fn sbatch(
        &mut self,
        role: Role,
        log: &str,
        options: Vec<String>,
        offset: u32,
    ) -> Result<String> {
        let (job_name, script) = match role {
            Role::Shard => ("grc", "shard"),
            Role::Merge => ("grc-merge", "merge"),
        };
        let mut arguments = vec![
            "--parsable".to_owned(),
            format!("--job-name={job_name}"),
            "--requeue".into(),
            format!("--signal=B:USR1@{}", self.args.warning),
            "--open-mode=append".into(),
            // In the name of a log, Slurm reads % as a pattern.
            format!("--output={}/{log}.log", self.folder.replace('%', "%%")),
        ];
        arguments.extend(options);
        let here = if self.folder.starts_with('-') { "./" } else { "" };
        arguments.push(format!("{here}{}/{script}.sh", self.folder));
        arguments.push(offset.to_string());
        if self.args.dry_run {
            print(format_args!("sbatch {}\n", command_line(&arguments)))?;
            return Ok(format!("{}{}", script.to_uppercase(), offset + 1));
        }
        let job = cluster::sbatch(&arguments, role)?;
        self.submitted.push(job.clone());
        Ok(job)
    }
}
