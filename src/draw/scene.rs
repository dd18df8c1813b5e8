//! What every output draws: paths and text, in points, with the y axis down.

use super::point::Point;

#[derive(Clone, Copy)]
pub(super) enum Segment {
    Move(Point),
    Line(Point),
    Cubic([Point; 3]),
    Close,
}

#[derive(Clone, Copy)]
pub(super) enum Paint {
    /// Black, with round ends. A dash is the lengths of its ink and its gap.
    Stroke { width: f64, dash: Option<[f64; 2]> },
    /// A grey from 0, black, to 1.
    Fill(f64),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Font {
    Roman,
    Italic,
    /// Greek letters and signs.
    Symbol,
}

/// Text in one font, from the left end of its baseline.
#[derive(Clone)]
pub(super) struct Text {
    pub at: Point,
    pub size: f64,
    pub font: Font,
    pub text: String,
}

#[derive(Clone, Default)]
pub(super) struct Scene {
    pub size: Point,
    pub paths: Vec<(Paint, Vec<Segment>)>,
    pub texts: Vec<Text>,
}

impl Scene {
    pub fn stroke(&mut self, width: f64, path: Vec<Segment>) {
        self.paths.push((Paint::Stroke { width, dash: None }, path));
    }

    pub fn fill(&mut self, grey: f64, path: Vec<Segment>) {
        self.paths.push((Paint::Fill(grey), path));
    }

    /// Adds another scene, with its corner at `offset`.
    pub fn place(&mut self, other: Self, offset: Point) {
        let moved = |segment| match segment {
            Segment::Move(at) => Segment::Move(at + offset),
            Segment::Line(at) => Segment::Line(at + offset),
            Segment::Cubic(points) => Segment::Cubic(points.map(|at| at + offset)),
            Segment::Close => Segment::Close,
        };
        self.paths.extend(
            other
                .paths
                .into_iter()
                .map(|(paint, path)| (paint, path.into_iter().map(moved).collect())),
        );
        self.texts
            .extend(other.texts.into_iter().map(|text| Text { at: text.at + offset, ..text }));
    }
}
