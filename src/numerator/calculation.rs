//! One amplitude's calculation: what all threads share, and its division into tasks.

use std::collections::BTreeSet;

use super::network::Joint;
use super::sites::{CONJUGATE_LEGS, ClosingFactor};
use super::sum::Symbolics;
use super::template::Template;
use crate::error::Result;
use crate::family::{self, Families, Kinematics};
use crate::integrand::{
    Amplitude, Closing, CutTerm, Factor, Frame, IntegralTerm, Integrand, Prefactor, Scalar,
    SpinSum, Structure, Symbol, Tables, VertexRule,
};

/// The rules that some integrands refer to, ready to be contracted.
#[derive(Default)]
pub(crate) struct RuleBook {
    pub(super) vertices: Vec<Template>,
    pub(super) propagators: Vec<Template>,
    pub(super) squared_masses: Vec<family::Polynomial>,
}

impl RuleBook {
    pub fn new(tables: &Tables) -> Result<Self> {
        Self::with(tables, Template::new)
    }

    fn with(tables: &Tables, template: impl Fn(&Structure) -> Template) -> Result<Self> {
        let vertex = |rule: &VertexRule| rule.structure().map(&template);
        let numerators = tables.propagators.numerators.iter();
        Ok(Self {
            vertices: tables.vertices.rules.iter().map(vertex).collect::<Result<_>>()?,
            propagators: numerators.map(|numerator| template(&numerator.structure)).collect(),
            squared_masses: tables.symbols.squared_masses.clone(),
        })
    }
}

/// All that closes the legs.
pub(super) struct ClosingProduct {
    pub factors: Vec<ClosingFactor>,
    /// Whether it is the projector of a form factor that needs an odd number of ε tensors.
    pub is_odd: bool,
}

/// What the amplitude is multiplied by in a square.
pub(super) struct Conjugate {
    /// `None` with a cut, where the integrand has both sides.
    pub(super) tree: Option<Integrand>,
    /// For each prefactor of the tree, what it makes of each element of the amplitude's colour basis.
    pub(super) duals: Vec<Prefactor>,
}

pub(crate) struct Calculation {
    pub(super) families: Families,
    pub(super) kinematics: Kinematics,
    pub(super) is_four_dimensional: bool,
    pub(super) strips_color: bool,
    pub(super) symbolics: Symbolics,
    pub(super) frame: Option<Frame>,
    /// There is one for each form factor, and else one in all.
    pub(super) closings: Vec<ClosingProduct>,
    /// The joint of each of the amplitude's legs.
    pub(super) leg_joints: Vec<Joint>,
    /// There are none unless this is a square.
    pub(super) conjugates: Vec<Conjugate>,
    pub(super) conjugate_rules: RuleBook,
}

/// One integrand under one cut, in one of its families, times one conjugate tree or one projector.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub integrand: &'a Integrand,
    pub(super) rules: &'a RuleBook,
    pub(super) measure: &'a CutTerm,
    /// `None` for a tree.
    pub integral: Option<&'a IntegralTerm>,
    pub(super) conjugate: Option<usize>,
    /// The place of its form factor, or 0.
    pub closing: usize,
}

/// The names of all invariants that the result can have.
fn invariants(amplitude: &Amplitude, closing: &[&Factor]) -> Vec<String> {
    let kinematics = &amplitude.setting.kinematics;
    let mut names = BTreeSet::from_iter(kinematics.invariants.iter().map(|(name, _)| name.clone()));
    let coefficients = closing.iter().flat_map(|factor| factor.structure.terms());
    let in_closing = coefficients.flat_map(|(_, coefficient)| coefficient.atoms());
    for symbol in amplitude.tables.symbols.used.keys().chain(in_closing) {
        match symbol.reciprocal_or_self() {
            Symbol::Kinematic(name) => names.extend([name.to_string()]),
            Symbol::Denominator(divisor) => names.extend(divisor.names().map(str::to_owned)),
            _ => {}
        }
    }
    names.into_iter().collect()
}

impl ClosingProduct {
    fn new<'f>(
        factors: impl Iterator<Item = &'f Factor>,
        are_spin_sums: bool,
        is_odd: bool,
    ) -> Self {
        let factor = |(place, factor)| ClosingFactor::new(factor, place, are_spin_sums);
        Self { factors: factors.enumerate().map(factor).collect(), is_odd }
    }
}

