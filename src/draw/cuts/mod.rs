//! The stroke of each cut through a picture.
//!
//! A stroke is the cheapest [route](route) over a [`grid`] that crosses each of the cut's lines once, and no
//! other line. Being near a vertex, a line or an earlier stroke costs more. The route is then smoothed as
//! far as that keeps it right.

mod grid;
mod route;

use super::curve::crossings;
use super::layout::Sketch;
use super::picture::Picture;
use super::point::Point;
use crate::format::grf::Graph;
use grid::Grid;

/// The part of a line that the cuts of a graph are spread over.
const SPREAD: f64 = 0.6;
/// How often each point is averaged with its neighbours. The first that will do is taken.
const SMOOTHINGS: [usize; 5] = [80, 30, 12, 5, 2];

/// One cut, by the lines and the nodes of a sketch.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub is_cut: Vec<bool>,
    /// Whether each node is on the side of the initial legs.
    pub is_left: Vec<bool>,
}

impl Cut {
    /// The cuts of a graph, or only one of them.
    pub fn all(graph: &Graph, sketch: &Sketch, only: Option<usize>) -> Vec<Self> {
        let numbers = Vec::from_iter(graph.lines().iter().map(|[(_, leg), _]| leg.line));
        let initial = Vec::from_iter((0..sketch.externals()).filter(|&leg| !sketch.is_final[leg]));
        let cut = |lines: &Vec<u32>| {
            let is_cut = Vec::from_iter(numbers.iter().map(|number| lines.contains(number)));
            Self { is_left: sketch.reach(&initial, |line, _| !is_cut[line]), is_cut }
        };
        let shown =
            graph.cuts.iter().enumerate().filter(|&(place, _)| only.is_none_or(|own| own == place));
        shown.map(|(_, lines)| cut(lines)).collect()
    }
}

/// One stroke for each cut. Only a damaged file has a cut that gets none.
pub(super) fn strokes(cuts: &[Cut], picture: &Picture) -> Vec<Vec<Point>> {
    let Some(mut grid) = Grid::new(picture) else { return Vec::new() };
    let size = |cut: usize| (cuts[cut].is_left.iter().filter(|&&is_left| is_left).count(), cut);
    let mut strokes = Vec::new();
    for (own, cut) in cuts.iter().enumerate() {
        // A cut with less on its left crosses nearer to a line's left end.
        let wanted = picture.lines.iter().enumerate().map(|(index, line)| {
            let starts_left = cut.is_left[line.ends[0]];
            let sharing = || (0..cuts.len()).filter(|&other| cuts[other].is_cut[index]);
            let rank = sharing().filter(|&other| size(other) < size(own)).count() as f64;
            let shift = SPREAD * ((rank + 0.5) / sharing().count() as f64 - 0.5);
            let share = if starts_left { 0.5 + shift } else { 0.5 - shift };
            cut.is_cut[index].then_some(route::Wanted { starts_left, share })
        });
        if let Some(rough) = route::cheapest(&grid, &Vec::from_iter(wanted)) {
            let stroke = smoothed(rough, &grid);
            grid.avoid_stroke(&stroke);
            strokes.push(stroke);
        }
    }
    strokes
}

fn smoothed(rough: Vec<Point>, grid: &Grid) -> Vec<Point> {
    let crossed = |stroke: &[Point]| {
        Vec::from_iter(grid.outlines.iter().map(|line| crossings(stroke, line).count()))
    };
    let (lines, cost) = (crossed(&rough), grid.cost_of(&rough));
    for rounds in SMOOTHINGS {
        let mut stroke = rough.clone();
        for _ in 0..rounds {
            let before = stroke.clone();
            for (middle, around) in stroke[1..].iter_mut().zip(before.windows(3)) {
                *middle = (around[0] + around[2]) * 0.25 + around[1] * 0.5;
            }
        }
        if grid.cost_of(&stroke) < 1.1 * cost && crossed(&stroke) == lines {
            return stroke;
        }
    }
    rough
}
