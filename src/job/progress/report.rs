//! What a run tells its caller.

use crate::engine::{Statistics, Tally, check_count};
use crate::error::{Error, Result};
use crate::process::{Process, Setup};
use crate::verify::{SumRule, Verification};

/// The outcome of one process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The process's number, from 1.
    pub number: usize,
    /// What was asked for.
    pub process: Process,
    /// The number of graphs. For a shard, those of its share.
    pub graphs: u64,
    /// The number of pairs of a graph and one of its cuts, if the process has a cut.
    pub cuts: Option<u64>,
    /// The comparison with the sum rule, if it was asked for. For shards, merging makes it.
    pub verification: Option<Verification>,
    /// What the search went through.
    pub statistics: Statistics,
}

/// How far the current process has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The graphs so far.
    pub graphs: u64,
    /// An estimate of the share of the work that is done, once there is one.
    pub fraction: Option<f64>,
}

/// Something that happens during a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The process with this number begins. All input has been checked by the first of these.
    Started(usize, &'a Process),
    /// Comes about twenty times a second.
    Progress(Progress),
    /// A process is complete.
    Finished(&'a Report),
    /// Something that the user should know.
    Note(&'a str),
    /// Something that the user must know, however quiet the run is.
    Warning(&'a str),
}

impl Report {
    pub(crate) fn new(
        number: usize,
        setup: &Setup,
        tally: &Tally,
        sum_rule: Option<SumRule>,
    ) -> Self {
        let verification = sum_rule.map(|expected| Verification::new(expected, &tally.factors));
        Self {
            number,
            process: setup.process.clone(),
            graphs: tally.graphs,
            cuts: setup.process.request.cut.is_some().then_some(tally.cuts),
            verification,
            statistics: tally.statistics,
        }
    }

    /// A mismatch fails the run, so that its output never gets the final name.
    pub(crate) fn check(&self) -> Result<()> {
        check_count(self.graphs)?;
        match self.verification.as_ref().filter(|verification| !verification.passed()) {
            Some(mismatch) => {
                Err(Error::run(format!("process {} failed verification; {mismatch}", self.number)))
            }
            None => Ok(()),
        }
    }
}
