//! Contracts a [`Network`] to polynomials in its family's denominators and the invariants.
//!
//! The nodes are taken one by one, in the [`order`] that keeps few indices open, as [`steps`]. A
//! [`state`] says what each open index is contracted with, and equal states merge. No polynomial is
//! touched at first: the [`recording`] only notes that a state gets a number times some [`factors`]
//! times an earlier state. The [`evaluation`] then does the arithmetic, in words that the [`bounds`]
//! show to be wide enough.

mod basis;
mod bounds;
mod components;
mod epsilons;
mod evaluation;
mod factors;
mod layer;
mod order;
mod paths;
mod recording;
mod state;
mod steps;
mod terms;
mod unpacking;

pub(super) use steps::Outcome;
pub(super) use unpacking::{IntegralFinder, Numerator};

use std::collections::BTreeMap;

use super::network::Network;
use super::routing::{Routing, Variable};
use crate::error::{Error, Result};
use crate::family::{self, Kinematics};
use crate::integrand::{Frame, Symbol};
use factors::Factors;

/// What the contraction needs to know of the amplitude.
pub(super) struct Context<'a> {
    pub kinematics: &'a Kinematics,
    pub routing: &'a Routing,
    pub is_four_dimensional: bool,
    pub frame: Option<&'a Frame>,
    /// Whether the projector has each normal an odd number of times.
    pub is_odd: bool,
    /// The highest power of 1 − ξ that is kept, or `None` for all.
    pub xi_power: Option<u16>,
    /// The masses whose squares are polynomials in the invariants.
    pub squares: &'a BTreeMap<Symbol, family::Polynomial>,
    /// Is told now and then how many bytes are in use, and may end the work.
    pub watch: &'a dyn Fn(usize) -> Result<()>,
}

pub(super) struct Contracted {
    pub numerator: Numerator,
    pub variables: Vec<Variable>,
    pub outcomes: Vec<Outcome>,
}

/// The memory that is used again for each network.
#[derive(Default)]
pub(super) struct Contractor {
    recorder: recording::Recorder,
    evaluators: evaluation::Evaluators,
}

impl Contractor {
    pub fn contract(
        &mut self,
        network: &Network,
        context: &Context,
        find_integral: IntegralFinder,
    ) -> Result<Contracted> {
        let mut factors = Factors::new(context);
        let plan = steps::Plan::new(network, context, &mut factors)?;
        let recording = self.recorder.record(&plan, context, &mut factors)?;
        let numerator = self.evaluators.evaluate(recording, &factors, context, find_integral)?;
        Ok(Contracted { numerator, variables: factors.variables, outcomes: plan.outcomes })
    }
}

fn too_large(what: &str, limit: usize) -> Error {
    Error::input(format!("an integrand has more {what} than the limit of {limit}"))
}
