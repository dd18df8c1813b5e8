//! Takes a graph apart into a frame, the beads on its links, and the tadpoles at its vertices.
//!
//! A *tadpole* hangs on one vertex and has no leg. A *bead* has no leg and hangs on two lines: a
//! self-energy, a counter term, or a vertex that only carries a tadpole.

use super::blocks::blocks;
use super::frame::{Frame, Link};
use super::piece::Piece;
use super::sketch::{Sketch, marked};
use crate::bits::mix;
use crate::draw::point::bounds;

/// The length of an external leg, and of a line beside a bead.
const LEG: f64 = 0.85;
const STUB: f64 = 0.72;

pub(super) struct Reduction {
    pub frame: Frame,
    /// The first leg, or else a vertex of the frame.
    pub root: usize,
    /// One for each link.
    pub chains: Vec<Chain>,
    /// Each with the vertex that it hangs on.
    pub tadpoles: Vec<(usize, Tadpole)>,
}

/// From the start of its link, with a bead between each two lines.
#[derive(Default)]
pub(super) struct Chain {
    pub lines: Vec<usize>,
    pub beads: Vec<Bead>,
}

pub(super) struct Bead {
    pub piece: Piece,
    /// Where the chain enters and leaves it.
    pub feet: [usize; 2],
    pub width: f64,
    /// Whether a fermion line runs along its axis.
    pub is_arched: bool,
}

pub(super) enum Tadpole {
    SelfLoop(usize),
    /// It has its vertex at the origin, or else hangs on this stem.
    Body(Piece, Option<usize>),
}

impl Reduction {
    pub fn new(sketch: &Sketch, pinned: &[usize]) -> Self {
        let is_core = core(sketch);
        let is_framed = if sketch.externals() < 2 {
            is_core.clone()
        } else {
            without_beads(sketch, &is_core, pinned)
        };
        let (mut links, mut chains, mut is_taken) =
            (Vec::new(), Vec::new(), vec![false; sketch.lines.len()]);
        for node in marked(&is_framed) {
            for (line, next) in
                sketch.lines_at(node).filter(|&(_, next)| is_core[next] && next != node)
            {
                if !is_taken[line] {
                    let (chain, end) = follow(sketch, &is_framed, line, next);
                    chain.lines.iter().for_each(|&line| is_taken[line] = true);
                    links.push(chain.link(sketch, [node, end]));
                    chains.push(chain);
                }
            }
        }
        Self {
            frame: Frame { nodes: sketch.nodes, links },
            root: is_framed.iter().position(|&it| it).unwrap_or(0),
            chains,
            tadpoles: tadpoles(sketch, &is_core, &is_framed),
        }
    }
}

/// The nodes that are in no tadpole. With fewer than two legs, all but one block counts as such.
fn core(sketch: &Sketch) -> Vec<bool> {
    let all_blocks = || blocks(sketch.nodes, sketch.lines.iter().copied());
    let of = |nodes: &[usize]| Vec::from_iter((0..sketch.nodes).map(|node| nodes.contains(&node)));
    match sketch.externals() {
        0 => {
            let imbalance = |nodes: &Vec<usize>| {
                let others: Vec<bool> = of(nodes).iter().map(|it| !it).collect();
                let lines = |part: &Vec<usize>| {
                    sketch
                        .lines
                        .iter()
                        .filter(|ends| ends.iter().any(|end| part.contains(end)))
                        .count()
                };
                (sketch.components(&others).iter().map(lines).max(), usize::MAX - nodes.len())
            };
            let choices = all_blocks().into_iter().chain((0..sketch.nodes).map(|node| vec![node]));
            of(&choices.min_by_key(imbalance).unwrap_or_default())
        }
        1 => {
            let foot = sketch.lines_at(0).next().map_or(0, |(_, foot)| foot);
            let inner_lines = |nodes: &Vec<usize>| {
                sketch
                    .lines
                    .iter()
                    .filter(|[a, b]| a != b && nodes.contains(a) && nodes.contains(b))
                    .count()
            };
            let first = all_blocks()
                .into_iter()
                .filter(|nodes| nodes.contains(&foot) && inner_lines(nodes) > 1)
                .max_by_key(inner_lines);
            of(&[first.unwrap_or_default(), vec![0, foot]].concat())
        }
        legs => {
            let mut is_core = vec![true; sketch.nodes];
            for cut in legs..sketch.nodes {
                let reached = sketch.reach(&Vec::from_iter(0..legs), |_, next| next != cut);
                (0..sketch.nodes)
                    .filter(|&node| node != cut)
                    .for_each(|node| is_core[node] &= reached[node]);
            }
            is_core
        }
    }
}

/// A number for each line, which is the same for lines with the same momentum if the `held` nodes
/// take up any.
fn flows(sketch: &Sketch, held: &[usize]) -> Vec<u64> {
    let (mut order, mut reached_by) = (held.to_vec(), vec![None; sketch.nodes]);
    let mut visited = 0;
    while let Some(&node) = order.get(visited) {
        visited += 1;
        for (line, next) in sketch.lines_at(node) {
            if !order.contains(&next) {
                order.push(next);
                reached_by[next] = Some((line, node));
            }
        }
    }
    let (mut flows, mut sums) = (vec![0; sketch.lines.len()], vec![0; sketch.nodes]);
    for (line, ends) in sketch.lines.iter().enumerate() {
        if reached_by.iter().flatten().all(|&(own, _)| own != line) {
            flows[line] = mix(mix(line as u64 + 1));
            ends.iter().for_each(|&node| sums[node] ^= flows[line]);
        }
    }
    for &node in order.iter().rev() {
        if let Some((line, parent)) = reached_by[node] {
            flows[line] = sums[node];
            sums[parent] ^= flows[line];
        }
    }
    flows
}

