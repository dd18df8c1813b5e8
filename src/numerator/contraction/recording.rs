//! Takes all states through the steps, and notes what each gets from those before it.

use rustc_hash::FxHashMap;

use super::Context;
use super::factors::{FactorId, Factors};
use super::layer::{FACTORS, Layer, Transition};
use super::state::{Operand, Resolved, State};
use super::steps::{Branch, Plan, Step};
use super::terms::StepTerm;
use crate::error::{Error, Result};
use crate::model::is_odd;

/// A term on its way from one state to the next.
#[derive(Clone, Copy)]
struct Path {
    state: State,
    factors: [FactorId; FACTORS],
    /// It is 0 once the term has vanished.
    number: i64,
}

#[derive(Default)]
pub(super) struct Recorder {
    layers: Vec<Layer>,
    places: FxHashMap<State, u32>,
    states: Vec<State>,
    next_states: Vec<State>,
    paths: Vec<Path>,
    unsorted: Vec<Transition>,
}

/// Applies the tensors of a term to paths.
struct Rules<'a, 'f> {
    plan: &'a Plan,
    context: &'a Context<'a>,
    factors: &'a mut Factors<'f>,
}

impl Recorder {
    /// The layers, of which the last has a state for each outcome, and then one for each outcome
    /// whose value would need a scheme for γ₅.
    pub fn record(
        &mut self,
        plan: &Plan,
        context: &Context,
        factors: &mut Factors,
    ) -> Result<&[Layer]> {
        let mut rules = Rules { plan, context, factors };
        if self.layers.len() <= plan.steps.len() {
            self.layers.resize_with(plan.steps.len() + 1, Layer::default);
        }
        self.states.clear();
        if !plan.outcomes.is_empty() {
            self.states.push(State::default());
        }
        let mut bytes = 0;
        for (place, step) in plan.steps.iter().enumerate() {
            self.take_step(place, step, &mut rules)?;
            bytes += self.layers[place].transitions.len() * size_of::<Transition>();
            (context.watch)(bytes + 3 * self.states.len() * size_of::<State>())?;
        }

        let last = &mut self.layers[plan.steps.len()];
        last.states = 2 * plan.outcomes.len();
        last.transitions.clear();
        for (source, &state) in (0..).zip(&self.states) {
            let mut path = Path { state, factors: [0; FACTORS], number: 1 };
            rules.finish(&mut path)?;
            let target =
                state.choice + if state.needs_scheme { plan.outcomes.len() as u32 } else { 0 };
            if path.number != 0 {
                last.transitions.push(path.transition(source, target));
            }
        }
        let layers = &mut self.layers[..=plan.steps.len()];
        let mut is_needed = vec![true; 2 * plan.outcomes.len()];
        for place in (0..layers.len()).rev() {
            let sources = place.checked_sub(1).map_or(1, |before| layers[before].states);
            is_needed = layers[place].tidy(&is_needed, sources, &mut self.unsorted);
        }
        Ok(layers)
    }

    fn take_step(&mut self, place: usize, step: &Step, rules: &mut Rules) -> Result<()> {
        let Self { layers, places, states, next_states, paths, .. } = self;
        let transitions = &mut layers[place].transitions;
        transitions.clear();
        next_states.clear();
        // Clearing takes time for the whole table, so one that a large network has left is not kept.
        if places.capacity() > 64 * (states.len() + 16) {
            *places = FxHashMap::default();
        }
        places.clear();
        for (source, state) in (0..).zip(&*states) {
            let unbranched = [Branch { alternative: 0, choice: state.choice, number: 1 }];
            let branches =
                step.branches.get(state.choice as usize).map_or(&unbranched[..], |own| own);
            for branch in branches {
                let mut state = *state;
                state.choice = branch.choice;
                for term in &step.alternatives[branch.alternative] {
                    paths.clear();
                    paths.push(Path {
                        state,
                        factors: [0; FACTORS],
                        number: branch.number * term.number,
                    });
                    rules.apply(term, step, paths)?;
                    for path in paths.iter().filter(|path| path.number != 0) {
                        let target = *places.entry(path.state).or_insert_with(|| {
                            next_states.push(path.state);
                            next_states.len() as u32 - 1
                        });
                        transitions.push(path.transition(source, target));
                    }
                }
            }
        }
        layers[place].states = next_states.len();
        std::mem::swap(states, next_states);
        Ok(())
    }
}

impl Path {
    #[inline]
    fn transition(&self, source: u32, target: u32) -> Transition {
        let mut factors = self.factors;
        if factors[1] != 0 {
            factors.sort_unstable_by(|one, other| other.cmp(one));
        }
        Transition { target, source, factors, number: self.number }
    }
}

