//! Runs the whole search, topologies and assignments, over the range of one cursor.

use std::sync::Arc;

use super::output::{Consumer, Counts, Needs, Output, Scratch};
use super::preparation::Preparation;
use crate::diagram::graph::Diagram;
use crate::diagram::plan::{Plan, Stock};
use crate::diagram::shortcuts::{
    Emissions, Fit, LegOrders, LikeLegs, PartialTopologies, Shortcuts,
};
use crate::error::Result;
use crate::process::Setup;
use crate::topology::{
    self, Census, Cursor, Graph, Partial, Shortcut, Symmetry, Twins, Unit, Visitor, Workspace,
};

const STEPS_BETWEEN_QUESTIONS: u64 = 1 << 18;

/// The search of one process, which all workers share.
pub(crate) struct Search {
    pub plan: Plan,
    shortcuts: Shortcuts,
    /// For `Expand=No`: a search for trees of blobs, which gives the same skeletons.
    pub trees: Option<Box<Search>>,
}

impl Search {
    pub fn new(setup: Setup) -> Result<Self> {
        let stock = Stock::of_process(&setup)?;
        Ok(Self::of(Plan::new(Arc::new(setup), &stock, None)?, &stock))
    }

    pub(crate) fn of(plan: Plan, stock: &Stock) -> Self {
        Self { shortcuts: Shortcuts::new(&plan, stock), plan, trees: None }
    }

    pub fn leg_orders(&self) -> Option<LegOrders> {
        LegOrders::new(&self.plan, &self.shortcuts.like_legs)
    }

    /// Whether there is a graph. `None` if `stop` ends the search first.
    pub fn has_graph(&self, stop: &dyn Fn(u64) -> bool) -> Result<Option<bool>> {
        let mut is_found = false;
        let is_complete =
            Walker::new(self, Needs::default(), true).run_until(stop, &mut |_, cursor| {
                is_found = true;
                cursor.halt();
            })?;
        Ok((is_found || is_complete).then_some(is_found))
    }
}

/// One worker's search. It allocates nothing for a graph.
pub(crate) struct Walker<'a> {
    search: &'a Search,
    workspace: Workspace,
    preparation: Preparation,
    partial_check: PartialTopologies,
    scratch: Box<Scratch>,
    needs: Needs,
}

impl<'a> Walker<'a> {
    /// Shortcuts change neither the graphs nor their order, but they do change the paths below a
    /// topology. Without them this is search order 1.
    pub fn new(search: &'a Search, needs: Needs, has_shortcuts: bool) -> Self {
        let mut preparation = Preparation::default();
        preparation.has_shortcuts = has_shortcuts;
        Self {
            search,
            workspace: Workspace::default(),
            preparation,
            partial_check: PartialTopologies::default(),

            scratch: Box::new(Scratch::new(&search.plan)),
            needs,
        }
    }

