//! Takes all states through the steps, and notes what each gets from those before it.

use rustc_hash::FxHashMap;

use super::Context;
use super::components::ComponentTable;
use super::factors::Factors;
use super::layer::{Layer, Transition};
use super::paths::{Path, Rules};
use super::state::State;
use super::steps::{Branch, Plan, Step};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Recorder {
    layers: Vec<Layer>,
    places: FxHashMap<State, u32>,
    states: Vec<State>,
    next_states: Vec<State>,
    paths: Vec<Path>,
    unsorted: Vec<Transition>,
    components: ComponentTable,
}

impl Recorder {
    /// The layers, of which the last has a state for each outcome.
    pub fn record(
        &mut self,
        plan: &Plan,
        context: &Context,
        factors: &mut Factors,
    ) -> Result<&[Layer]> {
        let mut components = std::mem::take(&mut self.components);
        let mut rules = Rules::new(plan, context, factors, &mut components);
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
        last.states = plan.outcomes.len();
        last.transitions.clear();
        for (source, &state) in (0..).zip(&self.states) {
            self.paths.clear();
            self.paths.push(Path::new(state, 1));
            rules.finish(&mut self.paths)?;
            let ends = self.paths.iter().filter(|path| path.number != 0);
            last.transitions.extend(ends.map(|path| path.transition(source, state.choice)));
        }
        self.components = components;

        let layers = &mut self.layers[..=plan.steps.len()];
        let mut is_needed = vec![true; plan.outcomes.len()];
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
                    paths.push(Path::new(state, branch.number * term.number));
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
