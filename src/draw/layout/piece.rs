//! A part of a graph that is laid out by itself, and then moved as a whole.

use super::Layout;
use super::sketch::Sketch;
use crate::draw::curve::{Curve, Motion};
use crate::draw::point::Point;

/// Its nodes and lines have their numbers in the whole graph.
#[derive(Clone, Default)]
pub(super) struct Piece {
    pub nodes: Vec<(usize, Point)>,
    pub curves: Vec<(usize, Curve)>,
}

impl Piece {
    /// Lays out some nodes, in ascending order, as if a leg led to each of the `feet`. The first foot
    /// is at the origin with its leg to the left, and a second is on the axis to its right.
    pub fn new(whole: &Sketch, nodes: &[usize], feet: &[usize], strand: Option<usize>) -> Self {
        let index = |node: usize| nodes.binary_search(&node).ok().map(|place| feet.len() + place);
        let lines: Vec<(usize, [usize; 2])> = (0..)
            .zip(&whole.lines)
            .filter_map(|(line, &[from, to])| Some((line, [index(from)?, index(to)?])))
            .collect();
        let pinned: Vec<usize> = feet.iter().filter_map(|&foot| index(foot)).collect();
        let sketch = Sketch {
            nodes: feet.len() + nodes.len(),
            is_final: (0..feet.len())
                .map(|leg| leg > 0)
                .chain(nodes.iter().filter_map(|&node| whole.is_final.get(node).copied()))
                .collect(),
            lines: (0..)
                .zip(&pinned)
                .map(|(leg, &foot)| [leg, foot])
                .chain(lines.iter().map(|&(_, ends)| ends))
                .collect(),
            strands: feet
                .iter()
                .map(|_| strand)
                .chain(lines.iter().map(|&(line, _)| whole.strands[line]))
                .collect(),
            keeps_sides: false,
        };
        let layout = Layout::connected(&sketch, &pinned);
        let piece = Self {
            nodes: nodes.iter().copied().zip(layout.nodes[feet.len()..].iter().copied()).collect(),
            curves: lines
                .iter()
                .map(|&(line, _)| line)
                .zip(layout.curves[feet.len()..].iter().copied())
                .collect(),
        };
        piece.moved(&Motion::shift(
            pinned.first().map_or(Point::default(), |&foot| layout.nodes[foot] * -1.0),
        ))
    }

    pub fn position(&self, node: usize) -> Point {
        self.nodes.iter().find(|(own, _)| *own == node).map(|&(_, at)| at).unwrap_or_default()
    }

    pub fn moved(&self, motion: &Motion) -> Self {
        Self {
            nodes: self.nodes.iter().map(|&(node, at)| (node, motion.apply(at))).collect(),
            curves: self.curves.iter().map(|(line, curve)| (*line, curve.moved(motion))).collect(),
        }
    }

    pub fn outlines(&self) -> impl Iterator<Item = Vec<Point>> {
        self.curves.iter().map(|(_, curve)| curve.outline())
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.outlines().flatten().chain(self.nodes.iter().map(|&(_, at)| at))
    }

    pub fn put(&self, layout: &mut Layout) {
        self.nodes.iter().for_each(|&(node, at)| layout.nodes[node] = at);
        self.curves.iter().for_each(|&(line, curve)| layout.curves[line] = curve);
    }
}
