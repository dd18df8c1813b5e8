//! Counts the graphs of a topology by their charged lines, in a theory like QED or QCD.
//!
//! There one neutral boson has vertices of its own, and every other particle only emits it. So a
//! graph is a set of disjoint paths and cycles through the three-leg vertices, with a particle for
//! each cycle. Those are found on the bare topology, which must have no symmetry.

use crate::diagram::plan::Plan;
use crate::model::{ParticleId, VertexId};
use crate::topology::bits::{PerNode, bit, members};
use crate::topology::{Census, Graph};

/// A topology that needs more is left to the assignment, which can be split and interrupted.
pub(super) const MOST_STEPS: u64 = 1 << 16;

pub(crate) struct Emissions {
    /// The number of particles that emit, without their antiparticles.
    species: u64,
    /// Whether three bosons have a vertex, and whether any number of them do.
    has_three_bosons: bool,
    pub(super) has_bosons_alone: bool,
    /// The kinds of external leg that emit, and those in which the line from each may end.
    emitting: u64,
    pub(super) partners: PerNode<u64>,
}

impl Emissions {
    /// `None` unless the theory is of that kind, and no selection looks at the particles of lines
    /// or of vertices.
    pub fn new(plan: &Plan) -> Option<Self> {
        let (setup, vertices) = (&*plan.setup, &plan.vertices);
        let anti = |particle: ParticleId| setup.anti[usize::from(particle)];
        let legs = |&id: &VertexId| setup.vertex(id).legs.iter().copied();
        let boson = vertices.iter().flat_map(legs).find(|&leg| anti(leg) == leg)?;
        let (alone, others): (Vec<VertexId>, Vec<VertexId>) =
            vertices.iter().partition(|id| legs(id).all(|leg| leg == boson));
        let is_cubic =
            |&id: &VertexId| (setup.vertex(id).legs.len(), setup.vertex(id).loops) == (3, 0);
        let is_emission = |id: &VertexId| {
            let pair = Vec::from_iter(legs(id).filter(|&leg| leg != boson));
            is_cubic(id) && matches!(pair[..], [one, other] if one != other && anti(one) == other)
        };
        let all = vertices.iter().flat_map(legs).fold(0, |all, leg| all | bit(leg.into()));
        let is_simple = setup.process.request.assigned
            && plan.table.is_dense()
            && !plan.table.has_variants
            && others.iter().all(is_emission)
            && plan.allowed.iter().all(|allowed| all & !allowed.mask == 0)
            && setup.process.incoming_particles().all(|leg| all & bit(leg.into()) != 0)
            && plan.quantities.is_empty()
            && plan.line_counts.is_empty();
        let kinds_with = |fits: &dyn Fn(ParticleId) -> bool| {
            (0..plan.classes.len()).filter(|&kind| fits(plan.incoming(kind))).map(bit).sum()
        };
        let partners = |kind: usize| {
            kinds_with(&|other| kind < plan.classes.len() && anti(other) == plan.incoming(kind))
        };
        is_simple.then(|| Self {
            species: others.len() as u64,
            has_three_bosons: alone.iter().any(is_cubic),
            has_bosons_alone: !alone.is_empty(),
            emitting: kinds_with(&|particle| particle != boson),
            partners: PerNode(std::array::from_fn(partners)),
        })
    }

    /// The number of graphs, unless it takes too many steps; and those steps.
    pub fn count(&self, census: &Census, graph: &Graph) -> (Option<u64>, u64) {
        let may_emit = |node: usize| {
            let kind = graph.kind.at(node);
            self.emitting >> kind & 1
                | u64::from((census.legs[kind] == 3) & (census.loops[kind] == 0))
        };
        let open = (0..graph.nodes).fold(0, |open, node| open | may_emit(node) << node);
        let mut walk = Walk { rules: self, graph, steps: 0 };
        let count = walk.rest(open);
        (Some(count).filter(|_| walk.steps <= MOST_STEPS), walk.steps)
    }
}

/// Everywhere `open` are the three-leg vertices and the emitting legs that no line has reached.
/// Parallel lines are one way, since their particles have no order.
struct Walk<'a> {
    rules: &'a Emissions,
    graph: &'a Graph,
    steps: u64,
}

impl Walk<'_> {
    #[inline(always)]
    fn rest(&mut self, open: u64) -> u64 {
        match members(open & self.graph.externals).next() {
            Some(leg) => {
                self.paths(self.rules.partners[self.graph.kind.at(leg)], leg, open ^ bit(leg))
            }
            None => self.cycles(open),
        }
    }

    /// Goes on from `tip` to a leg of one of the `partners`.
    fn paths(&mut self, partners: u64, tip: usize, open: u64) -> u64 {
        let ways = self.ways(tip, open);
        // A leg has no other vertex, so the line ends in it.
        if let Some(leg) = members(ways & self.graph.externals).next() {
            let fits = partners & bit(self.graph.kind.at(leg)) != 0;
            return if fits { self.rest(open ^ bit(leg)) } else { 0 };
        }
        members(ways)
            .fold(0, |sum, next| sum.saturating_add(self.paths(partners, next, open ^ bit(next))))
    }

    /// Takes each vertex in turn as the first that lies on a cycle.
    fn cycles(&mut self, mut open: u64) -> u64 {
        let mut directed = 0_u64;
        while let Some(first) = members(open).next() {
            open ^= bit(first);
            let (mut ways, lines) = (self.ways(first, open), &self.graph.lines[first]);
            // A self-loop and a double line are their own reverses.
            if lines[first] > 0 && self.steps <= MOST_STEPS {
                directed = directed.saturating_add(self.cycles(open));
            }
            while let Some(next) = members(ways).next() {
                ways ^= bit(next);
                if lines[next] > 1 {
                    directed = directed.saturating_add(self.cycles(open ^ bit(next)));
                }
                if ways != 0 {
                    directed = directed.saturating_add(
                        self.closings(ways, next, open ^ bit(next)).saturating_mul(2),
                    );
                }
            }
            if !self.rules.has_three_bosons {
                return directed.saturating_mul(self.rules.species);
            }
        }
        directed.saturating_mul(self.rules.species).saturating_add(1)
    }

    /// Goes on from `tip` to one of the `lasts`, where the cycle closes.
    fn closings(&mut self, lasts: u64, tip: usize, open: u64) -> u64 {
        let mut sum = 0_u64;
        for next in members(self.ways(tip, open)) {
            let open = open ^ bit(next);
            if lasts & bit(next) != 0 {
                sum = sum.saturating_add(self.cycles(open));
            }
            if lasts & open != 0 {
                sum = sum.saturating_add(self.closings(lasts, next, open));
            }
        }
        sum
    }

    /// There are none once the steps are used up.
    #[inline(always)]
    fn ways(&mut self, node: usize, open: u64) -> u64 {
        self.steps += 1;
        if self.steps > MOST_STEPS { 0 } else { self.graph.near[node] & open }
    }
}
