//! What is wrong with a drawing.

use super::Layout;
use super::rims::CROSSING_COST;
use super::sketch::Sketch;
use crate::draw::curve::{Curve, crossings, free_span};
use crate::draw::point::Point;

/// The least distances from a node to a line that is not its own, and to another node.
const LINE_CLEARANCE: f64 = 0.4;
const NODE_CLEARANCE: f64 = 0.6;
/// The least distance from the middle of a line to another line.
const MIDDLE_CLEARANCE: f64 = 0.3;
/// How far beyond the end of a leg its name is.
const NAME_DISTANCE: f64 = 0.35;
/// A picture is so much wider than high.
const ASPECT: f64 = 1.4;

#[derive(Clone, Copy, Default)]
pub(super) struct Penalty {
    pub crossings: usize,
    /// How much nodes and lines come too close.
    crowding: f64,
    pub ugliness: f64,
}

fn shortfall(distance: f64, least: f64) -> f64 {
    (1.0 - distance / least).max(0.0)
}

impl Penalty {
    pub fn total(&self) -> f64 {
        CROSSING_COST * self.crossings as f64 + 40.0 * self.crowding + self.ugliness
    }

    pub fn is_crowded(&self) -> bool {
        self.crowding > 0.02
    }

    pub fn is_legible(&self) -> bool {
        self.crowding < 0.6
    }

    pub fn of(sketch: &Sketch, layout: &Layout) -> Self {
        let Layout { nodes, curves } = layout;
        let outlines: Vec<Vec<Point>> = curves.iter().map(Curve::outline).collect();
        let mut penalty = Self::default();
        for (line, outline) in outlines.iter().enumerate() {
            let [start, end] = free_span(&outlines, line);
            let middle = curves[line].at((start + end) / 2.0);
            for (other, beside) in outlines.iter().enumerate().filter(|&(other, _)| other != line) {
                penalty.crossings +=
                    if other < line { crossings(outline, beside).count() } else { 0 };
                penalty.crowding +=
                    0.5 * shortfall(middle.distance_to_path(beside), MIDDLE_CLEARANCE);
            }
            for (_, at) in
                nodes.iter().enumerate().filter(|(node, _)| !sketch.lines[line].contains(node))
            {
                penalty.crowding += shortfall(at.distance_to_path(outline), LINE_CLEARANCE);
            }
            for end in (0..2).filter(|&end| sketch.lines[line][end] < sketch.externals()) {
                let name = curves[line].at(end as f64)
                    + curves[line].tangent(end as f64) * (NAME_DISTANCE * (2.0 * end as f64 - 1.0));
                let others = outlines.iter().enumerate().filter(|&(other, _)| other != line);
                penalty.crowding += others
                    .map(|(_, other)| shortfall(name.distance_to_path(other), LINE_CLEARANCE))
                    .sum::<f64>();
            }
        }
        for (node, &at) in nodes.iter().enumerate() {
            penalty.crowding += nodes[..node]
                .iter()
                .map(|&other| shortfall((at - other).length(), NODE_CLEARANCE))
                .sum::<f64>();
        }
        let [low, high] = layout.bounds();
        penalty.ugliness = 6.0 * ((high.x - low.x) / ASPECT).max(high.y - low.y).max(1.0).ln();
        penalty
    }
}
