//! What the assignment of one topology works with.

use super::automorphisms::Automorphisms;
use super::output::Output;
use crate::bits::bit;
use crate::diagram::plan::{Cost, CountedSteps, Plan, State, States, Step, Table};
use crate::diagram::shortcuts::{Chains, Counting, LoopRules, OpenCuts};
use crate::model::ParticleId;
use crate::process::FinalStates;
use crate::topology::Cursor;

/// With `DENSE`, sets of particles are exact. With `CHAINS`, fermion loops are followed line by line.
pub(crate) struct Assignment<'a, 'o, 's, const DENSE: bool, const CHAINS: bool> {
    pub plan: &'a Plan,
    pub table: &'a Table,
    pub anti: &'a [ParticleId],
    /// The particles that may be internal, modulo 64.
    pub allowed: u64,
    pub steps: &'a [Step],
    pub states: &'a mut States,
    pub automorphisms: &'a mut Automorphisms,
    pub bounds: Bounds<'a>,
    pub vertices: Vertices<'a>,
    pub passes_forced_lines: bool,
    pub loop_rules: Option<&'a LoopRules>,
    pub chains: &'a mut Chains,
    pub counting: Counting<'a>,
    pub cursor: &'a mut Cursor,
    pub output: &'a mut Output<'o, 's>,
}

/// Those on orders, on numbers of lines and on cuts.
pub(crate) struct Bounds<'a> {
    pub are_set: bool,
    /// Whether there are any but those on orders.
    pub look_at_lines: bool,
    pub cuts: Option<(&'a FinalStates, &'a mut OpenCuts)>,
    /// Before each step, the sum of the states' floors.
    pub costs: &'a mut [Cost],
    pub counted: &'a CountedSteps,
}

/// What is needed once all lines have their particles.
pub(crate) struct Vertices<'a> {
    pub nodes: u64,
    /// Where each one's last state is, in the order of the shape.
    pub last_slots: &'a [u8],
    /// Whether there is no choice of vertices, no bound on them, and no symmetry of the nodes.
    pub are_straightforward: bool,
    pub external_twins: u64,
}

/// A line that is to get a particle.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub position: usize,
    pub step: &'a Step,
    /// Those of its two vertices.
    pub states: [State; 2],
    pub possible: u64,
    /// The particles that have occurred, with their antiparticles.
    pub used: u64,
}

pub(crate) enum Next<'a> {
    /// A line has no possible particle.
    DeadEnd,
    Choice(Turn<'a>),
    /// All lines have their particles.
    Vertices,
}

impl<'a, const DENSE: bool, const CHAINS: bool> Assignment<'a, '_, '_, DENSE, CHAINS> {
    /// The paper's forward check: a particle is possible if both vertices can still be completed.
    #[inline(always)]
    pub fn turn(&self, position: usize, used: u64) -> Option<Turn<'a>> {
        let step = self.steps.get(position)?;
        let states = step.inputs.map(|slot| self.states[slot.into()]);
        let mut possible = self.table.masks[states[1] as usize].entering
            & self.table.masks[states[0] as usize].leaving
            & self.allowed;
        if DENSE && !step.is_plain {
            possible &= self.plan.allowed[usize::from(step.restriction)].mask
                & u64::MAX << self.least_particle(step);
        }
        Some(Turn { position, step, states, possible, used })
    }

    /// Parallel lines have their particles in ascending order.
    #[inline(always)]
    pub fn least_particle(&self, step: &Step) -> ParticleId {
        if step.parallel { self.output.particles.along(usize::from(step.line - 1)) } else { 0 }
    }

    #[inline(always)]
    pub fn species(&self, particle: ParticleId) -> u64 {
        bit(particle.into()) | bit(self.anti[usize::from(particle)].into())
    }
}
