//! Puts particles on the lines of one topology, in every way that the model allows: section 5 of
//! the paper. The lines take turns, and each tries every particle that both its vertices admit.

use super::state::{Assignment, Next, Turn};
use crate::bits::bit;
use crate::diagram::plan::{DEAD, State, States, at_most, grown};
use crate::model::ParticleId;

impl<const DENSE: bool, const CHAINS: bool> Assignment<'_, '_, '_, DENSE, CHAINS> {
    /// Assigns the lines from this position on. `used` are the particles that have occurred.
    pub fn assign(&mut self, position: usize, used: u64) {
        // Shortcut: a line with one possible particle just gets it, as no other will follow.
        match self.pass_forced_lines(position, used) {
            Next::DeadEnd => {}
            Next::Vertices => self.lines_are_assigned(),
            // Shortcut: a count has often assigned the remaining lines from the same states before.
            Next::Choice(turn) if self.count_known_tail(turn) => {}
            Next::Choice(turn) => self.try_each_particle(turn),
        }
    }

    #[inline(always)]
    pub(crate) fn try_each_particle(&mut self, turn: Turn) {
        if !DENSE {
            return self.try_each_listed_particle(turn);
        }
        // Shortcut: a count follows one of several particles that the model treats alike.
        let mut particles = self.particles_to_follow(turn);
        while let Some(particle) = particles.next(&mut self.counting) {
            let entered = self.table.next::<true>(turn.states[1], particle);
            self.try_particle(turn, particle, entered, turn.used | self.species(particle));
        }
    }

    /// In a large model a mask is not exact, and the vertex lists what can enter it.
    #[inline(always)]
    fn try_each_listed_particle(&mut self, turn: Turn) {
        let allowed = &self.plan.allowed[usize::from(turn.step.restriction)];
        let least = self.least_particle(turn.step);
        for &(particle, entered) in self.table.moves(turn.states[1]) {
            if turn.possible & bit(particle.into()) != 0
                && particle >= least
                && allowed.each[usize::from(particle)]
            {
                self.try_particle(turn, particle, entered, 0);
            }
        }
    }

    #[inline(always)]
    fn try_particle(&mut self, turn: Turn, particle: ParticleId, entered: State, used: u64) {
        let lines_left = self.steps.len() - turn.position - 1;
        if self.put(turn, particle, entered) && self.cursor.enter(lines_left as u32) {
            self.output.signs.unchanged = self.output.signs.unchanged.min(turn.position);
            // Shortcut: fermion lines are joined as they come, so unwanted loops end the branch.
            let mark = self.chains.mark();
            if self.fermion_loops_admit(turn, particle) {
                self.assign(turn.position + 1, used);
            }
            if CHAINS {
                self.chains.rewind(mark);
            }
            self.cursor.leave();
        }
    }

    /// Returns whether the line may have this particle, which has `entered` its second vertex.
    #[inline(always)]
    pub(crate) fn put(&mut self, turn: Turn, particle: ParticleId, entered: State) -> bool {
        let Turn { position, step, states, .. } = turn;
        let anti = self.anti[usize::from(particle)];
        let [after_from, after_to] = States::after(position);
        self.output.particles.set(step.line.into(), particle, anti);
        self.states[after_to] = entered;
        if DENSE && step.is_plain {
            self.states[after_from] = self.table.next::<true>(states[0], anti);
            return true;
        }
        let is_self_loop = step.from == step.to;
        let before = if is_self_loop { entered } else { states[0] };
        let left = self.table.next::<DENSE>(before, anti);
        // A self-loop has no direction, so it carries the lower of a particle and its antiparticle.
        if left == DEAD || (is_self_loop && anti < particle) {
            return false;
        }
        self.states[after_from] = left;
        if self.bounds.are_set
            && !self.is_affordable(position, [[states[1], entered], [before, left]])
        {
            return false;
        }
        // Of the assignments that the topology's automorphisms relate, only the least is kept.
        step.checks[1] == 0 || self.automorphisms.is_least(step.checks, &self.output.particles)
    }

    /// Whether the orders and the numbers of lines can still hold, with these changes of state.
    #[inline(always)]
    fn is_affordable(&mut self, position: usize, changes: [[State; 2]; 2]) -> bool {
        let mut cost = self.bounds.costs[position];
        for [old, new] in changes {
            cost = grown(cost, &self.table.floor[old as usize], &self.table.floor[new as usize]);
        }
        self.bounds.costs[position + 1] = cost;
        at_most(&cost, &self.plan.most)
            && (!self.bounds.look_at_lines || self.lines_admit(position))
    }

    #[inline(never)]
    fn lines_admit(&mut self, position: usize) -> bool {
        let (counts, particles) = (&self.plan.line_counts, &self.output.particles);
        (counts.is_empty() || self.bounds.counted.admit(counts, self.steps, position, particles))
            // Shortcut: a branch ends when no cut of the topology can have the wanted particles.
            && self.has_open_cut(position)
    }

    #[inline(always)]
    fn lines_are_assigned(&mut self) {
        if !self.counting.is_enough {
            self.choose_vertices();
        } else if !self.bounds.are_set
            || at_most(&self.plan.least, &self.bounds.costs[self.steps.len()])
        {
            self.counting.add(1, &mut self.output.counts.graphs);
        }
    }
}
