//! The orderly check within classes (section 2 of the paper).
//!
//! Among the labellings that pass the class-ordering condition, a graph is kept in the one with
//! the greatest code. They differ only in the order of tied twins. The code runs level by level,
//! so a relabelling is given up at the first level where it differs.

use std::cmp::Ordering;
use std::ops::Range;

use super::graph::Graph;
use crate::bits::{PerNode, bit};

/// Whether no relabelling has a greater code. Those with an equal one are automorphisms, and all
/// but the identity are added to `maps`.
pub(crate) fn is_canonical(graph: &Graph, tied: u64, maps: &mut Vec<PerNode<u8>>) -> bool {
    let mut run = PerNode::IDENTITY;
    for node in 1..graph.nodes {
        if tied & bit(node) != 0 {
            run[node] = run[node - 1];
        }
    }
    let level = graph.level_of(tied.trailing_zeros() as usize);
    Check { graph, tied, run, order: PerNode::IDENTITY, maps }.permute(
        level,
        graph.level_nodes(level).start,
        false,
    )
}

struct Check<'a> {
    graph: &'a Graph,
    tied: u64,
    /// The first node of each node's run of tied twins.
    run: PerNode<u8>,
    /// The node that the relabelling puts at each position.
    order: PerNode<u8>,
    maps: &'a mut Vec<PerNode<u8>>,
}

impl Check<'_> {
    /// Tries each order of the tied twins at positions from `start` to the end of the level.
    fn permute(&mut self, level: usize, start: usize, moved: bool) -> bool {
        let end = self.graph.level_nodes(level).end;
        let run_at = |check: &Self, position: usize| check.run[check.order.at(position)];
        let Some(first) = (start..end - 1).find(|&at| run_at(self, at) == run_at(self, at + 1))
        else {
            return self.descend(level, moved);
        };
        let run = run_at(self, first);
        for other in first..end {
            if run_at(self, other) != run {
                break;
            }
            self.order.0.swap(first, other);
            let greatest = self.permute(level, first + 1, moved || other != first);
            self.order.0.swap(first, other);
            if !greatest {
                return false;
            }
        }
        true
    }

    /// With this level in order, numbers the next as the search would have, and compares.
    fn descend(&mut self, level: usize, moved: bool) -> bool {
        let (nodes, next) = (self.graph.level_nodes(level), self.graph.level_nodes(level + 1));
        next.clone().for_each(|position| self.order[position] = position as u8);
        if moved {
            self.sort_by_discovery(nodes.clone(), next.clone());
            match self.compare(nodes, next.clone()) {
                Ordering::Equal => {}
                other => return other == Ordering::Less,
            }
        } else if next.is_empty() || self.tied >> next.start == 0 {
            return true;
        }
        if next.is_empty() {
            self.maps.push(self.order);
            return true;
        }
        self.permute(level + 1, next.start, moved)
    }

    /// A stable sort, so that twins keep the order that their classes gave them.
    fn sort_by_discovery(&mut self, parents: Range<usize>, nodes: Range<usize>) {
        for position in nodes.start + 1..nodes.end {
            let mut at = position;
            while at > nodes.start
                && self.discovery(parents.clone(), self.order.at(at), self.order.at(at - 1)).is_lt()
            {
                self.order.0.swap(at, at - 1);
                at -= 1;
            }
        }
    }

    /// The order in which `gsconn` numbers two nodes: by first parent, then by kind, then by more
    /// lines to each parent in turn.
    fn discovery(&self, parents: Range<usize>, a: usize, b: usize) -> Ordering {
        let mut discovered = false;
        for parent in parents {
            let lines = &self.graph.lines[self.order.at(parent)];
            let mut order = lines[b].cmp(&lines[a]);
            if !discovered && lines[a] > 0 && lines[b] > 0 {
                discovered = true;
                order = self.graph.kind[a].cmp(&self.graph.kind[b]).then(order);
            }
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }

    /// One level's part of the relabelled code against the graph's own.
    fn compare(&self, nodes: Range<usize>, next: Range<usize>) -> Ordering {
        let Graph { kind, lines, .. } = self.graph;
        let kinds = next.clone().map(|position| kind[self.order.at(position)].cmp(&kind[position]));
        let rows = nodes.flat_map(|row| {
            let (relabelled, own) = (&lines[self.order.at(row)], &lines[row]);
            (row..next.end).map(move |column| relabelled[self.order.at(column)].cmp(&own[column]))
        });
        kinds.chain(rows).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}
