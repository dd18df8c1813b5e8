//! One graph as it is to be shown: its nodes, lines and text, in points. TikZ writes this as it is,
//! and the other outputs paint it into a scene.

use super::curve::{Curve, crossings};
use super::phrase::Phrase;
use super::point::Point;
use super::scene::{Paint, Scene, Segment};
use super::stroke::Pen;
use super::style::LineStyle;

pub(super) struct Picture {
    pub size: Point,
    /// The size of waves, arrows and dots: 1, or less where it is crowded.
    pub ink: f64,
    pub nodes: Vec<(Point, Mark)>,
    pub lines: Vec<Line>,
    pub notes: Vec<Note>,
    /// The stroke of each cut.
    pub cuts: Vec<Vec<Point>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Leg,
    Dot,
    CounterTerm,
    Blob,
}

pub(super) struct Line {
    pub ends: [usize; 2],
    pub curve: Curve,
    pub style: LineStyle,
    /// Whether the arrow points along the curve, if there is one.
    pub arrow: Option<bool>,
    /// The share of its way that is furthest from its ends and from crossings.
    pub middle: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Node(usize),
    /// At a share of its way.
    Line(usize, f64),
    Picture,
}

pub(super) struct Note {
    pub phrase: Phrase,
    pub centre: Point,
    pub size: f64,
    pub anchor: Anchor,
    /// For a momentum: the middle and the direction of the arrow beside its line.
    pub flow: Option<[Point; 2]>,
}

impl Mark {
    pub fn radius(self, ink: f64) -> f64 {
        ink * match self {
            Self::Leg => 0.0,
            Self::Dot => 1.7,
            Self::CounterTerm => 5.0,
            Self::Blob => 9.5,
        }
    }
}

impl Picture {
    /// Where a line passes over earlier ones.
    pub fn overpasses(&self, line: usize) -> Vec<Point> {
        let (curve, outline) = (self.lines[line].curve, self.lines[line].curve.outline());
        let over = |other: &Line| {
            Vec::from_iter(crossings(&outline, &other.curve.outline()).map(|share| curve.at(share)))
        };
        self.lines[..line].iter().flat_map(over).collect()
    }

    pub fn scene(&self) -> Scene {
        let mut scene = Scene { size: self.size, ..Scene::default() };
        let mut pen = Pen { scene: &mut scene, size: self.ink };
        for (index, line) in self.lines.iter().enumerate() {
            self.overpasses(index).into_iter().for_each(|at| pen.gap(at, line.style));
            pen.line(line.curve, line.style);
            line.arrow.into_iter().for_each(|forward| pen.arrow(line.curve, line.middle, forward));
        }
        for &(at, mark) in &self.nodes {
            match mark {
                Mark::Leg => {}
                Mark::Dot => pen.dot(at, mark.radius(self.ink)),
                Mark::CounterTerm => pen.cross(at, mark.radius(self.ink)),
                Mark::Blob => pen.blob(at, mark.radius(self.ink)),
            }
        }
        for note in &self.notes {
            note.flow.into_iter().for_each(|[at, direction]| pen.flow(at, direction));
            note.phrase.draw(pen.scene, note.centre, note.size);
        }
        for path in &self.cuts {
            let segments = path[1..].iter().copied().map(Segment::Line);
            let paint = Paint::Stroke { width: 0.5, dash: Some([7.0, 2.5]) };
            scene
                .paths
                .push((paint, [Segment::Move(path[0])].into_iter().chain(segments).collect()));
        }
        scene
    }
}
