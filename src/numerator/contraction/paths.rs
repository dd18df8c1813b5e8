//! What the tensors and the γ matrices of one term do to a state.

use rustc_hash::FxHashMap;

use super::components::{AverageTerm, ComponentTable};
use super::factors::{FactorId, Factors, FrameProduct, Product};
use super::layer::{FACTORS, Transition};
use super::state::{Operand, Resolved, State};
use super::steps::{Plan, Step};
use super::terms::StepTerm;
use super::{Context, too_large};
use crate::error::Result;
use crate::family::Polynomial;
use crate::integrand::Scalar;

/// A term on its way from one state to the next.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub state: State,
    factors: [FactorId; FACTORS],
    /// It is 0 once the term has vanished.
    pub number: i64,
    /// A byte for each [product with the frame](Product::WithFrame) that is not in the state yet.
    waiting: u64,
}

/// Applies the tensors of a term to paths.
pub(super) struct Rules<'a, 'f> {
    pub plan: &'a Plan,
    pub context: &'a Context<'a>,
    pub factors: &'a mut Factors<'f>,
    components: &'a mut ComponentTable,
    /// The factor for the denominators of an average, by its number of pairs and its shifts of D.
    denominators: FxHashMap<(usize, Vec<i8>), FactorId>,
}

impl Path {
    #[inline]
    pub fn new(state: State, number: i64) -> Self {
        Self { state, factors: [0; FACTORS], number, waiting: 0 }
    }

    #[inline]
    pub fn transition(&self, source: u32, target: u32) -> Transition {
        let mut factors = self.factors;
        if factors[1] != 0 {
            let count = factors.iter().take_while(|&&factor| factor != 0).count();
            factors[..count].sort_unstable_by(|one, other| other.cmp(one));
        }
        Transition { target, source, factors, number: self.number }
    }
}

impl<'a, 'f> Rules<'a, 'f> {
    pub fn new(
        plan: &'a Plan,
        context: &'a Context<'a>,
        factors: &'a mut Factors<'f>,
        components: &'a mut ComponentTable,
    ) -> Self {
        Self { plan, context, factors, components, denominators: FxHashMap::default() }
    }

    /// The factor 0 makes the path vanish.
    #[inline]
    pub fn multiply(&mut self, path: &mut Path, factor: FactorId) -> Result<()> {
        match path.factors.iter_mut().find(|place| **place == 0) {
            _ if factor == 0 => path.number = 0,
            Some(free) => *free = factor,
            None => {
                path.factors[FACTORS - 1] =
                    self.factors.pair([path.factors[FACTORS - 1], factor])?
            }
        }
        Ok(())
    }

    fn multiply_by_dimension_less(&mut self, path: &mut Path, number: u32) -> Result<()> {
        if self.context.is_four_dimensional {
            path.number *= 4 - i64::from(number);
            return Ok(());
        }
        let factor = self.factors.dimension_less(number)?;
        self.multiply(path, factor)
    }

    /// `paths` has one path at first, and all that come of it afterwards.
    pub fn apply(&mut self, term: &StepTerm, step: &Step, paths: &mut Vec<Path>) -> Result<()> {
        self.apply_scalars(term, &mut paths[0])?;
        for &link in &term.links {
            self.link(&mut paths[0], link)?;
        }
        for operands in &term.epsilons {
            self.for_each_path(paths, |rules, place, paths| {
                rules.add_epsilon_of_rule(*operands, place, paths)
            })?;
        }
        let mut matrices_left = term.gammas.iter().flatten().count() as u32;
        for &gamma in &term.gammas {
            matrices_left -= u32::from(gamma.is_some());
            let most = step.most_matrices + matrices_left;
            self.for_each_path(paths, |rules, place, paths| {
                rules.add_matrix(gamma, most, place, paths)
            })?;
        }
        if let Some(five) = step.closes_trace {
            self.for_each_path(paths, |rules, place, paths| rules.close_trace(five, place, paths))?;
        }
        if self.context.frame.is_some() {
            self.take_in_components(paths)?;
        }
        Ok(())
    }

