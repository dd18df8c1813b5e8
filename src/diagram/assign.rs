//! Puts particles on the lines of one topology, in every way that the model allows.

use super::automorphisms::Automorphisms;
use super::budget::{Cost, at_most, grown};
use super::factor::NodeSymmetry;
use super::fermion_loops::{Chains, LoopRules};
use super::forcing::{force, keep_open};
use super::line_counts::CountedSteps;
use super::outlet::Outlet;
use super::plan::Plan;
use super::steps::{Step, mark_tadpole_bridges, plan_steps};
use super::table::{DEAD, State, Table};
use crate::error::Error;
use crate::limits;
use crate::model::{ParticleId, VertexId};
use crate::topology::bits::{PerNode, below, bit, members, mix};
use crate::topology::{Census, Cursor, Graph, Symmetry};

/// What setting up a topology costs, in steps of the search for each of its lines.
const SETUP_STEPS: u64 = 3;

/// More choices of vertices than this are nodes of the search tree, so that a unit can end there.
const VARIANTS_AT_ONCE: f64 = 256.0;

/// The memory that a worker reuses from topology to topology.
#[derive(Default)]
pub(super) struct Assigner {
    steps: Vec<Step>,
    automorphisms: Automorphisms,
    counted: CountedSteps,
    chains: Chains,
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
        let (mut state, mut unknown_legs) = (PerNode::default(), PerNode::default());
        for node in members(vertices) {
            let kind = graph.kind.at(node);
            (state[node], unknown_legs[node]) = (self.roots[kind], census.legs[kind]);
        }
        let mut known = 0;
        for node in members(graph.externals) {
            let vertex = graph.near[node].trailing_zeros() as usize;
            let particle = plan.incoming(graph.kind.at(node));
            state[vertex] = table.next::<DENSE>(state[vertex], particle);
            if state[vertex] == DEAD {
                return;
            }
            unknown_legs[vertex] -= 1;
            known |= bit(vertex);
        }
        let budgeted = !plan.quantities.is_empty();
        let least_cost = |state: &PerNode<State>| {
            let floors = members(if budgeted { vertices } else { 0 })
                .map(|node| &table.floor[state[node] as usize]);
            floors.fold(Cost::default(), |cost, floor| grown(cost, &Cost::default(), floor))
        };
        if !at_most(&least_cost(&state), &plan.most) {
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
        let open = if forces {
            force(plan, &self.steps, &mut state, &mut outlet.particles)
        } else {
            Some(u64::MAX)
        };
        let cost = least_cost(&state);
        let Some(open) = open.filter(|_| at_most(&cost, &plan.most)) else { return };
        let rules = self.chain_rules(plan).filter(|_| CHAINS);
        if let Some(rules) = rules {
            self.chains.begin(plan, rules, graph, &state);
            let forced = !open & below(self.steps.len());
            for step in members(forced).map(|position| &self.steps[position]) {
                let particle = outlet.particles.along(step.line.into());
                self.chains.add(rules, [step.from.into(), step.to.into()], particle, &state);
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
        let mut search = Assignment::<DENSE, CHAINS> {
            rules,
            chains: &mut self.chains,
            plan,
            table,
            anti: &plan.setup.anti,
            steps: &self.steps,
            automorphisms: &mut self.automorphisms,
            state,
            cost,
            budgeted: budgeted || counts_lines,
            counted: &self.counted,
            only_counts: !outlet.inspects && !table.has_variants && plan.lanes_decide,
            vertices,
            external_twins: symmetry.twin_permutations(graph.externals),
            cursor,
            outlet,
        };
        search.assign(0);
    }
}

/// With `CHAINS`, fermion loops are followed line by line, by the `rules`.
struct Assignment<'a, 'o, 's, const DENSE: bool, const CHAINS: bool> {
    rules: Option<&'a LoopRules>,
    chains: &'a mut Chains,
    plan: &'a Plan,
    table: &'a Table,
    anti: &'a [ParticleId],
    steps: &'a [Step],
    automorphisms: &'a mut Automorphisms,
    state: PerNode<State>,
    /// The sum of the states' floors.
    cost: Cost,
    budgeted: bool,
    counted: &'a CountedSteps,
    /// Whether every complete assignment within the budget is simply one graph.
    only_counts: bool,
    vertices: u64,
    external_twins: u64,
    cursor: &'a mut Cursor,
    outlet: &'a mut Outlet<'o, 's>,
}

impl<const DENSE: bool, const CHAINS: bool> Assignment<'_, '_, '_, DENSE, CHAINS> {
    fn assign(&mut self, position: usize) {
        let Some(step) = self.steps.get(position) else { return self.lines_are_assigned() };
        let (table, from, to) = (self.table, usize::from(step.from), usize::from(step.to));
        let (at_from, at_to, cost) = (self.state[from], self.state[to], self.cost);
        let allowed = &self.plan.allowed[usize::from(step.is_tadpole_bridge)];
        let least =
            if step.parallel { self.outlet.particles.along(usize::from(step.line - 1)) } else { 0 };
        let possible = table.masks[at_to as usize].entering
            & table.masks[at_from as usize].leaving
            & allowed.mask;
        if DENSE {
            for particle in
                members(possible & u64::MAX << least).map(|particle| particle as ParticleId)
            {
                self.try_particle(
                    position,
                    step,
                    particle,
                    [at_from, at_to],
                    table.next::<true>(at_to, particle),
                    cost,
                );
            }
        } else if possible != 0 {
            for &(particle, entered) in table.moves(at_to) {
                if possible & bit(particle.into()) != 0
                    && particle >= least
                    && allowed.each[usize::from(particle)]
                {
                    self.try_particle(position, step, particle, [at_from, at_to], entered, cost);
                }
            }
        }
        (self.state[from], self.state[to], self.cost) = (at_from, at_to, cost);
    }

