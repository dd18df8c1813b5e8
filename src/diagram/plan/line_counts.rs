//! Conditions on the particles of bridges or of chords, checked as each such line is assigned.

use super::steps::Step;
use crate::bits::below;
use crate::diagram::graph::{Momentum, Particles, Shape};
use crate::process::{Condition, LinePlace, Measure, Process};

pub(crate) struct LineCount {
    condition: Condition,
    place: LinePlace,
    /// What each particle counts for, and the least and the most that any does.
    weights: Vec<i32>,
    extremes: [i32; 2],
}

impl LineCount {
    /// `None` for a condition that something else checks.
    pub fn new(condition: &Condition, process: &Process) -> Option<Self> {
        let Measure::Lines(place, weights) = &condition.measure else { return None };
        if *place == LinePlace::Anywhere || condition.measure.is_topological() {
            return None;
        }
        let model = process.model();
        let weights: Vec<i32> =
            (0..).take(model.particles().len()).map(|id| weights.of(model, id)).collect();
        let extremes = [*weights.iter().min()?, *weights.iter().max()?];
        Some(Self { condition: condition.clone(), place: *place, weights, extremes })
    }

    fn counts(&self, momentum: &Momentum, externals: usize) -> bool {
        match self.place {
            LinePlace::Anywhere => true,
            LinePlace::Chord => momentum.has_loop_momentum(),
            _ if momentum.has_loop_momentum() => false,
            LinePlace::Bridge => true,
            LinePlace::RegularBridge => !momentum.is_zero(),
            LinePlace::SingularBridge => momentum.is_zero(),
            LinePlace::Channel(legs) => {
                [legs, below(externals) & !legs].contains(&momentum.externals())
            }
        }
    }

    /// Whether it can still hold when the first `assigned` steps are done.
    fn may_hold(
        &self,
        counted: u128,
        steps: &[Step],
        assigned: usize,
        particles: &Particles,
    ) -> bool {
        let known = steps[..assigned]
            .iter()
            .enumerate()
            .filter(|(position, _)| counted >> position & 1 == 1);
        let sum: i32 = known
            .map(|(_, step)| self.weights[usize::from(particles.along(step.line.into()))])
            .sum();
        let [least, most] =
            self.extremes.map(|weight| sum + weight * (counted >> assigned).count_ones() as i32);
        self.condition.may_hold(least, most)
    }
}

/// For each condition, the steps of the current topology whose lines it counts.
#[derive(Default)]
pub(crate) struct CountedSteps(Vec<u128>);

impl CountedSteps {
    /// Returns whether the topology can meet the conditions at all.
    pub fn prepare(
        &mut self,
        counts: &[LineCount],
        shape: &Shape,
        steps: &[Step],
        particles: &Particles,
    ) -> bool {
        let momenta = shape.momenta();
        let counted = |count: &LineCount| {
            let is_counted = |&position: &usize| {
                count.counts(&momenta[usize::from(steps[position].line)], shape.externals)
            };
            (0..steps.len()).filter(is_counted).map(|position| 1_u128 << position).sum::<u128>()
        };
        self.0.clear();
        self.0.extend(counts.iter().map(counted));
        counts
            .iter()
            .zip(&self.0)
            .all(|(count, &counted)| count.may_hold(counted, steps, 0, particles))
    }

    /// Whether they can still be met now that the step at `position` has its particle.
    pub fn admit(
        &self,
        counts: &[LineCount],
        steps: &[Step],
        position: usize,
        particles: &Particles,
    ) -> bool {
        counts.iter().zip(&self.0).all(|(count, &counted)| {
            counted >> position & 1 == 0 || count.may_hold(counted, steps, position + 1, particles)
        })
    }
}
