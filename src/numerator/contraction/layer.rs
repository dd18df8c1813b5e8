//! The transitions of one step.

use super::factors::FactorId;

/// A transition has room for so many factors. Any further one is multiplied into the last.
pub(super) const FACTORS: usize = 8;

/// Says that a state gets a number times some factors times a state of the layer before.
#[derive(Clone, Copy, Default)]
pub(super) struct Transition {
    pub target: u32,
    pub source: u32,
    /// In descending order, so that the places without a factor come last.
    pub factors: [FactorId; FACTORS],
    pub number: i64,
}

#[derive(Default)]
pub(super) struct Layer {
    pub states: usize,
    pub transitions: Vec<Transition>,
}

impl Transition {
    /// What orders the transitions of one target, so that those with the same first factors are neighbours.
    fn rank(&self) -> (u128, u32) {
        (self.factors.iter().fold(0, |all, &factor| all << 16 | u128::from(factor)), self.source)
    }
}

impl Layer {
    /// Drops the transitions to states that are not needed, sorts the others by their targets, and adds
    /// like ones. Returns which of the `sources` are then needed.
    pub fn tidy(
        &mut self,
        is_needed: &[bool],
        sources: usize,
        unsorted: &mut Vec<Transition>,
    ) -> Vec<bool> {
        let transitions = &mut self.transitions;
        unsorted.clear();
        unsorted.extend(transitions.iter().filter(|own| is_needed[own.target as usize]));
        let mut starts = vec![0_u32; self.states + 1];
        for transition in &*unsorted {
            starts[transition.target as usize + 1] += 1;
        }
        for target in 0..self.states {
            starts[target + 1] += starts[target];
        }
        transitions.truncate(unsorted.len());
        for transition in &*unsorted {
            let start = &mut starts[transition.target as usize];
            transitions[*start as usize] = *transition;
            *start += 1;
        }
        for of_target in transitions.chunk_by_mut(|one, other| one.target == other.target) {
            of_target.sort_unstable_by_key(Transition::rank);
        }

        transitions.dedup_by(|later, earlier| {
            let is_like = later.source == earlier.source
                && later.target == earlier.target
                && later.factors == earlier.factors;
            earlier.number += if is_like { later.number } else { 0 };
            is_like
        });
        transitions.retain(|transition| transition.number != 0);
        let mut is_source = vec![false; sources];
        for transition in &*transitions {
            is_source[transition.source as usize] = true;
        }
        is_source
    }
}
