//! What is wrong with a drawing.

use super::sketch::Sketch;
use crate::draw::curve::Curve;
use crate::draw::point::{Point, bounds, point, segments_cross};

/// The least distances from a node to a line that is not its own, and to another node.
const LINE_CLEARANCE: f64 = 0.26;
const NODE_CLEARANCE: f64 = 0.45;
/// The sharpest angle between two lines at a node.
const SHARPEST: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub(super) struct Penalty {
    pub crossings: usize,
    /// How much nodes and lines come too close.
    crowding: f64,
    pub ugliness: f64,
}

fn shortfall(distance: f64, least: f64) -> f64 {
    (1.0 - distance / least).max(0.0).powi(2)
}

/// How a line leaves a node.
#[derive(Clone)]
struct Departure {
    tangent: Point,
    /// The way to a point a little further on.
    secant: Point,
    is_straight: bool,
}

impl Departure {
    fn new(curve: &Curve, tangent: Point, onward: Point) -> Self {
        Self { tangent, secant: onward.unit(), is_straight: curve.is_straight() }
    }

    /// Two circles may touch, since they part at once. A straight line must not graze one.
    fn angle_to(&self, other: &Self) -> f64 {
        let angle = |one: Point, other: Point| one.dot(other).clamp(-1.0, 1.0).acos();
        let further = angle(self.secant, other.secant);
        if self.is_straight || other.is_straight {
            further.min(angle(self.tangent, other.tangent))
        } else {
            1.5 * further
        }
    }
}

impl Penalty {
    pub fn total(&self) -> f64 {
        40.0 * self.crossings as f64 + 60.0 * self.crowding + self.ugliness
    }

    pub fn has_faults(&self) -> bool {
        self.crossings > 0 || self.crowding > 0.02
    }

    pub fn of(sketch: &Sketch, nodes: &[Point], curves: &[Curve]) -> Self {
        let outlines: Vec<Vec<Point>> = curves.iter().map(Curve::outline).collect();
        let boxes: Vec<[Point; 2]> =
            outlines.iter().map(|outline| bounds(outline.iter().copied())).collect();
        let are_near = |[low, high]: [Point; 2], [other_low, other_high]: [Point; 2]| {
            (low.x - other_high.x)
                .max(other_low.x - high.x)
                .max(low.y - other_high.y)
                .max(other_low.y - high.y)
                < LINE_CLEARANCE
        };
        let mut penalty = Self::default();
        let mut departures = vec![Vec::new(); nodes.len()];
        for (line, outline) in outlines.iter().enumerate() {
            for earlier in (0..line).filter(|&earlier| are_near(boxes[line], boxes[earlier])) {
                let crosses = |one: &[Point]| {
                    outlines[earlier]
                        .windows(2)
                        .filter(|other| segments_cross([one[0], one[1]], [other[0], other[1]]))
                        .count()
                };
                let crossings: usize = outline.windows(2).map(crosses).sum();
                penalty.crossings += crossings;
                // A leg through a loop is harder to read than two internal lines that cross.
                let is_leg =
                    |line: usize| sketch.lines[line].iter().any(|&node| node < sketch.externals());
                penalty.ugliness +=
                    if is_leg(line) != is_leg(earlier) { 12.0 * crossings as f64 } else { 0.0 };
            }
            let [from, to] = sketch.lines[line];
            for (_, &at) in nodes.iter().enumerate().filter(|&(node, &at)| {
                node != from && node != to && are_near(boxes[line], [at, at])
            }) {
                penalty.crowding += shortfall(at.distance_to_path(outline), LINE_CLEARANCE);
            }
            let curve = &curves[line];
            departures[from].push(Departure::new(
                curve,
                curve.tangent(0.0),
                outline[1] - outline[0],
            ));
            departures[to].push(Departure::new(
                curve,
                curve.tangent(1.0) * -1.0,
                outline[outline.len() - 2] - outline[outline.len() - 1],
            ));
        }
        for (node, directions) in departures.iter().enumerate() {
            penalty.crowding += nodes[..node]
                .iter()
                .map(|&other| shortfall((nodes[node] - other).length(), NODE_CLEARANCE))
                .sum::<f64>();
            for (index, direction) in directions.iter().enumerate() {
                penalty.crowding += directions[..index]
                    .iter()
                    .map(|other| 0.25 * shortfall(direction.angle_to(other), SHARPEST))
                    .sum::<f64>();
            }
        }
        // A line that passes round the end of a leg crosses it in effect.
        for (&end, &is_final) in nodes.iter().zip(&sketch.is_final) {
            let ray = [end, end + point(if is_final { 100.0 } else { -100.0 }, 0.01)];
            penalty.crossings += outlines
                .iter()
                .flat_map(|outline| outline.windows(2))
                .filter(|piece| segments_cross(ray, [piece[0], piece[1]]))
                .count();
        }
        let [low, high] = bounds(boxes.iter().flatten().copied());
        let beyond = |(leg, &is_final): (usize, &bool)| {
            if is_final { high.x - nodes[leg].x } else { nodes[leg].x - low.x }
        };
        penalty.crowding +=
            4.0 * sketch.is_final.iter().enumerate().map(beyond).fold(0.0, f64::max);
        penalty
    }
}
