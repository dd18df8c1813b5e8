//! A graph, as much of it as its layout depends on.

use crate::format::grf::{Graph, Header};
use crate::process::Side;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sketch {
    pub nodes: usize,
    /// For each external leg, whether it belongs on the right.
    pub is_final: Vec<bool>,
    pub lines: Vec<[usize; 2]>,
    /// For each line, the fermion line that it is part of.
    pub strands: Vec<Option<usize>>,
    /// Whether legs stay on their sides even if lines must cross for that.
    pub keeps_sides: bool,
}

impl Sketch {
    pub fn new(
        header: &Header,
        graph: &Graph,
        is_fermion: impl Fn(&str) -> bool,
        keeps_sides: bool,
    ) -> Self {
        let is_final = (0..graph.externals)
            .map(|leg| header.externals.get(leg).is_none_or(|(side, _)| *side == Side::Final));
        let lines = graph.lines();
        let mut strands: Vec<Option<usize>> = (0..)
            .zip(&lines)
            .map(|(line, [(_, leg), _])| is_fermion(&leg.particle).then_some(line))
            .collect();
        for node in &graph.nodes {
            let own = node
                .legs
                .iter()
                .filter_map(|leg| lines.iter().position(|[(_, it), _]| it.line == leg.line));
            let fermions: Vec<usize> = own.filter(|&line| strands[line].is_some()).collect();
            for pair in fermions.as_chunks::<2>().0 {
                let [kept, joined] = pair.map(|line| strands[line]);
                strands
                    .iter_mut()
                    .filter(|strand| **strand == joined)
                    .for_each(|strand| *strand = kept);
            }
        }
        Self {
            nodes: graph.nodes.len(),
            is_final: is_final.collect(),
            lines: lines.iter().map(|ends| ends.map(|(node, _)| node)).collect(),
            strands,
            keeps_sides,
        }
    }

    pub fn externals(&self) -> usize {
        self.is_final.len()
    }

    /// Each line at a node, with the node at its other end.
    pub(super) fn lines_at(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let own = self.lines.iter().enumerate().filter(move |(_, ends)| ends.contains(&node));
        own.map(move |(line, [from, to])| (line, from + to - node))
    }

    /// The nodes that `starts` reach by the lines that `may_pass` allows, with the node they lead to.
    pub(in crate::draw) fn reach(
        &self,
        starts: &[usize],
        may_pass: impl Fn(usize, usize) -> bool,
    ) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.nodes], starts.to_vec());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(
                    self.lines_at(node)
                        .filter(|&(line, next)| may_pass(line, next))
                        .map(|(_, next)| next),
                );
            }
        }
        reached
    }

    /// The connected parts of some nodes.
    pub(super) fn components(&self, is_member: &[bool]) -> Vec<Vec<usize>> {
        let (mut left, mut parts) = (is_member.to_vec(), Vec::new());
        while let Some(first) = left.iter().position(|&is_left| is_left) {
            let part = marked(&self.reach(&[first], |_, next| is_member[next]));
            part.iter().for_each(|&node| left[node] = false);
            parts.push(part);
        }
        parts
    }
}

pub(super) fn marked(marks: &[bool]) -> Vec<usize> {
    (0..marks.len()).filter(|&index| marks[index]).collect()
}
