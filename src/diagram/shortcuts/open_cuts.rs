//! Ends a branch of the assignment once each cut of the topology has a line that the process's cut
//! cannot have, or is complete and no final state of it. No later particle can mend either.

use crate::diagram::graph::{End, Particles, Partition};
use crate::diagram::plan::Step;
use crate::limits;
use crate::process::FinalStates;

/// A set of partitions. A topology with more is not pruned.
type Set = u128;

pub(crate) struct OpenCuts {
    /// For each end of a line, the partitions that have it on their right and the other on their left.
    by_end: [Set; 256],
    /// For each step, those whose last line it assigns.
    completed: [Set; limits::LINES + 1],
    /// Before each step, those that can still be cuts.
    open: [Set; limits::LINES + 1],
}

impl Default for OpenCuts {
    fn default() -> Self {
        Self { by_end: [0; 256], completed: [0; limits::LINES + 1], open: [0; limits::LINES + 1] }
    }
}

fn each(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

fn is_final_state(partition: &Partition, states: &FinalStates, particles: &Particles) -> bool {
    states.include(partition.ends.iter().map(|&end| particles.incoming(end)))
}

impl OpenCuts {
    pub fn can_follow(all: &[Partition]) -> bool {
        all.len() <= Set::BITS as usize
    }

    /// Lines without a step have their particles already. Returns whether a cut is open.
    pub fn begin(
        &mut self,
        all: &[Partition],
        states: &FinalStates,
        steps: &[Step],
        particles: &Particles,
    ) -> bool {
        let mut positions = [None; limits::LINES + 1];
        for (position, step) in steps.iter().enumerate() {
            let line = usize::from(step.line);
            positions[line] = Some(position as u8);
            (self.by_end[2 * line], self.by_end[2 * line + 1], self.completed[position]) =
                (0, 0, 0);
        }
        self.open[0] = 0;
        for (place, partition) in all.iter().enumerate() {
            let (ends, position) =
                (partition.ends.iter(), |&end: &End| positions[usize::from(end / 2)]);
            let mut known = ends.clone().filter(|end| position(end).is_none());
            let is_open = match ends.clone().filter_map(position).max() {
                None => is_final_state(partition, states, particles),
                Some(last) => {
                    self.completed[usize::from(last)] |= 1 << place;
                    ends.for_each(|&end| self.by_end[usize::from(end)] |= 1 << place);
                    known.all(|&end| states.may_have(particles.incoming(end)))
                }
            };
            self.open[0] |= Set::from(is_open) << place;
        }
        self.open[0] != 0
    }

    /// Returns whether a cut is open after the step at this position.
    #[inline]
    pub fn admit(
        &mut self,
        all: &[Partition],
        states: &FinalStates,
        (position, line): (usize, u8),
        particles: &Particles,
    ) -> bool {
        let mut open = self.open[position];
        for end in [2 * line, 2 * line + 1] {
            if !states.may_have(particles.incoming(end)) {
                open &= !self.by_end[usize::from(end)];
            }
        }
        for place in each(open & self.completed[position]) {
            open ^= Set::from(!is_final_state(&all[place], states, particles)) << place;
        }
        self.open[position + 1] = open;
        open != 0
    }
}
