//! Prepares the assignment of each topology.

use super::automorphisms::Automorphisms;
use super::output::Output;
use super::state::{Assignment, Bounds, Vertices};
use crate::bits::{PerNode, below, bit, members};
use crate::diagram::graph::Particles;
use crate::diagram::plan::{
    Cost, CountedSteps, DEAD, Plan, State, States, Step, at_most, grown, link_steps, mark_bridges,
    plan_steps,
};
use crate::diagram::shortcuts::{
    Chains, Counting, CoverRules, Covers, LoopRules, OpenCuts, Tails, force, keep_open,
};
use crate::error::Error;
use crate::limits;
use crate::topology::{Census, Cursor, Graph, Symmetry};

/// What setting up a topology costs, in steps of the search for each of its lines.
const SETUP_STEPS: u64 = 3;
/// With fewer particles a topology has too few assignments for their ends to recur.
const MANY_PARTICLES: u32 = 12;

/// The memory that a worker reuses from topology to topology.
#[derive(Default)]
pub(crate) struct Preparation {
    steps: Vec<Step>,
    automorphisms: Automorphisms,
    counted: CountedSteps,
    chains: Chains,
    covers: Covers,
    states: States,
    last_slots: Vec<u8>,
    costs: Vec<Cost>,
    tails: Tails,
    open_cuts: Box<OpenCuts>,
    /// The state of each kind of the current census before any particle is known.
    pub roots: PerNode<State>,
    pub has_shortcuts: bool,
}

impl Preparation {
    pub fn begin_census(&mut self, plan: &Plan, census: &Census) {
        for kind in census.external_kinds..census.kinds {
            self.roots[kind] = plan.table.root(plan.kinds[usize::from(census.origin[kind])]);
        }
    }

    pub fn assign<const DENSE: bool, const CHAINS: bool>(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
        output: &mut Output,
    ) {
        let (plan, shortcuts) = (output.plan, output.shortcuts);
        let (table, vertices) = (&*plan.table, graph.vertices());
        let loop_rules = shortcuts.chain_rules().filter(|_| CHAINS);
        // Shortcut: fermion lines that must cover the topology are found without particles.
        let mut cover_rules = shortcuts.cover_rules.as_ref().filter(|_| CHAINS);
        if self.covers_settle(&mut cover_rules, graph, symmetry, cursor, output) {
            return;
        }
        let mut unknown_legs = PerNode::default();
        let Some([known, used]) = self.enter_legs::<DENSE>(plan, census, graph, &mut unknown_legs)
        else {
            return;
        };
        if !at_most(&self.least_cost(plan, vertices), &plan.most) {
            return;
        }
        if !symmetry.is_trivial() && symmetry.order(vertices) > limits::AUTOMORPHISMS {
            let message = format!(
                "a topology has more automorphisms than the limit of {}",
                limits::AUTOMORPHISMS
            );
            return output.fail(Error::run(message), cursor);
        }
        cursor.charge(SETUP_STEPS * census.lines() as u64);
        output.begin_topology(census, graph, true);
        // Shortcut: a listing has often had the topology before, with like legs in another order.
        if output.is_known(cursor) {
            return;
        }
        // Shortcut: a topology that cannot be cut gets no particles.
        let mut final_states = plan.setup.final_states().filter(|_| self.has_shortcuts);
        if final_states.is_some() {
            let all = output.shape.partitions(&plan.setup.process);
            final_states = final_states.filter(|_| OpenCuts::can_follow(all));
            if all.is_empty() {
                return;
            }
        }
        plan_steps(graph, &output.numbering, unknown_legs, known, &mut self.steps);
        if plan.restricts_bridges {
            mark_bridges(&plan.setup.process, &output.shape, &mut self.steps);
        }
        let counts_lines = !plan.line_counts.is_empty();
        if counts_lines
            && !self.counted.prepare(
                &plan.line_counts,
                &output.shape,
                &self.steps,
                &output.particles,
            )
        {
            return;
        }
        // Shortcut: lines that have no choice are assigned once, not under every choice before them.
        let forces = DENSE
            && self.has_shortcuts
            && !counts_lines
            && self.steps.len() <= 64
            && cursor.is_undivided();
        let open = if forces {
            self.force(plan, cover_rules, graph, &mut output.particles)
        } else {
            Some(u64::MAX)
        };
        let cost = self.least_cost(plan, vertices);
        let Some(open) = open.filter(|_| at_most(&cost, &plan.most)) else { return };
        if loop_rules
            .is_some_and(|rules| !self.begin_chains(plan, rules, graph, open, &output.particles))
        {
            return;
        }
        self.automorphisms.prepare(graph, symmetry, &output.numbering, &mut self.steps);
        if forces {
            let checks = keep_open(&mut self.steps, open, !self.automorphisms.all.is_empty());
            if !self.automorphisms.is_least(checks, &output.particles) {
                return;
            }
        }
        if let Some(states) = final_states {
            let all = output.shape.partitions(&plan.setup.process);
            if !self.open_cuts.begin(all, states, &self.steps, &output.particles) {
                return;
            }
        }
        output.begin_assignment(&self.steps);
        let has_costs = !plan.quantities.is_empty();
        let has_bounds = has_costs || counts_lines || final_states.is_some();
        let latest = link_steps(&mut self.steps, has_bounds);
        self.last_slots.clear();
        self.last_slots.extend(members(vertices).map(|node| latest[node]));
        self.costs.resize(limits::LINES + 1, cost);
        self.costs[0] = cost;
        let only_counts = !output.inspects && !table.has_variants && plan.lanes_decide;
        let may_skip = only_counts && forces && !CHAINS;
        let may_exchange = may_skip && self.automorphisms.all.is_empty();
        let has_tails =
            may_skip && !has_costs && plan.allowed[0].mask.count_ones() >= MANY_PARTICLES;
        if has_tails {
            self.tails.prepare(&self.steps);
        }
        let mut assignment = Assignment::<DENSE, CHAINS> {
            plan,
            table,
            anti: &plan.setup.anti,
            allowed: plan.allowed[0].mask,
            steps: &self.steps,
            states: &mut self.states,
            automorphisms: &mut self.automorphisms,
            bounds: Bounds {
                are_set: has_bounds,
                look_at_lines: counts_lines || final_states.is_some(),
                cuts: final_states.map(|states| (states, &mut *self.open_cuts)),
                costs: &mut self.costs,
                counted: &self.counted,
            },
            vertices: Vertices {
                nodes: vertices,
                last_slots: &self.last_slots,
                are_straightforward: !table.has_variants && !has_costs && symmetry.is_trivial(),
                external_twins: symmetry.twin_permutations(graph.externals),
            },
            passes_forced_lines: forces,
            loop_rules,
            chains: &mut self.chains,
            counting: Counting::new(
                only_counts,
                may_exchange.then(|| shortcuts.like_particles(plan)),
                has_tails.then_some(&mut self.tails),
            ),
            cursor,
            output,
        };
        assignment.assign(0, used);
    }

