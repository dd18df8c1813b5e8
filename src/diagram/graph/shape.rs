//! A topology as the outputs number it.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::ends::{End, FirstEnds, line_bit};
use super::momenta::Momentum;
use crate::bits::{PerNode, below, bit, members};
use crate::limits::{LINES, NODES};
use crate::topology::factorial;
use crate::topology::{Census, Graph};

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
    pub(super) node_at: [u8; 256],
    pub(super) first_ends: PerNode<FirstEnds>,
    /// Each node's, for the few that may have more.
    pub(super) all_ends: OnceCell<Vec<Vec<End>>>,
    pub(super) momenta: OnceCell<Vec<Momentum>>,
    pub(super) partitions: OnceCell<Vec<Partition>>,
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
            first_ends: PerNode::default(),
            all_ends: OnceCell::new(),
            momenta: OnceCell::new(),
            partitions: OnceCell::new(),
        }
    }
}

/// How the search's nodes relate to a shape's.
#[derive(Default)]
pub(crate) struct Numbering {
    pub node: PerNode<u8>,
    /// The nodes of the search that are legs.
    externals: u64,
    /// The first line between two vertices of the search, the lower one first.
    pub line: PerNode<PerNode<u8>>,
    /// The first line from each vertex of the search.
    first_line: PerNode<u8>,
    /// The lines that are parallel to the one before, or are self-loops.
    pub repeats: u128,
    /// The automorphisms that move lines but no node, if all lines are alike; and those of the lines
    /// before each vertex's.
    pub alike_symmetries: u64,
    earlier_symmetries: PerNode<u64>,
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

    /// The other internal lines that have a line's momentum, up to its sign.
    pub fn repeats_of(&self, line: usize) -> impl Iterator<Item = usize> {
        let momenta = self.momenta();
        let is_alike = move |other: usize| momenta[other].is_like(&momenta[line], self.externals);
        (self.externals..self.lines).filter(move |&other| other != line && is_alike(other))
    }

    #[inline]
    pub(crate) fn begin(&mut self, externals: usize, nodes: usize) {
        (self.externals, self.nodes, self.lines) = (externals, nodes, externals);
        self.serial += 1;
        if self.all_ends.get().is_some()
            || self.momenta.get().is_some()
            || self.partitions.get().is_some()
        {
            self.forget();
        }
    }

    #[inline(never)]
    fn forget(&mut self) {
        (self.all_ends, self.momenta, self.partitions) = Default::default();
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
    /// changed since the last copy stays. Unless `ASSIGNED`, the numbering gets no `line` and no `repeats`.
    pub(crate) fn copy<const ASSIGNED: bool>(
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
        // Vertices without loops keep their numbers for as long as the legs keep their places.
        let is_numbered = std::mem::replace(&mut numbering.externals, graph.externals)
            == graph.externals
            && first > 0
            && census.loops.0 == [0; NODES];
        for (number, node) in
            (number..).zip(members(if is_numbered { 0 } else { vertices & changed }))
        {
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
        let mut repeats = if ASSIGNED { numbering.repeats & ((1 << line) - 1) } else { 0 };
        let mut symmetries = if first == 0 { 1 } else { numbering.earlier_symmetries[first] };
        for node in members(vertices & changed) {
            let (row, from) = (&graph.lines[node], numbering.node[node]);
            (numbering.first_line[node], numbering.earlier_symmetries[node]) =
                (line as u8, symmetries);
            for other in members(
                graph.near[node] & vertices & !below(node) | u64::from(row[node] > 0) << node,
            ) {
                // Writing four lines at once saves a loop whose length is hard to predict.
                let (ends, count) = ([from, numbering.node[other]], usize::from(row[other]));
                let four = u64::from(u16::from_le_bytes(ends)) * 0x0001_0001_0001_0001;
                self.node_at[2 * line..2 * line + 8].copy_from_slice(&four.to_le_bytes());
                (line + 4..line + count)
                    .for_each(|more| self.node_at[2 * more..2 * more + 2].copy_from_slice(&ends));
                if ASSIGNED {
                    let more = (bit(count) - 1 - u64::from(other != node)) as u32;
                    repeats |= line_bit(2 * line as End) * u128::from(more);
                    numbering.line[node][other] = line as u8;
                }
                symmetries = symmetries.saturating_mul(bundle_symmetries(count, other == node));
                line += count;
            }
        }
        (self.lines, numbering.repeats, numbering.alike_symmetries) = (line, repeats, symmetries);
    }

    /// Equal topologies of one process have equal bytes. Part files store these.
    #[inline(always)]
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&[self.externals as u8, self.nodes as u8]);
        append_start(bytes, &self.loops.0[self.externals..], self.nodes - self.externals);
        append_start(bytes, &self.node_at, 2 * self.lines);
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
        self.decode_from(bytes, 0);
    }

    /// Unless `changed` is 0, the shape must have this one's loops, and its nodes before that one their ends.
    pub fn decode_from(&mut self, bytes: &[u8], changed: usize) {
        self.begin(bytes[0].into(), bytes[1].into());
        let (loops, node_at) = bytes[2..].split_at(self.nodes - self.externals);
        self.lines = (node_at.len() / 2).min(LINES);
        if changed == 0 {
            self.loops = PerNode::default();
            self.loops.0[self.externals..self.nodes].copy_from_slice(loops);
        }
        self.node_at[..node_at.len()].copy_from_slice(node_at);
        self.index_from(changed, node_at);
    }
}

/// Appends the first `length` bytes. A copy of fixed size needs no call, and its excess is cut off.
#[inline(always)]
fn append_start(bytes: &mut Vec<u8>, all: &[u8], length: usize) {
    let end = bytes.len() + length;
    match all.first_chunk::<48>().filter(|usual| length <= usual.len()) {
        Some(usual) => bytes.extend_from_slice(usual),
        None => bytes.extend_from_slice(&all[..length]),
    }
    bytes.truncate(end);
}

/// One way to cut a shape between its initial and its final legs.
pub(crate) struct Partition {
    /// The vertices on the left.
    pub left: u64,
    /// The end on the right of each line that crosses, in ascending order.
    pub ends: SmallVec<[End; 16]>,
    /// Those of the left and of the right side, with the loops inside counter terms.
    pub loops: [u32; 2],
}

/// The same for so many parallel lines or self-loops that are all alike and have no arrow.
#[inline(always)]
fn bundle_symmetries(lines: usize, are_self_loops: bool) -> u64 {
    factorial(lines as u32) << (lines * usize::from(are_self_loops))
}
