//! `grc slurm`: arrays of shards that requeue themselves, and the merge that waits for them.

mod cluster;
mod run;

use std::fs;
use std::path::PathBuf;

use crate::{Error, Result};

use super::args::Slurm;
use super::console::print;
use cluster::Limits;
use run::{Run, command_line};

/// What a user says of the shards, and the merge must not inherit.
const SHARD_OPTIONS: [&str; 4] = ["time", "time-min", "dependency", "array"];

pub fn submit(flags: &Slurm, program: Option<PathBuf>) -> Result<()> {
    let program =
        program.ok_or_else(|| Error::run("cannot find this program, for the jobs to run"))?;
    let (run, limits) = (Run::check(flags, &program)?, Limits::ask());
    if limits.array_tasks == 0 {
        return Err(Error::input("this cluster allows no job arrays"));
    } else if flags.shards.saturating_add(flags.merges.get()) >= limits.jobs {
        return Err(Error::input(format!(
            "this cluster holds no more than {} jobs (MaxJobCount); use fewer shards, with more cores each",
            limits.jobs
        )));
    }
    let throttle = flags.throttle.map(u32::from).or(array_throttle(flags)?);
    let mut submitter =
        Submitter { flags, folder: &run.folder, array_tasks: limits.array_tasks, jobs: Vec::new() };
    submitter.keep("shard.sh", &run.shard_script)?;
    submitter.keep("merge.sh", &run.merge_script)?;
    let outcome =
        submitter.shards(throttle).and_then(|shards| Ok((submitter.merges(&shards)?, shards)));
    let (merges, shards) = outcome.inspect_err(|_| cluster::cancel(&submitter.jobs))?;
    if flags.dry_run {
        return Ok(());
    }
    print(format_args!(
        "shards: job {}, merge: job {}, logs in {}\n",
        shards.join(" "),
        merges.join(" "),
        run.folder
    ))
}

/// Whether sbatch takes `option` for the one of this name. It allows any clear abbreviation.
fn is_option(option: &str, name: &str) -> bool {
    let typed = option.trim_start_matches('-').split('=').next().unwrap_or_default();
    typed == name || (typed.len() > 1 && name.starts_with(typed) && !SHARD_OPTIONS.contains(&typed))
}

/// `--array` may only repeat the range of the shards, with a throttle.
fn array_throttle(flags: &Slurm) -> Result<Option<u32>> {
    let Some(option) = flags.sbatch.iter().rfind(|option| is_option(option, "array")) else {
        return Ok(None);
    };
    let value = option.split_once('=').map_or("", |(_, value)| value);
    match value.strip_prefix(&format!("1-{}", flags.shards)) {
        Some("") => Ok(None),
        rest => rest.and_then(|rest| rest.strip_prefix('%')?.parse().ok()).map(Some).ok_or_else(|| {
            Error::input(format!("{option}: the merge needs all {} shards; --throttle limits how many run at once", flags.shards))
        }),
    }
}

struct Submitter<'a> {
    flags: &'a Slurm,
    folder: &'a str,
    array_tasks: u32,
    /// Those submitted so far.
    jobs: Vec<String>,
}

impl Submitter<'_> {
    fn keep(&self, name: &str, script: &str) -> Result<()> {
        let path = format!("{}/{name}", self.folder);
        if self.flags.dry_run {
            return print(format_args!(
                "# {path} would end in:\n{}\n",
                script.rsplit("\n\n").next().unwrap_or_default()
            ));
        }
        fs::create_dir_all(self.folder)
            .and_then(|()| fs::write(&path, script))
            .map_err(|cause| Error::writing(path, &cause))
    }

    /// The offset and the size of each array that so many tasks need.
    fn arrays(&self, tasks: u32) -> Vec<(u32, u32)> {
        (0..tasks)
            .step_by(self.array_tasks as usize)
            .map(|offset| (offset, self.array_tasks.min(tasks - offset)))
            .collect()
    }

    fn user_options(&self, left_out: &[&str]) -> Vec<String> {
        let is_kept = |option: &&String| !left_out.iter().any(|name| is_option(option, name));
        self.flags.sbatch.iter().filter(is_kept).cloned().collect()
    }

    fn shards(&mut self, throttle: Option<u32>) -> Result<Vec<String>> {
        let mut arrays = Vec::<String>::new();
        for (offset, tasks) in self.arrays(self.flags.shards) {
            // A throttle holds for one array, so throttled ones run one after another.
            let before = arrays.last().filter(|_| throttle.is_some());
            let mut options = self.user_options(if before.is_some() {
                &["array", "dependency"]
            } else {
                &["array"]
            });
            options.extend(before.map(|job| format!("--dependency=afterany:{job}")));
            options.push(format!(
                "--array=1-{tasks}{}",
                throttle.map_or(String::new(), |most| format!("%{most}"))
            ));
            let log = if offset == 0 { "%a".to_owned() } else { format!("{offset}+%a") };
            arrays.push(self.sbatch("shard", &log, options, offset)?);
        }
        Ok(arrays)
    }

    fn merges(&mut self, shards: &[String]) -> Result<Vec<String>> {
        let (mut jobs, merges) = (Vec::new(), self.flags.merges.get());
        for (offset, tasks) in self.arrays(merges) {
            let mut options = self.user_options(&SHARD_OPTIONS);
            options.extend([
                format!("--dependency=afterok:{}", shards.join(":")),
                "--kill-on-invalid-dep=yes".into(),
            ]);
            options.extend(self.flags.merge_time.iter().map(|time| format!("--time={time}")));
            options.extend((merges > 1).then(|| format!("--array=1-{tasks}")));
            let log = match (merges, offset) {
                (1, _) => "merge".to_owned(),
                (_, 0) => "merge-%a".to_owned(),
                _ => format!("merge-{offset}+%a"),
            };
            jobs.push(self.sbatch("merge", &log, options, offset)?);
        }
        Ok(jobs)
    }

    fn sbatch(
        &mut self,
        role: &str,
        log: &str,
        options: Vec<String>,
        offset: u32,
    ) -> Result<String> {
        let is_merge = role == "merge";
        let mut arguments = vec![
            "--parsable".to_owned(),
            format!("--job-name={}", if is_merge { "grc-merge" } else { "grc" }),
            "--requeue".into(),
            format!("--signal=B:USR1@{}", self.flags.warning),
            "--open-mode=append".into(),
            // In the name of a log, Slurm reads % as a pattern.
            format!("--output={}/{log}.log", self.folder.replace('%', "%%")),
        ];
        arguments.extend(options);
        let here = if self.folder.starts_with('-') { "./" } else { "" };
        arguments.extend([format!("{here}{}/{role}.sh", self.folder), offset.to_string()]);
        if self.flags.dry_run {
            print(format_args!("sbatch {}\n", command_line(&arguments)))?;
            return Ok(format!("{}{}", role.to_uppercase(), offset + 1));
        }
        let job = cluster::sbatch(&arguments, is_merge)?;
        self.jobs.push(job.clone());
        Ok(job)
    }
}
