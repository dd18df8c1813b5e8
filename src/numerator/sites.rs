//! Places the rules of a task, and all that closes its legs, as the sites of a network.

use smallvec::{SmallVec, smallvec};

use super::calculation::{Calculation, RuleBook, Task};
use super::network::{Choice, InverseSquare, Joint, Site};
use super::template::Template;
use crate::algebra::Coefficient;
use crate::diagram::End;
use crate::family::Vector;
use crate::integrand::{Factor, FrameVector, IntegralTerm, Integrand, Label, Scalar};

/// The joints are numbered in these ranges. Those of the amplitude's own legs begin at 0.
const OWN_ENDS: Joint = 1 << 8;
pub(super) const CONJUGATE_LEGS: Joint = 2 << 8;
const CONJUGATE_ENDS: Joint = 3 << 8;
const WITHIN_FACTORS: Joint = 4 << 8;

pub(super) fn is_leg(joint: Joint) -> bool {
    joint < OWN_ENDS
}

/// A projector or a sum over spins.
pub(super) struct ClosingFactor {
    /// What its terms have in common. The template has the rest.
    pub common_factor: Scalar,
    template: Template,
    joints: SmallVec<[Joint; 4]>,
    momenta: SmallVec<[Vector; 4]>,
    frame_vectors: Vec<FrameVector>,
    is_spin_sum: bool,
}

impl ClosingFactor {
    pub fn new(factor: &Factor, place: usize, is_spin_sum: bool) -> Self {
        let joint = |label: &Label| match *label {
            Label::Leg(leg) => leg as Joint,
            Label::Conjugate(leg) => CONJUGATE_LEGS + leg as Joint,
            Label::Joint(number) => WITHIN_FACTORS + (place << 8 | number) as Joint,
        };
        let (common_factor, rest) = factor.structure.factorised();
        Self {
            common_factor,
            template: Template::new(&rest),
            joints: factor.labels.iter().map(joint).collect(),
            momenta: factor.momenta[..].into(),
            frame_vectors: factor.frame_vectors.clone(),
            is_spin_sum,
        }
    }
}

/// Adds the sites of an integrand's vertices and lines, and gives the choices among them.
fn add_sites<'a>(
    sites: &mut Vec<Site<'a>>,
    integrand: &Integrand,
    rules: &'a RuleBook,
    joint: impl Fn(End) -> Joint,
    integral: Option<&IntegralTerm>,
) -> Vec<Choice> {
    let shift = integral.map_or(Vec::new(), |term| {
        term.integral.shift.iter().map(|(_, image)| image.vector).collect()
    });
    let leaving = |end: End| match integrand.lines.leaving(end) {
        momentum if shift.is_empty() => momentum,
        momentum => momentum.shifted(&shift),
    };
    let choice = |term: &crate::integrand::Term| Choice {
        picks: SmallVec::new(),
        number: term.number.clone(),
        prefactor: term.prefactor,
    };
    let mut choices = Vec::from_iter(integrand.terms.iter().map(choice));
    for (vertex, ends) in integrand.topology.vertices.iter().enumerate() {
        let alternatives = integrand.rules_at(vertex);
        for (choice, term) in choices.iter_mut().zip(&integrand.terms) {
            choice
                .picks
                .push(alternatives.partition_point(|&rule| rule < term.rules[vertex]) as u16);
        }
        sites.push(Site {
            alternatives: alternatives.iter().map(|&rule| &rules.vertices[rule]).collect(),
            joints: ends.iter().map(|&end| joint(end)).collect(),
            momenta: ends.iter().map(|&end| leaving(end)).collect(),
            ..Site::default()
        });
    }
    for line in &integrand.lines.internal {
        let mut gauge_terms = integral.iter().flat_map(|term| &term.gauge_denominators);
        let inverse_square =
            match gauge_terms.find(|gauge| gauge.line == usize::from(line.start / 2)) {
                Some(gauge) => InverseSquare::InFamily { place: gauge.place, sign: gauge.sign },
                None => InverseSquare::OfBridge,
            };
        sites.push(Site {
            alternatives: vec![&rules.propagators[line.propagator]],
            joints: smallvec![joint(line.start), joint(line.start ^ 1)],
            momenta: smallvec![leaving(line.start)],
            inverse_square,
            ..Site::default()
        });
        for choice in &mut choices {
            choice.picks.push(0);
        }
    }
    choices
}

impl Calculation {
    /// In a square, the prefactor of a choice counts the amplitude's prefactors for each of the tree's.
    pub(super) fn sites<'a>(&'a self, task: &Task<'a>) -> (Vec<Site<'a>>, Vec<Choice>) {
        let is_leg = |end: End| task.integrand.topology.is_leg(end);
        let own_joint = |end: End| {
            if is_leg(end) {
                self.leg_joints[usize::from(end / 2)]
            } else {
                OWN_ENDS + Joint::from(end)
            }
        };
        let mut sites = Vec::new();
        let mut choices =
            add_sites(&mut sites, task.integrand, task.rules, own_joint, task.integral);
        if let Some(tree) = self.conjugate_tree(task) {
            let joint = |end: End| {
                if is_leg(end) {
                    CONJUGATE_LEGS + Joint::from(end / 2)
                } else {
                    CONJUGATE_ENDS + Joint::from(end)
                }
            };
            let of_tree = add_sites(&mut sites, tree, &self.conjugate_rules, joint, None);
            let both = |own: &Choice, theirs: &Choice| Choice {
                picks: own.picks.iter().chain(&theirs.picks).copied().collect(),
                number: own.number.times(&theirs.number.conj()),
                prefactor: own.prefactor + theirs.prefactor * task.integrand.prefactors.len(),
            };
            choices = choices
                .iter()
                .flat_map(|own| of_tree.iter().map(|theirs| both(own, theirs)))
                .collect();
        }
        for factor in &self.closings[task.closing].factors {
            sites.push(Site {
                alternatives: vec![&factor.template],
                joints: factor.joints.clone(),
                momenta: factor.momenta.clone(),
                inverse_square: InverseSquare::OfBridge,
                frame_vectors: &factor.frame_vectors,
                is_spin_sum: factor.is_spin_sum,
                is_closing: true,
            });
            for choice in &mut choices {
                choice.picks.push(0);
            }
        }
        (sites, choices)
    }
}