    /// Acts on each path that has not vanished. The action may add further paths.
    #[inline]
    fn for_each_path(
        &mut self,
        paths: &mut Vec<Path>,
        mut action: impl FnMut(&mut Self, usize, &mut Vec<Path>) -> Result<()>,
    ) -> Result<()> {
        for place in 0..paths.len() {
            if paths[place].number != 0 {
                action(self, place, paths)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn apply_scalars(&mut self, term: &StepTerm, path: &mut Path) -> Result<()> {
        if term.factor != 0 {
            self.multiply(path, term.factor)?;
        }
        if path.state.masses & term.mass != 0 {
            self.multiply(path, self.plan.masses[term.mass.trailing_zeros() as usize].square)?;
        }
        path.state.masses ^= term.mass;
        if let Some(most) = self.context.xi_power.filter(|_| term.has_gauge_parameter) {
            path.state.xi_power += 1;
            if u16::from(path.state.xi_power) > most {
                path.number = 0;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn link(&mut self, path: &mut Path, link: [Operand; 2]) -> Result<()> {
        if path.state.closes_metric_loop(link) {
            return self.multiply_by_dimension_less(path, 0);
        }
        let one = path.state.resolve(link[0]);
        let other = path.state.resolve(link[1]);
        self.contract(path, one, other)
    }

    #[inline]
    pub fn contract(&mut self, path: &mut Path, one: Resolved, other: Resolved) -> Result<()> {
        use Resolved::{InTrace, Open, Vector};
        match (one, other) {
            (Vector(one), Vector(other)) => match self.factors.product(one, other)? {
                Product::Factor(factor) => self.multiply(path, factor)?,
                Product::MinusOne => path.number = -path.number,
                Product::WithFrame(_) if path.waiting.leading_zeros() < 8 => {
                    return Err(too_large("products with polarisations at one vertex", 8));
                }
                Product::WithFrame(place) => path.waiting = path.waiting << 8 | u64::from(place),
            },
            (Vector(vector), Open(slot)) | (Open(slot), Vector(vector)) => {
                path.state.hold_vector(slot, vector)
            }
            (Open(one), Open(other)) => path.state.join_indices(one, other),
            (InTrace(_), InTrace(_)) => path.number = 0,
            (member @ InTrace(_), new) | (new, member @ InTrace(_)) => {
                path.number *= path.state.remove_from_trace(member);
                path.number *= path.state.add_to_trace(new);
            }
        }
        Ok(())
    }

    /// Multiplies the trace from the right by a γ matrix, or by γ₅. A product of more than `most` is dropped.
    fn add_matrix(
        &mut self,
        gamma: Option<Operand>,
        most: u32,
        place: usize,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let path = &mut paths[place];
        let members = path.state.trace.count_ones();
        let Some(operand) = gamma else {
            path.state.has_five ^= true;
            path.number *= 1 - 2 * i64::from(members % 2);
            return Ok(());
        };
        let new = path.state.resolve(operand);
        if let Resolved::InTrace(_) = new {
            path.number *= path.state.remove_from_trace(new) * i64::from(members - 1 <= most);
            return self.multiply_by_dimension_less(path, members - 1);
        }
        let before = *path;
        path.number *= if members < most { path.state.add_to_trace(new) } else { 0 };
        let mut left = if members <= most + 1 { before.state.trace } else { 0 };
        while left != 0 {
            let member = Resolved::of_bit(left.trailing_zeros());
            left &= left - 1;
            let mut contracted = before;
            contracted.number *= contracted.state.remove_from_trace(member);
            self.contract(&mut contracted, member, new)?;
            paths.push(contracted);
        }
        Ok(())
    }

    /// Multiplies out each path's products with the frame, and puts their terms into its state.
    fn take_in_components(&mut self, paths: &mut Vec<Path>) -> Result<()> {
        let mut place = 0;
        while let Some(&path) = paths.get(place) {
            if path.number != 0 && path.waiting != 0 {
                let FrameProduct { vector, loops, with_external } =
                    self.factors.with_frame[usize::from(path.waiting as u8) - 1];
                paths[place].number = 0;
                let mut rest = Path { waiting: path.waiting >> 8, ..path };
                for (momentum, multiple) in loops.terms() {
                    let mut term = Path { number: path.number * multiple, ..rest };
                    term.state.components =
                        self.components.times(path.state.components, vector, momentum);
                    paths.push(term);
                }
                self.multiply(&mut rest, with_external)?;
                paths.push(rest);
            }
            place += 1;
        }
        Ok(())
    }

    /// Multiplies by what is still in the state: the masses and the ε tensor that have found no
    /// partner, and the components along the frame.
    pub fn finish(&mut self, paths: &mut Vec<Path>) -> Result<()> {
        for (bit, mass) in self.plan.masses.iter().enumerate() {
            if paths[0].state.masses >> bit & 1 == 1 {
                self.multiply(&mut paths[0], mass.single)?;
            }
        }
        if paths[0].state.epsilons % 2 == 1 {
            self.finish_lone_epsilon(paths)?;
        }
        self.take_in_components(paths)?;
        self.for_each_path(paths, Self::average)
    }

    fn average(&mut self, place: usize, paths: &mut Vec<Path>) -> Result<()> {
        let path = paths[place];
        let Some(frame) = self.context.frame.filter(|_| path.state.components != 0) else {
            return Ok(());
        };
        paths[place].number = 0;
        for term in self.components.average(path.state.components, frame.momenta).iter() {
            let mut averaged = Path { number: path.number * term.number, ..path };
            for &pair in &term.pairs {
                let product = self.factors.transverse_product(pair)?;
                self.multiply(&mut averaged, product)?;
            }
            for &places in &term.in_plane {
                let component = self.factors.component(places)?;
                self.multiply(&mut averaged, component)?;
            }
            if !term.shifts.is_empty() {
                let denominators = self.denominators_of_average(term)?;
                self.multiply(&mut averaged, denominators)?;
            }
            paths.push(averaged);
        }
        Ok(())
    }

    fn denominators_of_average(&mut self, term: &AverageTerm) -> Result<FactorId> {
        let key = (term.pairs.len(), term.shifts.clone());
        if let Some(&known) = self.denominators.get(&key) {
            return Ok(known);
        }
        let mut value = self.context.routing.transverse_factor.power(term.pairs.len());
        for &shift in &term.shifts {
            value =
                value * Scalar::over(&(Polynomial::symbol("D") + Polynomial::number(shift.into())));
        }
        let factor = self.factors.scalar(value)?;
        self.denominators.insert(key, factor);
        Ok(factor)
    }
}
