//! What `grc` prints while it runs, and afterwards.
//!
//! Counts go to standard output, unless the graphs do. All else goes to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::options::{CheckpointOptions, note_on_empty};
use crate::{
    Error, Estimate, Event, Job, Model, Process, Progress, Report, Result, Shard, Switch, Uncertain,
};

/// A shorter process shows no bar, so that nothing flickers.
const BAR_DELAY: Duration = Duration::from_millis(300);
/// The time between two lines of progress, where there is no terminal for a bar.
const LOG_INTERVAL: Duration = Duration::from_secs(30);
const BAR_STEPS: u64 = 1000;

/// Prints a line to standard error. If that is closed, there is nobody to tell.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// Prints to standard output.
pub fn print(text: impl Display) -> Result<()> {
    write!(io::stdout(), "{}", printable(text))
        .and_then(|()| io::stdout().flush())
        .map_err(|cause| Error::writing("standard output", &cause))
}

/// Names come from the input, whose control characters a terminal would obey.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "?")
}

pub fn writes_to_stdout(job: &Job) -> bool {
    job.destination().is_some_and(|destination| destination.is_stdout())
}

/// The end of a line of counts. A subprocess names its reaction there, since the user has not.
pub fn reaction_of_subprocess(process: &Process) -> String {
    if process.is_subprocess() { format!(", {process}") } else { String::new() }
}

/// Shows the events of a run.
#[derive(Default)]
pub struct Console {
    /// Whether notes and progress are left out.
    pub quiet: bool,
    pub shows_statistics: bool,
    pub hides_counts: bool,
    /// Whether the graphs go to standard output, so that the counts must not.
    pub stdout_is_taken: bool,
    pub shard: Option<Shard>,
    meter: Option<ProgressMeter>,
    /// The first failure to print a count.
    failure: Option<Error>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, ..Self::default() }
    }

    pub fn of_job(job: &Job, quiet: bool) -> Self {
        Self { stdout_is_taken: writes_to_stdout(job), ..Self::new(quiet) }
    }

    /// How soon an estimate of the time left would be shown.
    pub fn progress_delay(&self) -> Duration {
        if self.quiet {
            Duration::MAX
        } else if io::stderr().is_terminal() {
            2 * BAR_DELAY
        } else {
            LOG_INTERVAL / 2
        }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Started(number, process) if !self.quiet => {
                say(format_args!("options of process {number} ({process}): {}", process.options()));
                self.meter = Some(ProgressMeter::new(number));
            }
            Event::Progress(progress) => {
                if let Some(meter) = &mut self.meter {
                    meter.update(progress);
                }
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

    /// Shows a note that has a place in an input file.
    pub fn show_note(&self, note: &Error) {
        if !self.quiet {
            say(note.report_as_note());
        }
    }

    /// Shows the warnings and the notes that a model was loaded with.
    pub fn show_remarks_of(&mut self, model: &Model) {
        for warning in model.warnings() {
            say(warning.report_as_warning());
        }
        for note in model.notes() {
            self.show(Event::Note(note));
        }
    }

    /// Says why a process has no graphs.
    pub fn note_empty(&self, number: usize, process: &Process) {
        if !self.quiet {
            say(format_args!("note: {}", note_on_empty(number, process)));
        }
    }

    /// Says that some flags have no effect. Each comes with whether the user gave it.
    pub fn note_idle(&mut self, flags: &[(&str, bool)], reason: &str) {
        for &(flag, is_given) in flags {
            if is_given {
                self.show(Event::Note(&format!("{flag} has no effect here: {reason}")));
            }
        }
    }

    /// Says that the flags for checkpoints have no effect.
    pub fn note_idle_checkpoints(&mut self, checkpoints: CheckpointOptions, reason: &str) {
        let flags = [
            ("--resume", checkpoints.resume),
            ("--restart", checkpoints.restart),
            ("--checkpoint-interval", checkpoints.checkpoint_interval.is_some()),
        ];
        self.note_idle(&flags, reason);
    }

    /// Takes the bar away first, which would otherwise stay behind in the middle of the line.
    fn say(&mut self, line: impl Display) {
        if let Some(meter) = &mut self.meter {
            meter.clear_bar();
        }
        say(line);
    }

    /// Ends the display of progress. A run that succeeded still fails if a count could not be printed.
    pub fn finish<T>(&mut self, outcome: Result<T>) -> Result<T> {
        self.meter = None;
        let value = outcome?;
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(value),
        }
    }

    fn report(&mut self, report: &Report) {
        if self.hides_counts {
            return;
        }
        let line = self.counts(report);
        if self.stdout_is_taken {
            say(line);
        } else if let Err(failure) = print(line + "\n") {
            self.failure.get_or_insert(failure);
        }
        if report.graphs == 0 && self.shard.is_none() {
            self.note_empty(report.number, &report.process);
        }
    }

    fn counts(&self, report: &Report) -> String {
        let mut line = format!("process {}: {} graphs", report.number, report.graphs);
        if let Some(cuts) = report.cuts {
            line += &format!(", {cuts} cuts");
        }
        if let Some(shard) = self.shard {
            line += &format!(" in shard {}/{}", shard.number(), shard.count());
        }
        if let Some(verification) = &report.verification {
            line += &format!(", {verification}");
        }
        line += &reaction_of_subprocess(&report.process);
        if self.shows_statistics {
            let statistics = report.statistics;
            line += &format!(
                ", {} reached the orderly check, {} of them needed permutations, {} topologies, {} units of work, {} steps",
                statistics.orderly_checks,
                statistics.permutation_searches,
                statistics.topologies,
                statistics.units,
                statistics.steps
            );
        }
        line
    }
}

