//! The biconnected blocks of a topology, each laid out in a disc of its own.

use std::f64::consts::TAU;

use super::sketch::{Sketch, reach};
use crate::draw::point::{Point, mean, point, segments_cross};

/// The search for cycles stops after this many steps.
const MOST_STEPS: usize = 3000;
const MOST_RINGS: usize = 60;
const CROSSING_COST: f64 = 10.0;

pub(super) struct Block {
    pub nodes: Vec<usize>,
    /// The outer cycle. Empty if the block has only two nodes.
    pub ring: Vec<usize>,
    /// Where its nodes lie in the disc, by their number in the graph.
    pub disc: Vec<Point>,
    /// Whether the disc has no crossing, and all legs on its rim.
    pub is_planar: bool,
}

pub(super) fn blocks(sketch: &Sketch) -> Vec<Block> {
    let neighbours = sketch.neighbours();
    let mut finder = Finder {
        neighbours: &neighbours,
        depth: vec![0; sketch.nodes],
        stack: Vec::new(),
        blocks: Vec::new(),
    };
    for node in 0..sketch.nodes {
        if finder.depth[node] == 0 {
            finder.visit(node, 1);
        }
    }
    finder.blocks.into_iter().map(|nodes| lay_out(sketch, &neighbours, nodes)).collect()
}

/// Hopcroft and Tarjan's depth-first search.
struct Finder<'a> {
    neighbours: &'a [Vec<usize>],
    depth: Vec<usize>,
    stack: Vec<usize>,
    blocks: Vec<Vec<usize>>,
}

impl Finder<'_> {
    /// Returns the least depth that the node's subtree has a line to.
    fn visit(&mut self, node: usize, depth: usize) -> usize {
        self.depth[node] = depth;
        self.stack.push(node);
        let mut lowest = depth;
        for &next in &self.neighbours[node] {
            if self.depth[next] > 0 {
                lowest = lowest.min(self.depth[next]);
                continue;
            }
            let start = self.stack.len();
            let reached = self.visit(next, depth + 1);
            lowest = lowest.min(reached);
            if reached >= depth {
                self.blocks.push([node].into_iter().chain(self.stack.drain(start..)).collect());
            }
        }
        lowest
    }
}

fn lay_out(sketch: &Sketch, neighbours: &[Vec<usize>], nodes: Vec<usize>) -> Block {
    let mut disc = vec![Point::default(); sketch.nodes];
    if let [one, other] = nodes[..] {
        let is_leg = one.min(other) < sketch.externals();
        let is_stem = !is_leg && nodes.iter().any(|&node| neighbours[node].len() == 1);
        disc[other].x = match sketch.lines_between(one, other) {
            1 if is_stem => 0.75,
            1 => 1.0,
            _ => 1.1,
        };
        return Block { nodes, ring: Vec::new(), disc, is_planar: true };
    }
    let inner: Vec<Vec<usize>> = neighbours
        .iter()
        .map(|all| all.iter().copied().filter(|next| nodes.contains(next)).collect())
        .collect();
    // What it costs to have a node inside the ring: most if external legs hang on it.
    let burden = |&node: &usize| {
        let hanging = reach(neighbours, node, |next| nodes.contains(&next));
        let has_more = hanging.iter().filter(|&&reached| reached).count() > 1
            || sketch.lines_between(node, node) > 0;
        if hanging[..sketch.externals()].contains(&true) {
            1.2 * CROSSING_COST
        } else if has_more {
            3.0
        } else {
            0.5
        }
    };
    let burdens: Vec<(usize, f64)> = nodes.iter().map(|node| (*node, burden(node))).collect();
    let inside = |ring: &[usize]| {
        burdens
            .iter()
            .filter(|(node, _)| !ring.contains(node))
            .map(|(_, burden)| burden)
            .sum::<f64>()
    };
    let mut rings = cycles(&inner, &nodes);
    rings.sort_by(|a, b| inside(a).total_cmp(&inside(b)));
    let judged = rings.into_iter().take(MOST_RINGS).map(|ring| {
        let disc = embed(sketch, &inner, &nodes, &ring);
        (inside(&ring) + CROSSING_COST * chord_crossings(&inner, &nodes, &disc) as f64, ring, disc)
    });
    let (cost, ring, disc) =
        judged.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, Vec::new(), disc));
    Block { nodes, ring, disc, is_planar: cost < CROSSING_COST }
}

fn cycles(inner: &[Vec<usize>], nodes: &[usize]) -> Vec<Vec<usize>> {
    fn extend(
        inner: &[Vec<usize>],
        path: &mut Vec<usize>,
        steps: &mut usize,
        found: &mut Vec<Vec<usize>>,
    ) {
        let (first, last) = (path[0], path[path.len() - 1]);
        *steps += 1;
        for &next in &inner[last] {
            // Each cycle is found once: from its lowest node, in one direction.
            if next == first && path.len() > 2 && path[1] < last {
                found.push(path.clone());
            } else if next > first && !path.contains(&next) && *steps < MOST_STEPS {
                path.push(next);
                extend(inner, path, steps, found);
                path.pop();
            }
        }
    }
    let (mut found, mut steps) = (Vec::new(), 0);
    nodes.iter().for_each(|&start| extend(inner, &mut vec![start], &mut steps, &mut found));
    found
}

/// The ring on a circle, and each other node amid its neighbours.
fn embed(sketch: &Sketch, inner: &[Vec<usize>], nodes: &[usize], ring: &[usize]) -> Vec<Point> {
    let lines = nodes
        .iter()
        .map(|&node| {
            inner[node].iter().map(|&next| sketch.lines_between(node, next)).sum::<usize>()
        })
        .sum::<usize>()
        / 2;
    let radius = 0.28 + 0.11 * lines as f64 + 0.12 * (nodes.len() - ring.len()) as f64;
    let mut disc = vec![Point::default(); sketch.nodes];
    for (step, &node) in ring.iter().enumerate() {
        disc[node] = Point::polar(radius, TAU * step as f64 / ring.len() as f64);
    }
    let inside: Vec<usize> = nodes.iter().copied().filter(|node| !ring.contains(node)).collect();
    for (turn, &node) in inside.iter().cycle().take(30 * inside.len()).enumerate() {
        // Nodes with the same neighbours would fall together, so they push each other apart.
        let near = nodes
            .iter()
            .filter(|&&other| other != node)
            .map(|&other| disc[node] - disc[other])
            .filter(|gap| gap.length() < 0.7);
        let push: Point = near
            .map(|gap| {
                (gap + point(0.0, 1e-3).turned(Point::polar(1.0, turn as f64))).unit()
                    * (0.7 - gap.length())
            })
            .sum();
        disc[node] = mean(inner[node].iter().map(|&next| disc[next])) + push * 0.8;
    }
    disc
}

fn chord_crossings(inner: &[Vec<usize>], nodes: &[usize], disc: &[Point]) -> usize {
    let lines: Vec<[Point; 2]> = nodes
        .iter()
        .flat_map(|&a| inner[a].iter().filter(move |&&b| a < b).map(move |&b| [disc[a], disc[b]]))
        .collect();
    (0..lines.len())
        .map(|index| {
            lines[..index].iter().filter(|&&other| segments_cross(lines[index], other)).count()
        })
        .sum()
}
