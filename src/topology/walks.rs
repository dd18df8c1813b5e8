//! Breadth-first labellings from rival roots, with a branch wherever classes do not tell
//! neighbours apart. The root whose walks reach the greatest code wins.

use std::cmp::Ordering;

use super::graph::Graph;
use super::symmetry::Symmetry;
use crate::bits::{PerNode, below, bit, members};

/// The memory that one worker reuses.
#[derive(Default)]
pub(super) struct Walks {
    /// The earlier nodes that each one is interchangeable with. A walk takes those first.
    earlier_twins: PerNode<u64>,
    /// The walks with the greatest code so far.
    best: Vec<PerNode<u8>>,
    /// For each position of those, how many neighbours come before it.
    best_neighbours: PerNode<u8>,
}

impl Walks {
    /// Whether no rival beats node 0.
    pub fn decide(
        &mut self,
        graph: &Graph,
        colour: &PerNode<u64>,
        rivals: u64,
        symmetry: Option<&mut Symmetry>,
    ) -> bool {
        self.find_twins(graph, colour);
        let earlier_twins = &self.earlier_twins;
        let roots: u64 =
            members(rivals).map(|node| u64::from(earlier_twins[node] == 0) << node).sum();
        if roots == 0 && symmetry.is_none() {
            return true;
        }
        self.best.clear();
        let mut walk = Walk {
            graph,
            colour,
            order: PerNode::IDENTITY,
            position: PerNode::default(),
            neighbours: PerNode::default(),
            lists_all: symmetry.is_some(),
            walks: self,
        };
        for root in members(roots | 1) {
            if walk.extend(root, 0, 0, 0) == Outcome::Beats {
                return false;
            }
        }
        if let Some(symmetry) = symmetry {
            self.describe(graph, symmetry);
        }
        true
    }

    /// Such nodes have one colour, and the same neighbours apart from each other.
    fn find_twins(&mut self, graph: &Graph, colour: &PerNode<u64>) {
        for node in 0..graph.nodes {
            let first = graph.near[node].trailing_zeros() as usize % 64;
            let nearby = (graph.near[first] | bit(first)) & below(node);
            let is_twin = |&other: &usize| {
                colour[other] == colour[node]
                    && graph.kind[other] == graph.kind[node]
                    && graph.interchangeable(other, node)
            };
            self.earlier_twins[node] = members(nearby).filter(is_twin).map(bit).sum();
        }
    }

    fn describe(&self, graph: &Graph, symmetry: &mut Symmetry) {
        symmetry.clear();
        for walk in &self.best[1..] {
            let mut map = PerNode::IDENTITY;
            (0..graph.nodes).for_each(|position| map[self.best[0].at(position)] = walk[position]);
            symmetry.maps.push(map);
        }
        let mut taken = 0;
        for node in (0..graph.nodes).rev() {
            if self.earlier_twins[node] != 0 && taken & bit(node) == 0 {
                symmetry.twin_sets.push(self.earlier_twins[node] | bit(node));
                taken |= self.earlier_twins[node];
            }
        }
    }
}

#[derive(PartialEq)]
enum Outcome {
    Open,
    /// The walk's root beats node 0.
    Beats,
    /// An automorphism takes it to node 0, so its other walks cannot do better.
    Equals,
}

struct Walk<'a> {
    graph: &'a Graph,
    colour: &'a PerNode<u64>,
    walks: &'a mut Walks,
    order: PerNode<u8>,
    position: PerNode<u8>,
    /// For each position, how many neighbours come before it.
    neighbours: PerNode<u8>,
    /// Whether every automorphism is wanted.
    lists_all: bool,
}

impl Walk<'_> {
    /// Goes on with `node` after the `length` nodes of `seen`, for as long as there is no choice.
    fn extend(
        &mut self,
        mut node: usize,
        mut length: usize,
        mut parent: usize,
        mut seen: u64,
    ) -> Outcome {
        let (graph, is_rival) =
            (self.graph, if length == 0 { node } else { self.order.at(0) } != 0);
        loop {
            (self.order[length], self.position[node]) = (node as u8, length as u8);
            match self.compare(node, length, seen) {
                Ordering::Less => return Outcome::Open,
                Ordering::Greater if is_rival => return Outcome::Beats,
                Ordering::Greater => self.walks.best.clear(),
                Ordering::Equal => {}
            }
            (length, seen) = (length + 1, seen | bit(node));
            if length == graph.nodes {
                self.walks.best.push(self.order);
                self.walks.best_neighbours = self.neighbours;
                return if is_rival && !self.lists_all { Outcome::Equals } else { Outcome::Open };
            }
            while graph.near[self.order.at(parent)] & !seen == 0 {
                parent += 1;
            }
            let mut choices = self.choices(self.order.at(parent), seen);
            while choices & choices.wrapping_sub(1) != 0 {
                let outcome = self.extend(choices.trailing_zeros() as usize, length, parent, seen);
                if outcome != Outcome::Open {
                    return outcome;
                }
                choices &= choices - 1;
            }
            if choices == 0 {
                return Outcome::Open;
            }
            node = choices.trailing_zeros() as usize;
        }
    }

    /// The unseen neighbours of the greatest class, and with the most lines, that no twin precedes.
    #[inline(always)]
    fn choices(&self, from: usize, seen: u64) -> u64 {
        let (mut top, mut choices) = (0, 0);
        for node in members(self.graph.near[from] & !seen) {
            let rank =
                u128::from(self.colour[node]) << 64 | u128::from(self.graph.lines[from][node]);
            let own = u64::from(self.walks.earlier_twins[node] & !seen == 0) << node;
            choices = choices & u64::from(rank <= top).wrapping_neg()
                | own & u64::from(rank >= top).wrapping_neg();
            top = top.max(rank);
        }
        choices
    }

    /// The code of the newest node against the best walk's: its kind, and its lines to the nodes
    /// before it and to itself.
    #[inline(always)]
    fn compare(&mut self, node: usize, length: usize, seen: u64) -> Ordering {
        let (graph, earlier) = (self.graph, self.graph.near[node] & seen);
        self.neighbours[length] = members(earlier).count() as u8;
        let Some(best) = self.walks.best.first() else { return Ordering::Equal };
        let (other, own, others) =
            (best.at(length), &graph.lines[node], &graph.lines[best.at(length)]);
        // Most codes are equal, which the neighbours alone can show.
        let agrees =
            |neighbour: usize| own[neighbour] == others[best.at(self.position.at(neighbour))];
        if members(earlier).all(agrees)
            && self.neighbours[length] == self.walks.best_neighbours[length]
            && (graph.kind[node], own[node]) == (graph.kind[other], others[other])
        {
            return Ordering::Equal;
        }
        let lines = (0..=length).map(|at| own[self.order.at(at)].cmp(&others[best.at(at)]));
        graph.kind[node]
            .cmp(&graph.kind[other])
            .then_with(|| lines.fold(Ordering::Equal, Ordering::then))
    }
}
