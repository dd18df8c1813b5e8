//! Finds the flaws of a finished picture, from the ink that is really drawn.
//!
//! Only tests and benchmarks use this, to judge the layout. It has no part in drawing.

use super::artist::{Artist, Look};
use super::picture::{Anchor, Note, Picture};
use super::point::{Point, point};
use super::scene::{Scene, Segment};
use super::stroke::{Pen, wavelength};
use super::style::Styles;
use crate::format::grf::{Graph, Header};
use crate::model::Model;

/// What can be wrong with a picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blemishes {
    /// A line is shorter than two of its waves, or than its label.
    pub short_line: bool,
    /// The ink of a line touches a vertex that is not its own.
    pub vertex_on_line: bool,
    /// A label touches a line or another label.
    pub touching_label: bool,
    /// The number of places where lines cross.
    pub crossings: usize,
}

/// Judges the pictures of one model's graphs.
pub struct Critic(Artist);

impl Critic {
    /// The model gives the styles of the lines.
    pub fn new(model: &Model) -> Self {
        Self(Artist::new(Styles::of(model)))
    }

    fn picture(&mut self, header: &Header, graph: &Graph, keeps_sides: bool) -> Picture {
        self.0.picture(
            header,
            graph,
            Look { internal_names: true, titles: true, keeps_sides, ..Look::default() },
        )
    }

    /// Where the nodes are drawn.
    pub fn positions(
        &mut self,
        header: &Header,
        graph: &Graph,
        keeps_sides: bool,
    ) -> Vec<[f64; 2]> {
        self.picture(header, graph, keeps_sides).nodes.iter().map(|(at, _)| [at.x, at.y]).collect()
    }

    /// Many points along each line of a graph's picture, and along the stroke of each of its cuts.
    pub fn lines_and_strokes(&mut self, header: &Header, graph: &Graph) -> [Vec<Vec<[f64; 2]>>; 2] {
        let picture = self.picture(header, graph, true);
        let lines = picture
            .lines
            .iter()
            .map(|line| (0..=60).map(|step| line.curve.at(f64::from(step) / 60.0)).collect());
        [lines.collect(), picture.cuts].map(|paths: Vec<Vec<Point>>| {
            paths
                .into_iter()
                .map(|path| path.into_iter().map(|at| [at.x, at.y]).collect())
                .collect()
        })
    }

    /// The flaws of a graph's picture, when it is drawn with its title and the names of all lines.
    pub fn blemishes(&mut self, header: &Header, graph: &Graph, keeps_sides: bool) -> Blemishes {
        let picture = self.picture(header, graph, keeps_sides);
        let mut found = Blemishes::default();
        let extent = |note: &Note| note.phrase.extent(note.size);
        // Whether a label reaches a place, once its box has grown by `more`.
        let covers = |note: &Note, at: Point, more: Point| {
            let from_centre = at - note.centre;
            let reach = (extent(note) + more) * 0.5;
            from_centre.x.abs() < reach.x && from_centre.y.abs() < reach.y
        };
        for (index, line) in picture.lines.iter().enumerate() {
            let mut scene = Scene::default();
            let mut pen = Pen { scene: &mut scene, size: picture.ink };
            pen.line(line.curve, line.style);
            if let Some(forward) = line.arrow {
                pen.arrow(line.curve, line.middle, forward);
            }
            let ink: Vec<Point> =
                scene.paths.iter().flat_map(|(_, path)| points_along(path)).collect();
            let labels = picture
                .notes
                .iter()
                .filter(|note| matches!(note.anchor, Anchor::Line(own, _) if own == index));
            let two_waves = 2.0 * picture.ink * wavelength(line.style);
            let least_length = labels.map(|note| extent(note).x).fold(two_waves, f64::max);
            found.short_line |= line.curve.length() < least_length;
            let mut others =
                picture.nodes.iter().enumerate().filter(|(node, _)| !line.ends.contains(node));
            found.vertex_on_line |= others.any(|(_, &(at, mark))| {
                ink.iter().any(|&spot| (spot - at).length() < mark.radius(picture.ink) + 1.0)
            });
            found.touching_label |= picture
                .notes
                .iter()
                .any(|note| ink.iter().any(|&spot| covers(note, spot, point(0.85, 0.85))));
            found.crossings += picture.overpasses(index).len();
        }
        for (index, note) in picture.notes.iter().enumerate() {
            found.touching_label |= picture.notes[..index]
                .iter()
                .any(|other| covers(note, other.centre, extent(other)));
        }
        found
    }
}

/// Points on a path, at most about one typographic point apart.
fn points_along(path: &[Segment]) -> Vec<Point> {
    let mut points = Vec::<Point>::new();
    for segment in path {
        let start = points.last().copied().unwrap_or_default();
        let [first, second, end] = match *segment {
            Segment::Move(at) => {
                points.push(at);
                continue;
            }
            Segment::Line(at) => [start, at, at],
            Segment::Cubic(handles) => handles,
            Segment::Close => continue,
        };
        let steps = 3 + 2 * (end - start).length() as u32;
        points.extend((1..=steps).map(|step| {
            // This is the cubic Bézier curve, at the fraction `gone` of its way.
            let gone = f64::from(step) / f64::from(steps);
            let left = 1.0 - gone;
            start * left.powi(3)
                + (first * left + second * gone) * (3.0 * left * gone)
                + end * gone.powi(3)
        }));
    }
    points
}
