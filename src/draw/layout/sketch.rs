//! A topology, as much of it as its layout depends on.

use crate::format::grf::{Graph, Header};
use crate::process::Side;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sketch {
    pub nodes: usize,
    /// For each external leg, whether it goes on the right.
    pub is_final: Vec<bool>,
    pub lines: Vec<[usize; 2]>,
}

impl Sketch {
    pub fn new(header: &Header, graph: &Graph) -> Self {
        let is_final = (0..graph.externals)
            .map(|leg| header.externals.get(leg).is_none_or(|(side, _)| *side == Side::Final));
        Self {
            nodes: graph.nodes.len(),
            is_final: is_final.collect(),
            lines: graph.lines().iter().map(|ends| ends.map(|(node, _)| node)).collect(),
        }
    }

    pub fn externals(&self) -> usize {
        self.is_final.len()
    }

    /// Each node's neighbours, once each and without itself.
    pub(super) fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.nodes];
        for &[a, b] in &self.lines {
            if a != b && !neighbours[a].contains(&b) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        neighbours
    }

    pub(super) fn lines_between(&self, a: usize, b: usize) -> usize {
        self.lines.iter().filter(|&&ends| ends == [a, b] || ends == [b, a]).count()
    }
}

/// Which nodes `start` reaches without passing one that is `blocked`.
pub(super) fn reach(
    neighbours: &[Vec<usize>],
    start: usize,
    blocked: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; neighbours.len()], vec![start]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            pending.extend(neighbours[node].iter().filter(|&&next| !blocked(next)));
        }
    }
    reached
}
