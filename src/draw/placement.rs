//! Finds room for labels.

use super::curve::Curve;
use super::point::{Point, mean, point};

/// The gap that a label keeps from ink, if it can.
const WANTED_GAP: f64 = 1.5;

/// The ink and the labels of a picture so far.
#[derive(Default)]
pub(super) struct Obstacles {
    /// Spots of ink, each with its radius.
    spots: Vec<(Point, f64)>,
    /// Each label's centre and extent.
    labels: Vec<(Point, Point)>,
}

fn best(judged: impl Iterator<Item = (f64, Point)>) -> Point {
    judged.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place).unwrap_or_default()
}

impl Obstacles {
    pub fn add_spot(&mut self, at: Point, radius: f64) {
        self.spots.push((at, radius));
    }

    pub fn add_line(&mut self, curve: &Curve, reach: f64) {
        self.spots.extend((0..=20).map(|step| (curve.at(f64::from(step) / 20.0), reach)));
    }

    pub fn add_label(&mut self, centre: Point, extent: Point) {
        self.labels.push((centre, extent));
    }

    fn gap(&self, centre: Point, extent: Point) -> f64 {
        let from_box = |at: Point, extent: Point| {
            let outside = point(
                (at.x - centre.x).abs() - extent.x / 2.0,
                (at.y - centre.y).abs() - extent.y / 2.0,
            );
            point(outside.x.max(0.0), outside.y.max(0.0)).length()
                + outside.x.max(outside.y).min(0.0)
        };
        let ink = self.spots.iter().map(|&(at, radius)| from_box(at, extent) - radius);
        ink.chain(self.labels.iter().map(|&(at, other)| from_box(at, extent + other) - 1.0))
            .fold(f64::MAX, f64::min)
    }

    /// The best place beside a line: near its middle, clear of all else, and away from the centre.
    pub fn place_beside(&mut self, curve: &Curve, reach: f64, extent: Point) -> Point {
        let middle = mean(self.spots.iter().map(|&(at, _)| at));
        let candidates =
            [0.5, 0.4, 0.6, 0.3, 0.7].into_iter().flat_map(|share| [(share, 1.0), (share, -1.0)]);
        let judged = candidates.map(|(share, side)| {
            let (at, normal) = (curve.at(share), curve.tangent(share).normal() * side);
            let centre = at
                + normal
                    * (reach + 1.5 + (normal.x.abs() * extent.x + normal.y.abs() * extent.y) / 2.0);
            let is_outside_arc = normal.dot(at - (curve.at(0.0) + curve.at(1.0)) * 0.5) > 1.0;
            let taste = 0.3 * f64::from(u8::from(is_outside_arc))
                + 0.004 * (normal.dot(at - middle) - 10.0 * normal.y)
                - 3.0 * (share - 0.5_f64).abs();
            (self.gap(centre, extent).min(WANTED_GAP) + taste, centre)
        });
        let centre = best(judged);
        self.add_label(centre, extent);
        centre
    }

    /// The place with most room around a spot.
    pub fn place_around(&mut self, at: Point, radius: f64, extent: Point) -> Point {
        let around = (0..12).map(|step| {
            at + Point::polar(
                radius + 0.7 * extent.length(),
                f64::from(step) * std::f64::consts::TAU / 12.0,
            )
        });
        let centre = best(around.map(|centre| (self.gap(centre, extent), centre)));
        self.add_label(centre, extent);
        centre
    }
}
