//! What the shortcuts know of a process, worked out once.

use std::sync::OnceLock;

use super::emissions::Emissions;
use super::fermion_loops::LoopRules;
use super::like_legs::LikeLegs;
use super::like_particles::like_particles;
use super::line_covers::CoverRules;
use super::uniformity::{Filling, Fit, fits};
use crate::bits::PerNode;
use crate::diagram::plan::{Plan, Stock};

pub(crate) struct Shortcuts {
    /// One for each census.
    pub fits: Vec<Fit>,
    pub filling: Filling,
    pub like_legs: LikeLegs,
    /// Only counts need these.
    like_particles: OnceLock<PerNode<u64>>,
    /// Only if fermion loops select no graphs.
    pub emissions: Option<Emissions>,
    pub loop_rules: Option<LoopRules>,
    pub cover_rules: Option<CoverRules>,
}

impl Shortcuts {
    pub fn new(plan: &Plan, stock: &Stock) -> Self {
        let (fits, filling) = fits(plan, stock);
        let loop_rules = plan.selects_fermion_loops().then(|| LoopRules::new(plan));
        let emissions = Emissions::new(plan);
        Self {
            fits,
            filling,
            like_legs: LikeLegs::new(plan),
            like_particles: OnceLock::new(),
            cover_rules: loop_rules
                .as_ref()
                .and_then(|rules| CoverRules::new(plan, rules, emissions.as_ref())),
            emissions: emissions.filter(|_| loop_rules.is_none()),
            loop_rules,
        }
    }

    pub fn like_particles(&self, plan: &Plan) -> &PerNode<u64> {
        self.like_particles.get_or_init(|| like_particles(plan))
    }

    /// The rules for following fermion loops line by line, if that decides them.
    pub fn chain_rules(&self) -> Option<&LoopRules> {
        self.loop_rules.as_ref().filter(|rules| rules.chains_decide)
    }
}
