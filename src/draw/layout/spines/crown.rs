//! A part with vertices of its own, which is planned by itself and stands on its links to the spines.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::draw::curve::Curve;
use crate::draw::layout::embedding::{Embedding, Fan};
use crate::draw::layout::frame::{Frame, Link, Plan};
use crate::draw::layout::radial;
use crate::draw::layout::sketch::Sketch;
use crate::draw::point::{Point, bounds, mean, point};

pub(super) struct Crown {
    pub nodes: Vec<usize>,
    /// Each link to a spine, with that spine and the place on it.
    pub feet: Vec<(usize, usize, usize)>,
}

impl Crown {
    pub fn is_between(&self) -> bool {
        self.feet.iter().any(|&(_, row, _)| row != self.feet[0].1)
    }

    fn own_links(&self, frame: &Frame) -> Vec<usize> {
        (0..frame.links.len())
            .filter(|&link| frame.links[link].ends.iter().all(|end| self.nodes.contains(end)))
            .collect()
    }

    /// The length that its feet on one spine need.
    pub fn lift(&self, frame: &Frame, row: usize) -> f64 {
        self.feet
            .iter()
            .filter(|foot| foot.1 == row)
            .map(|&(link, ..)| frame.links[link].need)
            .fold(0.0, f64::max)
    }

    /// Its plan if it stood on one spine from above, or between two. Its own links come first.
    pub fn plan(&self, sketch: &Sketch, frame: &Frame) -> Plan {
        let mut links: Vec<Link> =
            self.own_links(frame).into_iter().map(|link| frame.links[link]).collect();
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for (stand_in, &(link, row, _)) in (frame.nodes..).zip(&self.feet) {
            let ends = frame.links[link]
                .ends
                .map(|end| if self.nodes.contains(&end) { end } else { stand_in });
            links.push(Link { ends, ..frame.links[link] });
            if self.is_between() && row == 0 {
                above.insert(0, stand_in)
            } else {
                below.push(stand_in)
            }
        }
        let legs = |is_final: bool| {
            Vec::from_iter(
                (0..sketch.externals())
                    .filter(|leg| self.nodes.contains(leg) && sketch.is_final[*leg] == is_final),
            )
        };
        let mut fan = Fan { is_round: true, ..Fan::default() };
        fan.add_side(&below, FRAC_PI_2, 0.9);
        if self.is_between() {
            fan.add_side(&legs(true), 0.0, 0.4);
            fan.add_side(&above, -FRAC_PI_2, 0.9);
            fan.add_side(&legs(false), -PI, 0.4);
        } else {
            fan.add_side(&[legs(true), legs(false)].concat(), -FRAC_PI_2, 1.4);
        }
        let own = Frame { nodes: frame.nodes + self.feet.len(), links };
        radial::plans(&own, &Embedding::new(&own, 0, &fan), &fan).swap_remove(0)
    }

    /// Those of its vertices and its internal links.
    pub fn bounds(&self, sketch: &Sketch, frame: &Frame, shape: &Plan) -> [Point; 2] {
        let curve = |(own, link): (usize, usize)| {
            let ([from, to], sweep) = (frame.links[link].ends, shape.sweeps[own]);
            (from.min(to) >= sketch.externals()).then(|| Curve::Arc {
                from: shape.at[from],
                to: shape.at[to],
                sweep,
            })
        };
        let vertices = self
            .nodes
            .iter()
            .filter(|&&node| node >= sketch.externals())
            .map(|&node| shape.at[node]);
        bounds(
            self.own_links(frame)
                .into_iter()
                .enumerate()
                .filter_map(curve)
                .flat_map(|it| it.outline())
                .chain(vertices),
        )
    }

    /// `taken` has the boxes of the arches and the crowns so far, and `height` is that between two spines.
    pub fn put(
        &self,
        plan: &mut Plan,
        sketch: &Sketch,
        frame: &Frame,
        shape: &Plan,
        height: f64,
        taken: &mut Vec<[Point; 2]>,
    ) {
        let ends = |&(link, ..): &(usize, usize, usize)| {
            let [one, other] = frame.links[link].ends;
            if self.nodes.contains(&one) { [one, other] } else { [other, one] }
        };
        let ([low, high], [left, right]) = (
            self.bounds(sketch, frame, shape),
            bounds(self.feet.iter().map(|foot| plan.at[ends(foot)[1]])),
        );
        let x =
            (left.x + right.x) / 2.0 - mean(self.feet.iter().map(|foot| shape.at[ends(foot)[0]])).x;
        let is_flipped = !self.is_between() && self.feet[0].1 == 1;
        let (flip, overhang) =
            (if is_flipped { -1.0 } else { 1.0 }, (right.x - left.x - high.x + low.x).max(0.0));
        let tops: Vec<f64> = self.feet.iter().map(|foot| shape.at[ends(foot)[0]].x).collect();
        let have_order = tops.windows(2).all(|pair| pair[0] < pair[1] + 1e-6);
        // Feet that cross must be steep.
        let slope = if have_order { 0.45 * overhang } else { 0.3 + 0.55 * (right.x - left.x) };
        let y = if self.is_between() {
            (height + self.lift(frame, 0) - self.lift(frame, 1) - low.y - high.y) / 2.0
        } else {
            let is_under = |[from, to]: &&[Point; 2]| {
                from.x < right.x.max(x + high.x) + 0.5
                    && to.x > left.x.min(x + low.x) - 0.5
                    && (from.y > 0.0) == is_flipped
                    && from.y.abs() > 0.0
            };
            let under = taken
                .iter()
                .filter(is_under)
                .map(|[from, to]| (from.y - left.y).abs().max((to.y - left.y).abs()) + 0.8);
            left.y
                - flip
                    * (high.y + under.fold(self.lift(frame, self.feet[0].1).max(slope), f64::max))
        };
        let moved = |at: Point| point(at.x + x, flip * at.y + y);
        self.nodes.iter().for_each(|&node| plan.at[node] = moved(shape.at[node]));
        self.own_links(frame)
            .into_iter()
            .enumerate()
            .for_each(|(own, link)| plan.sweeps[link] = flip * shape.sweeps[own]);
        if self.is_between() {
            return;
        }
        taken.push(bounds([low, high].into_iter().map(moved)));
        // Outer feet that spread wide are bent, so that the crown is an arch too.
        for foot in self.feet.iter().filter(|_| have_order && overhang > 1.5) {
            let [top, bottom] = ends(foot);
            let (course, is_outer) =
                (plan.at[bottom] - plan.at[top], [left.x, right.x].contains(&plan.at[bottom].x));
            if is_outer && course.x.abs() > 0.6 {
                plan.sweeps[foot.0] =
                    frame.links[foot.0].sweep_from(top, 0.4 * PI * flip * course.x.signum());
            }
        }
    }
}
