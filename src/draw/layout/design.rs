//! The shape of one block: a polygon with a port at each corner, or a circle if it has under three.

use std::f64::consts::{PI, TAU};

use super::frame::{Frame, Link, Plan};
use super::least;
use super::rims::{Block, CROSSING_COST};
use super::symmetry::asymmetry;
use crate::draw::curve::{Curve, crossings, free_span};
use crate::draw::point::{Point, mean, point};

/// The least distance from a link to a vertex or to the middle of another link.
const CLEARANCE: f64 = 0.48;
const LEAST_RADIUS: f64 = 0.5;
const LEAST_SIDE: f64 = 1.2;
/// The length of a side of the rim that is no link.
const OPEN_SIDE: f64 = 1.3;

/// It lies about the origin, and its rim runs towards greater angles.
pub(super) struct Design {
    pub rim: Vec<usize>,
    pub plan: Plan,
    /// The direction of each side of a polygon, or of the axis of a circle.
    pub axes: Vec<f64>,
    pub is_round: bool,
}

impl Design {
    pub fn best(frame: &Frame, block: &Block) -> Self {
        least(block.rims().into_iter().map(|rim| Self::new(frame, block, rim)), |design| {
            design.plan.cost
        })
    }

    fn new(frame: &Frame, block: &Block, mut rim: Vec<usize>) -> Self {
        let is_round = block.is_round;
        let first = rim.iter().position(|&node| block.is_port(node)).unwrap_or(0);
        rim.rotate_left(first);
        let mut design = Self { rim, plan: Plan::blank(frame), axes: vec![0.0], is_round };
        let sides = design.sides(block);
        if is_round {
            design.draw_circle(block, &sides)
        } else {
            design.draw_polygon(&sides)
        }
        design.place_inner(block);
        for &(_, Link { ends, .. }) in &block.links {
            design.bend(block, ends);
        }
        design.fit(frame, block);
        design
    }

    /// The lengths along the rim from each port to the next. Two sides with as many are made alike,
    /// so that rungs between them are parallel.
    fn sides(&self, block: &Block) -> Vec<Vec<f64>> {
        let mut sides: Vec<Vec<f64>> = Vec::new();
        for (at, &node) in self.rim.iter().enumerate() {
            if at == 0 || block.is_port(node) {
                sides.push(Vec::new());
            }
            let need = block
                .between(node, self.rim[(at + 1) % self.rim.len()])
                .map(|(_, link)| link.need)
                .reduce(f64::max);
            sides.last_mut().into_iter().for_each(|side| side.push(need.unwrap_or(OPEN_SIDE)));
        }
        for (one, other) in (0..sides.len()).flat_map(|one| (0..one).map(move |other| (one, other)))
        {
            let count = sides[one].len();
            for at in
                (0..count).filter(|_| count > 1 && count == sides[other].len()).collect::<Vec<_>>()
            {
                let longer = sides[one][at].max(sides[other][count - 1 - at]);
                (sides[one][at], sides[other][count - 1 - at]) = (longer, longer);
            }
        }
        sides
    }

    /// Each vertex of the rim, with its side and how far along that it is.
    fn shares(&self, sides: &[Vec<f64>]) -> Vec<(usize, usize, f64)> {
        let along = |(index, side): (usize, &Vec<f64>)| {
            let total: f64 = side.iter().sum();
            Vec::from_iter(
                (0..side.len()).map(|at| (index, side[..at].iter().sum::<f64>() / total)),
            )
        };
        self.rim
            .iter()
            .zip(sides.iter().enumerate().flat_map(along))
            .map(|(&node, (side, share))| (node, side, share))
            .collect()
    }

    /// Three ports or more of the first side stand close, so that their lines can run alike.
    fn draw_circle(&mut self, block: &Block, sides: &[Vec<f64>]) {
        let is_first: Vec<bool> = self.rim.iter().filter_map(|node| block.side_of(*node)).collect();
        let are_many = is_first.iter().filter(|&&it| it).count() > 2 && is_first.contains(&false);
        let is_narrow =
            |side: usize| are_many && is_first[side] && is_first[(side + 1) % sides.len()];
        let weights: Vec<f64> = (0..sides.len())
            .map(
                |side| if is_narrow(side) { sides[side].iter().sum::<f64>().min(2.0) } else { 2.0 },
            )
            .collect();
        let unit = TAU / weights.iter().sum::<f64>();
        let needs = sides
            .iter()
            .zip(&weights)
            .map(|(side, weight)| side.iter().sum::<f64>() / (weight * unit));
        let radius = needs.fold(LEAST_RADIUS, f64::max);
        for (node, side, share) in self.shares(sides) {
            let angle = unit * (weights[..side].iter().sum::<f64>() + share * weights[side]);
            self.plan.at[node] = Point::polar(radius, angle);
        }
    }

