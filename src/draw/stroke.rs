//! The ink of lines and vertices: waves, curls, dashes, arrows, dots, crosses and blobs.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use super::curve::{Curve, Ruler};
use super::point::Point;
use super::scene::{Paint, Scene, Segment};
use super::style::LineStyle;

const WIDTH: f64 = 0.85;
/// That of the arrow of a momentum.
pub(super) const FLOW_LENGTH: f64 = 12.0;

/// How far a style's ink strays from the line's course, at the size 1.
pub(super) fn reach(style: LineStyle) -> f64 {
    match style {
        LineStyle::Curly => 3.6,
        LineStyle::Wavy => 2.7,
        _ => 1.2,
    }
}

/// The length after which a style repeats itself, at the size 1.
pub(super) fn wavelength(style: LineStyle) -> f64 {
    match style {
        LineStyle::Wavy => 8.4,
        LineStyle::Curly => 6.2,
        LineStyle::Dotted => 3.4,
        _ => 6.0,
    }
}

/// A smooth path through `trace` from 0 to 1, in so many pieces.
fn smooth(pieces: usize, trace: impl Fn(f64) -> Point) -> Vec<Segment> {
    let step = 1.0 / pieces as f64;
    // A little longer than a third of the tangent, which follows a circle more closely.
    let handle = |share: f64| (trace(share + step / 8.0) - trace(share - step / 8.0)) * 1.37;
    let piece = |index: usize| {
        let (start, end) = (index as f64 * step, (index + 1) as f64 * step);
        Segment::Cubic([trace(start) + handle(start), trace(end) - handle(end), trace(end)])
    };
    [Segment::Move(trace(0.0))].into_iter().chain((0..pieces).map(piece)).collect()
}

fn circle(centre: Point, radius: f64) -> Vec<Segment> {
    let mut path = smooth(6, |share| centre + Point::polar(radius, TAU * share));
    path.push(Segment::Close);
    path
}

/// Draws at a size that suits how crowded the picture is: 1 for a plain one.
pub(super) struct Pen<'a> {
    pub scene: &'a mut Scene,
    pub size: f64,
}

impl Pen<'_> {
    pub fn line(&mut self, curve: Curve, style: LineStyle) {
        let (ruler, size) = (Ruler::new(curve), self.size);
        let length = ruler.length();
        let offset = |along: f64, across: f64| {
            let (at, direction) = ruler.frame(along);
            at + direction.normal() * across
        };
        let plain = || match curve {
            Curve::Arc { from, to, .. } if curve.is_straight() => {
                vec![Segment::Move(from), Segment::Line(to)]
            }
            _ => smooth(10, |share| curve.at(share)),
        };
        // Waves, curls and dashes come in whole numbers, so that a line ends on its vertices.
        let whole =
            |parts: f64| (parts * length / (wavelength(style) * size)).round().clamp(2.0, 2000.0);
        let (path, width, dash) = match style {
            LineStyle::Solid => (plain(), WIDTH, None),
            LineStyle::Heavy => (plain(), 2.5 * WIDTH, None),
            LineStyle::Dashed => {
                let period = length / (whole(1.0) + 0.5);
                (plain(), WIDTH, Some([0.5 * period; 2]))
            }
            LineStyle::Dotted => (plain(), 1.5 * WIDTH, Some([0.01, length / whole(1.0) - 0.01])),
            LineStyle::Wavy => {
                let half_waves = whole(2.0);
                (
                    smooth(2 * half_waves as usize, |share| {
                        offset(share * length, -2.2 * size * (PI * half_waves * share).sin())
                    }),
                    WIDTH,
                    None,
                )
            }
            LineStyle::Curly => {
                let (turns, radius) = (whole(1.0) - 0.5, 3.1 * size);
                let side = if matches!(curve, Curve::Arc { sweep, .. } if sweep < 0.0) {
                    1.0
                } else {
                    -1.0
                };
                let lead = (0.85 * radius).min(length / 4.0);
                let curl = |share: f64| {
                    let phase = TAU * turns * share;
                    offset(
                        share * (length - 2.0 * lead) + lead * (1.0 - phase.cos()),
                        side * radius * phase.sin(),
                    )
                };
                (smooth((4.0 * turns) as usize, curl), 0.9 * WIDTH, None)
            }
        };
        self.scene.paths.push((Paint::Stroke { width: width * size.sqrt(), dash }, path));
    }

    /// Clears the ink where a line of this style is about to cross it.
    pub fn gap(&mut self, at: Point, style: LineStyle) {
        self.scene.fill(1.0, circle(at, self.size * (reach(style) + 2.5)));
    }

    pub fn flow(&mut self, middle: Point, direction: Point) {
        let tip = middle + direction * (FLOW_LENGTH / 2.0);
        let barb = |side: f64| tip - direction * 2.5 + direction.normal() * (1.3 * side);
        let path = vec![
            Segment::Move(tip - direction * FLOW_LENGTH),
            Segment::Line(tip),
            Segment::Move(barb(1.0)),
            Segment::Line(tip),
            Segment::Line(barb(-1.0)),
        ];
        self.scene.stroke(0.5, path);
    }

    pub fn arrow(&mut self, curve: Curve, share: f64, forward: bool) {
        let (middle, along) =
            (curve.at(share), curve.tangent(share) * if forward { self.size } else { -self.size });
        let corner = |ahead: f64, aside: f64| middle + along * ahead + along.normal() * aside;
        self.scene.fill(
            0.0,
            vec![
                Segment::Move(corner(3.8, 0.0)),
                Segment::Line(corner(-3.0, 2.4)),
                Segment::Line(corner(-3.0, -2.4)),
                Segment::Close,
            ],
        );
    }

    pub fn dot(&mut self, at: Point, radius: f64) {
        self.scene.fill(0.0, circle(at, radius));
    }

    pub fn cross(&mut self, at: Point, radius: f64) {
        self.scene.fill(1.0, circle(at, radius));
        let arms = [FRAC_PI_4, 3.0 * FRAC_PI_4].map(|angle| Point::polar(radius, angle));
        let strokes =
            arms.into_iter().flat_map(|arm| [Segment::Move(at - arm), Segment::Line(at + arm)]);
        self.scene.stroke(WIDTH, circle(at, radius).into_iter().chain(strokes).collect());
    }

    pub fn blob(&mut self, at: Point, radius: f64) {
        self.scene.fill(0.8, circle(at, radius));
        self.scene.stroke(WIDTH, circle(at, radius));
    }
}