    /// `entered` is the state of the line's second vertex once the particle has entered it.
    #[inline(always)]
    fn try_particle(
        &mut self,
        position: usize,
        step: &Step,
        particle: ParticleId,
        [at_from, at_to]: [State; 2],
        entered: State,
        cost: Cost,
    ) {
        let (table, anti) = (self.table, self.anti[usize::from(particle)]);
        let is_self_loop = step.from == step.to;
        let before = if is_self_loop { entered } else { at_from };
        let left = table.next::<DENSE>(before, anti);
        // A self-loop has no direction, so it carries the lower of a particle and its antiparticle.
        if left == DEAD || (is_self_loop && anti < particle) {
            return;
        }
        if self.budgeted {
            let floor = |state: State| &table.floor[state as usize];
            self.cost =
                grown(grown(cost, floor(at_to), floor(entered)), floor(before), floor(left));
            if !at_most(&self.cost, &self.plan.most)
                || (!self.plan.line_counts.is_empty() && !self.line_is_admitted(position, particle))
            {
                return;
            }
        }
        self.state[step.to.into()] = entered;
        self.state[step.from.into()] = left;
        self.outlet.particles.set(step.line.into(), particle, anti);
        if step.checks[1] != 0 && !self.automorphisms.is_least(step.checks, &self.outlet.particles)
        {
            return;
        }
        let height = self.steps.len() - position - 1;
        if self.cursor.enter(height as u32) {
            if CHAINS && let Some(rules) = self.rules {
                let undo = self.chains.add(
                    rules,
                    [step.from.into(), step.to.into()],
                    particle,
                    &self.state,
                );
                if self.chains.may_pass(rules, height == 0) {
                    self.go_on(position + 1);
                }
                self.chains.undo(undo);
            } else {
                self.go_on(position + 1);
            }
            self.cursor.leave();
        }
    }

    #[inline(always)]
    fn go_on(&mut self, position: usize) {
        if position == self.steps.len() { self.lines_are_assigned() } else { self.assign(position) }
    }

    #[inline(never)]
    fn line_is_admitted(&mut self, position: usize, particle: ParticleId) -> bool {
        self.outlet.particles.set(
            self.steps[position].line.into(),
            particle,
            self.anti[usize::from(particle)],
        );
        self.counted.admit(&self.plan.line_counts, self.steps, position, &self.outlet.particles)
    }

    #[inline(always)]
    fn lines_are_assigned(&mut self) {
        if self.only_counts {
            self.outlet.counts.graphs +=
                u64::from(!self.budgeted || at_most(&self.plan.least, &self.cost));
        } else {
            self.choose_vertices();
        }
    }

