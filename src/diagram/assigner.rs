//! Prepares the assignment of each topology.

use super::assign::Assignment;
use super::automorphisms::Automorphisms;
use super::budget::{Cost, at_most, grown};
use super::fermion_loops::{Chains, LoopRules};
use super::forcing::{force, keep_open};
use super::likeness::likeness;
use super::line_counts::CountedSteps;
use super::line_covers::Covers;
use super::outlet::Outlet;
use super::plan::Plan;
use super::steps::{States, Step, link_steps, mark_tadpole_bridges, plan_steps};
use super::table::{DEAD, State};
use super::tails::Tails;
use crate::error::Error;
use crate::limits;
use crate::topology::bits::{PerNode, below, bit, members};
use crate::topology::{Census, Cursor, Graph, Symmetry};

/// What setting up a topology costs, in steps of the search for each of its lines.
const SETUP_STEPS: u64 = 3;
/// With fewer particles a topology has too few assignments for their ends to recur.
const MANY_PARTICLES: u32 = 12;

/// The memory that a worker reuses from topology to topology.
#[derive(Default)]
pub(super) struct Assigner {
    steps: Vec<Step>,
    automorphisms: Automorphisms,
    counted: CountedSteps,
    chains: Chains,
    covers: Covers,
    state: States,
    last_slots: Vec<u8>,
    costs: Vec<Cost>,
    tails: Tails,
    /// The state of each kind of the current census before any particle is known.
    pub roots: PerNode<State>,
    pub has_shortcuts: bool,
}

impl Assigner {
    pub fn begin_census(&mut self, plan: &Plan, census: &Census) {
        for kind in census.external_kinds..census.kinds {
            self.roots[kind] = plan.table.root(plan.kinds[usize::from(census.origin[kind])]);
        }
    }

