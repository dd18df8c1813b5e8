//! Puts particles on the lines of one topology, in every way that the model allows.

use super::automorphisms::Automorphisms;
use super::budget::{Cost, at_most, grown};
use super::fermion_loops::{Chains, LoopRules};
use super::line_counts::CountedSteps;
use super::outlet::Outlet;
use super::plan::Plan;
use super::steps::{States, Step};
use super::table::{DEAD, State, Table};
use super::tails::{Tail, Tails};
use crate::model::ParticleId;
use crate::topology::Cursor;
use crate::topology::bits::{PerNode, bit};

/// With `CHAINS`, fermion loops are followed line by line, by the `rules`.
pub(super) struct Assignment<'a, 'o, 's, const DENSE: bool, const CHAINS: bool> {
    pub plan: &'a Plan,
    pub table: &'a Table,
    pub anti: &'a [ParticleId],
    /// The particles that may be internal, modulo 64.
    pub allowed: u64,
    pub steps: &'a [Step],
    /// Whether a line that has one possible particle gets it without a node of the search tree.
    pub passes_forced: bool,
    pub automorphisms: &'a mut Automorphisms,
    pub state: &'a mut States,
    /// Where each vertex's last state is, in the order of the shape.
    pub last_slots: &'a [u8],
    /// Whether there is no choice of vertices, no bound on them, and no symmetry of the nodes.
    pub is_straightforward: bool,
    /// Before each step, the sum of the states' floors.
    pub costs: &'a mut [Cost],
    pub budgeted: bool,
    pub counted: &'a CountedSteps,
    pub rules: Option<&'a LoopRules>,
    pub chains: &'a mut Chains,
    /// Whether every complete assignment within the budget is simply counted.
    pub only_counts: bool,
    /// If given, one particle stands for those like it, and a graph for `weight` graphs.
    pub likeness: Option<&'a PerNode<u64>>,
    pub weight: u64,
    pub tails: Option<&'a mut Tails>,
    pub vertices: u64,
    pub external_twins: u64,
    pub cursor: &'a mut Cursor,
    pub outlet: &'a mut Outlet<'o, 's>,
}

