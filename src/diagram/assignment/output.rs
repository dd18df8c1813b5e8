//! Finishes each graph: the filters on fermion loops and cuts, its factors, and its way to the consumer.

use crate::bits::members;
use crate::diagram::graph::{
    Diagram, FermionLines, NodeSymmetry, Numbering, Particles, PlainSigns, Shape, line_symmetries,
};
use crate::diagram::plan::{Plan, Step};
use crate::diagram::shortcuts::{Filling, Shortcuts};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{ParticleId, ParticleKind, VertexId};
use crate::process::Property;
use crate::topology::{Census, Cursor, Graph, Symmetry};

/// What a consumer looks at, beyond lines, particles and vertices. The rest is not computed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub factors: bool,
    /// The sign of the factor.
    pub signs: bool,
    /// The line ends at each node.
    pub index: bool,
}

/// Receives each graph. It may charge the cursor for its work, or halt it.
pub(crate) trait Consumer {
    fn take(&mut self, diagram: &Diagram, cursor: &mut Cursor);

    /// Is asked before an assignment. If it knows the topology's graphs, they are neither sought nor counted.
    fn takes_known(&mut self, _: &Shape, _: &mut Cursor) -> bool {
        false
    }

    /// Is told when the search leaves a topology.
    fn end_topology(&mut self, _: &Cursor) {}
}

impl<F: FnMut(&Diagram, &mut Cursor)> Consumer for F {
    #[inline(always)]
    fn take(&mut self, diagram: &Diagram, cursor: &mut Cursor) {
        self(diagram, cursor)
    }
}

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

/// The current graph.
pub(crate) struct Scratch {
    pub shape: Shape,
    pub numbering: Numbering,
    pub particles: Particles,
    pub vertices: [VertexId; limits::NODES],
    pub counts: Counts,
    fermions: FermionLines,
    pub signs: PlainSigns,
}

impl Scratch {
    pub fn new(plan: &Plan) -> Self {
        Self {
            shape: Shape::default(),
            numbering: Numbering::default(),
            particles: Particles::external(&plan.setup),
            vertices: [0; limits::NODES],
            counts: Counts::default(),
            fermions: FermionLines::default(),
            signs: PlainSigns::default(),
        }
    }
}

/// How the graphs of the current topology get their signs.
#[derive(Clone, Copy, PartialEq)]
enum Signing {
    None,
    Plain,
    General,
}

pub(crate) struct Output<'a, 's> {
    pub plan: &'a Plan,
    pub shortcuts: &'a Shortcuts,
    /// Whether anything looks at a graph, rather than just counting it.
    pub inspects: bool,
    /// Whether a finished graph may still be dropped, and whether for its fermion loops.
    selects: bool,
    selects_loops: bool,
    signing: Signing,
    needs: Needs,
    pub consumer: Option<&'s mut dyn Consumer>,
    scratch: &'a mut Scratch,
    failure: Option<Error>,
}

impl std::ops::Deref for Output<'_, '_> {
    type Target = Scratch;

    #[inline(always)]
    fn deref(&self) -> &Scratch {
        self.scratch
    }
}

impl std::ops::DerefMut for Output<'_, '_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Scratch {
        self.scratch
    }
}

impl<'a, 's> Output<'a, 's> {
    pub fn new(
        plan: &'a Plan,
        shortcuts: &'a Shortcuts,
        mut needs: Needs,
        has_chains: bool,
        consumer: Option<&'s mut dyn Consumer>,
        scratch: &'a mut Scratch,
    ) -> Self {
        let selects_loops = plan.selects_fermion_loops() && !has_chains;
        let selects = selects_loops || plan.setup.process.request.cut.is_some();
        needs.signs &= plan.has_fermions;
        needs.index |= plan.setup.process.request.cut.as_ref().is_some_and(|it| it.is_amputated);
        needs.index |= selects_loops || plan.restricts_bridges || !plan.line_counts.is_empty();
        scratch.counts = Counts::default();
        Self {
            plan,
            shortcuts,
            inspects: consumer.is_some() || selects,
            selects,
            selects_loops,
            signing: Signing::None,
            needs,
            consumer,
            scratch,
            failure: None,
        }
    }

    pub fn finish(self) -> Result<Counts> {
        self.failure.map_or(Ok(self.scratch.counts), Err)
    }

    pub fn begin_topology(&mut self, census: &Census, graph: &Graph, may_have_fermions: bool) {
        let Scratch { shape, numbering, .. } = &mut *self.scratch;
        let (classes, request) = (&self.plan.classes, &self.plan.setup.process.request);
        match request.assigned {
            true => shape.copy::<true>(graph, census, classes, request.initial, numbering),
            false => shape.copy::<false>(graph, census, classes, request.initial, numbering),
        }
        self.signing = match self.needs.signs && may_have_fermions {
            false => Signing::None,
            true if self.plan.has_plain_pairs && PlainSigns::fits(shape) => Signing::Plain,
            true => Signing::General,
        };
        if self.needs.index || self.signing == Signing::General {
            shape.index();
        }
    }

