//! The course of each line, once the nodes are placed.

use std::f64::consts::{PI, TAU};

use super::rings::Block;
use super::sketch::Sketch;
use super::stress::circle;
use crate::draw::curve::Curve;
use crate::draw::point::{Point, mean};

const SELF_LOOP_SIZE: f64 = 0.85;
/// The angle that a loop leaves between itself and a straight line at its node.
const CLEAR_ANGLE: f64 = 0.19 * PI;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Roundness {
    Round,
    Straight,
}

pub(super) fn route(
    sketch: &Sketch,
    blocks: &[Block],
    nodes: &[Point],
    roundness: Roundness,
) -> Vec<Curve> {
    let rings: Vec<_> = blocks
        .iter()
        .filter(|_| roundness == Roundness::Round)
        .flat_map(|block| ring_sweeps(&block.ring, nodes))
        .collect();
    let arc = |(line, &[from, to]): (usize, &[usize; 2])| {
        let along_ring = rings.iter().find_map(|&(ends, sweep)| {
            (ends == [from, to]).then_some(sweep).or((ends == [to, from]).then_some(-sweep))
        });
        let (copies, earlier) = (
            sketch.lines_between(from, to),
            sketch.lines[..line].iter().filter(|&&ends| ends == [from, to]).count(),
        );
        let is_whole_block =
            blocks.iter().any(|block| block.nodes == [from, to] || block.nodes == [to, from]);
        // Parallel lines fan out evenly: to a circle if they are a block and have room, else to a lens.
        let fan = if is_whole_block && copies > 1 {
            2.0 * (room_beside(sketch, nodes, [from, to]) - CLEAR_ANGLE).clamp(0.3 * PI, 0.5 * PI)
        } else if along_ring.is_some() {
            0.62 * PI
        } else {
            0.42 * PI
        };
        let spread =
            if copies > 1 { fan * (2.0 * earlier as f64 / (copies - 1) as f64 - 1.0) } else { 0.0 };
        let centre = along_ring.unwrap_or(0.0) * if copies > 1 { 0.35 } else { 1.0 };
        Curve::Arc { from: nodes[from], to: nodes[to], sweep: centre + spread }
    };
    let mut curves: Vec<Curve> = sketch.lines.iter().enumerate().map(arc).collect();
    let self_loops = || sketch.lines.iter().enumerate().filter(|(_, [from, to])| from == to);
    if self_loops().next().is_some() {
        let mut taken: Vec<Vec<Point>> = curves
            .iter()
            .zip(&sketch.lines)
            .filter(|(_, [from, to])| from != to)
            .map(|(curve, _)| curve.outline())
            .collect();
        let middle = mean(nodes.iter().copied());
        for (line, &[node, _]) in self_loops() {
            let to_come = sketch.lines[line..].iter().filter(|&&ends| ends == [node, node]).count();
            curves[line] = self_loop(node, to_come, sketch, nodes, middle, &curves[..], &taken);
            taken.push(curves[line].outline());
        }
    }
    curves
}

/// The least angle between the way from one node to another and any other line at the two.
fn room_beside(sketch: &Sketch, nodes: &[Point], [a, b]: [usize; 2]) -> f64 {
    let angle = |at: usize, toward: usize, other: usize| {
        (nodes[toward] - nodes[at])
            .unit()
            .dot((nodes[other] - nodes[at]).unit())
            .clamp(-1.0, 1.0)
            .acos()
    };
    let ways = sketch.lines.iter().flat_map(|&[one, other]| [[one, other], [other, one]]);
    let others = ways.filter(|&[at, other]| (at == a || at == b) && other != a && other != b);
    others.map(|[at, other]| angle(at, a + b - at, other)).fold(PI, f64::min)
}

/// How far each line of a ring turns to follow its circle. Nothing, if the ring is twisted.
fn ring_sweeps(ring: &[usize], nodes: &[Point]) -> Vec<([usize; 2], f64)> {
    if ring.is_empty() {
        return Vec::new();
    }
    let (centre, _) = circle(ring, nodes);
    let steps = || (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]);
    let sign = steps().map(|[a, b]| nodes[a].cross(nodes[b])).sum::<f64>().signum();
    let sweep = |[a, b]: [usize; 2]| {
        sign * (sign * ((nodes[b] - centre).angle() - (nodes[a] - centre).angle())).rem_euclid(TAU)
    };
    let goes_round_once = steps().map(sweep).sum::<f64>().abs() < 1.5 * TAU
        && steps().all(|ends| sweep(ends).abs() < 1.4 * PI);
    steps().filter(|_| goes_round_once).map(|ends| (ends, sweep(ends))).collect()
}

/// Points the loop where there is most room, and slims it to fit between its node's other lines.
fn self_loop(
    node: usize,
    to_come: usize,
    sketch: &Sketch,
    nodes: &[Point],
    middle: Point,
    curves: &[Curve],
    taken: &[Vec<Point>],
) -> Curve {
    let at = nodes[node];
    let mut angles: Vec<f64> = Vec::new();
    for (curve, &[from, to]) in curves
        .iter()
        .zip(&sketch.lines)
        .filter(|(curve, [from, to])| from != to || matches!(curve, Curve::Loop { .. }))
    {
        angles.extend((from == node).then(|| curve.tangent(0.0).angle()));
        angles.extend((to == node).then(|| (curve.tangent(1.0) * -1.0).angle()));
    }
    angles.sort_by(f64::total_cmp);
    let gaps = (0..angles.len().max(1)).map(|index| match angles.get(index) {
        Some(&start) => (start, angles.get(index + 1).copied().unwrap_or(angles[0] + TAU) - start),
        None => (PI * (0.5 - 1.0 / to_come as f64), TAU),
    });
    let is_straight_here = |(curve, [from, to]): (&Curve, &[usize; 2])| {
        from != to && (*from == node || *to == node) && curve.is_straight()
    };
    let between_curves = to_come == 1 && !curves.iter().zip(&sketch.lines).any(is_straight_here)
        || angles.is_empty();
    let has_room_apart =
        to_come > 1 && gaps.clone().filter(|&(_, width)| width > 0.9 * PI).count() >= to_come;
    let design = |(start, width): (f64, f64)| {
        let width = if has_room_apart { width } else { width / to_come as f64 };
        let slimness = if between_curves && width > 0.97 * PI {
            1.0
        } else {
            (PI / (width - 2.0 * CLEAR_ANGLE).max(0.5 * width).max(0.2)).max(1.0)
        };
        let direction = Point::polar(1.0, start + width / 2.0);
        let room = |size: f64| {
            taken
                .iter()
                .map(|path| (at + direction * (0.65 * size)).distance_to_path(path))
                .fold(0.6, f64::min)
        };
        let size = if room(SELF_LOOP_SIZE) < 0.5 * SELF_LOOP_SIZE / slimness {
            0.6 * SELF_LOOP_SIZE
        } else {
            SELF_LOOP_SIZE
        };
        let merit =
            room(SELF_LOOP_SIZE) + 0.15 * width.min(PI) + 0.3 * direction.dot((at - middle).unit())
                - 0.01 * direction.y;
        (merit, Curve::Loop { at, reach: direction * size, slimness })
    };
    gaps.map(design).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(curves[0], |(_, curve)| curve)
}
