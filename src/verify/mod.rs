//! The sum of 1/|Sfactor| over a process's graphs, from zero-dimensional field theory.
//!
//! With every field commuting and every propagator and vertex equal to 1, each graph's value is
//! its symmetry factor. The Green functions follow from Schwinger–Dyson equations, so no graph is
//! ever built, and no code is shared with the search.

mod connected;
mod cuts;
mod series;
mod theory;
mod trees;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use num_rational::BigRational;

use crate::error::{Error, Result};
use crate::process::{Property, Setup, Switch};
use connected::Connected;
use theory::Theory;
use trees::{Bridges, Trees};

/// The sum of 1/|Sfactor| that the theory demands.
pub(crate) type SumRule = BigRational;

/// The generated sum of 1/|Sfactor|, beside the one that the sum rule demands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    expected: BigRational,
    generated: BigRational,
}

impl Verification {
    /// `factors` holds each |Sfactor| and multiplicity, with the number of graphs that have them.
    pub(crate) fn new(expected: BigRational, factors: &[[u64; 3]]) -> Self {
        let term = |&[sfactor, multiplicity, graphs]: &[u64; 3]| {
            BigRational::new((u128::from(graphs) * u128::from(multiplicity)).into(), sfactor.into())
        };
        Self { expected, generated: factors.iter().map(term).sum() }
    }

    /// Whether the two sums are exactly equal.
    pub fn passed(&self) -> bool {
        self.expected == self.generated
    }

    /// The sum from zero-dimensional field theory, as in `629/2`.
    pub fn expected(&self) -> String {
        self.expected.to_string()
    }

    /// The sum over the generated graphs, each counted with its multiplicity.
    pub fn generated(&self) -> String {
        self.generated.to_string()
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.passed() { "verified" } else { "MISMATCH" };
        write!(
            f,
            "{verdict}: sum of 1/|Sfactor| = {}, sum rule = {}",
            self.generated, self.expected
        )
    }
}

/// An error if the process's options have no sum rule.
pub(crate) fn check_sum_rule_exists(setup: &Setup) -> Result<()> {
    let (process, request) = (&setup.process, &setup.process.request);
    let bridges = [Property::Bridge, Property::Tadpole, Property::ExternalSelfEnergy];
    let selection = process.selection()?;
    let obstacle = if selection.bans(Property::SelfEnergy) && setup.loops > 0 {
        "selfe=No, the default in a process file; set selfe=Yes"
    } else if !selection.permitting(&bridges).permitting(&[Property::SelfEnergy]).is_empty() {
        "filters other than onepi, onshell and notadpole"
    } else if !process.get(Switch::Expand) {
        "Expand=No"
    } else if request.color.selects() {
        "a selection by colour"
    } else if request.cut.as_ref().is_some_and(|it| it.is_disconnected) {
        "a disconnected cut"
    } else if request.cut.is_some() && selection.bans(Property::Bridge) {
        "a cut and OPI=Yes"
    } else if request.drops_poles {
        "poles that are dropped"
    } else if !request.fermion_loops.is_empty() {
        "bounds on fermion loops"
    } else if request.conditions.iter().any(|condition| condition.on_shares(process).is_none()) {
        "selections by bridges, chords or the vertices of legs"
    } else if setup.active_vertices().any(|(_, vertex)| vertex.weight() <= 0) {
        "tree vertices with fewer than three legs"
    } else {
        return Ok(());
    };
    Err(Error::input(format!("cannot verify: there is no sum rule with {obstacle}")))
}

pub(crate) fn sum_rule(setup: &Setup, cancel: &AtomicBool) -> Result<SumRule> {
    check_sum_rule_exists(setup)?;
    let Some(loops) = setup.process.loops()? else { return Ok(BigRational::default()) };
    let selection = setup.process.selection()?;
    let theory = Theory::new(setup);
    let bridges = Bridges {
        any: !selection.bans(Property::Bridge),
        tadpoles: !selection.bans(Property::Tadpole),
        external_self_energies: !selection.bans(Property::ExternalSelfEnergy),
        externals: theory.externals.len(),
    };
    let total = match &setup.process.request.cut {
        Some(_) if setup.process.forward_partners().is_none() => return Ok(BigRational::default()),
        Some(cut) => cuts::total((setup, cut), &theory, &bridges, cancel),
        None => {
            Trees::new(Connected::new(&theory, cancel), bridges).total(&theory.externals, loops)
        }
    };
    if cancel.load(Ordering::Relaxed) {
        return Err(Error::cancelled());
    }
    Ok(theory.within_bounds(&total))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Model, Process};

    #[test]
    fn catches_a_dropped_graph_a_doubled_graph_and_a_wrong_factor() {
        let mut process = Process::parse(&Model::load("qcd").unwrap(), "g -> g").unwrap();
        process.set_loops(1).unwrap().set(Switch::Opi, true);
        let expected = sum_rule(&Setup::new(process, 1, Vec::new()), &false.into()).unwrap();
        let passes = |factors: &[[u64; 3]]| Verification::new(expected.clone(), factors).passed();
        // Quark and ghost loops have the factor 1, and the two gluon loops 2.
        assert!(passes(&[[1, 1, 2], [2, 1, 2]]));
        assert!(!passes(&[[1, 1, 2], [2, 1, 1]]));
        assert!(!passes(&[[1, 1, 3], [2, 1, 2]]));
        assert!(!passes(&[[1, 1, 2], [2, 1, 1], [4, 1, 1]]));
    }
}
