//! A topology as the outputs number it.

use std::cell::OnceCell;

use super::momenta::{Momentum, route};
use super::partitions::{Partition, partitions};
use crate::limits::{LEGS, LINES};
use crate::process::Process;
use crate::topology::bits::{PerNode, below, bit, members};
use crate::topology::{Census, Graph};

/// An end of a line: twice the line's number, plus 0 where it starts and 1 where it ends.
pub(crate) type End = u8;

const END_SLOTS: usize = (LEGS + 1).next_power_of_two();

/// External legs are the first nodes, and their lines the first lines. An initial leg's line runs
/// into the graph and a final one's out of it. Internal lines run from the lower node, with
/// parallel lines together.
pub(crate) struct Shape {
    pub externals: usize,
    pub nodes: usize,
    pub lines: usize,
    /// Changes whenever this is made into another topology.
    pub serial: u64,
    pub loops: PerNode<u8>,
    node_at: [u8; 256],
    /// Each node's ends, in ascending order.
    ends: PerNode<[End; END_SLOTS]>,
    degree: PerNode<u8>,
    momenta: OnceCell<Vec<Momentum>>,
    partitions: OnceCell<Vec<Partition>>,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            externals: 0,
            nodes: 0,
            lines: 0,
            serial: 0,
            loops: PerNode::default(),
            node_at: [0; 256],
            ends: PerNode::default(),
            degree: PerNode::default(),
            momenta: OnceCell::new(),
            partitions: OnceCell::new(),
        }
    }
}

/// How the search's nodes relate to a shape's.
#[derive(Default)]
pub(crate) struct Numbering {
    pub node: PerNode<u8>,
    /// The first line between two vertices of the search, the lower one first.
    pub line: PerNode<PerNode<u8>>,
    /// The first line from each vertex of the search.
    first_line: PerNode<u8>,
    /// The lines that are parallel to the one before, or are self-loops.
    pub repeats: u128,
}

impl Shape {
    #[inline]
    pub fn node_at(&self, end: End) -> usize {
        self.node_at[usize::from(end)].into()
    }

    pub fn nodes_at_ends(&self) -> &[u8; 256] {
        &self.node_at
    }

    /// The nodes where a line starts and ends.
    #[inline]
    pub fn line(&self, line: usize) -> [usize; 2] {
        [self.node_at(2 * line as u8), self.node_at(2 * line as u8 + 1)]
    }

    /// Only valid after `index`.
    #[inline]
    pub fn ends_at(&self, node: usize) -> &[End] {
        &self.ends[node][..usize::from(self.degree[node]) % END_SLOTS]
    }

    /// One of `ends_at`.
    #[inline(always)]
    pub fn end_at(&self, node: usize, place: usize) -> End {
        self.ends[node][place % END_SLOTS]
    }

    pub fn momenta(&self) -> &[Momentum] {
        self.momenta.get_or_init(|| route(self))
    }

    /// The other internal lines that have a line's momentum, up to its sign.
    pub fn repeats_of(&self, line: usize) -> impl Iterator<Item = usize> {
        let momenta = self.momenta();
        let is_alike = move |other: usize| momenta[other].is_like(&momenta[line], self.externals);
        (self.externals..self.lines).filter(move |&other| other != line && is_alike(other))
    }

    /// The ways to cut it, which are found once.
    #[inline]
    pub fn partitions(&self, process: &Process) -> &[Partition] {
        self.partitions.get_or_init(|| partitions(self, process))
    }

    pub(crate) fn begin(&mut self, externals: usize, nodes: usize) {
        (self.externals, self.nodes, self.lines) = (externals, nodes, externals);
        self.serial += 1;
        self.momenta.take();
        self.partitions.take();
    }

    #[inline]
    pub(crate) fn attach_external(&mut self, external: usize, vertex: u8, is_initial: bool) {
        let outer = 2 * external + usize::from(!is_initial);
        (self.node_at[outer % 256], self.node_at[(outer ^ 1) % 256]) = (external as u8, vertex);
    }

    #[inline]
    pub(crate) fn push_line(&mut self, from: u8, to: u8) {
        (self.node_at[2 * self.lines % 256], self.node_at[(2 * self.lines + 1) % 256]) = (from, to);
        self.lines += 1;
    }