    fn draw_polygon(&mut self, sides: &[Vec<f64>]) {
        let count = sides.len();
        let longest = |step: usize, first: usize| {
            sides
                .iter()
                .skip(first)
                .step_by(step)
                .map(|side| side.iter().sum())
                .fold(LEAST_SIDE, f64::max)
        };
        let corners: Vec<Point> = if count == 4 {
            let (x, y) = (longest(2, 0) / 2.0, longest(2, 1) / 2.0);
            // A rectangle keeps a shape that leaves room for what is inside.
            let (x, y) = (x.max(0.3 * y), y.max(0.3 * x));
            vec![point(x, y), point(-x, y), point(-x, -y), point(x, -y)]
        } else {
            let radius = longest(1, 0) / (2.0 * (PI / count as f64).sin());
            let radius = if count == 3 { radius.max(0.8) } else { radius };
            (0..count)
                .map(|corner| Point::polar(radius, TAU * corner as f64 / count as f64))
                .collect()
        };
        let course = |side: usize| corners[(side + 1) % count] - corners[side];
        for (node, side, share) in self.shares(sides) {
            self.plan.at[node] = corners[side] + course(side) * share;
        }
        self.axes = (0..count).map(|side| course(side).angle()).collect();
    }

    /// Each amid its neighbours, drawn a little to the centre and kept apart from the others.
    fn place_inner(&mut self, block: &Block) {
        let inner: Vec<usize> =
            block.nodes.iter().copied().filter(|node| !self.rim.contains(node)).collect();
        let size = mean(self.rim.iter().map(|&node| point(self.plan.at[node].length(), 0.0))).x;
        for round in (0..60).filter(|_| !inner.is_empty()) {
            let before = self.plan.at.clone();
            for (rank, &node) in inner.iter().enumerate() {
                let neighbours = block
                    .nodes
                    .iter()
                    .filter(|&&other| block.between(node, other).next().is_some());
                let amid = mean(neighbours.map(|&other| before[other])) * 0.8;
                let push = |(other_rank, &other): (usize, &usize)| {
                    // Vertices with the same neighbours would never part by themselves.
                    let gap = before[node] - before[other]
                        + Point::polar(1e-6 * (rank as f64 - other_rank as f64), PI / 4.0);
                    if other == node || round < 15 {
                        Point::default()
                    } else {
                        gap.unit() * (0.9 * size - gap.length()).max(0.0)
                    }
                };
                let pushed =
                    inner.iter().enumerate().map(push).sum::<Point>() * (1.7 / inner.len() as f64);
                self.plan.at[node] = (before[node] + amid + pushed) * 0.5;
            }
        }
    }

    /// Gives the links between two vertices their curves.
    fn bend(&mut self, block: &Block, ends: [usize; 2]) {
        let places = ends.map(|node| self.rim.iter().position(|&it| it == node));
        let [mut from, mut to] = ends;
        let mut links: Vec<(usize, Link)> = block.between(from, to).copied().collect();
        // The outermost is a fermion's, or else the one that carries most.
        links.sort_by(|(_, a), (_, b)| {
            b.strand.is_some().cmp(&a.strand.is_some()).then(b.reach[1].total_cmp(&a.reach[1]))
        });
        let [outer, inner] = if let [Some(one), Some(other)] = places {
            let is_next = |one: usize, other: usize| (one + 1) % self.rim.len() == other;
            let is_side = is_next(one, other) || is_next(other, one);
            if if is_side {
                !is_next(one, other) || (self.rim.len() == 2 && one == 1)
            } else {
                self.plan.at[from].cross(self.plan.at[to]) < 0.0
            } {
                (from, to) = (to, from);
            }
            if self.is_round {
                self.sweeps_in_circle(block, [from, to], is_side, &mut links)
            } else {
                self.sweeps_in_polygon([from, to], is_side, &mut links)
            }
        } else {
            from = from.min(to);
            lens(0.0, links.len())
        };
        for (rank, (index, link)) in links.iter().enumerate() {
            let sweep = outer + (inner - outer) * rank as f64 / (links.len() - 1).max(1) as f64;
            self.plan.sweeps[*index] = link.sweep_from(from, sweep);
        }
    }

    fn sweeps_in_circle(
        &self,
        block: &Block,
        ends: [usize; 2],
        is_side: bool,
        links: &mut [(usize, Link)],
    ) -> [f64; 2] {
        let [from, to] = ends.map(|node| self.plan.at[node]);
        let arc = (to.angle() - from.angle()).rem_euclid(TAU);
        if self.rim.len() == 2 {
            // The second goes on the circle too.
            links[1..].reverse();
            return [arc, arc - TAU];
        } else if is_side {
            return [arc, (arc - PI).min(-0.25 * PI) * if links.len() > 2 { 1.3 } else { 1.0 }];
        }
        // A chord meets the circle at a right angle, unless another would then touch it.
        let degree =
            |node: usize| block.links.iter().filter(|(_, link)| link.ends.contains(&node)).count();
        let is_alone = ends.iter().all(|&node| degree(node) == 2 + links.len());
        lens((arc - PI) * if is_alone { 0.8 } else { 0.3 }, links.len())
    }

