//! The options for the output of graphs, and for shards and checkpoints.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::heading;
use crate::error::{Error, Result};
use crate::format::{Format, Style};
use crate::job::writing::CHECKPOINT_INTERVAL;
use crate::job::{Destination, Excerpt, Job, Shard};

/// Where and how graphs are written.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct OutputOptions {
    /// Write here [default: out.grf]
    ///
    /// `-` is standard output, .gz or .zst compresses, and .pdf, .svg, .tex or .html draws.
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// grf, jsonl, form, form2 or dot
    ///
    /// By default the output's extension decides.
    #[arg(long)]
    pub format: Option<Format>,
    /// A QGRAF style file, or a built-in style
    ///
    /// Those are form, form-routed, form-families, form-color, form-cuts, mathematica and text.
    #[arg(long)]
    pub style: Option<PathBuf>,
    /// Write numbered files of N graphs, each complete in itself
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    /// In jsonl, give each graph an id that is the same in every run and release
    #[arg(long)]
    pub ids: bool,
}

impl OutputOptions {
    /// Gives a job this output.
    pub fn apply(&self, job: &mut Job) -> Result<()> {
        job.output = self.destination();
        job.format = self.format;
        job.style = self.load_style()?;
        job.split = self.split;
        job.ids = self.ids;
        Ok(())
    }

    /// An excerpt with this output, which has no graphs yet.
    pub fn excerpt(&self) -> Result<Excerpt> {
        let mut excerpt = Excerpt::default();
        excerpt.output = self.destination();
        excerpt.format = self.format;
        excerpt.style = self.load_style()?;
        excerpt.ids = self.ids;
        Ok(excerpt)
    }

    pub(super) fn destination(&self) -> Option<Destination> {
        self.output.clone().map(Destination::from_argument)
    }

    pub(super) fn load_style(&self) -> Result<Option<Style>> {
        if self.style.is_some() && self.format.is_some() {
            return Err(Error::input("--style cannot be used with --format"));
        }
        self.style.as_ref().map(Style::load).transpose()
    }
}

/// What a run does with its checkpoint.
#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = heading::BATCH)]
pub struct CheckpointOptions {
    /// Go on from the checkpoint, if there is one; this is the default
    #[arg(long)]
    pub resume: bool,
    /// Discard the checkpoint, and start afresh
    #[arg(long)]
    pub restart: bool,
    /// The seconds between checkpoints [default: 5]
    #[arg(long, value_name = "SECONDS")]
    pub checkpoint_interval: Option<f64>,
}

impl CheckpointOptions {
    pub(super) fn resumes(&self) -> Result<bool> {
        if self.resume && self.restart {
            return Err(Error::input("--resume cannot be used with --restart"));
        }
        Ok(!self.restart)
    }

    pub(super) fn interval(&self) -> Result<Duration> {
        let Some(seconds) = self.checkpoint_interval else { return Ok(CHECKPOINT_INTERVAL) };
        Duration::try_from_secs_f64(seconds)
            .map_err(|_| Error::input("--checkpoint-interval needs a number of seconds"))
    }
}

/// What a run on a cluster needs.
#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = heading::BATCH)]
pub struct BatchOptions {
    /// Do share K of N, and write a part for `grc merge`
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// What the run does with its checkpoint.
    #[command(flatten)]
    pub checkpoints: CheckpointOptions,
}

impl BatchOptions {
    /// Gives a job its shard, and its use of checkpoints.
    pub fn apply(&self, job: &mut Job) -> Result<()> {
        job.shard = self.shard;
        job.resume = self.checkpoints.resumes()?;
        job.checkpoint_interval = self.checkpoints.interval()?;
        Ok(())
    }
}
