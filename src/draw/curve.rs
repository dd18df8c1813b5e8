//! The course of one line.

use std::f64::consts::PI;

use super::point::Point;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    /// A circular arc that turns by `sweep` on its way. With 0 it is straight.
    Arc { from: Point, to: Point, sweep: f64 },
    /// A self-loop that reaches to `at + reach`. It is a circle if `slimness` is 1, else a petal.
    Loop { at: Point, reach: Point, slimness: f64 },
}

impl Curve {
    pub fn is_straight(&self) -> bool {
        matches!(self, Self::Arc { sweep, .. } if sweep.abs() < 1e-3)
    }

    /// The point at `share` of the way.
    pub fn at(&self, share: f64) -> Point {
        match *self {
            Self::Arc { from, to, .. } if self.is_straight() => from + (to - from) * share,
            Self::Arc { from, to, sweep } => {
                let chord = (sweep * share / 2.0).sin() / (sweep / 2.0).sin();
                from + (to - from).turned(Point::polar(chord, sweep * (share - 1.0) / 2.0))
            }
            Self::Loop { at, reach, slimness } => {
                let angle = PI * (share - 0.5);
                at + reach.turned(Point::polar(angle.cos(), angle / slimness))
            }
        }
    }

    pub fn tangent(&self, share: f64) -> Point {
        (self.at(share + 1e-4) - self.at(share - 1e-4)).unit()
    }

    /// Enough points to test for crossings. The ends are exact, so that lines meet there.
    pub fn outline(&self) -> Vec<Point> {
        let (from, to, segments) = match *self {
            Self::Arc { from, to, sweep } => (from, to, 1 + (sweep.abs() * 2.0) as usize),
            Self::Loop { at, .. } => (at, at, 12),
        };
        // Slightly uneven, so that a symmetric drawing has no crossing exactly at a point.
        let inner = (1..segments).map(|step| self.at((step as f64 + 0.037) / segments as f64));
        [from].into_iter().chain(inner).chain([to]).collect()
    }

    pub fn mapped(&self, scale: f64, offset: Point) -> Self {
        match *self {
            Self::Arc { from, to, sweep } => {
                Self::Arc { from: from * scale + offset, to: to * scale + offset, sweep }
            }
            Self::Loop { at, reach, slimness } => {
                Self::Loop { at: at * scale + offset, reach: reach * scale, slimness }
            }
        }
    }
}

/// A curve that can be walked by length, so that waves and curls are even.
pub(super) struct Ruler {
    pub curve: Curve,
    lengths: Vec<f64>,
}

impl Ruler {
    const STEPS: usize = 48;

    pub fn new(curve: Curve) -> Self {
        let at = |step: usize| curve.at(step as f64 / Self::STEPS as f64);
        let mut lengths = vec![0.0];
        (0..Self::STEPS)
            .for_each(|step| lengths.push(lengths[step] + (at(step + 1) - at(step)).length()));
        Self { curve, lengths }
    }

    pub fn length(&self) -> f64 {
        self.lengths[Self::STEPS]
    }

    /// The point and the direction after this length.
    pub fn frame(&self, length: f64) -> (Point, Point) {
        let step =
            self.lengths.partition_point(|&so_far| so_far <= length).clamp(1, Self::STEPS) - 1;
        let within =
            (length - self.lengths[step]) / (self.lengths[step + 1] - self.lengths[step]).max(1e-9);
        let share = (step as f64 + within) / Self::STEPS as f64;
        (self.curve.at(share), self.curve.tangent(share))
    }
}
