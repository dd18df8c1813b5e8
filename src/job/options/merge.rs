//! The options of a merge.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;

use super::{CheckpointOptions, FamilyOptions, OutputOptions, Preloaded, ThreadOptions, heading};
use crate::error::{Error, Result};
use crate::job::{Merge, Shard};

/// The numbers of some graphs that follow each other, as in `1001-2000`, `7` or `1001-`.
#[derive(Clone)]
pub struct GraphRange(pub RangeInclusive<u64>);

impl FromStr for GraphRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let last = if last.trim().is_empty() { Ok(u64::MAX) } else { last.trim().parse() };
        match (first.trim().parse(), last) {
            (Ok(first @ 1..), Ok(last)) if first <= last => Ok(Self(first..=last)),
            _ => Err(Error::input("expected a range of graph numbers from 1, such as 1001-2000")),
        }
    }
}

/// Which parts are joined, and into what.
#[derive(Args, Clone)]
#[command(next_help_heading = "Parts")]
pub struct MergeOptions {
    /// The part of every shard, in any order, or a folder of them
    #[arg(required = true, value_name = "PART")]
    pub parts: Vec<PathBuf>,
    /// Write only this process
    #[arg(long, value_name = "NUMBER")]
    pub process: Option<usize>,
    /// Write only these graphs of each process, such as 1001-2000
    #[arg(long, value_name = "A-B")]
    pub graphs: Option<GraphRange>,
    /// Merge parts that have a known fault, and record it in the header
    #[arg(long)]
    pub as_stored: bool,
    /// Where and how the graphs are written.
    #[command(flatten)]
    pub output: OutputOptions,
    /// The number of workers.
    #[command(flatten)]
    pub threads: ThreadOptions,
    /// Families in place of those of the shards.
    #[command(flatten)]
    pub families: FamilyOptions,
    /// Write share K of N of the pieces of --split
    #[arg(long, value_name = "K/N", help_heading = heading::BATCH)]
    pub shard: Option<Shard>,
    /// What the merge does with its checkpoint.
    #[command(flatten)]
    pub checkpoints: CheckpointOptions,
}

impl MergeOptions {
    /// Reads the style and the families. The parts are opened when the merge runs.
    pub fn load(&self, preloaded: &Preloaded) -> Result<Merge> {
        let style = self.output.load_style()?;
        let families = self.families.load(preloaded.families.clone())?;
        if families.is_none() && self.families.crossings == Some(true) {
            return Err(Error::input("--crossings needs --families"));
        }
        Ok(Merge {
            parts: self.parts.clone(),
            output: self.output.destination(),
            format: self.output.format,
            style,
            families,
            ids: self.output.ids,
            split: self.output.split,
            shard: self.shard,
            graphs: self.graphs.clone().map(|GraphRange(numbers)| numbers),
            process: self.process,
            as_stored: self.as_stored,
            resume: self.checkpoints.resumes()?,
            checkpoint_interval: self.checkpoints.interval()?,
            threads: self.threads.count(),
            interrupt: preloaded.interrupt.clone(),
        })
    }
}
