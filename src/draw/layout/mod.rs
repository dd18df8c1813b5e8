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
use legs::Order;
use penalty::Penalty;
use rings::Block;
pub(crate) use sketch::Sketch;
use stress::Springs;

/// The work spent on one layout, in units of (nodes)².
const EFFORT: usize = 4000;
/// How often a drawing with a crossing that seems needless is begun again.
const RETRIES: usize = 4;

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

/// Fewer crossings win, however the drawing looks otherwise.
fn better(one: Candidate, other: Candidate) -> Candidate {
    let rank = |candidate: &Candidate| (candidate.penalty.crossings, candidate.penalty.total());
    if rank(&other) < rank(&one) { other } else { one }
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
        let (orders, may_be_planar) = legs::orders(self.sketch, self.blocks, &mut self.dice);
        let mut best = self.attempt(&orders, tries);
        for _ in 0..RETRIES {
            if may_be_planar
                && best.penalty.crossings > 0
                && self.blocks.iter().all(|block| block.is_planar)
            {
                best = better(best, self.attempt(&orders, tries));
            }
        }
        best
    }

    fn attempt(&mut self, orders: &[Order], tries: usize) -> Candidate {
        let mut candidates: Vec<Candidate> = Vec::new();
        for turn in 0..tries {
            let (order, round) = (&orders[turn % orders.len()], turn / orders.len());
            let mut nodes = self.springs.barycentric(self.sketch, order, [1.0, 2.5][round % 2]);
            if round < 2 {
                candidates.push(self.judge(nodes.clone(), Roundness::Straight));
            }
            nodes[self.sketch.externals()..].iter_mut().for_each(|node| {
                *node += self.dice.jitter() * (0.1 + 0.5 * (round / 3).min(3) as f64)
            });
            self.springs.relax(&mut nodes, order, self.blocks, [0.6, 0.9, 1.25][round % 3]);
            if self.sketch.externals() == 0 {
                stress::level(self.sketch, &mut nodes);
            }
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
        // A round drawing with a small fault is often the best one, once that is mended.
        let round =
            candidates.iter().find(|candidate| candidate.roundness == Roundness::Round).cloned();
        let best = self.repair(candidates.swap_remove(0), 25 * tries);
        round
            .filter(|_| best.roundness != Roundness::Round)
            .into_iter()
            .fold(best, |best, round| better(best, self.repair(round, 25 * tries)))
    }

    fn judge(&self, nodes: Vec<Point>, roundness: Roundness) -> Candidate {
        let mut penalty = Penalty::of(
            self.sketch,
            &nodes,
            &curves::route(self.sketch, self.blocks, &nodes, roundness),
        );
        penalty.ugliness += self.springs.stress(&nodes).sqrt() * 2.0
            + if roundness == Roundness::Round { 0.0 } else { 7.0 };
        for block in self.blocks.iter().filter(|block| !block.ring.is_empty()) {
            let (centre, radius) = stress::circle(&block.ring, &nodes);
            let is_trapped = |node: &usize| {
                !block.nodes.contains(node) && (nodes[*node] - centre).length() < radius
            };
            penalty.ugliness += 8.0 * (0..nodes.len()).filter(is_trapped).count() as f64;
        }
        Candidate { nodes, roundness, penalty }
    }

    /// Moves single vertices, whole blocks, or legs within their column, as long as that helps.
    fn repair(&mut self, mut best: Candidate, moves: usize) -> Candidate {
        let externals = self.sketch.externals();
        for turn in 0..moves {
            if !best.penalty.has_faults() || externals == self.sketch.nodes {
                break;
            }
            let (mut nodes, vertex) =
                (best.nodes.clone(), externals + self.dice.below(self.sketch.nodes - externals));
            let shift = self.dice.jitter() * [0.12, 0.35, 1.0][turn % 3];
            match self.blocks.iter().find(|block| turn % 4 == 0 && block.nodes.contains(&vertex)) {
                _ if externals > 0 && (turn % 4 == 1 || turn < moves / 6) => {
                    nodes[self.dice.below(externals)].y += shift.y
                }
                Some(block) => block
                    .nodes
                    .iter()
                    .filter(|&&node| node >= externals)
                    .for_each(|&node| nodes[node] += shift),
                None => nodes[vertex] += shift,
            }
            let moved = self.judge(nodes, best.roundness);
            if moved.penalty.total() < best.penalty.total() {
                best = moved;
            }
        }
        best
    }
}
