//! Follows fermion lines through a graph.

use super::diagram::Diagram;
use super::ends::{End, line_bit};
use super::shape::Shape;
use crate::bits::{below, members};
use crate::limits;

/// The chains of one graph. The memory is reused from graph to graph.
pub(crate) struct FermionLines {
    /// The ends by which the chains leave their nodes, one chain after another.
    exits: [End; 256],
    /// Where each chain stops in `exits`, and whether it is closed.
    stops: Vec<(usize, bool)>,
    pub pairs: Pairs,
}

impl Default for FermionLines {
    fn default() -> Self {
        Self { exits: [0; 256], stops: Vec::new(), pairs: Pairs::default() }
    }
}

impl FermionLines {
    /// Each chain's exits, and whether it is closed. Open chains come first.
    #[inline]
    pub fn chains(&self) -> impl Iterator<Item = (&[End], bool)> {
        self.stops.iter().scan(0, |start, &(stop, closed)| {
            Some((&self.exits[std::mem::replace(start, stop)..stop], closed))
        })
    }

    /// The nodes along a chain, with both ends of an open one.
    #[inline]
    pub fn nodes<'a>(
        shape: &'a Shape,
        exits: &'a [End],
        closed: bool,
    ) -> impl Iterator<Item = usize> + 'a {
        let last = exits.last().filter(|_| !closed).map(|exit| exit ^ 1);
        exits.iter().copied().chain(last).map(|end| shape.node_at(end))
    }

    pub fn trace(&mut self, diagram: &Diagram) {
        let mut ordered = [0; limits::LEGS];
        self.pairs.lines = 0;
        for node in diagram.shape.externals..diagram.shape.externals + diagram.vertices.len() {
            let ends = diagram.ends_in_model_order(node, &mut ordered);
            for pair in &diagram.vertex(node).pairs {
                self.pairs.add(pair.map(|leg| ends[usize::from(leg)]));
            }
        }
        self.follow_pairs(diagram);
    }

    /// The second step of `trace`, for a caller that has added the pairs.
    pub fn follow_pairs(&mut self, diagram: &Diagram) {
        let mut length = 0;
        self.stops.clear();
        let mut chains = self.pairs.chains(diagram);
        while let Some(closed) = chains.begin() {
            chains.follow(|exit, _| {
                self.exits[length % 256] = exit;
                length += 1;
            });
            self.stops.push((length, closed));
        }
    }
}

/// The ends that fermion lines join at the vertices of one graph.
pub(crate) struct Pairs {
    /// For each such end, the other.
    partner: [End; 256],
    /// The lines that have such an end, and those that have one before each node.
    lines: u128,
    earlier: [u128; limits::NODES + 1],
}

impl Default for Pairs {
    fn default() -> Self {
        Self { partner: [0; 256], lines: 0, earlier: [0; limits::NODES + 1] }
    }
}

impl Pairs {
    /// Begins a graph with the pairs of the last one's vertices before `node`.
    #[inline(always)]
    pub fn keep_before(&mut self, node: usize) {
        self.lines = self.earlier[node];
    }

    /// A pair of `NO_END` changes nothing.
    #[inline(always)]
    pub fn add(&mut self, [first, second]: [End; 2]) {
        (self.partner[usize::from(first)], self.partner[usize::from(second)]) = (second, first);
        self.lines |= line_bit(first) | line_bit(second);
    }

    /// Notes that a vertex has all its pairs, so that they can be kept.
    #[inline(always)]
    pub fn end_vertex(&mut self, node: usize) {
        self.earlier[node % limits::NODES + 1] = self.lines;
    }

    #[inline(always)]
    pub fn chains<'a>(&'a self, diagram: &'a Diagram) -> Tracer<'a> {
        Tracer {
            partner: &self.partner,
            diagram,
            legs: below(diagram.shape.externals),
            unvisited: self.lines,
            start: 0,
        }
    }
}

/// Follows the chains one after another.
pub(crate) struct Tracer<'a> {
    partner: &'a [End; 256],
    diagram: &'a Diagram<'a>,
    /// The external lines.
    legs: u64,
    /// The lines that carry fermions and are in no chain yet.
    unvisited: u128,
    start: End,
}

impl Tracer<'_> {
    /// Finds the next chain, and returns whether it is closed. An open one starts where a particle
    /// enters the graph, and those that have no such end come later.
    #[inline(always)]
    pub fn begin(&mut self) -> Option<bool> {
        let (diagram, shape) = (self.diagram, self.diagram.shape);
        let exits =
            members(self.unvisited as u64 & self.legs).map(|leg| shape.first_ends()[leg][0]);
        if let Some(first) = exits.clone().next() {
            self.start = exits.clone().find(|exit| diagram.is_psi(exit ^ 1)).unwrap_or(first);
            return Some(false);
        }
        let first = 2 * (self.unvisited != 0).then(|| self.unvisited.trailing_zeros() as End)?;
        self.start = first ^ End::from(diagram.is_psi(first));
        Some(true)
    }

    /// Visits each end by which that chain leaves a node, with the next unless it ends in a leg.
    #[inline(always)]
    pub fn follow(&mut self, mut visit: impl FnMut(End, Option<End>)) {
        let (shape, mut exit) = (self.diagram.shape, self.start);
        loop {
            self.unvisited &= !line_bit(exit);
            if shape.node_at(exit ^ 1) < shape.externals {
                return visit(exit, None);
            }
            let next = self.partner[usize::from(exit ^ 1)];
            visit(exit, Some(next));
            exit = next;
            if exit == self.start {
                return;
            }
        }
    }
}
