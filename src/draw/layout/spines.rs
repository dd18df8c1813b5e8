//! A plan in which the fermion lines that go through the graph are straight and level.
//!
//! Bosons arch over such a *spine*, or run between two as rungs. A part that has vertices of its own
//! is a *crown*, which is planned by itself and stands on its links to the spines.

use std::f64::consts::{FRAC_PI_2, PI};

use super::embedding::{Embedding, Fan};
use super::frame::{Frame, Link, Plan};
use super::sketch::Sketch;
use super::{least, radial};
use crate::draw::curve::Curve;
use crate::draw::point::{Point, bounds, mean, point};

const ARCH: f64 = 0.9 * PI;
/// The height of such an arch, and its length, over its width.
const ARCH_HEIGHT: f64 = 0.427;
const ARCH_LENGTH: f64 = 1.43;
/// Of more arches and legs than this, the last ones just take their usual side.
const MOST_CHOICES: usize = 10;

pub(super) struct Spine {
    /// From left to right, which is at first from its initial leg to its final one.
    pub nodes: Vec<usize>,
    strand: usize,
}

/// One or two, or none if the graph is better drawn without.
pub(super) fn find(sketch: &Sketch) -> Vec<Spine> {
    let walk = |leg: usize| {
        let (mut line, mut node) = sketch.lines_at(leg).next()?;
        let mut spine = Spine { nodes: vec![leg, node], strand: sketch.strands[line]? };
        while node >= sketch.externals() {
            let onward = |&(own, _): &(usize, usize)| {
                own != line && sketch.strands[own] == Some(spine.strand)
            };
            (line, node) = sketch
                .lines_at(node)
                .find(onward)
                .filter(|(_, next)| !spine.nodes.contains(next))?;
            spine.nodes.push(node);
        }
        (sketch.is_final[node] && spine.nodes.len() > 2).then_some(spine)
    };
    let spines: Vec<Spine> =
        (0..sketch.externals()).filter(|&leg| !sketch.is_final[leg]).filter_map(walk).collect();
    let is_large_tree = sketch.lines.len() < sketch.nodes && sketch.externals() > 4;
    let would_lose_sides = sketch.keeps_sides && sketch.externals() > 2 * spines.len();
    let are_apart = match &spines[..] {
        [one, other] => one.nodes.iter().all(|node| !other.nodes.contains(node)),
        others => others.len() == 1,
    };
    if are_apart && !is_large_tree && !would_lose_sides { spines } else { Vec::new() }
}

/// A link from a spine to itself, or to a leg.
struct Arch {
    link: usize,
    /// The places of its ends along the spine. A leg has one place twice.
    span: [usize; 2],
    is_outside: bool,
}

/// A spine with what touches it. Its outside is away from the other spine, or else up.
#[derive(Default)]
struct Row {
    gaps: Vec<f64>,
    arches: Vec<Arch>,
    /// The places where other links leave it: on the inside, and on the outside.
    feet: [Vec<usize>; 2],
}

struct Crown {
    nodes: Vec<usize>,
    /// Each link to a spine, with that spine and the place on it.
    feet: Vec<(usize, usize, usize)>,
}

