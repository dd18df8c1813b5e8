//! Points and vectors in the plane. The y axis points down.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn polar(length: f64, angle: f64) -> Self {
        point(length * angle.cos(), length * angle.sin())
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn angle(self) -> f64 {
        self.y.atan2(self.x)
    }

    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 1e-9 { self * (1.0 / length) } else { point(1.0, 0.0) }
    }

    /// Turned by a quarter, towards greater angles.
    pub fn normal(self) -> Self {
        point(-self.y, self.x)
    }

    /// Turned by the angle of the unit vector `by`.
    pub fn turned(self, by: Self) -> Self {
        self * by.x + self.normal() * by.y
    }

    pub fn distance_to_segment(self, start: Self, end: Self) -> f64 {
        let along = end - start;
        let share = ((self - start).dot(along) / along.dot(along).max(1e-12)).clamp(0.0, 1.0);
        (self - start - along * share).length()
    }

    pub fn distance_to_path(self, path: &[Self]) -> f64 {
        path.windows(2)
            .map(|segment| self.distance_to_segment(segment[0], segment[1]))
            .fold(f64::MAX, f64::min)
    }
}

pub(super) fn mean(points: impl Iterator<Item = Point> + Clone) -> Point {
    points.clone().sum::<Point>() * (1.0 / points.count().max(1) as f64)
}

/// The least and the greatest corner of the box around the points.
pub(super) fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    let extend = |[low, high]: [Point; 2], at: Point| {
        [point(low.x.min(at.x), low.y.min(at.y)), point(high.x.max(at.x), high.y.max(at.y))]
    };
    points.fold([point(f64::MAX, f64::MAX), point(f64::MIN, f64::MIN)], extend)
}

/// Whether two segments cross at a point that is an end of neither.
pub(super) fn segments_cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let separates = |from: Point, to: Point, one: Point, other: Point| {
        (to - from).cross(one - from) * (to - from).cross(other - from) < -1e-10
    };
    separates(a, b, c, d) && separates(c, d, a, b)
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl AddAssign for Point {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

impl Sum for Point {
    fn sum<I: Iterator<Item = Self>>(points: I) -> Self {
        points.fold(Self::default(), Add::add)
    }
}
