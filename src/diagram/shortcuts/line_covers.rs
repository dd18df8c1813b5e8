//! Open fermion lines that must pass through every vertex, as in quenched QED.
//!
//! If each vertex has one pair of fermions and no loop is allowed, a graph's fermion lines are paths
//! between external legs that cover its vertices. Those are found on the bare topology far sooner
//! than particle by particle, and they tell which lines can be fermions at all.

use super::fermion_loops::LoopRules;
use crate::diagram::plan::Plan;
use crate::model::{ParticleId, VertexId};
use crate::process::Field;
use crate::topology::Graph;
use crate::topology::bits::{PerNode, bit, members};

/// A topology that needs more is left to the assignment, which can be split and interrupted.
const MOST_STEPS: u64 = 1 << 16;

pub(crate) struct CoverRules {
    /// The particles of a dense table that anticommute.
    fermions: u64,
    /// Whether a cover is exactly one graph: each fermion keeps its kind, and there is one boson.
    pub decide: bool,
}

impl CoverRules {
    /// `None` unless the fermion lines must cover the vertices.
    pub fn new(plan: &Plan, rules: &LoopRules) -> Option<Self> {
        let (setup, vertices) = (&*plan.setup, &plan.vertices);
        let legs = |&id: &VertexId| setup.vertex(id).legs.iter().copied();
        let is_fermion = |&leg: &ParticleId| setup.fields[usize::from(leg)] != Field::Boson;
        let fermions = || vertices.iter().flat_map(legs).filter(is_fermion);
        if !plan.table.is_dense()
            || vertices.iter().any(|&id| setup.vertex(id).pairs.len() != 1)
            || !fermions().all(|fermion| rules.bans_loops_of(fermion))
        {
            return None;
        }
        let anti = |particle: ParticleId| setup.anti[usize::from(particle)];
        let boson = vertices.iter().flat_map(legs).find(|leg| !is_fermion(leg));
        let is_emission = |id: &VertexId| {
            let pair: Vec<ParticleId> = legs(id).filter(|&leg| Some(leg) != boson).collect();
            let vertex = setup.vertex(*id);
            (vertex.legs.len(), vertex.loops) == (3, 0)
                && matches!(pair[..], [one, other] if one != other && anti(one) == other)
        };
        let mask = |particles: &mut dyn Iterator<Item = ParticleId>| {
            particles.fold(0, |mask, it| mask | bit(it.into()))
        };
        let all = mask(&mut vertices.iter().flat_map(legs));
        let decide = boson.is_some_and(|boson| anti(boson) == boson)
            && vertices.iter().all(is_emission)
            && all.count_ones() as usize == 2 * vertices.len() + 1
            && all & !plan.allowed[1].mask == 0
            && mask(&mut setup.process.incoming_particles()) & !all == 0
            && rules.asks_for_none
            && plan.exchanges == 1
            && plan.quantities.is_empty()
            && plan.line_counts.is_empty();
        Some(Self {
            fermions: mask(&mut (0..setup.anti.len() as ParticleId).filter(is_fermion)),
            decide,
        })
    }
}

/// The covers of one topology.
#[derive(Default)]
pub(crate) struct Covers {
    pub count: u64,
    pub steps: u64,
    /// The external legs at which a line that begins at each one may end.
    partners: PerNode<u64>,
    /// The node after each one, in the current cover.
    next: PerNode<u8>,
    /// Whether to note the lines of the covers, or only count those.
    notes_lines: bool,
    /// The node after each one, in some cover and in all.
    sometimes: PerNode<u64>,
    always: PerNode<u64>,
}

impl Covers {
    /// Returns false if there are too many to find.
    pub fn find(
        &mut self,
        plan: &Plan,
        rules: &CoverRules,
        graph: &Graph,
        notes_lines: bool,
    ) -> bool {
        let incoming = |node: usize| plan.incoming(graph.kind.at(node));
        let is_fermion = |&node: &usize| rules.fermions & bit(incoming(node).into()) != 0;
        let ends: u64 = members(graph.externals).filter(is_fermion).map(bit).sum();
        for end in members(ends) {
            let fits = |&other: &usize| {
                !rules.decide || plan.setup.anti[usize::from(incoming(other))] == incoming(end)
            };
            self.partners[end] = members(ends).filter(fits).map(bit).sum();
        }
        for node in 0..if notes_lines { graph.nodes } else { 0 } {
            (self.sometimes[node], self.always[node]) = (0, u64::MAX);
        }
        (self.count, self.steps, self.notes_lines) = (0, 0, notes_lines);
        self.begin_line(graph, graph.vertices() | ends);
        self.steps <= MOST_STEPS
    }

    /// `open` are the vertices and the external fermions that no line has reached.
    fn begin_line(&mut self, graph: &Graph, open: u64) {
        match members(open & graph.externals).next() {
            Some(end) => self.extend(graph, self.partners[end], end, open ^ bit(end)),
            None if open == 0 => self.note(graph),
            None => {}
        }
    }

    fn extend(&mut self, graph: &Graph, partners: u64, mut tip: usize, mut open: u64) {
        while self.steps <= MOST_STEPS {
            self.steps += 1;
            let mut ways = graph.near[tip] & open;
            // A fermion's leg has no other vertex, so the line ends in it.
            if let Some(end) = members(ways & graph.externals).next() {
                if partners & bit(end) != 0 {
                    self.next[tip] = end as u8;
                    self.begin_line(graph, open ^ bit(end));
                }
                return;
            }
            // A vertex with one other way must be entered now, since a line has to leave it too.
            let mut needy = 0;
            for node in members(ways) {
                let others = graph.near[node] & open;
                needy |= u64::from(others & others.wrapping_sub(1) == 0) << node;
            }
            if needy & needy.wrapping_sub(1) != 0 {
                return;
            } else if needy != 0 {
                ways = needy;
            }
            while ways & ways.wrapping_sub(1) != 0 {
                let node = ways.trailing_zeros() as usize;
                self.next[tip] = node as u8;
                self.extend(graph, partners, node, open ^ bit(node));
                ways &= ways - 1;
            }
            if ways == 0 {
                return;
            }
            self.next[tip] = ways.trailing_zeros() as u8;
            (tip, open) = (ways.trailing_zeros() as usize, open ^ ways);
        }
    }

    fn note(&mut self, graph: &Graph) {
        self.count += 1;
        if self.notes_lines {
            let mut along = PerNode::<u64>::default();
            for node in members(graph.vertices()) {
                along[node] |= bit(self.next.at(node));
                along[self.next.at(node)] |= bit(node);
            }
            for node in members(graph.vertices()) {
                self.sometimes[node] |= along[node];
                self.always[node] &= along[node];
            }
        }
    }

    /// The particles that a line between two vertices can have, by the lines that were noted.
    #[inline]
    pub fn particles(&self, rules: &CoverRules, graph: &Graph, from: usize, to: usize) -> u64 {
        if self.sometimes[from] & bit(to) == 0 {
            !rules.fermions
        } else if self.always[from] & bit(to) != 0 && graph.lines[from][to] == 1 {
            rules.fermions
        } else {
            u64::MAX
        }
    }
}