pub(super) fn plan(sketch: &Sketch, frame: &Frame, spines: &[Spine]) -> Plan {
    let place = |node: usize| {
        (0..)
            .zip(spines)
            .find_map(|(row, spine)| Some((row, spine.nodes.iter().position(|&it| it == node)?)))
    };
    let mut rows: Vec<Row> = spines
        .iter()
        .map(|spine| Row { gaps: vec![0.0; spine.nodes.len() - 1], ..Row::default() })
        .collect();
    let (mut crowns, mut height) = (Vec::<Crown>::new(), 1.5_f64);
    for (index, link) in frame.links.iter().enumerate() {
        let mut ends = link.ends.map(|node| (place(node), node));
        ends.sort_unstable();
        match ends {
            [(Some((row, from)), _), (Some((other, to)), _)] if row != other => {
                rows[0].feet[0].push(from);
                rows[1].feet[0].push(to);
                height = height.max(link.need);
            }
            [(Some((row, from)), _), (Some((_, to)), _)]
                if to == from + 1 && link.strand == Some(spines[row].strand) =>
            {
                rows[row].gaps[from] = link.need
            }
            [(Some((row, from)), _), (Some((_, to)), _)] => {
                rows[row].arches.push(Arch { link: index, span: [from, to], is_outside: true })
            }
            [(None, leg), (Some((row, at)), _)] if leg < sketch.externals() => {
                rows[row].arches.push(Arch { link: index, span: [at; 2], is_outside: true })
            }
            [(None, node), (Some((row, at)), _)] => {
                match crowns.iter_mut().find(|crown| crown.nodes.contains(&node)) {
                    Some(crown) => crown.feet.push((index, row, at)),
                    None => crowns.push(Crown {
                        nodes: connected(frame, node, |it| place(it).is_none()),
                        feet: vec![(index, row, at)],
                    }),
                }
            }
            _ => {}
        }
    }
    for crown in &mut crowns {
        crown.feet.sort_by_key(|&(_, row, at)| (row, at));
        crown
            .feet
            .iter()
            .for_each(|&(_, row, at)| rows[row].feet[usize::from(!crown.is_between())].push(at));
    }
    let shapes: Vec<Plan> = crowns.iter().map(|crown| crown.plan(sketch, frame)).collect();
    for (crown, shape) in crowns.iter().zip(&shapes).filter(|(crown, _)| !crown.is_between()) {
        // Feet leave a loop outward, and would graze it if they went straight down.
        let ([low, high], has_loop) =
            (crown.bounds(sketch, frame, shape), shape.sweeps.iter().any(|&sweep| sweep != 0.0));
        let [(_, row, first), (.., last)] = [crown.feet[0], crown.feet[crown.feet.len() - 1]];
        rows[row].spread(
            [first, last],
            high.x - low.x
                + if !has_loop {
                    0.0
                } else if crown.nodes.iter().any(|&node| node < sketch.externals()) {
                    0.4 * crown.feet.len() as f64
                } else {
                    2.2
                },
        );
    }
    for pair in
        crowns.iter().flat_map(|crown| crown.feet.windows(2)).filter(|pair| pair[0].1 == pair[1].1)
    {
        let reach: f64 = pair.iter().map(|&(link, ..)| frame.links[link].reach[0]).sum();
        rows[pair[0].1].spread([pair[0].2, pair[1].2], 1.0 + 3.0 * reach);
    }
    for row in &mut rows {
        row.choose_sides(spines.len() == 2);
        row.widen(frame);
    }
    let mut plan =
        Plan { cost: if spines.len() == 1 { -20.0 } else { -9.0 }, ..Plan::blank(frame) };
    lay_rows(&mut plan, spines, &mut rows);
    for (crown, shape) in crowns.iter().zip(&shapes).filter(|(crown, _)| crown.is_between()) {
        let [low, high] = crown.bounds(sketch, frame, shape);
        height = height.max(high.y - low.y + crown.lift(frame, 0) + crown.lift(frame, 1));
    }
    let inner_arches = rows.iter().flat_map(|row| {
        row.arches.iter().filter(|arch| !arch.is_outside).map(|arch| row.width(arch.span))
    });
    height = inner_arches.map(|width| ARCH_HEIGHT * width + 0.7).fold(height, f64::max);
    spines[1..].iter().flat_map(|spine| &spine.nodes).for_each(|&node| plan.at[node].y = height);
    for (index, (row, spine)) in rows.iter().zip(spines).enumerate() {
        row.draw(&mut plan, frame, spine, if index == 0 { -1.0 } else { 1.0 });
    }
    let mut order: Vec<usize> = (0..crowns.len()).collect();
    order.sort_by_key(|&index| {
        crowns[index].feet[crowns[index].feet.len() - 1].2.abs_diff(crowns[index].feet[0].2)
    });
    let outer_arches = rows
        .iter()
        .flat_map(|row| &row.arches)
        .filter(|arch| arch.is_outside && arch.span[0] < arch.span[1]);
    let summit = |arch: &Arch| {
        let (curve, reach) = (plan.curve(frame, arch.link), frame.links[arch.link].reach[1]);
        let top =
            curve.at(0.5) + (curve.at(0.5) - (curve.at(0.0) + curve.at(1.0)) * 0.5).unit() * reach;
        [top; 2]
    };
    let mut taken: Vec<[Point; 2]> = outer_arches.map(summit).collect();
    for index in order {
        crowns[index].put(&mut plan, sketch, frame, &shapes[index], height, &mut taken);
    }
    plan
}

