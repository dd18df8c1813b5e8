//! Stress majorization: every two nodes are held at their distance in the graph by a spring.

use super::legs::Order;
use super::rings::Block;
use super::sketch::Sketch;
use crate::draw::point::{Point, mean, point};

const SWEEPS: usize = 70;
/// The least distance between two external legs.
const LEG_SPACING: f64 = 0.6;

pub(super) struct Springs {
    count: usize,
    externals: usize,
    neighbours: Vec<Vec<usize>>,
    /// Each spring's length and stiffness.
    springs: Vec<(f64, f64)>,
}

/// A leg's height in a column whose legs are 1 apart.
fn slot(rank: usize, column: &[usize]) -> f64 {
    rank as f64 - (column.len() - 1) as f64 / 2.0
}

/// The centre and the radius of the circle that fits a ring best.
pub(super) fn circle(ring: &[usize], nodes: &[Point]) -> (Point, f64) {
    let points = || ring.iter().map(|&node| nodes[node]);
    let mut centre = mean(points());
    let radius =
        |centre: Point| points().map(|at| (at - centre).length()).sum::<f64>() / ring.len() as f64;
    for _ in 0..6 {
        let (old, radius) = (centre, radius(centre));
        centre = mean(points().map(|at| at - (at - old).unit() * radius));
    }
    (centre, radius(centre))
}

