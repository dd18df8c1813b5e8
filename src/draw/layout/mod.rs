//! Where a graph's nodes and lines go, in units of a plain line.
//!
//! A [`reduction`] takes off the self-energies and tadpoles, which are laid out by themselves. For
//! the frame that is left there are a few plans: blocks as circles and polygons with the legs around
//! them ([`radial`]), straight fermion lines ([`spines`]), or a [`tree`] that grows to the right. Each
//! gets its [`insertions`] back, and the one with the least [`penalty`] wins. Nothing is random, so equal
//! parts get equal shapes.

mod blocks;
mod design;
mod embedding;
mod frame;
mod insertions;
mod penalty;
mod piece;
mod radial;
mod reduction;
mod rims;
mod sketch;
mod spines;
mod symmetry;
mod tree;

use super::curve::{Curve, Motion};
use super::point::{Point, bounds, point};
use embedding::{Embedding, Fan};
use frame::Plan;
use penalty::Penalty;
use piece::Piece;
use reduction::Reduction;
pub(crate) use sketch::Sketch;

/// A frame grows by these factors until what it carries has room.
const STRETCHES: [f64; 6] = [1.0, 1.2, 1.45, 1.75, 2.1, 2.6];

pub(crate) struct Layout {
    pub nodes: Vec<Point>,
    pub curves: Vec<Curve>,
}

impl Layout {
    pub fn new(sketch: &Sketch) -> Self {
        let parts = sketch.components(&vec![true; sketch.nodes]);
        if parts.len() > 1 {
            return Self::side_by_side(sketch, &parts);
        }
        let mut layout = Self::connected(sketch, &[]);
        if sketch.externals() == 0 {
            symmetry::level(&mut layout);
        }
        layout
    }

    /// The `pinned` vertices stay in the frame.
    fn connected(sketch: &Sketch, pinned: &[usize]) -> Self {
        let (mut candidates, fan) = (Vec::new(), Fan::of(sketch));
        let mut spines = spines::find(sketch);
        if !spines.is_empty() {
            let on_spines: Vec<usize> =
                spines.iter().flat_map(|spine| &spine.nodes).chain(pinned).copied().collect();
            let reduction = Reduction::new(sketch, &on_spines);
            let (penalty, layout) =
                completed(sketch, &reduction, &spines::plan(sketch, &reduction.frame, &spines));
            if penalty.is_legible() && (spines.len() == 1 || penalty.crossings == 0) {
                return layout;
            }
            candidates.push((penalty, layout));
            if spines.len() == 2 && !sketch.keeps_sides {
                // Crossed rungs may come apart if one fermion goes the other way.
                spines[1].nodes.reverse();
                let mut plan = spines::plan(sketch, &reduction.frame, &spines);
                plan.cost += 3.0;
                candidates.push(completed(sketch, &reduction, &plan));
            }
        }
        let reduction = Reduction::new(sketch, pinned);
        let embedding = Embedding::new(&reduction.frame, reduction.root, &fan);
        let mut plans = radial::plans(&reduction.frame, &embedding, &fan);
        plans.extend(tree::plan(&reduction.frame, &embedding, &fan));
        candidates.extend(plans.iter().map(|plan| completed(sketch, &reduction, plan)));
        least(candidates, |(penalty, _)| penalty.total()).1
    }

    /// Only a damaged file has a graph in several parts.
    fn side_by_side(sketch: &Sketch, parts: &[Vec<usize>]) -> Self {
        let (mut whole, mut left) = (Self::blank(sketch), 0.0);
        for nodes in parts {
            let piece = Piece::new(sketch, nodes, &[], None);
            let [low, high] = bounds(piece.points());
            piece
                .moved(&Motion::shift(point(left - low.x, -(low.y + high.y) / 2.0)))
                .put(&mut whole);
            left += high.x - low.x + 1.5;
        }
        whole
    }

    fn blank(sketch: &Sketch) -> Self {
        let origin = Point::default();
        Self {
            nodes: vec![origin; sketch.nodes],
            curves: vec![Curve::straight(origin, origin); sketch.lines.len()],
        }
    }

    pub fn bounds(&self) -> [Point; 2] {
        bounds(self.curves.iter().flat_map(Curve::outline).chain(self.nodes.iter().copied()))
    }

    pub fn crossings(&self, sketch: &Sketch) -> usize {
        Penalty::of(sketch, self).crossings
    }
}

fn completed(sketch: &Sketch, reduction: &Reduction, plan: &Plan) -> (Penalty, Layout) {
    let (mut tried, unavoidable) = (Vec::new(), plan.crossings(&reduction.frame));
    for stretch in STRETCHES {
        let layout = insertions::insert_all(sketch, reduction, plan, stretch);
        let mut penalty = Penalty::of(sketch, &layout);
        penalty.ugliness += plan.cost;
        let is_clear = !penalty.is_crowded() && penalty.crossings <= unavoidable;
        tried.push((penalty, layout));
        if is_clear {
            break;
        }
    }
    least(tried, |(penalty, _)| penalty.total())
}

/// The first of those with the least cost, where rounding makes no difference. There must be one.
fn least<T>(items: impl IntoIterator<Item = T>, cost: impl Fn(&T) -> f64) -> T {
    let judged = items.into_iter().map(|item| (cost(&item), item));
    let best = judged
        .reduce(|best, next| if next.0 < best.0 - 1e-6 || best.0.is_nan() { next } else { best });
    best.expect("there is always a candidate").1
}
