//! The course of one line.

use std::f64::consts::PI;

use super::point::{Point, point, segments_cross};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    /// A circular arc that turns by `sweep` on its way. With 0 it is straight.
    Arc { from: Point, to: Point, sweep: f64 },
    /// A self-loop that reaches to `at + reach`. It is a circle if `slimness` is 1, else a petal.
    Loop { at: Point, reach: Point, slimness: f64 },
}

/// Mirrors in the x axis if `flip` is −1, turns and scales by `turn`, and moves to `origin`.
pub(super) struct Motion {
    pub origin: Point,
    pub turn: Point,
    pub flip: f64,
}

impl Motion {
    pub fn shift(origin: Point) -> Self {
        Self { origin, turn: point(1.0, 0.0), flip: 1.0 }
    }

    pub fn apply(&self, at: Point) -> Point {
        self.origin + point(at.x, self.flip * at.y).turned(self.turn)
    }
}

impl Curve {
    pub fn straight(from: Point, to: Point) -> Self {
        Self::Arc { from, to, sweep: 0.0 }
    }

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
            Self::Arc { from, to, sweep } => (from, to, 1 + (sweep.abs() * 3.0) as usize),
            Self::Loop { at, .. } => (at, at, 12),
        };
        // Slightly uneven, so that a symmetric drawing has no crossing exactly at a point.
        let inner = (1..segments).map(|step| self.at((step as f64 + 0.037) / segments as f64));
        [from].into_iter().chain(inner).chain([to]).collect()
    }

    pub(super) fn moved(&self, motion: &Motion) -> Self {
        match *self {
            Self::Arc { from, to, sweep } => Self::Arc {
                from: motion.apply(from),
                to: motion.apply(to),
                sweep: motion.flip * sweep,
            },
            Self::Loop { at, reach, slimness } => Self::Loop {
                at: motion.apply(at),
                reach: motion.apply(reach) - motion.origin,
                slimness,
            },
        }
    }

    /// The direction in which it would go on, past its end or its start.
    pub fn outward(&self, is_end: bool) -> Point {
        if is_end { self.tangent(1.0) } else { self.tangent(0.0) * -1.0 }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::Arc { from, to, sweep } => Self::Arc { from: to, to: from, sweep: -sweep },
            Self::Loop { .. } => self,
        }
    }

    /// That of an arc between two shares of its way. The ends are exact, so that lines meet there.
    pub fn part(self, start: f64, end: f64) -> Self {
        let Self::Arc { from, to, sweep } = self else { return self };
        let (from, to) = (
            if start == 0.0 { from } else { self.at(start) },
            if end == 1.0 { to } else { self.at(end) },
        );
        Self::Arc { from, to, sweep: sweep * (end - start) }
    }

    pub fn length(&self) -> f64 {
        match *self {
            Self::Arc { from, to, .. } if self.is_straight() => (to - from).length(),
            Self::Arc { from, to, sweep } => {
                (to - from).length() * sweep / 2.0 / (sweep / 2.0).sin()
            }
            Self::Loop { .. } => Ruler::new(*self).length(),
        }
    }

    /// The least angle between two curves where they end together, if they do.
    pub fn least_angle(&self, other: &Self) -> Option<f64> {
        let ends = |curve: &Self| {
            [(curve.at(0.0), curve.tangent(0.0)), (curve.at(1.0), curve.tangent(1.0) * -1.0)]
        };
        let pairs = ends(self).into_iter().flat_map(|own| ends(other).map(|theirs| (own, theirs)));
        let meeting = pairs.filter(|((at, _), (other, _))| (*at - *other).length() < 1e-6);
        meeting
            .map(|((_, own), (_, theirs))| own.dot(theirs).clamp(-1.0, 1.0).acos())
            .reduce(f64::min)
    }
}

/// The shares of the first outline at which it crosses the second.
pub(super) fn crossings<'a>(
    own: &'a [Point],
    other: &'a [Point],
) -> impl Iterator<Item = f64> + 'a {
    own.windows(2).enumerate().flat_map(move |(index, piece)| {
        let crossed =
            other.windows(2).filter(|it| segments_cross([piece[0], piece[1]], [it[0], it[1]]));
        crossed.map(move |it| {
            let within = (it[0] - piece[0]).cross(it[1] - it[0])
                / (piece[1] - piece[0]).cross(it[1] - it[0]);
            (index as f64 + within) / (own.len() - 1) as f64
        })
    })
}

/// The longest stretch of one outline that no other crosses, as two shares.
pub(super) fn free_span(outlines: &[Vec<Point>], own: usize) -> [f64; 2] {
    let others = outlines.iter().enumerate().filter(|&(other, _)| other != own);
    let mut cuts: Vec<f64> =
        others.flat_map(|(_, other)| crossings(&outlines[own], other)).chain([0.0, 1.0]).collect();
    cuts.sort_by(f64::total_cmp);
    let longer = |best: [f64; 2], next: [f64; 2]| {
        if next[1] - next[0] > best[1] - best[0] + 1e-6 { next } else { best }
    };
    cuts.windows(2).map(|pair| [pair[0], pair[1]]).fold([0.0; 2], longer)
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
