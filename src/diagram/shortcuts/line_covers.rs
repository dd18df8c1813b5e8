//! Open fermion lines that must pass through every vertex, as in quenched QED.
//!
//! If each vertex has one pair of fermions and no loop is allowed, a graph's fermion lines are paths
//! between external legs that cover its vertices. Those are found on the bare topology far sooner
//! than particle by particle, and they tell which lines can be fermions at all.

use super::emissions::{Emissions, MOST_STEPS};
use super::fermion_loops::LoopRules;
use crate::bits::{PerNode, bit, members};
use crate::diagram::plan::Plan;
use crate::limits::NODES;
use crate::model::{ParticleId, VertexId};
use crate::process::Field;
use crate::topology::Graph;

pub(crate) struct CoverRules {
    /// The particles of a dense table that anticommute.
    fermions: u64,
    /// Whether a cover is exactly one graph: each fermion keeps its kind, and there is one boson.
    pub decide: bool,
    /// The kinds of external leg that anticommute, and those in which the line from each may end.
    ends: u64,
    partners: PerNode<u64>,
}

impl CoverRules {
    /// `None` unless the fermion lines must cover the vertices.
    pub fn new(plan: &Plan, rules: &LoopRules, emissions: Option<&Emissions>) -> Option<Self> {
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
        let deciding = emissions
            .filter(|it| !it.has_bosons_alone && rules.asks_for_none && plan.exchanges == 1);
        let particles = (0..setup.anti.len() as ParticleId).filter(is_fermion);
        Some(Self {
            fermions: particles.map(|it| bit(it.into())).sum(),
            decide: deciding.is_some(),
            ends: (0..plan.classes.len())
                .filter(|&kind| is_fermion(&plan.incoming(kind)))
                .map(bit)
                .sum(),
            partners: deciding.map_or(PerNode([u64::MAX; NODES]), |it| it.partners),
        })
    }
}

/// The covers of one topology.
#[derive(Default)]
pub(crate) struct Covers {
    pub count: u64,
    pub steps: u64,
    /// The kinds of leg in which a line that begins at each external node may end.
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
    pub fn find(&mut self, rules: &CoverRules, graph: &Graph, notes_lines: bool) -> bool {
        let mut ends = 0;
        for leg in members(graph.externals) {
            ends |= (rules.ends >> graph.kind.at(leg) & 1) << leg;
            self.partners[leg] = rules.partners[graph.kind.at(leg)];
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
            Some(end) => {
                let (open, others) = (open ^ bit(end), open & graph.externals ^ bit(end));
                let last = if others.is_power_of_two() {
                    graph.near[others.trailing_zeros() as usize] | others
                } else {
                    0
                };
                self.extend(graph, self.partners[end], last, end, open);
            }
            None if open == 0 => self.note(graph),
            None => {}
        }
    }

    /// If one leg is left, `last` is that leg and its vertex, which must wait for all others.
    fn extend(&mut self, graph: &Graph, partners: u64, last: u64, mut tip: usize, mut open: u64) {
        while self.steps <= MOST_STEPS {
            self.steps += 1;
            let mut ways = graph.near[tip] & open;
            // A fermion's leg has no other vertex, so the line ends in it.
            if let Some(end) = members(ways & graph.externals).next() {
                if partners & bit(graph.kind.at(end)) != 0 {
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
            if open != last {
                ways &= !last;
            }
            while ways & ways.wrapping_sub(1) != 0 {
                let node = ways.trailing_zeros() as usize;
                self.next[tip] = node as u8;
                self.extend(graph, partners, last, node, open ^ bit(node));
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
