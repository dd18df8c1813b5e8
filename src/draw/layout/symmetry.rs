//! Mirror symmetry.

use std::f64::consts::FRAC_PI_2;

use super::{Layout, least};
use crate::draw::curve::Motion;
use crate::draw::point::{Point, bounds, mean, point};

/// The share of the points that have no mirror image about an axis through their centre.
pub(super) fn asymmetry(points: &[Point], axis: Point) -> f64 {
    let centre = mean(points.iter().copied());
    let image = |at: Point| at - axis.normal() * (2.0 * (at - centre).dot(axis.normal()));
    let is_alone = |at: &&Point| points.iter().all(|&other| (image(**at) - other).length() > 0.02);
    points.iter().filter(is_alone).count() as f64 / points.len().max(1) as f64
}

/// Turns a vacuum graph so that it is symmetric from left to right if it can be, and wide.
pub(super) fn level(layout: &mut Layout) {
    let points: Vec<Point> = layout
        .nodes
        .iter()
        .copied()
        .chain(layout.curves.iter().map(|curve| curve.at(0.5)))
        .collect();
    let centre = mean(points.iter().copied());
    let angles = points
        .iter()
        .flat_map(|&at| [0.0, FRAC_PI_2].map(|quarter| -quarter - (at - centre).angle()));
    let cost = |angle: &f64| {
        let turned: Vec<Point> =
            points.iter().map(|at| at.turned(Point::polar(1.0, *angle))).collect();
        let [low, high] = bounds(turned.iter().copied());
        let tallness = (high.y - low.y) / (high.x - low.x + high.y - low.y).max(1e-6);
        let is_lopsided = |axis: Point| f64::from(u8::from(asymmetry(&turned, axis) > 0.0));
        is_lopsided(point(0.0, 1.0)) + 0.8 * is_lopsided(point(1.0, 0.0)) + 2.5 * tallness
    };
    let turn = Point::polar(1.0, least([0.0].into_iter().chain(angles), cost));
    let motion = Motion { turn, ..Motion::shift(Point::default()) };
    layout.nodes.iter_mut().for_each(|at| *at = motion.apply(*at));
    layout.curves.iter_mut().for_each(|curve| *curve = curve.moved(&motion));
}