    /// The rules for following fermion loops line by line, if that is done.
    pub fn chain_rules<'a>(&self, plan: &'a Plan) -> Option<&'a LoopRules> {
        plan.loop_rules.as_ref().filter(|rules| self.has_shortcuts && rules.chains_decide)
    }

    pub fn assign<const DENSE: bool, const CHAINS: bool>(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
        outlet: &mut Outlet,
    ) {
        let plan = outlet.plan;
        let (table, vertices) = (&*plan.table, graph.vertices());
        let rules = self.chain_rules(plan).filter(|_| CHAINS);
        let mut cover_rules = plan.cover_rules.as_ref().filter(|_| CHAINS);
        if let Some(rules) = cover_rules {
            let only_counts = rules.decide && !outlet.inspects && cursor.is_undivided();
            let is_complete = self.covers.find(plan, rules, graph, !only_counts);
            cursor.charge(self.covers.steps);
            if is_complete && (only_counts || self.covers.count == 0) {
                // No automorphism keeps a cover, whose lines begin at fixed legs.
                outlet.counts.graphs += self.covers.count / symmetry.order(vertices);
                return;
            }
            cover_rules = cover_rules.filter(|_| is_complete);
        }
        let (state, mut unknown_legs) = (&mut self.state, PerNode::default());
        for node in members(vertices) {
            let kind = graph.kind.at(node);
            (state[node], unknown_legs[node]) = (self.roots[kind], census.legs[kind]);
        }
        let (mut known, mut used) = (0, 0);
        for node in members(graph.externals) {
            let vertex = graph.near[node].trailing_zeros() as usize;
            let particle = plan.incoming(graph.kind.at(node));
            state[vertex] = table.next::<DENSE>(state[vertex], particle);
            if state[vertex] == DEAD {
                return;
            }
            unknown_legs[vertex] -= 1;
            known |= bit(vertex);
            used |= bit(particle.into()) | bit(plan.setup.anti[usize::from(particle)].into());
        }
        let budgeted = !plan.quantities.is_empty();
        let least_cost = |state: &States| {
            let floors = members(if budgeted { vertices } else { 0 })
                .map(|node| &table.floor[state[node] as usize]);
            floors.fold(Cost::default(), |cost, floor| grown(cost, &Cost::default(), floor))
        };
        if !at_most(&least_cost(state), &plan.most) {
            return;
        }
        if !symmetry.is_trivial() && symmetry.order(vertices) > limits::AUTOMORPHISMS {
            let message = format!(
                "a topology has more automorphisms than the limit of {}",
                limits::AUTOMORPHISMS
            );
            return outlet.fail(Error::run(message), cursor);
        }
        cursor.charge(SETUP_STEPS * census.lines() as u64);
        outlet.begin_topology(census, graph);
        plan_steps(graph, &outlet.numbering, unknown_legs, known, &mut self.steps);
        if plan.restricts_tadpoles {
            mark_tadpole_bridges(&outlet.shape, &mut self.steps);
        }
        let counts_lines = !plan.line_counts.is_empty();
        if counts_lines
            && !self.counted.prepare(
                &plan.line_counts,
                &outlet.shape,
                &self.steps,
                &outlet.particles,
            )
        {
            return;
        }
        let forces = DENSE
            && self.has_shortcuts
            && !counts_lines
            && self.steps.len() <= 64
            && cursor.is_undivided();
        let allowed = |step: &Step| plan.allowed[usize::from(step.is_tadpole_bridge)].mask;
        let open = match cover_rules {
            _ if !forces => Some(u64::MAX),
            None => force(plan, &self.steps, state, &mut outlet.particles, allowed),
            Some(rules) => force(plan, &self.steps, state, &mut outlet.particles, |step| {
                allowed(step)
                    & self.covers.particles(rules, graph, step.from.into(), step.to.into())
            }),
        };
        let cost = least_cost(state);
        let Some(open) = open.filter(|_| at_most(&cost, &plan.most)) else { return };
        if let Some(rules) = rules {
            self.chains.begin(plan, rules, graph, state);
            let forced = !open & below(self.steps.len());
            for step in members(forced).map(|position| &self.steps[position]) {
                let particle = outlet.particles.along(step.line.into());
                self.chains.add(
                    rules,
                    step,
                    particle,
                    [step.from, step.to].map(|node| state[node.into()]),
                );
            }
            if !self.chains.may_pass(rules, open == 0 || self.steps.is_empty()) {
                return;
            }
        }
        self.automorphisms.prepare(graph, symmetry, &outlet.numbering, &mut self.steps);
        if forces {
            let checks = keep_open(&mut self.steps, open, !self.automorphisms.all.is_empty());
            if !self.automorphisms.is_least(checks, &outlet.particles) {
                return;
            }
        }
        outlet.begin_assignment(&self.steps);
        let latest = link_steps(&mut self.steps, budgeted || counts_lines);
        self.last_slots.clear();
        self.last_slots.extend(members(vertices).map(|node| latest[node]));
        self.costs.resize(limits::LINES + 1, cost);
        self.costs[0] = cost;
        let only_counts = !outlet.inspects && !table.has_variants && plan.lanes_decide;
        let may_exchange = only_counts && forces && !CHAINS && self.automorphisms.all.is_empty();
        let has_tails = only_counts
            && forces
            && !CHAINS
            && !budgeted
            && plan.allowed[0].mask.count_ones() >= MANY_PARTICLES;
        if has_tails {
            self.tails.prepare(&self.steps);
        }
        let mut search = Assignment::<DENSE, CHAINS> {
            plan,
            table,
            anti: &plan.setup.anti,
            allowed: plan.allowed[0].mask,
            steps: &self.steps,
            passes_forced: forces,
            automorphisms: &mut self.automorphisms,
            state,
            last_slots: &self.last_slots,
            is_straightforward: !table.has_variants && !budgeted && symmetry.is_trivial(),
            costs: &mut self.costs,
            budgeted: budgeted || counts_lines,
            counted: &self.counted,
            rules,
            chains: &mut self.chains,
            only_counts,
            likeness: may_exchange.then(|| plan.likeness.get_or_init(|| likeness(plan))),
            weight: 1,
            tails: has_tails.then_some(&mut self.tails),
            vertices,
            external_twins: symmetry.twin_permutations(graph.externals),
            cursor,
            outlet,
        };
        search.assign(0, used);
    }
}
