//! Counts the graphs of a topology by their charged lines, in a theory like QED or QCD.
//!
//! There one neutral boson has vertices of its own, and every other particle only emits it. So a
//! graph is a set of disjoint paths and cycles through the three-leg vertices, with a particle for
//! each cycle. Those are found on the bare topology, and Burnside's lemma takes its symmetry out.

use smallvec::SmallVec;

use crate::bits::{PerNode, bit, members};
use crate::diagram::plan::Plan;
use crate::model::{ParticleId, VertexId};
use crate::topology::{Census, Graph, Symmetry};

/// A topology that needs more is left to the assignment, which can be split and interrupted.
pub(super) const MOST_STEPS: u64 = 1 << 16;

const MOST_AUTOMORPHISMS: u64 = 64;

pub(crate) struct Emissions {
    /// The number of particles that emit, without their antiparticles.
    species: u64,
    /// Whether three bosons have a vertex, and whether any number of them do.
    has_three_bosons: bool,
    pub(super) has_bosons_alone: bool,
    /// The kinds of external leg that emit, and those in which the line from each may end.
    emitting: u64,
    pub(super) partners: PerNode<u64>,
    /// Whether an automorphism may move external legs.
    exchanges_legs: bool,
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
            exchanges_legs: plan.exchanges > 1,
        })
    }

    /// The number of graphs, unless it takes too many steps; and those steps.
    pub fn count(&self, census: &Census, graph: &Graph, symmetry: &Symmetry) -> (Option<u64>, u64) {
        let order = symmetry.order(u64::MAX);
        if order > MOST_AUTOMORPHISMS || (order > 1 && self.exchanges_legs) {
            return (None, 0);
        }
        let may_emit = |node: usize| {
            let kind = graph.kind.at(node);
            self.emitting >> kind & 1
                | u64::from((census.legs[kind] == 3) & (census.loops[kind] == 0))
        };
        let open = (0..graph.nodes).fold(0, |open, node| open | may_emit(node) << node);
        let mut walk = Walk {
            rules: self,
            graph,
            symmetry: Some(symmetry).filter(|_| order > 1),
            lines: Lines::default(),
            emitting: open,
            fixed: 0,
            steps: 0,
        };
        let sum = walk.rest(open).saturating_add(walk.fixed);
        ((walk.steps <= MOST_STEPS && sum < u64::MAX).then(|| sum / order), walk.steps)
    }
}

/// The charged lines that are chosen so far, without directions or particles.
#[derive(Default)]
struct Lines {
    on_paths: u64,
    cycles: SmallVec<[u64; 8]>,
    /// The node after each one in its cycle.
    next: PerNode<u8>,
}

impl Lines {
    /// In how many ways the cycles can get particles so that an automorphism changes nothing.
    fn fixed_by(&self, map: &PerNode<u8>, species: u64) -> u64 {
        let covered: u64 = self.cycles.iter().sum();
        let image = |line: [usize; 2]| line.map(|node| map.at(node));
        let has = |[from, to]: [usize; 2]| covered & bit(from) != 0 && self.next.at(from) == to;
        let is_kept = |node: usize| {
            let [from, to] = image([node, self.next.at(node)]);
            has([from, to]) || has([to, from])
        };
        if members(self.on_paths).any(|node| map.at(node) != node) || !members(covered).all(is_kept)
        {
            return 0;
        }
        // One cycle decides for all its images, and must come back in its own direction.
        let (mut ways, mut reached) = (1_u64, 0);
        for &cycle in &self.cycles {
            if cycle & reached == 0 {
                let first = cycle.trailing_zeros() as usize;
                let mut line = image([first, self.next.at(first)]);
                while cycle & bit(line[0]) == 0 {
                    (reached, line) = (reached | bit(line[0]), image(line));
                }
                let directions = if cycle.count_ones() <= 2 { 1 } else { 2 * u64::from(has(line)) };
                ways = ways.saturating_mul(species * directions);
            }
        }
        ways
    }
}

/// Everywhere `open` are the three-leg vertices and the emitting legs that no line has reached.
/// Parallel lines are one way, since their particles have no order.
struct Walk<'a> {
    rules: &'a Emissions,
    graph: &'a Graph,
    /// If there is any.
    symmetry: Option<&'a Symmetry>,
    lines: Lines,
    /// What was open at the start.
    emitting: u64,
    /// The sum of the graphs that each automorphism but the identity keeps.
    fixed: u64,
    steps: u64,
}

impl Walk<'_> {
    #[inline(always)]
    fn rest(&mut self, open: u64) -> u64 {
        match members(open & self.graph.externals).next() {
            Some(leg) => {
                self.paths(self.rules.partners[self.graph.kind.at(leg)], leg, open ^ bit(leg))
            }
            None => {
                self.lines.on_paths = self.emitting ^ open;
                self.cycles(open)
            }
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

    /// Takes each vertex in turn as the first that lies on a further cycle.
    fn cycles(&mut self, mut open: u64) -> u64 {
        let may_end = self.rules.has_three_bosons || open == 0;
        if let Some(symmetry) = self.symmetry.filter(|_| may_end) {
            symmetry.for_each(self.graph.vertices(), &mut |map| {
                self.fixed =
                    self.fixed.saturating_add(self.lines.fixed_by(map, self.rules.species));
                self.steps += 1;
            });
        }
        let mut directed = 0_u64;
        while let Some(first) = members(open).next() {
            open ^= bit(first);
            let (mut ways, lines) = (self.ways(first, open), &self.graph.lines[first]);
            // A self-loop and a double line are their own reverses.
            if lines[first] > 0 && self.steps <= MOST_STEPS {
                directed = directed.saturating_add(self.close(bit(first), first, open));
            }
            while let Some(next) = members(ways).next() {
                let (cycle, open) = (bit(first) | bit(next), open ^ bit(next));
                (ways, self.lines.next[first]) = (ways ^ bit(next), next as u8);
                if lines[next] > 1 {
                    directed = directed.saturating_add(self.close(cycle, next, open));
                }
                if ways != 0 {
                    directed = directed
                        .saturating_add(self.extend(cycle, next, ways, open).saturating_mul(2));
                }
            }
            if !self.rules.has_three_bosons {
                break;
            }
        }
        directed.saturating_mul(self.rules.species).saturating_add(may_end.into())
    }

    /// Goes on from the `tip` of a cycle to one of the `lasts`.
    fn extend(&mut self, cycle: u64, tip: usize, lasts: u64, open: u64) -> u64 {
        let mut sum = 0_u64;
        for next in members(self.ways(tip, open)) {
            let (cycle, open) = (cycle | bit(next), open ^ bit(next));
            self.lines.next[tip] = next as u8;
            if lasts & bit(next) != 0 {
                sum = sum.saturating_add(self.close(cycle, next, open));
            }
            if lasts & open != 0 {
                sum = sum.saturating_add(self.extend(cycle, next, lasts, open));
            }
        }
        sum
    }

    /// Joins a cycle's `last` vertex to its first, which is its least.
    #[inline(always)]
    fn close(&mut self, cycle: u64, last: usize, open: u64) -> u64 {
        self.lines.next[last] = cycle.trailing_zeros() as u8;
        self.lines.cycles.push(cycle);
        let count = self.cycles(open);
        self.lines.cycles.pop();
        count
    }

    /// There are none once the steps are used up.
    #[inline(always)]
    fn ways(&mut self, node: usize, open: u64) -> u64 {
        self.steps += 1;
        if self.steps > MOST_STEPS { 0 } else { self.graph.near[node] & open }
    }
}