    /// Returns whether nothing is left to do. If there are too many covers, the rules are taken away.
    #[inline(always)]
    fn covers_settle(
        &mut self,
        cover_rules: &mut Option<&CoverRules>,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
        output: &mut Output,
    ) -> bool {
        let Some(rules) = cover_rules else { return false };
        let only_counts = rules.decide && !output.inspects && cursor.is_undivided();
        let is_complete = self.covers.find(rules, graph, !only_counts);
        cursor.charge(self.covers.steps);
        *cover_rules = cover_rules.filter(|_| is_complete);
        let is_settled = is_complete && (only_counts || self.covers.count == 0);
        if is_settled {
            // No automorphism keeps a cover, whose lines begin at fixed legs.
            output.counts.graphs += self.covers.count / symmetry.order(graph.vertices());
        }
        is_settled
    }

    /// Returns the vertices that have external legs and the particles of those, if they fit.
    #[inline(always)]
    fn enter_legs<const DENSE: bool>(
        &mut self,
        plan: &Plan,
        census: &Census,
        graph: &Graph,
        unknown_legs: &mut PerNode<u8>,
    ) -> Option<[u64; 2]> {
        for node in members(graph.vertices()) {
            let kind = graph.kind.at(node);
            self.states[node] = self.roots[kind];
            unknown_legs[node] = census.legs[kind];
        }
        let (mut known, mut used) = (0, 0);
        for node in members(graph.externals) {
            let vertex = graph.near[node].trailing_zeros() as usize;
            let particle = plan.incoming(graph.kind.at(node));
            self.states[vertex] = plan.table.next::<DENSE>(self.states[vertex], particle);
            if self.states[vertex] == DEAD {
                return None;
            }
            unknown_legs[vertex] -= 1;
            known |= bit(vertex);
            used |= bit(particle.into()) | bit(plan.setup.anti[usize::from(particle)].into());
        }
        Some([known, used])
    }

    #[inline(always)]
    fn least_cost(&self, plan: &Plan, vertices: u64) -> Cost {
        let floors = members(if plan.quantities.is_empty() { 0 } else { vertices })
            .map(|node| &plan.table.floor[self.states[node] as usize]);
        floors.fold(Cost::default(), |cost, floor| grown(cost, &Cost::default(), floor))
    }

    /// Returns the steps that still have a choice, unless one has no particle at all.
    #[inline(always)]
    fn force(
        &mut self,
        plan: &Plan,
        cover_rules: Option<&CoverRules>,
        graph: &Graph,
        particles: &mut Particles,
    ) -> Option<u64> {
        let allowed = |step: &Step| plan.allowed[usize::from(step.restriction)].mask;
        match cover_rules {
            None => force(plan, &self.steps, &mut self.states, particles, allowed),
            Some(rules) => force(plan, &self.steps, &mut self.states, particles, |step| {
                allowed(step)
                    & self.covers.particles(rules, graph, step.from.into(), step.to.into())
            }),
        }
    }

    /// Joins the fermion lines that are not `open`, and returns whether the loops can still pass.
    #[inline(always)]
    fn begin_chains(
        &mut self,
        plan: &Plan,
        rules: &LoopRules,
        graph: &Graph,
        open: u64,
        particles: &Particles,
    ) -> bool {
        self.chains.begin(plan, rules, graph, &self.states);
        for step in members(!open & below(self.steps.len())).map(|position| &self.steps[position]) {
            let states = [step.from, step.to].map(|node| self.states[node.into()]);
            self.chains.add(rules, step, particles.along(step.line.into()), states);
        }
        self.chains.may_pass(rules, open == 0 || self.steps.is_empty())
    }
}