impl<const DENSE: bool, const CHAINS: bool> Assignment<'_, '_, '_, DENSE, CHAINS> {
    /// `used` are the particles that have occurred, with their antiparticles. A line that the
    /// states force need not count: it could not have a new particle that is like another.
    pub fn assign(&mut self, start: usize, mut used: u64) {
        let (table, steps, mut position) = (self.table, self.steps, start);
        loop {
            let Some(step) = steps.get(position) else {
                self.cursor.charge((position - start) as u64);
                return self.lines_are_assigned();
            };
            let at = step.inputs.map(|slot| self.state[slot.into()]);
            let mut possible = table.masks[at[1] as usize].entering
                & table.masks[at[0] as usize].leaving
                & self.allowed;
            if DENSE && !step.is_plain {
                possible &= self.plan.allowed[usize::from(step.is_tadpole_bridge)].mask
                    & u64::MAX << self.least(step);
            }
            if possible == 0 {
                return self.cursor.charge((position - start) as u64);
            } else if !DENSE || possible & (possible - 1) != 0 || !self.passes_forced {
                self.cursor.charge((position - start) as u64);
                let tail = self.tails.as_ref().and_then(|tails| tails.at(position, self.state));
                return match tail.filter(|_| self.cursor.has_whole_subtree()) {
                    Some(tail) => self.count_tail(tail, position, possible, used),
                    None => self.branch(position, step, at, possible, used),
                };
            }
            let particle = possible.trailing_zeros() as ParticleId;
            if !step.is_plain {
                used |= self.species(particle);
            }
            if !self.put(position, step, particle, at, table.next::<true>(at[1], particle))
                || !self.chains_admit(position, step, particle)
            {
                return;
            }
            position += 1;
        }
    }

    #[inline(never)]
    fn count_tail(&mut self, tail: Tail, position: usize, possible: u64, used: u64) {
        let (before, weight) = (self.outlet.counts.graphs, self.weight);
        let count = self.tails.as_ref().and_then(|tails| tails.count(tail)).unwrap_or_else(|| {
            (self.outlet.counts.graphs, self.weight) = (0, 1);
            let step = &self.steps[position];
            self.branch(
                position,
                step,
                step.inputs.map(|slot| self.state[slot.into()]),
                possible,
                used,
            );
            if let Some(tails) = self.tails.as_mut().filter(|_| self.cursor.has_whole_subtree()) {
                tails.remember(tail, self.outlet.counts.graphs);
            }
            self.outlet.counts.graphs
        });
        (self.outlet.counts.graphs, self.weight) =
            (before.saturating_add(count.saturating_mul(weight)), weight);
    }

    /// Parallel lines have their particles in ascending order.
    #[inline(always)]
    fn least(&self, step: &Step) -> ParticleId {
        if step.parallel { self.outlet.particles.along(usize::from(step.line - 1)) } else { 0 }
    }

    #[inline(always)]
    fn species(&self, particle: ParticleId) -> u64 {
        bit(particle.into()) | bit(self.anti[usize::from(particle)].into())
    }

    #[inline(always)]
    fn branch(
        &mut self,
        position: usize,
        step: &Step,
        at: [State; 2],
        mut possible: u64,
        used: u64,
    ) {
        let table = self.table;
        if !DENSE {
            let (allowed, least) =
                (&self.plan.allowed[usize::from(step.is_tadpole_bridge)], self.least(step));
            for &(particle, entered) in table.moves(at[1]) {
                if possible & bit(particle.into()) != 0
                    && particle >= least
                    && allowed.each[usize::from(particle)]
                {
                    self.try_particle(position, step, particle, at, entered, 0);
                }
            }
            return;
        }
        // The order of parallel lines, and the direction of a self-loop, tell like particles apart.
        let is_lone = || {
            !step.parallel
                && step.from != step.to
                && self.steps.get(position + 1).is_none_or(|it| !it.parallel)
        };
        let (likeness, weight) =
            (self.likeness.filter(|_| possible & !used != 0 && is_lone()), self.weight);
        while possible != 0 {
            let particle = possible.trailing_zeros() as ParticleId;
            if let Some(likeness) = likeness {
                let alike = if used & bit(particle.into()) == 0 {
                    likeness[particle.into()] & possible & !used
                } else {
                    bit(particle.into())
                };
                self.weight = weight.saturating_mul(alike.count_ones().into());
                possible &= !alike;
            } else {
                possible &= possible - 1;
            }
            self.try_particle(
                position,
                step,
                particle,
                at,
                table.next::<true>(at[1], particle),
                used | self.species(particle),
            );
            self.weight = weight;
        }
    }

    #[inline(always)]
    fn try_particle(
        &mut self,
        position: usize,
        step: &Step,
        particle: ParticleId,
        at: [State; 2],
        entered: State,
        used: u64,
    ) {
        if self.put(position, step, particle, at, entered)
            && self.cursor.enter((self.steps.len() - position - 1) as u32)
        {
            self.outlet.signs.unchanged = self.outlet.signs.unchanged.min(position);
            let mark = self.chains.mark();
            if self.chains_admit(position, step, particle) {
                self.assign(position + 1, used);
            }
            if CHAINS {
                self.chains.rewind(mark);
            }
            self.cursor.leave();
        }
    }

    /// Returns whether the line may have this particle. `at` are the states of its vertices, and
    /// `entered` is that of the second once the particle has entered it.
    #[inline(always)]
    fn put(
        &mut self,
        position: usize,
        step: &Step,
        particle: ParticleId,
        at: [State; 2],
        entered: State,
    ) -> bool {
        let (anti, [after_from, after_to]) =
            (self.anti[usize::from(particle)], States::after(position));
        self.outlet.particles.set(step.line.into(), particle, anti);
        self.state[after_to] = entered;
        if DENSE && step.is_plain {
            self.state[after_from] = self.table.next::<true>(at[0], anti);
            return true;
        }
        let is_self_loop = step.from == step.to;
        let before = if is_self_loop { entered } else { at[0] };
        let left = self.table.next::<DENSE>(before, anti);
        // A self-loop has no direction, so it carries the lower of a particle and its antiparticle.
        if left == DEAD || (is_self_loop && anti < particle) {
            return false;
        }
        self.state[after_from] = left;
        if self.budgeted {
            let floor = |state: State| &self.table.floor[state as usize];
            let cost = grown(
                grown(self.costs[position], floor(at[1]), floor(entered)),
                floor(before),
                floor(left),
            );
            self.costs[position + 1] = cost;
            if !at_most(&cost, &self.plan.most)
                || (!self.plan.line_counts.is_empty() && !self.line_is_admitted(position))
            {
                return false;
            }
        }
        step.checks[1] == 0 || self.automorphisms.is_least(step.checks, &self.outlet.particles)
    }

    #[inline(never)]
    fn line_is_admitted(&self, position: usize) -> bool {
        self.counted.admit(&self.plan.line_counts, self.steps, position, &self.outlet.particles)
    }

    #[inline(always)]
    fn chains_admit(&mut self, position: usize, step: &Step, particle: ParticleId) -> bool {
        let Some(rules) = self.rules.filter(|_| CHAINS) else { return true };
        self.chains.add(
            rules,
            step,
            particle,
            States::after(position).map(|slot| self.state[slot]),
        );
        self.chains.may_pass(rules, position + 1 == self.steps.len())
    }

    #[inline(always)]
    fn lines_are_assigned(&mut self) {
        if !self.only_counts {
            self.choose_vertices();
        } else if !self.budgeted || at_most(&self.plan.least, &self.costs[self.steps.len()]) {
            self.outlet.counts.graphs = self.outlet.counts.graphs.saturating_add(self.weight);
        }
    }
}
