//! The line of a cut through a picture.
//!
//! The two sides get opposite charges, and the line is where their field vanishes. So it crosses the
//! cut lines and keeps clear of the others, whatever the layout.

use super::picture::{Mark, Picture};
use super::point::{Point, bounds, point};
use crate::format::grf::{Graph, Header};
use crate::process::Side;

/// The width of the grid's cells, and the distance between charges.
const STEP: f64 = 3.0;
const OVERHANG: f64 = 13.0;
/// The part of a line that the cuts of a graph are spread over.
const SPREAD: f64 = 0.5;

/// For each cut of the graph, the stretches of its line.
pub(super) fn paths(header: &Header, graph: &Graph, picture: &Picture) -> Vec<Vec<Vec<Point>>> {
    let numbers = Vec::from_iter(graph.lines().iter().map(|ends| ends[0].1.line));
    let crossed = |cut: &Vec<u32>| Vec::from_iter(numbers.iter().map(|it| cut.contains(it)));
    let cuts = Vec::from_iter(graph.cuts.iter().map(crossed));
    let sides = Vec::from_iter(cuts.iter().map(|cut| left_nodes(header, picture, cut)));
    let size = |cut: usize| (sides[cut].iter().filter(|&&it| it).count(), cut);
    let inner = picture
        .lines
        .iter()
        .filter(|it| it.ends.iter().all(|&end| picture.nodes[end].1 != Mark::Leg));
    let [low, high] = bounds(inner.flat_map(|it| it.curve.outline()));
    let frame = [low - point(OVERHANG, OVERHANG), high + point(OVERHANG, OVERHANG)];
    let path = |own: usize| {
        let mut charges = Vec::new();
        for (index, line) in picture.lines.iter().enumerate() {
            let [from, to] = line.ends.map(|node| if sides[own][node] { 1.0 } else { -1.0 });
            // A cut with less on its left crosses nearer to a line's left end.
            let sharing = || (0..cuts.len()).filter(|&it| cuts[it][index]);
            let rank = sharing().filter(|&it| size(it) < size(own)).count() as f64;
            let change =
                0.5 + from * SPREAD * ((rank + 0.5) / sharing().count().max(1) as f64 - 0.5);
            let count = (line.curve.length() / STEP).ceil().max(2.0);
            let shares = (0..=count as usize).map(|step| step as f64 / count);
            charges
                .extend(shares.map(|it| (line.curve.at(it), if it < change { from } else { to })));
        }
        contour(frame, |at| {
            let field =
                |&(from, sign): &(Point, f64)| sign / ((at - from).dot(at - from) + 4.0).powi(2);
            charges.iter().map(field).sum()
        })
    };
    (0..cuts.len()).filter(|_| low.x <= high.x).map(path).collect()
}

/// Whether each node is on the side of the initial legs.
fn left_nodes(header: &Header, picture: &Picture, is_cut: &[bool]) -> Vec<bool> {
    let is_initial =
        |node| header.externals.get(node).is_some_and(|it: &(Side, _)| it.0 == Side::Initial);
    let mut left = Vec::from_iter((0..picture.nodes.len()).map(is_initial));
    let whole = || picture.lines.iter().zip(is_cut).filter(|it| !it.1).map(|it| it.0.ends);
    while let Some([one, other]) = whole().find(|&[one, other]| left[one] != left[other]) {
        (left[one], left[other]) = (true, true);
    }
    left
}

/// The lines along which a function vanishes within a frame, by marching squares.
fn contour([low, high]: [Point; 2], function: impl Fn(Point) -> f64) -> Vec<Vec<Point>> {
    let [columns, rows] =
        [high.x - low.x, high.y - low.y].map(|it| (it / STEP).ceil() as usize + 1);
    let at = |place: usize| low + point((place % columns) as f64, (place / columns) as f64) * STEP;
    let values = Vec::from_iter((0..columns * rows).map(|place| function(at(place))));
    // Each piece joins two edges of a cell, which are known by their corners.
    let mut pieces: Vec<[[usize; 2]; 2]> = Vec::new();
    for corner in (0..columns * (rows - 1)).filter(|it| it % columns + 1 < columns) {
        let [a, b, c, d] = [corner, corner + 1, corner + columns, corner + columns + 1];
        let changes = |&[one, other]: &[usize; 2]| (values[one] > 0.0) != (values[other] > 0.0);
        let edges = Vec::from_iter([[a, b], [b, d], [c, d], [a, c]].into_iter().filter(changes));
        pieces.extend(edges.as_chunks::<2>().0);
    }
    let zero = |[one, other]: [usize; 2]| {
        at(one) + (at(other) - at(one)) * (values[one] / (values[one] - values[other]))
    };
    let mut paths = Vec::new();
    while let Some(piece) = pieces.pop() {
        let mut edges = piece.to_vec();
        for _ in 0..2 {
            while let Some(next) = pieces.iter().position(|it| it.contains(&edges[edges.len() - 1]))
            {
                let [one, other] = pieces.swap_remove(next);
                edges.push(if edges.last() == Some(&one) { other } else { one });
            }
            edges.reverse();
        }
        paths.push(edges.into_iter().map(zero).collect());
    }
    paths
}
