//! What is added up over a process, in any order.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::diagram::{BlobGraphs, Diagram, Skeleton};
use crate::error::{Error, Result};
use crate::process::Setup;

/// What the search went through. Only an [exhaustive](crate::Job::exhaustive) one sees every topology.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Labelled graphs that reached the orderly check: column F of the paper's Table 1.
    pub orderly_checks: u64,
    /// Those of them for which permutations had to be tried.
    pub permutation_searches: u64,
    /// The topologies found, whether or not particles fit on them.
    pub topologies: u64,
    /// Units of work.
    pub units: u64,
    /// Nodes of the search tree, with other work in the same currency.
    pub steps: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub graphs: u64,
    /// The pairs of a graph and one of its cuts.
    #[serde(default, skip_serializing_if = "num_traits::Zero::is_zero")]
    pub cuts: u64,
    /// Each |Sfactor| and multiplicity with its number of graphs, or of those pairs, sorted. Only kept to verify.
    pub factors: Vec<[u64; 3]>,
    /// Only with `Expand=No`.
    pub skeletons: BTreeSet<Skeleton>,
    pub statistics: Statistics,
}

/// Counts saturate, and one that has is never reported.
pub(crate) fn check_count(graphs: u64) -> Result<()> {
    if graphs == u64::MAX {
        return Err(Error::run("the number of graphs does not fit in 64 bits")
            .with_help("--estimate gives its size"));
    }
    Ok(())
}

impl Tally {
    /// Whether a search of this process could have stored it.
    pub fn is_sound(&self, setup: &Setup) -> bool {
        self.factors.iter().all(|&[sfactor, ..]| sfactor > 0)
            && (self.skeletons.is_empty() || BlobGraphs::are_sound(setup, self.skeletons.iter()))
    }

    #[inline]
    pub fn note_factor(&mut self, diagram: &Diagram) {
        self.add_factor([diagram.sfactor.unsigned_abs(), diagram.multiplicity, 1]);
    }

    #[inline(never)]
    pub fn note_cuts(&mut self, diagram: &Diagram, with_factor: bool) {
        let cuts = diagram.cuts().count() as u64;
        self.cuts += cuts;
        if with_factor {
            self.add_factor([diagram.sfactor.unsigned_abs(), diagram.multiplicity, cuts]);
        }
    }

    fn add_factor(&mut self, entry: [u64; 3]) {
        match self.factors.binary_search_by_key(&(entry[0], entry[1]), |known| (known[0], known[1]))
        {
            Ok(index) => self.factors[index][2] = self.factors[index][2].saturating_add(entry[2]),
            Err(index) => self.factors.insert(index, entry),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.graphs = self.graphs.saturating_add(other.graphs);
        self.cuts = self.cuts.saturating_add(other.cuts);
        other.factors.into_iter().for_each(|entry| self.add_factor(entry));
        self.skeletons.extend(other.skeletons);
        let (own, other) = (&mut self.statistics, other.statistics);
        own.orderly_checks = own.orderly_checks.saturating_add(other.orderly_checks);
        own.permutation_searches =
            own.permutation_searches.saturating_add(other.permutation_searches);
        own.topologies = own.topologies.saturating_add(other.topologies);
        own.units = own.units.saturating_add(other.units);
        own.steps = own.steps.saturating_add(other.steps);
    }
}