    /// `classes` are the external legs of each external kind of the census. What the search has not
    /// changed since the last copy stays.
    pub(crate) fn copy(
        &mut self,
        graph: &Graph,
        census: &Census,
        classes: &[Vec<u8>],
        initial: usize,
        numbering: &mut Numbering,
    ) {
        self.begin(census.externals, graph.nodes);
        let first = graph.first_changed.replace(usize::MAX);
        let (vertices, changed) = (graph.vertices(), !below(first));
        let (number, mut line) = match first {
            0 => (census.externals, census.externals),
            _ => (numbering.node.at(first), numbering.first_line.at(first)),
        };
        for (number, node) in (number..).zip(members(vertices & changed)) {
            numbering.node[node] = number as u8;
            self.loops[number] = census.loops[graph.kind.at(node)];
        }
        let (mut used, has_classes) = (PerNode::<u8>::default(), classes.len() < census.externals);
        for node in members(graph.externals & if has_classes { u64::MAX } else { changed }) {
            let kind = graph.kind.at(node);
            let external = classes[kind][used.at(kind)];
            used[kind] += 1;
            numbering.node[node] = external;
            let vertex = numbering.node[graph.near[node].trailing_zeros() as usize];
            self.attach_external(external.into(), vertex, usize::from(external) < initial);
        }
        let mut repeats = numbering.repeats & ((1 << line) - 1);
        for node in members(vertices & changed) {
            let (row, from) = (&graph.lines[node], numbering.node[node]);
            numbering.first_line[node] = line as u8;
            for other in members(
                graph.near[node] & vertices & !below(node) | u64::from(row[node] > 0) << node,
            ) {
                numbering.line[node][other] = line as u8;
                // Writing four lines at once saves a loop whose length is hard to predict.
                let (ends, count) = ([from, numbering.node[other]], usize::from(row[other]));
                self.node_at[2 * line..2 * line + 8].copy_from_slice([ends; 4].as_flattened());
                (line + 4..line + count)
                    .for_each(|more| self.node_at[2 * more..2 * more + 2].copy_from_slice(&ends));
                repeats |= u128::from(bit(count) - 1 - u64::from(other != node)) << line;
                line += count;
            }
        }
        (self.lines, numbering.repeats) = (line, repeats);
    }

    /// Lists each node's ends. Counting graphs does without this.
    pub(crate) fn index(&mut self) {
        let mut degree = PerNode::<u8>::default();
        for (end, &node) in self.node_at[..2 * self.lines].iter().enumerate() {
            let count = &mut degree[node.into()];
            self.ends[node.into()][usize::from(*count) % END_SLOTS] = end as End;
            *count += 1;
        }
        self.degree = degree;
    }

    /// Equal topologies of one process have equal bytes. Part files store these.
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&[self.externals as u8, self.nodes as u8]);
        bytes.extend_from_slice(&self.loops.0[self.externals..self.nodes]);
        bytes.extend_from_slice(&self.node_at[..2 * self.lines]);
    }

    /// The same bytes, from each vertex's loops and each line's nodes.
    pub fn encoded(
        externals: usize,
        loops: &[u8],
        lines: impl Iterator<Item = [usize; 2]>,
    ) -> Vec<u8> {
        let start = [externals as u8, (externals + loops.len()) as u8];
        start
            .into_iter()
            .chain(loops.iter().copied())
            .chain(lines.flatten().map(|node| node as u8))
            .collect()
    }

    /// Of a shape that `encode` wrote. Any other bytes give some number.
    pub fn internal_lines(bytes: &[u8]) -> usize {
        let nodes_and_legs: usize = bytes.iter().take(2).map(|&it| usize::from(it)).sum();
        bytes.len().saturating_sub(2 + nodes_and_legs) / 2
    }

    pub fn decode(&mut self, bytes: &[u8]) {
        self.begin(bytes[0].into(), bytes[1].into());
        let (loops, node_at) = bytes[2..].split_at(self.nodes - self.externals);
        self.lines = (node_at.len() / 2).min(LINES);
        self.loops.0[..self.externals].fill(0);
        self.loops.0[self.externals..self.nodes].copy_from_slice(loops);
        self.node_at[..node_at.len()].copy_from_slice(node_at);
        self.index();
    }
}
