//! Runs the whole search, topologies and assignments, over the range of one cursor.

use super::assign::Assigner;
use super::outlet::{Counts, Needs, Outlet, Scratch, Sink};
use super::plan::Plan;
use crate::error::Result;
use crate::topology::{self, Census, Cursor, Graph, Symmetry, Twins, Unit, Visitor, Workspace};

const STEPS_BETWEEN_QUESTIONS: u64 = 1 << 18;

/// One worker's search. It allocates nothing for a graph.
pub(crate) struct Walker<'a> {
    plan: &'a Plan,
    workspace: Workspace,
    assigner: Assigner,
    scratch: Box<Scratch>,
    needs: Needs,
}

impl<'a> Walker<'a> {
    pub fn new(plan: &'a Plan, needs: Needs) -> Self {
        Self {
            plan,
            workspace: Workspace::default(),
            assigner: Assigner::default(),
            scratch: Box::new(Scratch::new(plan)),
            needs,
        }
    }

    /// Searches from the start, one unit after another, until the sink halts the cursor or `stop`,
    /// which is told the steps so far, says so. Returns whether it came to the end.
    pub fn run_until(&mut self, stop: &dyn Fn(u64) -> bool, sink: Sink<'_>) -> Result<bool> {
        let (mut units, mut steps) = (vec![Unit::default()], 0);
        while let Some(unit) = units.pop() {
            let mut cursor = Cursor::running(unit, STEPS_BETWEEN_QUESTIONS, None);
            self.run(&mut cursor, Some(&mut *sink))?;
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

    /// Without a sink, graphs are only counted.
    pub fn run(&mut self, cursor: &mut Cursor, sink: Option<Sink<'_>>) -> Result<Counts> {
        let plan = self.plan;
        let outlet = Outlet::new(plan, self.needs, sink, &mut self.scratch);
        let mut placer = Placer {
            assigner: &mut self.assigner,
            outlet,
            assigned: plan.setup.process.request.assigned,
        };
        for census in &plan.censuses {
            let tail = if placer.assigned { census.lines() - census.externals } else { 0 };
            if cursor.enter((census.lines() + tail) as u32) {
                placer.assigner.begin_census(plan, census);
                topology::search(
                    census,
                    &plan.demands,
                    tail as u32,
                    &mut self.workspace,
                    cursor,
                    &mut placer,
                );
                cursor.leave();
            }
        }
        placer.outlet.finish()
    }
}

/// Takes each topology on to the assignment, or straight to the outlet.
struct Placer<'a, 's> {
    assigner: &'a mut Assigner,
    outlet: Outlet<'a, 's>,
    assigned: bool,
}

impl Visitor for Placer<'_, '_> {
    #[inline]
    fn candidate(&mut self, _: &Graph, twins: Twins, cursor: &Cursor) {
        let is_new = u64::from(!cursor.is_seeking());
        self.outlet.counts.candidates += is_new;
        self.outlet.counts.permuted += is_new * u64::from(twins.tied != 0);
    }

    #[inline]
    fn topology(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
    ) {
        let outlet = &mut self.outlet;
        outlet.counts.topologies += u64::from(!cursor.is_seeking());
        match (self.assigned, outlet.plan.table.is_dense()) {
            (true, true) => self.assigner.assign::<true>(census, graph, symmetry, cursor, outlet),
            (true, false) => self.assigner.assign::<false>(census, graph, symmetry, cursor, outlet),
            _ if outlet.inspects => outlet.emit_topology(census, graph, symmetry, cursor),
            _ => outlet.counts.graphs += 1,
        }
    }
}

impl Plan {
    /// Whether there is a graph. `None` if `stop` ends the search first.
    pub fn has_graph(&self, stop: &dyn Fn(u64) -> bool) -> Result<Option<bool>> {
        let mut is_found = false;
        let is_complete =
            Walker::new(self, Needs::default()).run_until(stop, &mut |_, cursor| {
                is_found = true;
                cursor.halt();
            })?;
        Ok((is_found || is_complete).then_some(is_found))
    }
}
