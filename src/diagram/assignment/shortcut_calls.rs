//! The calls by which the assignment of lines takes its shortcuts.

use super::state::{Assignment, Next, Turn};
use crate::diagram::plan::{States, Step};
use crate::diagram::shortcuts::{Followed, Tail};
use crate::model::ParticleId;

impl<'a, const DENSE: bool, const CHAINS: bool> Assignment<'a, '_, '_, DENSE, CHAINS> {
    /// Goes on to the next line that has a choice. A line that the states force need not count as
    /// `used`: it could not have a new particle that is like another.
    #[inline(always)]
    pub(crate) fn pass_forced_lines(&mut self, start: usize, mut used: u64) -> Next<'a> {
        let mut position = start;
        let next = loop {
            let Some(turn) = self.pass_plain_lines(&mut position, used) else {
                break Next::Vertices;
            };
            if turn.possible == 0 {
                break Next::DeadEnd;
            } else if !DENSE
                || turn.possible & (turn.possible - 1) != 0
                || !self.passes_forced_lines
            {
                break Next::Choice(turn);
            }
            let particle = turn.possible.trailing_zeros() as ParticleId;
            if !turn.step.is_plain {
                used |= self.species(particle);
            }
            let entered = self.table.next::<true>(turn.states[1], particle);
            if !self.put(turn, particle, entered) || !self.fermion_loops_admit(turn, particle) {
                return Next::DeadEnd;
            }
            position += 1;
        };
        self.cursor.charge((position - start) as u64);
        next
    }

    /// Most forced lines need nothing but their states. Returns the turn of the first other line.
    #[inline(always)]
    fn pass_plain_lines(&mut self, position: &mut usize, used: u64) -> Option<Turn<'a>> {
        if DENSE && !CHAINS && self.passes_forced_lines {
            let (table, steps, allowed) = (self.table.dense(), self.steps, self.allowed);
            let (all, particles) = (&mut *self.states, &mut self.output.particles);
            while let step @ Step { is_plain: true, .. } = steps.get(*position)? {
                let states = step.inputs.map(|slot| all[slot.into()]);
                let possible = table.possible(states) & allowed;
                if !possible.is_power_of_two() {
                    return Some(Turn { position: *position, step, states, possible, used });
                }
                let [from, to] = States::after(*position);
                [all[from], all[to]] = table.pass(states, possible, step.line, particles);
                *position += 1;
            }
        }
        self.turn(*position, used)
    }

    /// Returns false unless the lines from here on are a tail, and are now counted.
    #[inline(always)]
    pub(crate) fn count_known_tail(&mut self, turn: Turn) -> bool {
        let tail = self.counting.tail(turn.position, self.states);
        let Some(tail) = tail.filter(|_| self.cursor.has_whole_subtree()) else { return false };
        self.count_tail(tail, turn.position, turn.possible, turn.used);
        true
    }

    /// A turn comes in parts, so that the caller's can stay in registers.
    #[inline(never)]
    fn count_tail(&mut self, tail: Tail, position: usize, possible: u64, used: u64) {
        let count = self.counting.known(tail).unwrap_or_else(|| {
            let outer = self.counting.begin_tail(&mut self.output.counts.graphs);
            let step = &self.steps[position];
            let states = step.inputs.map(|slot| self.states[slot.into()]);
            self.try_each_particle(Turn { position, step, states, possible, used });
            let whole = self.cursor.has_whole_subtree().then_some(tail);
            self.counting.end_tail(whole, outer, &mut self.output.counts.graphs)
        });
        self.counting.add(count, &mut self.output.counts.graphs);
    }

    #[inline(always)]
    pub(crate) fn particles_to_follow(&self, turn: Turn) -> Followed<'a> {
        // The order of parallel lines, and the direction of a self-loop, tell like particles apart.
        let is_lone = || {
            !turn.step.parallel
                && turn.step.from != turn.step.to
                && self.steps.get(turn.position + 1).is_none_or(|it| !it.parallel)
        };
        self.counting.follow(turn.possible, turn.used, is_lone)
    }

    #[inline(always)]
    pub(crate) fn has_open_cut(&mut self, position: usize) -> bool {
        let Some((states, open)) = &mut self.bounds.cuts else { return true };
        let all = self.output.shape.partitions(&self.plan.setup.process);
        open.admit(all, states, (position, self.steps[position].line), &self.output.particles)
    }

    #[inline(always)]
    pub(crate) fn fermion_loops_admit(&mut self, turn: Turn, particle: ParticleId) -> bool {
        let Some(rules) = self.loop_rules.filter(|_| CHAINS) else { return true };
        let states = States::after(turn.position).map(|slot| self.states[slot]);
        self.chains.add(rules, turn.step, particle, states);
        self.chains.may_pass(rules, turn.position + 1 == self.steps.len())
    }
}
