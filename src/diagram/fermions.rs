//! Fermion lines, and the sign of a graph.
//!
//! The sign is that of the Wick contraction of: the external fields, last leg first, and then each
//! vertex's pairs. A Dirac or ghost line contracts as ⟨ψ ψ̄⟩, where ψ is the field that the
//! particle enters, and a Majorana line as ⟨(its end) (its start)⟩. Following the lines gives the
//! same: −1 for each loop, for each pair and each line passed backwards, and for each inversion
//! among the ends of the open chains.

use super::{Diagram, End, Shape};
use crate::limits;
use crate::model::ParticleKind;
use crate::topology::bits::{below, bit, members};

/// The chains of one graph. The memory is reused from graph to graph.
pub(crate) struct FermionLines {
    /// The ends by which the chains leave their nodes, one chain after another.
    exits: Vec<End>,
    /// Where each chain stops in `exits`, and whether it is closed.
    stops: Vec<(usize, bool)>,
    /// For each fermionic end at a vertex: the other end of its pair, and whether it is the first.
    partner: [(End, bool); 256],
    /// The lines that carry fermions.
    lines: u128,
    pub is_negative: bool,
}

impl Default for FermionLines {
    fn default() -> Self {
        Self {
            exits: Vec::new(),
            stops: Vec::new(),
            partner: [(0, false); 256],
            lines: 0,
            is_negative: false,
        }
    }
}

impl FermionLines {
    /// Each chain's exits, and whether it is closed. Open chains come first.
    pub fn chains(&self) -> impl Iterator<Item = (&[End], bool)> {
        self.stops.iter().scan(0, |start, &(stop, closed)| {
            Some((&self.exits[std::mem::replace(start, stop)..stop], closed))
        })
    }

    /// The nodes along a chain, with both ends of an open one.
    pub fn nodes<'a>(
        shape: &'a Shape,
        exits: &'a [End],
        closed: bool,
    ) -> impl Iterator<Item = usize> + 'a {
        let last = exits.last().filter(|_| !closed).map(|exit| exit ^ 1);
        exits.iter().copied().chain(last).map(|end| shape.node_at(end))
    }

    pub fn trace(&mut self, diagram: &Diagram) {
        self.begin();
        let mut ordered = [0; limits::LEGS];
        for node in diagram.shape.externals..diagram.shape.externals + diagram.vertices.len() {
            if !diagram.vertex(node).pairs.is_empty() {
                self.add_vertex(diagram, node, &mut ordered);
            }
        }
        self.follow_all(diagram);
    }

    /// The three steps of `trace`, for a caller that needs every vertex's order of legs anyway.
    #[inline]
    pub fn begin(&mut self) {
        self.exits.clear();
        self.stops.clear();
        (self.is_negative, self.lines) = (false, 0);
    }

    /// Notes the vertex's pairs, and returns its ends in the model's order.
    #[inline]
    pub fn add_vertex<'a>(
        &mut self,
        diagram: &Diagram,
        node: usize,
        ordered: &'a mut [End; limits::LEGS],
    ) -> &'a [End] {
        let ends = diagram.ends_in_model_order(node, ordered);
        for pair in &diagram.vertex(node).pairs {
            let [first, second] = pair.map(|leg| ends[usize::from(leg)]);
            (self.partner[usize::from(first)], self.partner[usize::from(second)]) =
                ((second, true), (first, false));
            self.lines |= 1 << (first / 2) | 1 << (second / 2);
        }
        ends
    }

    pub fn follow_all(&mut self, diagram: &Diagram) {
        let (shape, mut unvisited) = (diagram.shape, self.lines);
        let mut attached = 0;
        // Chains start where a particle enters the graph, if they have such an end.
        for only_forward in [true, false] {
            for external in members(unvisited as u64 & below(shape.externals)) {
                let exit = shape.ends_at(external)[0];
                if attached & bit(external) == 0 && (!only_forward || is_forward(diagram, exit)) {
                    for node in [external, self.follow(diagram, exit, &mut unvisited)] {
                        self.is_negative ^= (attached >> node).count_ones() % 2 == 1;
                        attached |= bit(node);
                    }
                }
            }
        }
        while unvisited != 0 {
            let start = 2 * unvisited.trailing_zeros() as End;
            self.follow(diagram, start ^ End::from(!is_forward(diagram, start)), &mut unvisited);
            self.is_negative ^= true;
        }
    }

    /// Records the chain that leaves by `start`, and returns the node where it stops.
    #[inline]
    fn follow(&mut self, diagram: &Diagram, start: End, unvisited: &mut u128) -> usize {
        let mut exit = start;
        loop {
            self.exits.push(exit);
            *unvisited &= !(1 << (exit / 2));
            self.is_negative ^= !is_forward(diagram, exit);
            let node = diagram.shape.node_at(exit ^ 1);
            let at_vertex = node >= diagram.shape.externals;
            if at_vertex {
                let (next, entered_first) = self.partner[usize::from(exit ^ 1)];
                self.is_negative ^= entered_first;
                exit = next;
            }
            if !at_vertex || exit == start {
                self.stops.push((self.exits.len(), at_vertex));
                return node;
            }
        }
    }
}

/// Whether leaving by this end follows the particle's arrow, or a Majorana line's direction.
#[inline]
fn is_forward(diagram: &Diagram, exit: End) -> bool {
    let carried = diagram.setup.model().particle_at(diagram.incoming(exit ^ 1));
    if carried.kind == ParticleKind::Majorana { exit % 2 == 0 } else { !carried.is_antiparticle }
}
