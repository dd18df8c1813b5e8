//! Runs the whole search, topologies and assignments, over the range of one cursor.

use super::assign::Assigner;
use super::factor::{LineSymmetry, NodeSymmetry};
use super::plan::Plan;
use super::shape::Numbering;
use super::{Diagram, FermionLines, Particles, Shape};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{ParticleId, ParticleKind, VertexId};
use crate::process::Property;
use crate::topology::bits::members;
use crate::topology::{self, Census, Cursor, Graph, Symmetry, Twins, Visitor, Workspace};

/// Receives each graph. It may charge the cursor for its work, or halt it.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&Diagram, &mut Cursor);

/// What a search went through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub graphs: u64,
    pub topologies: u64,
    /// Labelled graphs that passed the class-ordering condition.
    pub candidates: u64,
    /// Those of them that still had tied twins, so that permutations had to be tried.
    pub permuted: u64,
}

/// One worker's search. It allocates nothing for a graph.
pub(crate) struct Walker<'a> {
    plan: &'a Plan,
    workspace: Workspace,
    assigner: Assigner,
    scratch: Box<Scratch>,
    /// Whether the sink needs symmetry factors, and whether it needs their signs too.
    pub with_factors: bool,
    pub with_signs: bool,
    /// Whether the sink looks at the legs of nodes.
    pub with_index: bool,
}

/// The current graph.
pub(super) struct Scratch {
    pub shape: Shape,
    pub numbering: Numbering,
    pub particles: Particles,
    pub vertices: [VertexId; limits::NODES],
    pub counts: Counts,
    line_symmetry: LineSymmetry,
    fermions: FermionLines,
}

impl<'a> Walker<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let scratch = Scratch {
            shape: Shape::default(),
            numbering: Numbering::default(),
            particles: Particles::external(&plan.setup),
            vertices: [0; limits::NODES],
            counts: Counts::default(),
            line_symmetry: LineSymmetry::default(),
            fermions: FermionLines::default(),
        };
        Self {
            plan,
            workspace: Workspace::default(),
            assigner: Assigner::default(),
            scratch: Box::new(scratch),
            with_factors: false,
            with_signs: false,
            with_index: false,
        }
    }

    /// Without a sink, graphs are only counted.
    pub fn run(&mut self, cursor: &mut Cursor, sink: Option<Sink<'_>>) -> Result<Counts> {
        let plan = self.plan;
        let selects_loops = plan.selects_fermion_loops();
        self.scratch.counts = Counts::default();
        let with_factors = self.with_factors && sink.is_some();
        let with_signs = plan.has_fermions && with_factors && self.with_signs;
        let outlet = Outlet {
            plan,
            inspects: sink.is_some() || selects_loops,
            selects_loops,
            with_factors,
            with_signs,
            with_index: self.with_index,
            sink,
            scratch: &mut self.scratch,
            failure: None,
        };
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
                    plan.selection,
                    tail as u32,
                    &mut self.workspace,
                    cursor,
                    &mut placer,
                );
                cursor.leave();
            }
        }
        placer.outlet.failure.map_or(Ok(self.scratch.counts), Err)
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

/// Where finished graphs go: through the filters on fermion loops, to the sink.
pub(super) struct Outlet<'a, 's> {
    pub plan: &'a Plan,
    /// Whether anything looks at a graph, rather than just counting it.
    pub inspects: bool,
    selects_loops: bool,
    with_factors: bool,
    with_signs: bool,
    with_index: bool,
    sink: Option<Sink<'s>>,
    scratch: &'a mut Scratch,
    failure: Option<Error>,
}

impl std::ops::Deref for Outlet<'_, '_> {
    type Target = Scratch;

    #[inline(always)]
    fn deref(&self) -> &Scratch {
        self.scratch
    }
}

impl std::ops::DerefMut for Outlet<'_, '_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Scratch {
        self.scratch
    }
}

impl Outlet<'_, '_> {
    pub fn begin_topology(&mut self, census: &Census, graph: &Graph) {
        let Scratch { shape, numbering, line_symmetry, .. } = &mut *self.scratch;
        shape.copy(
            graph,
            census,
            &self.plan.classes,
            self.plan.setup.process.request.initial,
            numbering,
        );
        if self.with_signs || self.selects_loops || self.with_index || self.plan.restricts_tadpoles
        {
            shape.index();
        }
        if self.with_factors {
            line_symmetry.prepare(shape);
        }
    }

    fn emit_topology(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
    ) {
        self.begin_topology(census, graph);
        let fixing = symmetry
            .maps
            .iter()
            .filter(|map| members(graph.externals).all(|node| map.at(node) == node))
            .count();
        let order = |maps: usize, nodes: u64| {
            symmetry.twin_permutations(nodes).saturating_mul(maps as u64 + 1)
        };
        self.emit(
            NodeSymmetry {
                fixing: order(fixing, graph.vertices()),
                all: order(symmetry.maps.len(), u64::MAX),
            },
            cursor,
        );
    }

    pub fn emit(&mut self, symmetry: NodeSymmetry, cursor: &mut Cursor) {
        let Scratch { shape, particles, vertices, counts, line_symmetry, fermions, .. } =
            &mut *self.scratch;
        let setup = &*self.plan.setup;
        let assigned = usize::from(setup.process.request.assigned);
        let vertices = &vertices[..assigned * (shape.nodes - shape.externals)];
        let mut diagram =
            Diagram { setup, shape, particles, vertices, sfactor: 1, multiplicity: 1 };
        if self.selects_loops && !passes_loop_filters(self.plan, &diagram, fermions) {
            return;
        }
        if self.with_factors {
            match symmetry.factors(line_symmetry.order(&diagram), self.plan.exchanges) {
                Ok(factors) => (diagram.sfactor, diagram.multiplicity) = factors,
                Err(error) => self.failure = Some(error),
            }
            diagram.sfactor *= if self.with_signs && diagram.is_negative() { -1 } else { 1 };
        }
        counts.graphs += 1;
        if let Some(sink) = &mut self.sink {
            sink(&diagram, cursor);
        }
    }
}

fn passes_loop_filters(plan: &Plan, diagram: &Diagram, fermions: &mut FermionLines) -> bool {
    fermions.trace(diagram);
    let loops = || fermions.chains().filter(|&(_, closed)| closed).map(|(exits, _)| exits);
    plan.selection.allows(Property::OddFermionLoop, || loops().any(|exits| exits.len() % 2 == 1))
        && plan.setup.process.request.fermion_loops.iter().all(|wanted| {
            let counts = |particle: ParticleId| match wanted.particles[..] {
                [] => plan.setup.model().particle_at(particle).kind != ParticleKind::Ghost,
                _ => wanted.particles.contains(&particle),
            };
            wanted.bound.contains(
                loops()
                    .filter(|exits| exits.iter().any(|&exit| counts(diagram.incoming(exit))))
                    .count() as i32,
            )
        })
}