    #[inline(never)]
    fn choose_vertices(&mut self) {
        for (slot, node) in self.outlet.vertices.iter_mut().zip(members(self.vertices)) {
            *slot = self.table.first_vertex[self.state[node] as usize];
        }
        if !self.table.has_variants {
            return self.graph_is_assigned(0);
        }
        let is_undecided =
            |node: usize| u64::from(self.table.vertices(self.state[node]).len() > 1) << node;
        let undecided = members(self.vertices).map(is_undecided).sum();
        let ways: f64 = members(undecided)
            .map(|node| self.table.vertices(self.state[node]).len() as f64)
            .product();
        if ways > VARIANTS_AT_ONCE && self.cursor.is_listing() {
            self.sample_variants(undecided, ways);
        } else {
            self.choose_variants(undecided, undecided, ways);
        }
    }

    /// Vertices with the same legs differ in their orders or their fermion pairing. The `undecided`
    /// ones can be chosen in so many `ways`.
    fn choose_variants(&mut self, undecided: u64, varied: u64, ways: f64) {
        let Some(node) = members(undecided).next() else { return self.graph_is_assigned(varied) };
        let (variants, slot) = (self.table.vertices(self.state[node]), self.slot(node));
        let (undecided, fewer) = (undecided & !bit(node), ways / variants.len() as f64);
        for &variant in variants {
            self.outlet.vertices[slot] = variant;
            if ways <= VARIANTS_AT_ONCE {
                self.choose_variants(undecided, varied, fewer);
            } else if self.cursor.enter(0) {
                self.cursor.charge(fewer.min(VARIANTS_AT_ONCE) as u64);
                self.choose_variants(undecided, varied, fewer);
                self.cursor.leave();
            }
        }
    }

    /// A sample of the search only needs their number, which random choices tell well enough.
    #[cold]
    fn sample_variants(&mut self, varied: u64, ways: f64) {
        let (before, mut draws) = (self.outlet.counts.graphs, 0);
        for _ in 0..VARIANTS_AT_ONCE as u32 {
            for node in members(varied) {
                let (variants, slot) = (self.table.vertices(self.state[node]), self.slot(node));
                draws += 1;
                self.outlet.vertices[slot] =
                    variants[(mix(mix(draws)) % variants.len() as u64) as usize];
            }
            self.graph_is_assigned(varied);
        }
        let found = (self.outlet.counts.graphs - before) as f64;
        self.outlet.counts.graphs = before.saturating_add((found * ways / VARIANTS_AT_ONCE) as u64);
    }

    #[inline]
    fn slot(&self, node: usize) -> usize {
        self.outlet.numbering.node.at(node) - self.outlet.shape.externals
    }

    #[inline(always)]
    fn graph_is_assigned(&mut self, varied: u64) {
        if self.budgeted && !self.is_within_bounds(varied) {
            return;
        }
        let identity = |node: usize| {
            let id: VertexId = self.outlet.vertices[self.slot(node)];
            self.plan.setup.vertex(id).family.map_or((false, id), |family| (true, family))
        };
        let mut symmetry = NodeSymmetry { fixing: 1, all: 1 };
        for automorphism in
            self.automorphisms.all.iter().filter(|automorphism| automorphism.keeps_particles)
        {
            let images = members(varied).map(|node| identity(automorphism.map.at(node)));
            match images.cmp(members(varied).map(identity)) {
                std::cmp::Ordering::Less => return,
                std::cmp::Ordering::Equal => {
                    symmetry.all += 1;
                    symmetry.fixing += u64::from(automorphism.fixes_externals);
                }
                std::cmp::Ordering::Greater => {}
            }
        }
        symmetry.all = symmetry.all.saturating_mul(self.external_twins);
        self.outlet.emit(symmetry, self.cursor);
    }

    fn is_within_bounds(&self, varied: u64) -> bool {
        let Plan { quantities, setup, least, .. } = self.plan;
        if varied == 0 && self.plan.lanes_decide {
            return at_most(least, &self.cost);
        }
        let vertices = &self.outlet.vertices[..self.vertices.count_ones() as usize];
        quantities.iter().all(|quantity| {
            let sum = vertices.iter().map(|&id| quantity.of(setup, id)).sum();
            quantity.condition.may_hold(sum, sum)
        })
    }
}
