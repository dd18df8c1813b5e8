//! The choice of the root, for vacuum graphs and interchangeable legs (section 6 of the paper).
//!
//! The search finds such a graph once for each orbit of the nodes of the root's kind. It is kept
//! when node 0 beats these rivals: by its own lines, then by its class, and then by the greatest
//! code that a walk from it can have.

use std::cmp::Ordering;

use super::bits::{PerNode, below, bit, members};
use super::graph::Graph;
use super::refine::Classes;
use super::symmetry::Symmetry;

/// More rounds seldom separate nodes that the first ones did not.
const ROUNDS: usize = 5;

/// Known as soon as the node has all its lines, so a better rival ends a search early.
pub(super) fn local_rank(graph: &Graph, node: usize) -> (u8, u32) {
    let squares = members(graph.near[node]).map(|other| u32::from(graph.lines[node][other]).pow(2));
    (graph.lines[node][node], squares.sum())
}

/// Whether node 0 is the canonical root. If automorphisms may move it, `symmetry` is replaced.
pub(super) fn is_canonical(graph: &Graph, classes: &mut Classes, symmetry: &mut Symmetry) -> bool {
    let rank = local_rank(graph, 0);
    let same_kind = (1..graph.nodes).filter(|&node| graph.kind[node] == graph.kind[0]);
    let Some(mut rivals) = still_level(same_kind, |node| local_rank(graph, node).cmp(&rank)) else {
        return false;
    };
    classes.reset(graph);
    for _ in 0..ROUNDS {
        if rivals == 0 {
            break;
        }
        classes.refine_once(graph, 0..graph.nodes, u64::MAX);
        let Some(level) =
            still_level(members(rivals), |node| classes.colour[node].cmp(&classes.colour[0]))
        else {
            return false;
        };
        rivals = level;
    }
    rivals == 0 || Walks::new(graph, &classes.colour).decide(rivals, symmetry)
}

/// The rivals that tie with the root, or `None` if one beats it.
fn still_level(
    mut rivals: impl Iterator<Item = usize>,
    compare: impl Fn(usize) -> Ordering,
) -> Option<u64> {
    rivals.try_fold(0, |level, node| match compare(node) {
        Ordering::Greater => None,
        Ordering::Equal => Some(level | bit(node)),
        Ordering::Less => Some(level),
    })
}

/// Breadth-first labellings, with a branch wherever classes do not tell neighbours apart.
struct Walks<'a> {
    graph: &'a Graph,
    colour: &'a PerNode<u64>,
    /// The earlier nodes that each one is interchangeable with. A walk takes those first.
    earlier_twins: PerNode<u64>,
    order: PerNode<u8>,
    /// The walks with the greatest code so far, and the first of them while it is being made.
    best: Vec<PerNode<u8>>,
}

impl<'a> Walks<'a> {
    fn new(graph: &'a Graph, colour: &'a PerNode<u64>) -> Self {
        let mut earlier_twins = PerNode::<u64>::default();
        for node in 0..graph.nodes {
            let twins = (0..node).filter(|&other| {
                graph.kind[other] == graph.kind[node] && graph.interchangeable(other, node)
            });
            earlier_twins[node] = twins.map(bit).sum();
        }
        Self { graph, colour, earlier_twins, order: PerNode::IDENTITY, best: Vec::new() }
    }

    fn decide(mut self, rivals: u64, symmetry: &mut Symmetry) -> bool {
        for root in members(rivals | 1) {
            self.order[0] = root as u8;
            if self.earlier_twins[root] == 0 && !self.extend(1, 0, bit(root)) {
                return false;
            }
        }
        symmetry.clear();
        for walk in &self.best[1..] {
            let mut map = PerNode::IDENTITY;
            (0..self.graph.nodes)
                .for_each(|position| map[self.best[0].at(position)] = walk[position]);
            symmetry.maps.push(map);
        }
        let mut taken = 0;
        for node in (0..self.graph.nodes).rev() {
            if self.earlier_twins[node] != 0 && taken & bit(node) == 0 {
                symmetry.twin_sets.push(self.earlier_twins[node] | bit(node));
                taken |= self.earlier_twins[node];
            }
        }
        true
    }

    /// Continues a walk of `length` nodes. Returns false if it starts at a rival and beats node 0.
    fn extend(&mut self, length: usize, mut parent: usize, seen: u64) -> bool {
        match self.best.first().map(|best| self.compare_last(best, length)) {
            Some(Ordering::Less) => return true,
            Some(Ordering::Greater) if self.order[0] != 0 => return false,
            Some(Ordering::Greater) => self.best.clear(),
            _ => {}
        }
        if seen == below(self.graph.nodes) {
            self.best.push(self.order);
            return true;
        }
        while self.graph.near[self.order.at(parent)] & !seen == 0 {
            parent += 1;
        }
        let from = self.order.at(parent);
        let (graph, colour) = (self.graph, self.colour);
        let rank = |node: usize| (colour[node], graph.lines[from][node]);
        let unseen = members(graph.near[from] & !seen);
        let top = unseen.clone().map(rank).max();
        for node in unseen.filter(|&node| Some(rank(node)) == top) {
            self.order[length] = node as u8;
            if self.earlier_twins[node] & !seen == 0
                && !self.extend(length + 1, parent, seen | bit(node))
            {
                return false;
            }
        }
        true
    }

    /// The code of the newest node: its kind, and its lines to the nodes before it and to itself.
    fn compare_last(&self, best: &PerNode<u8>, length: usize) -> Ordering {
        let code =
            |walk: &'_ PerNode<u8>, at: usize| self.graph.lines[walk.at(length - 1)][walk.at(at)];
        let kind = |walk: &PerNode<u8>| self.graph.kind[walk.at(length - 1)];
        let lines = |walk| (0..length).map(move |at| code(walk, at));
        kind(&self.order).cmp(&kind(best)).then_with(|| lines(&self.order).cmp(lines(best)))
    }
}