fn without_beads(sketch: &Sketch, is_core: &[bool], pinned: &[usize]) -> Vec<bool> {
    let mut held: Vec<usize> = (0..sketch.externals()).chain(pinned.iter().copied()).collect();
    held.sort_unstable();
    held.dedup();
    let (flows, mut is_framed) = (flows(sketch, &held), is_core.to_vec());
    for (_, flow) in flows.iter().enumerate().filter(|&(line, flow)| flows[..line].contains(flow)) {
        let reached = sketch.reach(&held, |line, _| flows[line] != *flow);
        is_framed
            .iter_mut()
            .zip(reached)
            .for_each(|(is_framed, is_reached)| *is_framed &= is_reached);
    }
    is_framed
}

/// The chain that begins with a line to `node`, and the node of the frame where it ends.
fn follow(sketch: &Sketch, is_framed: &[bool], line: usize, mut node: usize) -> (Chain, usize) {
    let mut chain = Chain { lines: vec![line], beads: Vec::new() };
    let mut entry = line;
    while !is_framed[node] {
        // The bead ends at the nearest line that parts it from the frame.
        let beyond =
            |exit: usize| marked(&sketch.reach(&[node], |line, _| line != entry && line != exit));
        let parts = (0..sketch.lines.len()).map(|exit| (exit, beyond(exit)));
        let Some((exit, inside)) = parts
            .filter(|(_, inside)| inside.iter().all(|&it| !is_framed[it]))
            .min_by_key(|(_, inside)| inside.len())
        else {
            break;
        };
        let [from, to] = sketch.lines[exit];
        let last = if inside.contains(&from) { from } else { to };
        let strand =
            sketch.strands[entry].filter(|_| sketch.strands[entry] == sketch.strands[exit]);
        let piece = Piece::new(sketch, &inside, &[node, last], strand);
        chain.beads.push(Bead {
            width: piece.position(last).length(),
            piece,
            feet: [node, last],
            is_arched: strand.is_some(),
        });
        chain.lines.push(exit);
        (entry, node) = (exit, from + to - last);
    }
    (chain, node)
}

impl Chain {
    fn link(&self, sketch: &Sketch, ends: [usize; 2]) -> Link {
        let plain = if ends.iter().any(|&end| end < sketch.externals()) { LEG } else { 1.0 };
        let (mut need, mut reach) = (STUB, [0.0_f64; 2]);
        for bead in &self.beads {
            let [low, high] = bounds(bead.piece.points());
            need += bead.width + STUB;
            reach = [reach[0].max(high.y.min(-low.y)), reach[1].max(high.y.max(-low.y))];
        }
        let strand = sketch.strands[self.lines[0]];
        let mut legs = (0..sketch.externals()).flat_map(|leg| sketch.lines_at(leg));
        let is_open = strand.is_some() && legs.any(|(line, _)| sketch.strands[line] == strand);
        Link { ends, need: need.max(plain), reach, strand, is_open }
    }
}

fn tadpoles(sketch: &Sketch, is_core: &[bool], is_framed: &[bool]) -> Vec<(usize, Tadpole)> {
    let mut found = Vec::new();
    for mut nodes in sketch.components(&Vec::from_iter(is_core.iter().map(|it| !it))) {
        let holding = |&node: &usize| {
            sketch
                .lines_at(node)
                .filter(|&(_, next)| is_core[next])
                .map(move |(line, next)| (line, node, next))
        };
        match nodes.iter().flat_map(holding).collect::<Vec<_>>()[..] {
            [(.., vertex), ..] if !is_framed[vertex] => {}
            [(stem, foot, vertex)] => found.push((
                vertex,
                Tadpole::Body(Piece::new(sketch, &nodes, &[foot], None), Some(stem)),
            )),
            [(.., vertex), ..] => {
                nodes.insert(nodes.partition_point(|&node| node < vertex), vertex);
                found.push((
                    vertex,
                    Tadpole::Body(
                        Piece::new(&without_self_loops(sketch, vertex), &nodes, &[vertex], None),
                        None,
                    ),
                ));
            }
            [] => {}
        }
    }
    let self_loops =
        (0..).zip(&sketch.lines).filter(|&(_, &[from, to])| from == to && is_framed[from]);
    found.extend(self_loops.map(|(line, &[vertex, _])| (vertex, Tadpole::SelfLoop(line))));
    found
}

/// Those at a vertex are moved to no node, so that the other lines keep their numbers.
fn without_self_loops(sketch: &Sketch, vertex: usize) -> Sketch {
    let mut sketch = sketch.clone();
    sketch
        .lines
        .iter_mut()
        .filter(|ends| **ends == [vertex; 2])
        .for_each(|ends| *ends = [usize::MAX; 2]);
    sketch
}
