//! What is wrong with a drawing.

use super::sketch::Sketch;
use crate::draw::curve::Curve;
use crate::draw::point::{Point, bounds, segments_cross};

/// The least distances from a node to a line that is not its own, and to another node.
const LINE_CLEARANCE: f64 = 0.26;
const NODE_CLEARANCE: f64 = 0.45;
/// The cosine of the sharpest angle between two lines at a node.
const SHARPEST: f64 = 0.93;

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
                penalty.crossings += outline.windows(2).map(crosses).sum::<usize>();
            }
            let [from, to] = sketch.lines[line];
            for (_, &at) in nodes.iter().enumerate().filter(|&(node, &at)| {
                node != from && node != to && are_near(boxes[line], [at, at])
            }) {
                penalty.crowding += shortfall(at.distance_to_path(outline), LINE_CLEARANCE);
            }
            departures[from].push((outline[1] - outline[0]).unit());
            departures[to].push((outline[outline.len() - 2] - outline[outline.len() - 1]).unit());
        }
        for (node, directions) in departures.iter().enumerate() {
            penalty.crowding += nodes[..node]
                .iter()
                .map(|&other| shortfall((nodes[node] - other).length(), NODE_CLEARANCE))
                .sum::<f64>();
            for (index, direction) in directions.iter().enumerate() {
                penalty.crowding += directions[..index]
                    .iter()
                    .map(|&other| 0.6 * shortfall(1.0 - direction.dot(other), 1.0 - SHARPEST))
                    .sum::<f64>();
            }
        }
        // A line must not dodge a crossing by passing round the end of a leg.
        let [low, high] = bounds(boxes.iter().flatten().copied());
        let beyond = |(leg, &is_final): (usize, &bool)| {
            if is_final { high.x - nodes[leg].x } else { nodes[leg].x - low.x }
        };
        penalty.crowding +=
            4.0 * sketch.is_final.iter().enumerate().map(beyond).fold(0.0, f64::max);
        penalty
    }
}
