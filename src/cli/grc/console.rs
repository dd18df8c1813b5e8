//! What `grc` prints while it runs, and afterwards.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::{
    Error, Estimate, Event, Job, Process, Progress, Report, Result, Shard, Switch, Uncertain,
};
use indicatif::{HumanBytes, HumanCount, HumanDuration, ProgressBar, ProgressStyle};

/// A shorter process shows no bar, so that nothing flickers.
const BAR_DELAY: Duration = Duration::from_millis(300);
const LOG_INTERVAL: Duration = Duration::from_secs(30);
const BAR_STEPS: u64 = 1000;

/// Prints a line to standard error. If that is closed, there is nobody to tell.
pub fn say(line: impl std::fmt::Display) {
    writeln!(io::stderr(), "{}", printable(line)).ok();
}

/// Names come from the input, whose control characters a terminal would obey.
fn printable(text: impl std::fmt::Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "?")
}

pub fn print(text: impl std::fmt::Display) -> Result<()> {
    write!(io::stdout(), "{}", printable(text))
        .and_then(|()| io::stdout().flush())
        .map_err(|cause| Error::writing("standard output", &cause))
}

#[derive(Default)]
pub struct Console {
    pub quiet: bool,
    pub with_statistics: bool,
    pub hides_counts: bool,
    /// Whether the graphs go to standard output, so that the counts must not.
    pub stdout_is_taken: bool,
    pub shard: Option<Shard>,
    meter: Option<Meter>,
    /// The first failure to print a count.
    failure: Option<Error>,
}

/// The progress of one process, measured from its first report so that resuming does not skew it.
struct Meter {
    process: usize,
    began: Instant,
    logged: Instant,
    first_graphs: Option<u64>,
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(quiet: bool, stdout_is_taken: bool) -> Self {
        Self { quiet, stdout_is_taken, ..Self::default() }
    }

    pub fn of_job(job: &Job, quiet: bool) -> Self {
        Self::new(quiet, job.destination().is_some_and(|it| it.is_stdout()))
    }

    /// How soon an estimate of the time left would be shown.
    pub fn progress_delay(&self) -> Duration {
        match (self.quiet, io::stderr().is_terminal()) {
            (true, _) => Duration::MAX,
            (false, true) => 2 * BAR_DELAY,
            (false, false) => LOG_INTERVAL / 2,
        }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Started(number, process) if !self.quiet => {
                say(format_args!("options of process {number} ({process}): {}", process.options()));
                self.meter = Some(Meter {
                    process: number,
                    began: Instant::now(),
                    logged: Instant::now(),
                    first_graphs: None,
                    bar: None,
                });
            }
            Event::Progress(progress) => {
                self.meter.iter_mut().for_each(|meter| meter.update(progress))
            }
            Event::Finished(report) => {
                self.meter = None;
                self.report(report);
            }
            Event::Note(note) if !self.quiet => self.say(format_args!("note: {note}")),
            Event::Warning(warning) => self.say(format_args!("warning: {warning}")),
            _ => {}
        }
    }

    /// Notes each of these flags that is given.
    pub fn note_idle(&mut self, flags: &[(&str, bool)], reason: &str) {
        for (flag, _) in flags.iter().filter(|(_, is_given)| *is_given) {
            self.show(Event::Note(&format!("{flag} has no effect here: {reason}")));
        }
    }

    /// A bar would stay behind, in the middle of the line.
    fn say(&mut self, line: std::fmt::Arguments) {
        if let Some(bar) = self.meter.as_mut().and_then(|meter| meter.bar.take()) {
            bar.finish_and_clear();
        }
        say(line);
    }

    pub fn finish<T>(self, outcome: Result<T>) -> Result<T> {
        outcome.and_then(|found| self.failure.map_or(Ok(found), Err))
    }

    fn report(&mut self, report: &Report) {
        if self.hides_counts {
            return;
        }
        let mut line = format!("process {}: {} graphs", report.number, report.graphs);
        line.extend(report.cuts.map(|cuts| format!(", {cuts} cuts")));
        line.extend(
            self.shard.map(|shard| format!(" in shard {}/{}", shard.number(), shard.count())),
        );
        line.extend(report.verification.iter().map(|verification| format!(", {verification}")));
        if report.process.is_subprocess() {
            line += &format!(", {}", report.process);
        }
        if self.with_statistics {
            let found = report.statistics;
            line += &format!(
                ", {} reached the orderly check, {} of them needed permutations, {} topologies, {} units of work, {} steps",
                found.orderly_checks,
                found.permutation_searches,
                found.topologies,
                found.units,
                found.steps
            );
        }
        if self.stdout_is_taken {
            say(line);
        } else if let Err(failure) = print(line + "\n") {
            self.failure.get_or_insert(failure);
        }
        if report.graphs == 0 && self.shard.is_none() {
            note_empty(report.number, &report.process, self.quiet);
        }
    }
}

