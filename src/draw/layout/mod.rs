//! Where a topology's nodes and lines go.
//!
//! Each block of loops gets an outer [`ring`](rings), which is drawn as a circle. Walks around the
//! rings give orders of the external legs that need no crossing. For each such order, [`stress`]
//! finds positions whose distances match the graph's, and the drawing with the least [`penalty`]
//! wins. Lengths are in units of a plain line.

mod curves;
mod legs;
mod penalty;
mod rings;
mod sketch;
mod stress;

use super::curve::Curve;
use super::point::{Point, point};
use crate::topology::bits::mix;
use curves::Roundness;
use penalty::Penalty;
use rings::Block;
pub(crate) use sketch::Sketch;
use stress::Springs;

/// The work spent on one layout, in units of (nodes)².
const EFFORT: usize = 4000;

pub(crate) struct Layout {
    pub nodes: Vec<Point>,
    pub curves: Vec<Curve>,
    pub crossings: usize,
}

/// Repeatable random numbers: a topology always gets the same drawing.
struct Dice(u64);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        self.0 += 1;
        (mix(mix(self.0)) >> 20) as usize % end
    }

    /// A vector with both parts between −1 and 1.
    fn jitter(&mut self) -> Point {
        point(self.below(2001) as f64 / 1000.0 - 1.0, self.below(2001) as f64 / 1000.0 - 1.0)
    }
}

#[derive(Clone)]
struct Candidate {
    nodes: Vec<Point>,
    roundness: Roundness,
    penalty: Penalty,
}

struct Designer<'a> {
    sketch: &'a Sketch,
    blocks: &'a [Block],
    springs: Springs,
    dice: Dice,
}

impl Layout {
    pub fn new(sketch: &Sketch) -> Self {
        let blocks = rings::blocks(sketch);
        let mut designer = Designer {
            sketch,
            blocks: &blocks,
            springs: Springs::new(sketch, &blocks),
            dice: Dice(0),
        };
        let Candidate { nodes, roundness, .. } = designer.best();
        let curves = curves::route(sketch, &blocks, &nodes, roundness);
        Self { crossings: Penalty::of(sketch, &nodes, &curves).crossings, nodes, curves }
    }
}

impl Designer<'_> {
    fn best(&mut self) -> Candidate {
        let tries = (EFFORT / self.sketch.nodes.pow(2)).clamp(6, 24);
        let orders = legs::orders(self.sketch, self.blocks, &mut self.dice);
        let mut candidates: Vec<Candidate> = Vec::new();
        for turn in 0..tries {
            let (order, round) = (&orders[turn % orders.len()], turn / orders.len());
            let mut nodes = self.springs.barycentric(self.sketch, order);
            if round == 0 {
                candidates.push(self.judge(nodes.clone(), Roundness::Straight));
            }
            nodes[self.sketch.externals()..]
                .iter_mut()
                .for_each(|node| *node += self.dice.jitter() * (0.1 + 0.3 * round as f64));
            self.springs.relax(&mut nodes, order, self.blocks);
            let mut candidate = self.judge(nodes.clone(), Roundness::Round);
            if candidate.penalty.has_faults()
                && self.blocks.iter().any(|block| !block.ring.is_empty())
            {
                candidates.push(self.judge(nodes, Roundness::Straight));
            }
            // Earlier orders are closer to that of the process, and win among equals.
            candidate.penalty.ugliness += 0.02 * (turn % orders.len()) as f64;
            candidates.push(candidate);
        }
        candidates.sort_by(|a, b| a.penalty.total().total_cmp(&b.penalty.total()));
        let best = candidates.swap_remove(0);
        if best.penalty.has_faults() { self.repair(best, 25 * tries) } else { best }
    }

    fn judge(&self, nodes: Vec<Point>, roundness: Roundness) -> Candidate {
        let mut penalty = Penalty::of(
            self.sketch,
            &nodes,
            &curves::route(self.sketch, self.blocks, &nodes, roundness),
        );
        penalty.ugliness +=
            self.springs.stress(&nodes) + if roundness == Roundness::Round { 0.0 } else { 1.5 };
        Candidate { nodes, roundness, penalty }
    }

    /// Moves single vertices, or whole blocks, as long as that helps.
    fn repair(&mut self, mut best: Candidate, moves: usize) -> Candidate {
        let externals = self.sketch.externals();
        for turn in (0..moves).take_while(|_| externals < self.sketch.nodes) {
            let (mut nodes, vertex) =
                (best.nodes.clone(), externals + self.dice.below(self.sketch.nodes - externals));
            let shift = self.dice.jitter() * [0.12, 0.35, 1.0][turn % 3];
            match self.blocks.iter().find(|block| turn % 4 == 0 && block.nodes.contains(&vertex)) {
                Some(block) => block.nodes.iter().for_each(|&node| nodes[node] += shift),
                None => nodes[vertex] += shift,
            }
            let moved = self.judge(nodes, best.roundness);
            if moved.penalty.total() < best.penalty.total() {
                best = moved;
                if !best.penalty.has_faults() {
                    break;
                }
            }
        }
        best
    }
}
