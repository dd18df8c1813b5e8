//! The denominators of a graph's loops, and what turns a forward graph into the integrands of its cuts.

use std::ops::Range;

use num_traits::One;

use super::lines::LineRule;
use crate::algebra::{Number, fraction};
use crate::diagram::{Diagram, Partition};
use crate::family::{Integral, Mapper, Mapping};
use crate::integrand::value::{Bridge, Cut, CutTerm, GaugeDenominator, IntegralTerm};
use crate::model::is_odd;
use crate::process::Process;

pub(super) struct Denominators<'a> {
    pub diagram: &'a Diagram<'a>,
    pub mapping: &'a Mapping,
    /// The rule of each internal line.
    pub rules: &'a [LineRule],
}

/// Whether the order of the legs gives a minus to the process in which nothing happens. The fields of
/// a Green function stand with the last leg first, so each pair of fermions that is in order gives one.
fn is_forward_negative(process: &Process) -> bool {
    let anticommutes =
        |&leg: &usize| process.model().particle_at(process.incoming(leg)).kind.anticommutes();
    let partners = process.forward_partners().unwrap_or_default();
    is_odd(&Vec::from_iter(partners.into_iter().rev().filter(anticommutes)))
}

fn crossed_lines(cut: &Partition) -> impl Iterator<Item = usize> {
    cut.ends.iter().map(|end| usize::from(end / 2))
}

impl Denominators<'_> {
    fn internal_lines(&self) -> Range<usize> {
        self.diagram.shape.externals..self.diagram.shape.lines
    }

    fn rule(&self, line: usize) -> &LineRule {
        &self.rules[line - self.diagram.shape.externals]
    }

    pub fn is_in_loop(&self, line: usize) -> bool {
        self.diagram.shape.momenta()[line].has_loop_momentum()
    }

    fn have_one_momentum(&self, one: usize, other: usize) -> bool {
        self.mapping.momenta[one].abs() == self.mapping.momenta[other].abs()
    }

    fn have_one_denominator(&self, one: usize, other: usize) -> bool {
        self.have_one_momentum(one, other)
            && self.rule(one).squared_mass == self.rule(other).squared_mass
    }

    /// The power that a line's denominator has in the graph.
    fn power(&self, line: usize) -> usize {
        self.internal_lines().filter(|&other| self.have_one_denominator(line, other)).count()
    }

    /// Whether the cut puts this line on its shell.
    fn is_on(&self, cut: &Partition, line: usize) -> bool {
        crossed_lines(cut).any(|crossed| self.have_one_denominator(crossed, line))
    }

    pub fn is_on_some_cut(&self, line: usize) -> bool {
        self.diagram.cuts().any(|cut| self.is_on(cut, line))
    }

    fn integrals(&self, cut: Option<usize>) -> impl Iterator<Item = &Integral> {
        self.mapping.terms_of(cut).iter().filter(|integral| integral.family.is_some())
    }

    /// The integrals of a graph that is not cut. `needs_fixed_gauge` is set if the second denominator
    /// of a general gauge is not one of theirs.
    pub fn uncut(&self, mapper: &Mapper, needs_fixed_gauge: &mut bool) -> CutTerm {
        let has_gauge_term =
            |&line: &usize| self.rule(line).has_gauge_parameter && self.is_in_loop(line);
        let gauge_lines = Vec::from_iter(self.internal_lines().filter(has_gauge_term));
        let mut integrals = Vec::new();
        for integral in self.integrals(None) {
            let mut gauge_denominators = Vec::new();
            for &line in &gauge_lines {
                match mapper.massless_place(self.mapping, integral, line) {
                    Some((place, sign)) => {
                        gauge_denominators.push(GaugeDenominator { line, place, sign });
                    }
                    None => *needs_fixed_gauge = true,
                }
            }
            integrals.push(IntegralTerm { integral: integral.clone(), gauge_denominators });
        }
        // Beside a massive line of the same momentum, a second denominator would change the partial fractions.
        let mut massive_lines = self.internal_lines().filter(|&line| self.rule(line).is_massive);
        *needs_fixed_gauge |= self.mapping.integrals.len() > 1
            && massive_lines.any(|massive| {
                gauge_lines.iter().any(|&line| self.have_one_momentum(line, massive))
            });
        CutTerm { cut: None, factor: Number::one(), bridges: Vec::new(), integrals }
    }

    /// A term for each cut that does not vanish.
    pub fn cuts(&self) -> Vec<CutTerm> {
        let mut terms = Vec::new();
        for (place, cut) in self.diagram.cuts().enumerate() {
            let term = |integral: &Integral| IntegralTerm {
                integral: integral.clone(),
                gauge_denominators: Vec::new(),
            };
            let integrals = Vec::from_iter(self.integrals(Some(place)).map(term));
            if integrals.is_empty() && self.mapping.has_loops() {
                continue;
            }
            terms.push(CutTerm {
                cut: Some(Cut { place, loops: cut.loops }),
                factor: self.factor_of(cut),
                bridges: self.bridges_of(cut),
                integrals,
            });
        }
        terms
    }

    /// The right side is conjugated, which turns the sign of the i of each of its vertices and lines. A cut
    /// line loses its i, and the cuts through the lines of one raised denominator share it.
    fn factor_of(&self, cut: &Partition) -> Number {
        let shape = self.diagram.shape;
        let is_right = |node: &usize| cut.left >> node & 1 == 0;
        let vertices = (shape.externals..shape.nodes).filter(is_right).count();
        let lines =
            self.internal_lines().filter(|&line| shape.line(line).iter().all(is_right)).count();
        let is_negative =
            ((vertices + lines) % 2 == 1) != is_forward_negative(&self.diagram.setup.process);
        let shares: usize = crossed_lines(cut).map(|line| self.power(line)).product();
        fraction(if is_negative { -1 } else { 1 }, shares as i64)
            * (-Number::i()).powu(cut.ends.len() as u32)
    }

    /// The bridges that another cut goes through keep their denominators. A raised denominator that this
    /// cut goes through becomes one δ function.
    fn bridges_of(&self, cut: &Partition) -> Vec<Bridge> {
        let mut bridges = Vec::new();
        for line in self.internal_lines() {
            if self.is_in_loop(line) || !self.is_on_some_cut(line) {
                continue;
            }
            let squared_mass = self.rule(line).squared_mass;
            if crossed_lines(cut).any(|crossed| crossed == line) {
                bridges.push(Bridge { line, squared_mass, cut_power: Some(self.power(line)) });
            } else if !self.is_on(cut, line) {
                bridges.push(Bridge { line, squared_mass, cut_power: None });
            }
        }
        bridges
    }
}