fn connected(frame: &Frame, start: usize, is_member: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut nodes, mut visited) = (vec![start], 0);
    while let Some(&node) = nodes.get(visited) {
        visited += 1;
        for next in frame
            .links
            .iter()
            .filter(|link| link.ends.contains(&node))
            .map(|link| link.beyond(node))
        {
            if is_member(next) && !nodes.contains(&next) {
                nodes.push(next);
            }
        }
    }
    nodes
}

/// The first and the last rung are upright, and the legs of two spines end level.
fn lay_rows(plan: &mut Plan, spines: &[Spine], rows: &mut [Row]) {
    let rungs = |row: &Row| Some([*row.feet[0].iter().min()?, *row.feet[0].iter().max()?]);
    let widest = rows.iter().filter_map(|row| Some(row.width(rungs(row)?))).fold(1.5, f64::max);
    for (row, spine) in rows.iter_mut().zip(spines) {
        let [first, last] = rungs(row).unwrap_or([0, row.gaps.len()]);
        if !row.feet[0].is_empty() {
            row.spread([first, last], widest);
        }
        let middle = row.width([0, first]) + row.width([first, last]) / 2.0;
        spine
            .nodes
            .iter()
            .enumerate()
            .for_each(|(at, &node)| plan.at[node].x = row.width([0, at]) - middle);
    }
    let [low, high] =
        bounds(spines.iter().flat_map(|spine| &spine.nodes).map(|&node| plan.at[node]));
    for Spine { nodes, .. } in spines {
        (plan.at[nodes[0]].x, plan.at[nodes[nodes.len() - 1]].x) = (low.x, high.x);
    }
}

impl Row {
    fn width(&self, [from, to]: [usize; 2]) -> f64 {
        self.gaps[from..to].iter().sum()
    }

    /// Makes a stretch at least so wide.
    fn spread(&mut self, [from, to]: [usize; 2], width: f64) {
        let factor = (width / self.width([from, to])).max(1.0);
        self.gaps[from..to].iter_mut().for_each(|gap| *gap *= factor);
    }

    /// With the fewest crossings, and else outside.
    fn choose_sides(&mut self, has_neighbour: bool) {
        let is_outside =
            |choice: usize, arch: usize| arch >= MOST_CHOICES || choice >> arch & 1 == 0;
        let cost = |&choice: &usize| {
            let own_cost = |(own, Arch { span: [from, to], .. }): (usize, &Arch)| {
                let (side, is_under) = (is_outside(choice, own), |at: &usize| from < at && at < to);
                let beside = self
                    .arches
                    .iter()
                    .enumerate()
                    .filter(|&(other, _)| other != own && is_outside(choice, other) == side);
                let clash = |(_, Arch { span: [start, end], .. }): (usize, &Arch)| match (
                    is_under(start),
                    is_under(end),
                ) {
                    (true, true) if start == end => 1.5,
                    (true, false) if end > to => 1.0,
                    // Arches from one vertex begin alike.
                    _ if from != to && (start == from || end == to) => 0.3,
                    _ => 0.0,
                };
                let inside = match (from == to, has_neighbour) {
                    (true, true) => 5.0,
                    (false, true) => 0.6,
                    (true, false) => 0.01,
                    (false, false) => 0.05 + 0.01 * (to - from) as f64,
                };
                let feet = &self.feet[usize::from(side)];
                let is_in_crown =
                    from == to && feet.iter().any(|at| at < from) && feet.iter().any(|at| at > to);
                beside.map(clash).sum::<f64>()
                    + 2.0 * f64::from(u8::from(is_in_crown))
                    + feet.iter().filter(|at| is_under(at) || [from, to] == [*at; 2]).count() as f64
                    + if side { 0.0 } else { inside }
            };
            self.arches.iter().enumerate().map(own_cost).sum::<f64>()
        };
        let choice = least(0..1 << self.arches.len().min(MOST_CHOICES), cost);
        self.arches
            .iter_mut()
            .enumerate()
            .for_each(|(index, arch)| arch.is_outside = is_outside(choice, index));
    }