impl Rules<'_, '_> {
    /// The factor 0 makes the path vanish.
    #[inline]
    fn multiply(&mut self, path: &mut Path, factor: FactorId) -> Result<()> {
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
    fn apply(&mut self, term: &StepTerm, step: &Step, paths: &mut Vec<Path>) -> Result<()> {
        self.apply_scalars(term, &mut paths[0])?;
        for &link in &term.links {
            self.link(&mut paths[0], link)?;
        }
        for operands in &term.epsilons {
            self.for_each_path(paths, |rules, place, paths| {
                let members = operands.map(EpsilonMember::OfRule);
                rules.add_epsilon(members, place, paths)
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
        if step.closes_trace {
            self.for_each_path(paths, Self::close_trace)?;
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
    fn link(&mut self, path: &mut Path, link: [Operand; 2]) -> Result<()> {
        if path.state.closes_metric_loop(link) {
            return self.multiply_by_dimension_less(path, 0);
        }
        let one = path.state.resolve(link[0]);
        let other = path.state.resolve(link[1]);
        self.contract(path, one, other)
    }

    #[inline]
    fn contract(&mut self, path: &mut Path, one: Resolved, other: Resolved) -> Result<()> {
        use Resolved::{InTrace, Open, Vector};
        match (one, other) {
            (Vector(one), Vector(other)) => {
                let product = self.factors.product(one, other)?;
                self.multiply(path, product)?;
            }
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

    /// Only 1 has a trace, and γ₅ times a product of four matrices.
    fn close_trace(&mut self, place: usize, paths: &mut Vec<Path>) -> Result<()> {
        let path = &mut paths[place];
        let mut trace = std::mem::take(&mut path.state.trace);
        let has_five = std::mem::take(&mut path.state.has_five);
        let is_wanted = trace.count_ones() == if has_five { 4 } else { 0 };
        path.number *= if is_wanted && (self.plan.has_epsilons || !has_five) { 4 } else { 0 };
        if !has_five || path.number == 0 {
            return Ok(());
        }
        path.state.needs_scheme |= !self.context.is_four_dimensional;
        let members = std::array::from_fn(|_| {
            let member = Resolved::of_bit(trace.trailing_zeros());
            trace &= trace - 1;
            EpsilonMember::OfTrace(member)
        });
        self.add_epsilon(members, place, paths)
    }

    /// Multiplies by an ε tensor. Every second one makes a determinant of metrics with the one before.
    fn add_epsilon(
        &mut self,
        members: [EpsilonMember; 4],
        place: usize,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let path = &mut paths[place];
        let first_slot = 4 * (path.state.epsilons % 2);
        path.state.epsilons += 1;
        for (slot, member) in (first_slot..).zip(members) {
            let member = match member {
                EpsilonMember::OfRule(operand) => path.state.resolve(operand),
                EpsilonMember::OfTrace(resolved) => resolved,
            };
            self.contract(path, member, Resolved::Open(slot))?;
        }
        if path.state.epsilons > 2 && !self.context.is_four_dimensional && !path.state.needs_scheme
        {
            return Err(Error::input("more than two ε tensors need a scheme in D dimensions")
                .with_help("`grc amplitudes` lets you contract them yourself in FORM"));
        }
        if first_slot == 0 {
            return Ok(());
        }
        let before = *path;
        path.number = 0;
        for code in 0..=u8::MAX {
            let images = [0, 2, 4, 6].map(|shift| code >> shift & 3);
            if images.iter().fold(0, |seen, image| seen | 1 << image) != 0b1111 {
                continue;
            }
            let mut term = before;
            term.number *= if is_odd(&images) { -1 } else { 1 };
            for (slot, image) in (0..).zip(images) {
                self.link(&mut term, [Operand::Index(slot), Operand::Index(4 + image)])?;
            }
            paths.push(term);
        }
        Ok(())
    }

    /// Multiplies by the masses and the ε tensor that have found no partner.
    fn finish(&mut self, path: &mut Path) -> Result<()> {
        for (bit, mass) in self.plan.masses.iter().enumerate() {
            if path.state.masses >> bit & 1 == 1 {
                self.multiply(path, mass.single)?;
            }
        }
        if path.state.epsilons % 2 == 1 {
            use Resolved::Vector;
            let factor = match [0, 1, 2, 3].map(|slot| path.state.resolve(Operand::Index(slot))) {
                [Vector(a), Vector(b), Vector(c), Vector(d)] => {
                    self.factors.epsilon([a, b, c, d])?
                }
                // Two of its indices are contracted with each other.
                _ => 0,
            };
            self.multiply(path, factor)?;
        }
        Ok(())
    }
}

/// What stands at one index of an ε tensor.
#[derive(Clone, Copy)]
enum EpsilonMember {
    OfRule(Operand),
    OfTrace(Resolved),
}