pub fn note_empty(number: usize, process: &Process, quiet: bool) {
    if !quiet {
        say(format_args!("note: {}", crate::job::on_empty(number, process)));
    }
}

impl Meter {
    fn update(&mut self, Progress { graphs, fraction, .. }: Progress) {
        let (elapsed, first) = (self.began.elapsed(), *self.first_graphs.get_or_insert(graphs));
        let is_terminal = io::stderr().is_terminal();
        if if is_terminal { elapsed < BAR_DELAY } else { self.logged.elapsed() < LOG_INTERVAL } {
            return;
        }
        let rate = (graphs - first) as f64 / elapsed.as_secs_f64();
        let mut text =
            format!("{} graphs, {} a second", HumanCount(graphs), HumanCount(rate as u64));
        if let Some(fraction) = fraction {
            let done_here = if graphs > first {
                fraction * (graphs - first) as f64 / graphs as f64
            } else {
                fraction
            };
            let left =
                Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - fraction) / done_here);
            text.extend(left.map(|left| format!(", about {} left", HumanDuration(left))));
        }
        if is_terminal {
            let style = || {
                ProgressStyle::with_template("[{bar:20}] {wide_msg}")
                    .unwrap_or(ProgressStyle::default_bar())
                    .progress_chars("=> ")
            };
            let bar =
                self.bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS).with_style(style()));
            bar.set_position((fraction.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
            bar.set_message(text);
        } else {
            say(format_args!("progress of process {}: {text}", self.process));
            self.logged = Instant::now();
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A number with three significant digits, since an estimate has no more.
fn rounded(value: f64) -> String {
    if value >= 1e12 {
        return format!("{value:.1e}");
    }
    let unit = 10_f64.powf(value.max(1e-3).log10().floor() - 2.0);
    format!(
        "{:.*}",
        (-unit.log10()).round().clamp(0.0, 3.0) as usize,
        (value / unit).round() * unit
    )
}

pub fn print_estimates(job: &Job, estimates: &[Estimate]) -> Result<()> {
    let range = |found: Uncertain, text: &dyn Fn(f64) -> String| {
        format!("({} to {})", text(found.low), text(found.high))
    };
    let whole = |value: f64| if value < 1000.0 { format!("{value:.0}") } else { rounded(value) };
    let size = |bytes: f64| match bytes {
        ..1e18 => HumanBytes(bytes as u64).to_string(),
        _ => format!("{bytes:.1e} bytes"),
    };
    for ((number, process), Estimate { graphs, bytes, cpu_seconds, .. }) in
        (1..).zip(&job.processes).zip(estimates)
    {
        if graphs.value.is_infinite() {
            print(format_args!("process {number}: too large to estimate in a few seconds\n"))?;
            continue;
        }
        let mut line = format!(
            "process {number}: about {} graphs {}",
            whole(graphs.value),
            range(*graphs, &whole)
        );
        if !process.get(Switch::Expand) {
            line += " before they shrink to blobs";
        } else if !job.count_only {
            line += &format!(", {} of output {}", size(bytes.value), range(*bytes, &size));
        }
        print(format_args!(
            "{line}, {} s of CPU time {}\n",
            rounded(cpu_seconds.value),
            range(*cpu_seconds, &rounded)
        ))?;
    }
    Ok(())
}
