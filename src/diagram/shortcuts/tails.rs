//! Remembers, within one topology, in how many ways its later lines can be assigned.
//!
//! That depends only on the states of the *frontier*: the vertices with an earlier and a later line.

use crate::bits::{PerNode, bit, members};
use crate::diagram::plan::{State, States, Step};

const SLOTS: usize = 1024;
const WIDEST: usize = 3;

/// A position with the states of its frontier, and the topology that they belong to.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Tail([State; WIDEST], u64);

#[derive(Default)]
pub(crate) struct Tails {
    /// For each step, where the frontier's states are, if its tail is worth remembering.
    frontiers: Vec<Option<[u8; WIDEST]>>,
    counts: Vec<(Tail, u64)>,
    topology: u64,
}

impl Tails {
    pub fn prepare(&mut self, steps: &[Step]) {
        self.topology += 1;
        self.counts.resize(SLOTS, Default::default());
        self.frontiers.clear();
        let ends = |step: &Step| bit(step.from.into()) | bit(step.to.into());
        // An automorphism compares later lines with earlier ones, as parallel lines do.
        let first = steps.iter().rposition(|step| step.checks[1] != 0).map_or(0, |last| last + 1);
        let (mut begun, mut latest) = (0, PerNode::IDENTITY);
        for (position, step) in steps.iter().enumerate() {
            let frontier = begun & steps[position..].iter().fold(0, |all, it| all | ends(it));
            let is_useful = (first..steps.len() - 1).contains(&position)
                && !step.parallel
                && frontier != begun
                && frontier.count_ones() as usize <= WIDEST;
            let mut slots = members(frontier).map(|node| latest[node]);
            self.frontiers
                .push(is_useful.then(|| std::array::from_fn(|_| slots.next().unwrap_or(0))));
            let [after_from, after_to] = States::after(position);
            latest[step.to.into()] = after_to as u8;
            latest[step.from.into()] = after_from as u8;
            begun |= ends(step);
        }
    }

    #[inline(always)]
    pub fn at(&self, position: usize, states: &States) -> Option<Tail> {
        let slots = (*self.frontiers.get(position)?)?;
        Some(Tail(slots.map(|slot| states[slot.into()]), self.topology << 8 | position as u64))
    }

    #[inline(always)]
    fn slot(Tail(states, place): Tail) -> usize {
        let all = states.iter().fold(place % 256, |all, &state| all << 18 ^ u64::from(state));
        (all.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOTS.ilog2())) as usize
    }

    #[inline(always)]
    pub fn count(&self, tail: Tail) -> Option<u64> {
        let (known, count) = self.counts[Self::slot(tail)];
        (known == tail).then_some(count)
    }

    pub fn remember(&mut self, tail: Tail, count: u64) {
        self.counts[Self::slot(tail)] = (tail, count);
    }
}