    /// Whether the consumer has taken the current topology's graphs without a search.
    #[inline]
    pub fn is_known(&mut self, cursor: &mut Cursor) -> bool {
        self.consumer.as_mut().is_some_and(|it| it.takes_known(&self.scratch.shape, cursor))
    }

    /// The lines that have no step have their particles already.
    pub fn begin_assignment(&mut self, steps: &[Step]) {
        if self.signing == Signing::Plain {
            let Scratch { shape, signs, particles, .. } = &mut *self.scratch;
            signs.prepare(
                shape,
                steps.iter().map(|step| step.line),
                &self.plan.setup.fields,
                particles,
            );
        }
    }

    /// Emits a bare topology, or the one graph of a topology that fits once.
    pub fn emit_topology(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
    ) {
        self.begin_topology(census, graph, false);
        if self.plan.setup.process.request.assigned {
            self.fill(census, graph);
        }
        if symmetry.is_trivial() {
            return self.emit::<true>(NodeSymmetry { fixing: 1, all: 1 }, cursor);
        }
        let fixing = symmetry
            .maps
            .iter()
            .filter(|map| members(graph.externals).all(|node| map.at(node) == node))
            .count();
        let fixing = symmetry.twin_permutations(graph.vertices()).saturating_mul(fixing as u64 + 1);
        self.emit::<true>(NodeSymmetry { fixing, all: symmetry.order(u64::MAX) }, cursor);
    }

    fn fill(&mut self, census: &Census, graph: &Graph) {
        let Filling { particle, vertices: of_kind } = &self.shortcuts.filling;
        let Scratch { shape, particles, vertices, .. } = &mut *self.scratch;
        particles.by_line_mut()[shape.externals..shape.lines].fill([*particle; 2]);
        for (vertex, node) in vertices.iter_mut().zip(members(graph.vertices())) {
            *vertex = of_kind[usize::from(census.origin[graph.kind.at(node)])]
                .expect("a census that fits has a vertex of each kind");
        }
    }

    #[cold]
    pub fn fail(&mut self, error: Error, cursor: &mut Cursor) {
        self.failure = Some(error);
        cursor.halt();
    }

    /// With `ALIKE`, all internal lines have one neutral particle or none.
    #[inline(always)]
    pub fn emit<const ALIKE: bool>(&mut self, symmetry: NodeSymmetry, cursor: &mut Cursor) {
        let Scratch { shape, particles, vertices, counts, numbering, fermions, signs, .. } =
            &mut *self.scratch;
        let setup = &*self.plan.setup;
        let assigned = usize::from(setup.process.request.assigned);
        let vertices = &vertices[..assigned * (shape.nodes - shape.externals)];
        let mut diagram =
            Diagram { setup, shape, particles, vertices, sfactor: 1, multiplicity: 1 };
        if self.selects && !passes(self.plan, &diagram, self.selects_loops.then_some(fermions)) {
            return;
        }
        if self.needs.factors {
            let of_lines = if ALIKE {
                numbering.alike_symmetries
            } else {
                line_symmetries(&diagram, numbering.repeats)
            };
            match symmetry.factors(of_lines, self.plan.exchanges) {
                Ok(factors) => (diagram.sfactor, diagram.multiplicity) = factors,
                Err(error) => return self.fail(error, cursor),
            }
            let is_negative = match self.signing {
                Signing::None => false,
                Signing::Plain => signs.is_negative(&setup.fields, particles),
                Signing::General => diagram.is_negative(),
            };
            diagram.sfactor *= 1 - 2 * i64::from(is_negative);
        }
        counts.graphs += 1;
        if let Some(consumer) = &mut self.consumer {
            consumer.take(&diagram, cursor);
        }
    }
}

#[inline(never)]
fn passes(plan: &Plan, diagram: &Diagram, fermions: Option<&mut FermionLines>) -> bool {
    (plan.setup.process.request.cut.is_none() || diagram.cuts().next().is_some())
        && fermions.is_none_or(|it| passes_loop_filters(plan, diagram, it))
}

fn passes_loop_filters(plan: &Plan, diagram: &Diagram, fermions: &mut FermionLines) -> bool {
    fermions.trace(diagram);
    let loops = || fermions.chains().filter(|&(_, closed)| closed).map(|(exits, _)| exits);
    plan.demands
        .selection
        .allows(Property::OddFermionLoop, || loops().any(|exits| exits.len() % 2 == 1))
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