    fn sweeps_in_polygon(
        &self,
        ends: [usize; 2],
        is_side: bool,
        links: &mut [(usize, Link)],
    ) -> [f64; 2] {
        let [from, to] = ends.map(|node| self.plan.at[node]);
        let is_passed = |node: &usize| {
            !ends.contains(node) && self.plan.at[*node].distance_to_segment(from, to) < 1e-6
        };
        if is_side && links.len() > 1 && links[0].1.strand.is_some() && links[1].1.strand.is_none()
        {
            [0.0, 0.9 * PI]
        } else if !is_side && self.rim.iter().any(is_passed) {
            [0.75 * PI, 1.2 * PI]
        } else if is_side && links.len() > 1 {
            // The inner one must leave room at the corners.
            let inward = PI * (0.75 - 1.3 / self.axes.len() as f64);
            [if links.len() > 2 { 0.9 * PI } else { 0.9 * PI - inward }, -inward]
        } else {
            lens(0.0, links.len())
        }
    }

    /// Makes it large enough for all that it carries, and says what it costs.
    fn fit(&mut self, frame: &Frame, block: &Block) {
        let curves: Vec<Curve> =
            block.links.iter().map(|&(index, _)| self.plan.curve(frame, index)).collect();
        let outlines: Vec<Vec<Point>> = curves.iter().map(Curve::outline).collect();
        let is_outer = |own: usize| {
            let [one, other] = block.links[own].1.ends;
            (0..self.rim.len()).any(|at| {
                block.links[own].1.joins(self.rim[at], self.rim[(at + 1) % self.rim.len()])
            }) && (0..curves.len()).all(|it| {
                !block.links[it].1.joins(one, other)
                    || curves[it].at(0.5).length() < curves[own].at(0.5).length() + 1e-6
            })
        };
        let reaches: Vec<f64> = (0..curves.len())
            .map(|own| block.links[own].1.reach[usize::from(!is_outer(own))])
            .collect();
        let (mut scale, mut crossed, mut sharpness) = (1.0_f64, 0, 0.0);
        for (own, (_, link)) in block.links.iter().enumerate() {
            let [start, end] = free_span(&outlines, own);
            let need = if link.need > 1.0 {
                link.need
            } else {
                link.need - 0.2 * f64::from(u8::from(end - start < 1.0))
            };
            scale = scale.max(need / (curves[own].length() * (end - start)));
            for node in block.nodes.iter().filter(|node| !link.ends.contains(node)) {
                scale = scale.max(CLEARANCE / self.plan.at[*node].distance_to_path(&outlines[own]));
            }
            let middle = curves[own].at((start + end) / 2.0);
            for other in (0..curves.len()).filter(|&other| other != own) {
                let count = crossings(&outlines[own], &outlines[other]).count();
                let is_parallel = block.links[other].1.joins(link.ends[0], link.ends[1]);
                let wanted = 0.85 * CLEARANCE
                    + reaches[own]
                    + if is_parallel { reaches[other] } else { 0.0 };
                scale = scale.max(wanted / middle.distance_to_path(&outlines[other]));
                crossed += count;
                sharpness += curves[own]
                    .least_angle(&curves[other])
                    .map_or(0.0, |angle| (1.0 - angle / 0.6).max(0.0));
            }
        }
        // Lines that lie on each other part at no size.
        let scale = scale.min(50.0);
        self.plan.scale(scale.min(6.0));
        let points: Vec<Point> = block
            .nodes
            .iter()
            .map(|&node| self.plan.at[node] * (1.0 / scale.min(6.0)))
            .chain(curves.iter().map(|it| it.at(0.5)))
            .collect();
        let ink: f64 = curves.iter().map(Curve::length).sum();
        let is_upright = self.is_round && block.ports.len() == 2;
        let through = |at: &Point| at.unit();
        let axes = points
            .iter()
            .map(through)
            .filter(|_| !is_upright)
            .chain([point(1.0, 0.0), point(0.0, 1.0)]);
        let lopsided = axes.map(|axis| asymmetry(&points, axis)).fold(1.0, f64::min);
        self.plan.cost = block.cost(&self.rim)
            + CROSSING_COST * crossed as f64 / 2.0
            + 4.0 * (ink * scale).ln()
            + 2.0 * sharpness
            + if lopsided > 0.0 { 1.5 } else { 0.0 };
    }

    pub fn mirror(&mut self) {
        self.rim.reverse();
        self.plan.at.iter_mut().for_each(|at| at.y = -at.y);
        self.plan.sweeps.iter_mut().chain(&mut self.axes).for_each(|angle| *angle = -*angle);
    }
}

/// The sweeps of the first and the last of some parallel links.
fn lens(middle: f64, links: usize) -> [f64; 2] {
    let spread = [0.0, 0.45, 0.7][links.min(3) - 1] * PI;
    [middle + spread, middle - spread]
}