impl Springs {
    pub fn new(sketch: &Sketch, blocks: &[Block]) -> Self {
        let count = sketch.nodes;
        // Parts that are not connected, which only a damaged file has, stay this far apart.
        let (mut lengths, mut firmness) =
            (vec![count as f64; count * count], vec![1.0; count * count]);
        for block in blocks {
            for (&a, &b) in block.nodes.iter().flat_map(|a| block.nodes.iter().map(move |b| (a, b)))
            {
                lengths[a * count + b] = (block.disc[a] - block.disc[b]).length().max(0.3);
                firmness[a * count + b] = if block.nodes.len() > 2 { 6.0 } else { 3.0 };
            }
        }
        for via in 0..count {
            for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
                lengths[a * count + b] =
                    lengths[a * count + b].min(lengths[a * count + via] + lengths[via * count + b]);
            }
        }
        let spring = |index: usize| {
            let (a, b) = (index / count, index % count);
            // Legs on one side fan out less than they would by themselves.
            let same_side =
                a.max(b) < sketch.externals() && sketch.is_final[a] == sketch.is_final[b];
            let length =
                if same_side { (0.8 * lengths[index] - 0.35).max(0.3) } else { lengths[index] };
            (length, if a == b { 0.0 } else { firmness[index] / length.powi(2) })
        };
        Self {
            count,
            externals: sketch.externals(),
            neighbours: sketch.neighbours(),
            springs: (0..count * count).map(spring).collect(),
        }
    }

    fn row(&self, node: usize) -> &[(f64, f64)] {
        &self.springs[node * self.count..][..self.count]
    }

    /// How far the distances are from the springs' lengths.
    pub fn stress(&self, nodes: &[Point]) -> f64 {
        let of = |node: usize| {
            let strain = |(other, &(length, stiffness)): (&Point, &(f64, f64))| {
                stiffness * ((nodes[node] - *other).length() - length).powi(2)
            };
            nodes.iter().zip(self.row(node)).map(strain).sum::<f64>()
        };
        4.0 * (0..self.count).map(of).sum::<f64>() / self.count as f64
    }

    /// The legs in their columns, and each vertex amid its neighbours, of which a leg counts
    /// `leg_pull` times. A tree then has no crossing.
    pub fn barycentric(&self, sketch: &Sketch, order: &Order, leg_pull: f64) -> Vec<Point> {
        let mut nodes = vec![Point::default(); self.count];
        let span = order[0]
            .iter()
            .flat_map(|&left| order[1].iter().map(move |&right| self.row(left)[right].0))
            .fold(2.0, f64::max);
        let height = (order[0].len().max(order[1].len()) as f64 - 1.0).max(2.0) * 0.9;
        for (column, x) in order.iter().zip([-span / 2.0, span / 2.0]) {
            for (rank, &leg) in column.iter().enumerate() {
                nodes[leg] =
                    point(x, slot(rank, column) * height / (column.len() as f64 - 1.0).max(1.0));
            }
        }
        for node in
            (sketch.externals()..self.count).cycle().take(40 * (self.count - sketch.externals()))
        {
            let pulls = self.neighbours[node]
                .iter()
                .map(|&next| (next, if next < self.externals { leg_pull } else { 1.0 }));
            let total = pulls.clone().map(|(_, pull)| pull).sum::<f64>().max(1.0);
            nodes[node] = pulls.map(|(next, pull)| nodes[next] * (pull / total)).sum();
        }
        // With legs on one side only, the vertices have fallen into that column.
        for (side, sign) in [(0, 1.0), (1, -1.0)]
            .into_iter()
            .filter(|&(side, _)| order[1 - side].is_empty() && !order[side].is_empty())
        {
            let depth = |node: usize| {
                order[side].iter().map(|&leg| self.row(node)[leg].0).fold(0.0, f64::max)
            };
            let deepest = (self.externals..self.count).map(depth).fold(0.0, f64::max);
            for (node, at) in nodes.iter_mut().enumerate().skip(self.externals) {
                let nearest =
                    order[side].iter().map(|&leg| self.row(node)[leg].0).fold(f64::MAX, f64::min);
                at.x += sign * (nearest + 0.3 * (deepest - depth(node)));
            }
        }
        nodes
    }

    /// Where the springs would put a node, if all others stayed.
    fn rest_position(&self, nodes: &[Point], node: usize) -> Point {
        let (mut sum, mut total) = (Point::default(), 1e-12);
        for (&other, &(length, stiffness)) in nodes.iter().zip(self.row(node)) {
            sum += (other + (nodes[node] - other).unit() * length) * stiffness;
            total += stiffness;
        }
        sum * (1.0 / total)
    }

    /// `margin` is the least distance from a column of legs to a vertex.
    pub fn relax(&self, nodes: &mut [Point], order: &Order, blocks: &[Block], margin: f64) {
        for sweep in 0..SWEEPS {
            for node in self.externals..self.count {
                nodes[node] = self.rest_position(nodes, node);
            }
            for block in blocks.iter().filter(|block| sweep > SWEEPS / 3 && !block.ring.is_empty())
            {
                let (centre, radius) = circle(&block.ring, nodes);
                block.ring.iter().for_each(|&node| {
                    nodes[node] = centre + (nodes[node] - centre).unit() * radius
                });
            }
            for (column, sign) in
                order.iter().zip([-1.0, 1.0]).filter(|(column, _)| !column.is_empty())
            {
                self.place_column(nodes, column, sign, margin);
            }
        }
    }

    /// A column of legs moves and stretches as one, so that it stays even and outside the vertices.
    fn place_column(&self, nodes: &mut [Point], column: &[usize], sign: f64, margin: f64) {
        let wanted: Vec<Point> = column.iter().map(|&leg| self.rest_position(nodes, leg)).collect();
        let reach = |node: usize| {
            if self.neighbours[node].len() == 1 { 0.7 + 0.5 * margin } else { margin }
        };
        let outermost = (self.externals..self.count)
            .map(|node| sign * nodes[node].x + reach(node))
            .fold(f64::MIN, f64::max);
        let middle = mean(wanted.iter().copied());
        let x = sign * (sign * middle.x).max(outermost);
        let moment = |of: &dyn Fn(usize) -> f64| {
            (0..column.len()).map(|rank| slot(rank, column) * of(rank)).sum::<f64>()
        };
        let spacing = (moment(&|rank| wanted[rank].y)
            / moment(&|rank| slot(rank, column)).max(1e-9))
        .max(LEG_SPACING);
        column.iter().enumerate().for_each(|(rank, &leg)| {
            nodes[leg] = point(x, middle.y + slot(rank, column) * spacing)
        });
    }
}

/// Turns a vacuum graph so that its long axis is horizontal, or else its first node is on top.
pub(super) fn level(sketch: &Sketch, nodes: &mut [Point]) {
    let centre = mean(nodes.iter().copied());
    let middles = sketch.lines.iter().map(|&[a, b]| (nodes[a] + nodes[b]) * 0.5);
    let spread: Point =
        nodes.iter().copied().chain(middles).map(|at| (at - centre).turned(at - centre)).sum();
    let is_round = spread.length() < 0.05 * nodes.len() as f64;
    let farthest = nodes
        .iter()
        .map(|&at| at - centre)
        .max_by(|a, b| a.length().total_cmp(&b.length()))
        .unwrap_or_default();
    let angle = if is_round { farthest.normal().angle() } else { spread.angle() / 2.0 };
    nodes.iter_mut().for_each(|at| *at = (*at - centre).turned(Point::polar(1.0, -angle)));
}
