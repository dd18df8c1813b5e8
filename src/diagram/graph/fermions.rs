//! Follows fermion lines through a graph.

use super::diagram::Diagram;
use super::shape::{End, Shape, line_bit};
use crate::limits;
use crate::topology::bits::{below, members};

/// The chains of one graph. The memory is reused from graph to graph.
pub(crate) struct FermionLines {
    /// The ends by which the chains leave their nodes, one chain after another.
    exits: [End; 256],
    /// Where each chain stops in `exits`, and whether it is closed.
    stops: Vec<(usize, bool)>,
    /// For each fermionic end at a vertex, the other end of its pair.
    partner: [End; 256],
    /// The lines that carry fermions and are in no chain yet.
    unvisited: u128,
    /// Those that the vertices before each one have, for a caller that keeps vertices.
    earlier: [u128; limits::NODES + 1],
}

impl Default for FermionLines {
    fn default() -> Self {
        Self {
            exits: [0; 256],
            stops: Vec::new(),
            partner: [0; 256],
            unvisited: 0,
            earlier: [0; limits::NODES + 1],
        }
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
        for node in diagram.shape.externals..diagram.shape.externals + diagram.vertices.len() {
            let ends = diagram.ends_in_model_order(node, &mut ordered);
            for pair in &diagram.vertex(node).pairs {
                self.add_pair(pair.map(|leg| ends[usize::from(leg)]));
            }
        }
        self.follow_all(diagram);
    }

    /// The first step of `trace`, for a caller that knows which ends a fermion line joins. A pair of
    /// `NO_END` changes nothing.
    #[inline(always)]
    pub fn add_pair(&mut self, [first, second]: [End; 2]) {
        (self.partner[usize::from(first)], self.partner[usize::from(second)]) = (second, first);
        self.unvisited |= line_bit(first) | line_bit(second);
    }

    /// Notes that a vertex has all its pairs.
    #[inline(always)]
    pub fn end_vertex(&mut self, node: usize) {
        self.earlier[node % limits::NODES + 1] = self.unvisited;
    }

    /// Begins a graph with the pairs of the last one's vertices before `node`.
    #[inline(always)]
    pub fn keep_vertices(&mut self, node: usize) {
        self.unvisited = self.earlier[node];
    }

    /// The second step, once all vertices are added.
    pub fn follow_all(&mut self, diagram: &Diagram) {
        self.stops.clear();
        // Chains start where a particle enters the graph, if they have such an end.
        for only_forward in [true, false] {
            for external in members(self.unvisited as u64 & below(diagram.shape.externals)) {
                let exit = diagram.shape.ends_at(external)[0];
                if self.unvisited >> external & 1 == 1
                    && (!only_forward || diagram.is_psi(exit ^ 1))
                {
                    self.follow(diagram.shape, exit);
                }
            }
        }
        while self.unvisited != 0 {
            let start = 2 * self.unvisited.trailing_zeros() as End;
            self.follow(diagram.shape, start ^ End::from(diagram.is_psi(start)));
        }
    }

    #[inline]
    fn follow(&mut self, shape: &Shape, start: End) {
        let (mut exit, mut length) = (start, self.stops.last().map_or(0, |&(stop, _)| stop));
        loop {
            self.exits[length % 256] = exit;
            length += 1;
            self.unvisited &= !line_bit(exit);
            let at_vertex = shape.node_at(exit ^ 1) >= shape.externals;
            exit = self.partner[usize::from(exit ^ 1)];
            if !at_vertex || exit == start {
                return self.stops.push((length, at_vertex));
            }
        }
    }
}