impl Calculation {
    /// The amplitude's tables must have [absorbed](Tables::absorb) those of all its integrands. `trees`
    /// are its own integrands of the lowest order, and `statements` the factors of a user's projector.
    pub fn new(
        amplitude: &Amplitude,
        trees: Vec<Integrand>,
        statements: &[Factor],
    ) -> Result<Self> {
        let closing: Vec<&Factor> = match &amplitude.closing {
            Closing::Projector(factor) => vec![factor],
            Closing::Square(sums) => sums.iter().map(SpinSum::factor).collect(),
            _ => statements.iter().collect(),
        };
        let symbols = &amplitude.tables.symbols;
        let is_square = matches!(amplitude.closing, Closing::Square(_));
        let closings = match &amplitude.tensors {
            None => vec![ClosingProduct::new(closing.iter().copied(), is_square, false)],
            Some(basis) => {
                let of_each = basis.form_factors.iter();
                of_each
                    .map(|own| {
                        ClosingProduct::new(own.projector.iter().flatten(), true, own.is_odd)
                    })
                    .collect()
            }
        };
        let mut squares = symbols.squares.clone();
        squares
            .extend(amplitude.frame.iter().map(|frame| (Symbol::Volume, frame.squared_volume())));
        let mut calculation = Self {
            families: amplitude.families.clone(),
            kinematics: amplitude.setting.kinematics.clone(),
            is_four_dimensional: amplitude.is_four_dimensional(),
            strips_color: amplitude.strips_color() || amplitude.color_basis().elements().eq(["1"]),
            symbolics: Symbolics::new(
                invariants(amplitude, &closing),
                squares,
                amplitude.xi_power()?,
            ),
            frame: amplitude.frame.clone(),
            closings,
            leg_joints: (0..amplitude.legs.momenta.len() as Joint).collect(),
            conjugates: Vec::new(),
            conjugate_rules: RuleBook::default(),
        };
        if is_square && amplitude.is_cut() {
            let partners = amplitude.setup.process.forward_partners().unwrap_or_default();
            for (leg, &partner) in (0..).zip(&partners) {
                calculation.leg_joints[partner] = CONJUGATE_LEGS + leg;
            }
            let unchanged = amplitude.color_basis().forward_element(&partners);
            let dual = amplitude.color_dual(
                &unchanged.map(|color| (color, Scalar::number(1))).into_iter().collect(),
            )?;
            calculation.conjugates.push(Conjugate { tree: None, duals: vec![dual] });
        } else if is_square {
            let conjugated = |structure: &Structure| Template::new(&structure.conjugated(symbols));
            calculation.conjugate_rules = RuleBook::with(&amplitude.tables, conjugated)?;
            for tree in trees {
                let duals = tree.prefactors.iter().map(|prefactor| amplitude.color_dual(prefactor));
                calculation
                    .conjugates
                    .push(Conjugate { duals: duals.collect::<Result<_>>()?, tree: Some(tree) });
            }
        }
        Ok(calculation)
    }

    pub fn kinematics(&self) -> &Kinematics {
        &self.kinematics
    }

    pub fn frame(&self) -> Option<&Frame> {
        self.frame.as_ref()
    }

    pub(super) fn conjugate_tree(&self, task: &Task) -> Option<&Integrand> {
        self.conjugates[task.conjugate?].tree.as_ref()
    }

    /// The tasks whose sum is an integrand's contribution.
    pub fn tasks<'a>(&self, integrand: &'a Integrand, rules: &'a RuleBook) -> Vec<Task<'a>> {
        let mut tasks = Vec::new();
        for measure in &integrand.lines.measure {
            for integral in 0..measure.integrals.len().max(1) {
                for conjugate in 0..self.conjugates.len().max(1) {
                    let conjugate = Some(conjugate).filter(|_| !self.conjugates.is_empty());
                    let integral = measure.integrals.get(integral);
                    let task =
                        |closing| Task { integrand, rules, measure, integral, conjugate, closing };
                    tasks.extend((0..self.closings.len()).map(task));
                }
            }
        }
        tasks
    }
}