    /// Makes each arch long enough, and high enough for those under it.
    fn widen(&mut self, frame: &Frame) {
        self.arches.sort_by_key(|arch| arch.span[1] - arch.span[0]);
        for (own, &Arch { link, span: [from, to], is_outside }) in
            self.arches.iter().enumerate().filter(|(_, it)| it.span[0] < it.span[1])
        {
            let Link { need, reach, .. } = frame.links[link];
            let under = self.arches[..own]
                .iter()
                .filter(|it| it.is_outside == is_outside && from <= it.span[0] && it.span[1] <= to);
            let below = under
                .map(|it| ARCH_HEIGHT * self.width(it.span) + frame.links[it.link].reach[1])
                .fold(0.0, f64::max);
            let wanted = (need / ARCH_LENGTH).max((below + reach[0] + 0.45) / ARCH_HEIGHT);
            let lack = (wanted - self.width([from, to])).max(0.0);
            self.gaps[from] += lack / 2.0;
            self.gaps[to - 1] += lack / 2.0;
        }
    }

    /// `outward` is the sign of y on its outside.
    fn draw(&self, plan: &mut Plan, frame: &Frame, spine: &Spine, outward: f64) {
        for arch in &self.arches {
            let (link, start) = (frame.links[arch.link], spine.nodes[arch.span[0]]);
            let sign = if arch.is_outside { outward } else { -outward };
            if arch.span[0] < arch.span[1] {
                plan.sweeps[arch.link] = link.sweep_from(start, -sign * ARCH);
                continue;
            }
            let legs = || {
                self.arches
                    .iter()
                    .filter(|it| it.span[0] == it.span[1] && it.is_outside == arch.is_outside)
            };
            let rank = legs().filter(|it| (it.span[0], it.link) < (arch.span[0], arch.link)).count()
                as f64;
            let lean = (2.0 * rank + 1.0) / legs().count() as f64 - 1.0;
            plan.at[link.beyond(start)] =
                plan.at[start] + point(1.3 * lean, sign).unit() * (link.need + 0.35);
        }
    }
}

impl Crown {
    fn is_between(&self) -> bool {
        self.feet.iter().any(|&(_, row, _)| row != self.feet[0].1)
    }

    fn own_links(&self, frame: &Frame) -> Vec<usize> {
        (0..frame.links.len())
            .filter(|&link| frame.links[link].ends.iter().all(|end| self.nodes.contains(end)))
            .collect()
    }

    /// The length that its feet on one spine need.
    fn lift(&self, frame: &Frame, row: usize) -> f64 {
        self.feet
            .iter()
            .filter(|foot| foot.1 == row)
            .map(|&(link, ..)| frame.links[link].need)
            .fold(0.0, f64::max)
    }

    /// Its plan if it stood on one spine from above, or between two. Its own links come first.
    fn plan(&self, sketch: &Sketch, frame: &Frame) -> Plan {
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
    fn bounds(&self, sketch: &Sketch, frame: &Frame, shape: &Plan) -> [Point; 2] {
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
    fn put(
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