    /// Searches from the start, one unit after another, until the consumer halts the cursor or `stop`,
    /// which is told the steps so far, says so. Returns whether it came to the end.
    pub fn run_until(
        &mut self,
        stop: &dyn Fn(u64) -> bool,
        mut consumer: &mut dyn FnMut(&Diagram, &mut Cursor),
    ) -> Result<bool> {
        let (mut units, mut steps) = (vec![Unit::default()], 0);
        while let Some(unit) = units.pop() {
            let mut cursor = Cursor::running(unit, STEPS_BETWEEN_QUESTIONS, None);
            self.run(&mut cursor, Some(&mut consumer))?;
            steps += cursor.steps();
            if cursor.is_halted() {
                return Ok(false);
            }
            units.extend(cursor.into_rest().into_iter().rev());
            if !units.is_empty() && stop(steps) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Without a consumer, graphs are only counted.
    pub fn run(
        &mut self,
        cursor: &mut Cursor,
        consumer: Option<&mut dyn Consumer>,
    ) -> Result<Counts> {
        let Search { plan, shortcuts, .. } = self.search;
        let has_chains = self.preparation.has_shortcuts && shortcuts.chain_rules().is_some();
        let output =
            Output::new(plan, shortcuts, self.needs, has_chains, consumer, &mut self.scratch);
        // A shard's count is that of its own graphs, and a sample is more even without weights.
        let counts_all = self.preparation.has_shortcuts
            && !(output.inspects || cursor.is_shard() || cursor.is_listing());
        let mut visitor = TopologyVisitor {
            like_legs: Some(&shortcuts.like_legs).filter(|legs| counts_all && !legs.is_empty()),
            emissions: shortcuts
                .emissions
                .as_ref()
                .filter(|_| self.preparation.has_shortcuts && !output.inspects),
            preparation: &mut self.preparation,
            partial_check: &mut self.partial_check,
            has_chains,
            shortcut: Shortcut::None,
            follows_particles: false,
            weighs_loops: false,
            fits_once: false,
            counted: 0,
            output,
            assigned: plan.setup.process.request.assigned,
        };
        for (census, &fit) in plan.censuses.iter().zip(&shortcuts.fits) {
            let tail = if visitor.assigned { census.lines() - census.externals } else { 0 };
            if cursor.enter((census.lines() + tail) as u32) {
                visitor.begin_census(census, fit);
                topology::search(
                    census,
                    &plan.demands,
                    tail as u32,
                    &mut self.workspace,
                    cursor,
                    &mut visitor,
                );
                cursor.leave();
            }
        }
        let counts = visitor.output.finish()?;
        let [graphs, topologies] =
            [counts.graphs, counts.topologies].map(|it| it.saturating_add(visitor.counted));
        Ok(Counts { graphs, topologies, ..counts })
    }
}

/// Takes each topology on to the assignment, or straight to the output.
struct TopologyVisitor<'a, 's> {
    preparation: &'a mut Preparation,
    output: Output<'a, 's>,
    assigned: bool,
    has_chains: bool,
    partial_check: &'a mut PartialTopologies,
    like_legs: Option<&'a LikeLegs>,
    emissions: Option<&'a Emissions>,
    /// What is worth doing in the current census.
    shortcut: Shortcut,
    follows_particles: bool,
    weighs_loops: bool,
    fits_once: bool,
    /// The topologies that stand for one graph each, and were only counted.
    counted: u64,
}

impl TopologyVisitor<'_, '_> {
    fn begin_census(&mut self, census: &Census, fit: Fit) {
        self.preparation.begin_census(self.output.plan, census);
        // With loops and few legs, nearly every topology can carry particles.
        self.follows_particles =
            self.assigned && fit == Fit::Unknown && (census.cycles == 0 || census.externals > 3);
        self.weighs_loops = self
            .output
            .shortcuts
            .loop_rules
            .as_ref()
            .is_some_and(|it| it.may_prune(census, &self.preparation.roots));
        self.fits_once = self.preparation.has_shortcuts && fit == Fit::Once;
        self.shortcut = match () {
            _ if !self.preparation.has_shortcuts => Shortcut::None,
            _ if !self.output.inspects && (!self.assigned || self.fits_once) => Shortcut::Counting,
            _ if self.follows_particles || self.weighs_loops => Shortcut::Pruning,
            _ => Shortcut::None,
        };
    }
}

impl Visitor for TopologyVisitor<'_, '_> {
    fn shortcut(&self) -> Shortcut {
        self.shortcut
    }

    fn may_complete(&mut self, partial: &Partial, node: usize) -> bool {
        let (plan, roots) = (self.output.plan, &self.preparation.roots);
        let rules = self.output.shortcuts.loop_rules.as_ref().filter(|_| self.weighs_loops);
        (!self.follows_particles
            || self.partial_check.admit(plan, partial, node, roots[partial.graph.kind.at(node)]))
            && rules.is_none_or(|rules| rules.admit(plan, partial, roots))
    }

    #[inline]
    fn count(&mut self, topologies: u64) -> u64 {
        self.counted = self.counted.saturating_add(topologies);
        self.counted
    }

    #[inline]
    fn candidate(&mut self, _: &Graph, twins: Twins, cursor: &Cursor) {
        let is_new = u64::from(!cursor.is_seeking());
        self.output.counts.candidates += is_new;
        self.output.counts.permuted += is_new * u64::from(twins.tied != 0);
    }

    #[inline]
    fn topology(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
    ) {
        let output = &mut self.output;
        output.counts.topologies += u64::from(!cursor.is_seeking());
        let assign = match (output.plan.table.is_dense(), self.has_chains) {
            _ if output.inspects
                && (!self.assigned || (self.fits_once && cursor.is_undivided())) =>
            {
                return output.emit_topology(census, graph, symmetry, cursor);
            }
            _ if !self.assigned => return output.counts.graphs += 1,
            (true, false) => Preparation::assign::<true, false>,
            (true, true) => Preparation::assign::<true, true>,
            (false, false) => Preparation::assign::<false, false>,
            (false, true) => Preparation::assign::<false, true>,
        };
        let mut assign = |cursor: &mut Cursor, output: &mut Output| {
            // Shortcut: a count need only find the charged lines.
            let rules = self.emissions.filter(|_| cursor.has_whole_subtree());
            let (count, steps) =
                rules.map_or((None, 0), |rules| rules.count(census, graph, symmetry));
            cursor.charge(steps);
            match count {
                Some(count) => output.counts.graphs = output.counts.graphs.saturating_add(count),
                None => assign(self.preparation, census, graph, symmetry, cursor, output),
            }
        };
        let Some(legs) = self.like_legs.filter(|_| self.shortcut != Shortcut::Counting) else {
            assign(cursor, output);
            return output.consumer.iter_mut().for_each(|it| it.end_topology(cursor));
        };
        let weight = legs.weight(graph);
        if weight > 0 {
            let (earlier, steps) = (std::mem::take(&mut output.counts.graphs), cursor.steps());
            assign(cursor, output);
            output.counts.graphs =
                output.counts.graphs.saturating_mul(weight).saturating_add(earlier);
            cursor.credit(cursor.steps().saturating_sub(steps).saturating_mul(weight - 1));
        }
    }
}