/// The progress of one process: a bar on a terminal, and elsewhere a line now and then.
struct ProgressMeter {
    process: usize,
    began: Instant,
    last_logged: Instant,
    /// The graphs at the first report. The rate counts from there, so that resuming does not skew it.
    first_graphs: Option<u64>,
    bar: Option<ProgressBar>,
}

impl ProgressMeter {
    fn new(process: usize) -> Self {
        let now = Instant::now();
        Self { process, began: now, last_logged: now, first_graphs: None, bar: None }
    }

    fn update(&mut self, progress: Progress) {
        let first_graphs = *self.first_graphs.get_or_insert(progress.graphs);
        if io::stderr().is_terminal() {
            if self.began.elapsed() >= BAR_DELAY {
                let text = self.text(progress, first_graphs);
                let bar = self.bar.get_or_insert_with(new_bar);
                bar.set_position((progress.fraction.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
                bar.set_message(text);
            }
        } else if self.last_logged.elapsed() >= LOG_INTERVAL {
            let text = self.text(progress, first_graphs);
            say(format_args!("progress of process {}: {text}", self.process));
            self.last_logged = Instant::now();
        }
    }

    fn text(&self, Progress { graphs, fraction }: Progress, first_graphs: u64) -> String {
        let seconds = self.began.elapsed().as_secs_f64();
        let new_graphs = graphs.saturating_sub(first_graphs) as f64;
        let rate = (new_graphs / seconds) as u64;
        let mut text = format!("{} graphs, {} a second", HumanCount(graphs), HumanCount(rate));
        if let Some(fraction) = fraction {
            // An earlier run may have done some of that fraction.
            let done_here =
                if new_graphs > 0.0 { fraction * new_graphs / graphs as f64 } else { fraction };
            if let Ok(left) = Duration::try_from_secs_f64(seconds * (1.0 - fraction) / done_here) {
                text += &format!(", about {} left", HumanDuration(left));
            }
        }
        text
    }

    fn clear_bar(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for ProgressMeter {
    fn drop(&mut self) {
        self.clear_bar();
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:20}] {wide_msg}")
        .unwrap_or(ProgressStyle::default_bar())
        .progress_chars("=> ");
    ProgressBar::new(BAR_STEPS).with_style(style)
}

pub fn print_estimates(job: &Job, estimates: &[Estimate]) -> Result<()> {
    for (index, process) in job.processes.iter().enumerate() {
        let number = index + 1;
        let Estimate { graphs, bytes, cpu_seconds, .. } = estimates[index];
        if graphs.value.is_infinite() {
            print(format_args!("process {number}: too large to estimate in a few seconds\n"))?;
            continue;
        }
        let mut line = format!("process {number}: about {}", with_range(graphs, "graphs", whole));
        if !process.get(Switch::Expand) {
            line += " before they shrink to blobs";
        } else if !job.count_only {
            line += &format!(", {}", with_range(bytes, "of output", size));
        }
        print(format_args!("{line}, {}\n", with_range(cpu_seconds, "s of CPU time", rounded)))?;
    }
    Ok(())
}

/// A text such as `1200 graphs (1100 to 1300)`.
fn with_range(estimate: Uncertain, unit: &str, spell: fn(f64) -> String) -> String {
    format!(
        "{} {unit} ({} to {})",
        spell(estimate.value),
        spell(estimate.low),
        spell(estimate.high)
    )
}

/// A number with three significant digits, since an estimate has no more.
fn rounded(value: f64) -> String {
    if value >= 1e12 {
        return format!("{value:.1e}");
    }
    let last_digit = 10_f64.powf(value.max(1e-3).log10().floor() - 2.0);
    let decimals = (-last_digit.log10()).round().clamp(0.0, 3.0) as usize;
    format!("{:.decimals$}", (value / last_digit).round() * last_digit)
}

fn whole(value: f64) -> String {
    if value < 1000.0 { format!("{value:.0}") } else { rounded(value) }
}

fn size(bytes: f64) -> String {
    if bytes < 1e18 { HumanBytes(bytes as u64).to_string() } else { format!("{bytes:.1e} bytes") }
}
