//! Finds room for text.

use std::f64::consts::TAU;

use super::phrase::Phrase;
use super::picture::{Anchor, Mark, Note, Picture};
use super::point::{Point, mean, point};
use super::stroke::{FLOW_LENGTH, reach};

/// The gap that text keeps from its own line, and from other ink if it can.
const GAP: f64 = 1.4;
const WANTED_GAP: f64 = 3.5;
/// Where along its line a text may stand, from the middle.
const SHIFTS: [f64; 9] = [0.0, -0.08, 0.08, -0.16, 0.16, -0.24, 0.24, -0.32, 0.32];
/// A text that has no room is tried at these sizes.
const SHRINKS: [f64; 3] = [1.0, 0.85, 0.72];
const PASSES: usize = 3;

/// A text that is still to be placed.
pub(super) struct Wish {
    phrase: Phrase,
    size: f64,
    anchor: Anchor,
    /// For a momentum, whether it flows along its line.
    flows_along: Option<bool>,
}

impl Wish {
    pub fn at_node(phrase: Phrase, size: f64, node: usize) -> Self {
        Self { phrase, size, anchor: Anchor::Node(node), flows_along: None }
    }

    pub fn at_line(phrase: Phrase, size: f64, line: usize, flows_along: Option<bool>) -> Self {
        Self { phrase, size, anchor: Anchor::Line(line, 0.5), flows_along }
    }
}

/// One place for a text.
#[derive(Clone, Copy)]
struct Spot {
    centre: Point,
    extent: Point,
    size: f64,
    anchor: Anchor,
    flow: Option<[Point; 2]>,
    /// What counts against it, other texts aside.
    cost: f64,
}

/// The distance from a point to a box about the origin. Inside it is negative.
fn distance_to_box(at: Point, extent: Point) -> f64 {
    let outside = point(at.x.abs() - extent.x / 2.0, at.y.abs() - extent.y / 2.0);
    point(outside.x.max(0.0), outside.y.max(0.0)).length() + outside.x.max(outside.y).min(0.0)
}

/// Touching costs far more than being near.
fn cost_of_gap(gap: f64) -> f64 {
    (WANTED_GAP - gap).max(0.0) * 0.5 + if gap < 0.5 { 20.0 - 4.0 * gap } else { 0.0 }
}

/// The centre of a leg's name: beside the end of a leg that runs sideways, and else past it.
pub(super) fn beyond(end: Point, outward: Point, extent: Point) -> Point {
    if outward.x.abs() > 0.35 {
        end + point((extent.x / 2.0 + 4.5) * outward.x.signum(), 3.0 * outward.y)
    } else {
        end + point(0.0, (extent.y / 2.0 + 4.0) * outward.y.signum())
    }
}

impl Spot {
    fn arrow_points(&self) -> impl Iterator<Item = Point> {
        self.flow.into_iter().flat_map(|[at, direction]| {
            [-0.5, 0.0, 0.5].map(|share| at + direction * (share * FLOW_LENGTH))
        })
    }

    fn gap_to(&self, other: &Self) -> f64 {
        let to_arrow = |text: &Self, arrow: &Self| {
            arrow
                .arrow_points()
                .map(|at| distance_to_box(at - text.centre, text.extent) - 1.0)
                .fold(f64::MAX, f64::min)
        };
        distance_to_box(self.centre - other.centre, self.extent + other.extent)
            .min(to_arrow(self, other))
            .min(to_arrow(other, self))
    }
}

struct Finder<'a> {
    picture: &'a Picture,
    /// Spots of ink, each with its radius and its line.
    ink: Vec<(Point, f64, Option<usize>)>,
    middle: Point,
}

/// Each text takes its best place in turn, and then looks again.
pub(super) fn place(picture: &mut Picture, wishes: Vec<Wish>) {
    let finder = Finder::new(picture);
    let choices: Vec<Vec<Spot>> = wishes.iter().map(|wish| finder.spots(wish)).collect();
    let mut chosen: Vec<Spot> = Vec::new();
    for (own, spots) in (0..PASSES).flat_map(|_| choices.iter().enumerate()) {
        let others = || chosen.iter().enumerate().filter(|&(other, _)| other != own);
        let mut best = (f64::MAX, spots[0]);
        for spot in spots {
            if spot.cost < best.0 {
                let cost = spot.cost
                    + others().map(|(_, other)| cost_of_gap(spot.gap_to(other))).sum::<f64>();
                best = if cost < best.0 - 1e-6 { (cost, *spot) } else { best };
            }
        }
        if own < chosen.len() { chosen[own] = best.1 } else { chosen.push(best.1) }
    }
    let note = |(wish, spot): (Wish, Spot)| Note {
        phrase: wish.phrase,
        centre: spot.centre,
        size: spot.size,
        anchor: spot.anchor,
        flow: spot.flow,
    };
    picture.notes.extend(wishes.into_iter().zip(chosen).map(note));
}

impl<'a> Finder<'a> {
    fn new(picture: &'a Picture) -> Self {
        let mut ink: Vec<_> =
            picture.nodes.iter().map(|&(at, mark)| (at, mark.radius(picture.ink), None)).collect();
        for (index, line) in picture.lines.iter().enumerate() {
            let (steps, radius) = (
                (line.curve.length() / 3.0).clamp(4.0, 200.0) as u32,
                picture.ink * reach(line.style),
            );
            ink.extend((0..=steps).map(|step| {
                (line.curve.at(f64::from(step) / f64::from(steps)), radius, Some(index))
            }));
            ink.extend(
                line.arrow.map(|_| (line.curve.at(line.middle), 3.2 * picture.ink, Some(index))),
            );
        }
        let middle = mean(ink.iter().map(|&(at, ..)| at));
        ink.extend(picture.cuts.iter().flatten().map(|&at| (at, 0.0, None)));
        Self { picture, middle, ink }
    }

    /// Smaller ones are only added while all touch something.
    fn spots(&self, wish: &Wish) -> Vec<Spot> {
        let mut spots = Vec::<Spot>::new();
        for shrink in SHRINKS {
            let size =
                shrink * wish.size.min(self.picture.size.x / 4.0 / wish.phrase.extent(1.0).x);
            let plain = Spot {
                centre: Point::default(),
                extent: wish.phrase.extent(size),
                size,
                anchor: wish.anchor,
                flow: None,
                cost: 25.0 * (1.0 - shrink),
            };
            let found = match wish.anchor {
                Anchor::Line(line, _) => self.beside(line, plain, wish.flows_along),
                Anchor::Node(node) => self.around(node, plain),
                Anchor::Picture => vec![plain],
            };
            spots.extend(
                found
                    .into_iter()
                    .map(|spot| Spot { cost: spot.cost + self.crowding(&spot), ..spot }),
            );
            if spots.iter().filter(|spot| spot.cost < 15.0).count() > 3 {
                break;
            }
        }
        spots
    }

    fn crowding(&self, spot: &Spot) -> f64 {
        let (own, mut gap) =
            (if let Anchor::Line(line, _) = spot.anchor { Some(line) } else { None }, f64::MAX);
        let far = spot.extent.x / 2.0 + 20.0;
        for &(at, radius, line) in self.ink.iter().filter(|(at, ..)| {
            (at.x - spot.centre.x).abs() < far && (at.y - spot.centre.y).abs() < 35.0
        }) {
            let (is_own, to_text) = (
                line.is_some() && line == own,
                distance_to_box(at - spot.centre, spot.extent) - radius,
            );
            gap = gap.min(if is_own && to_text > 0.5 { WANTED_GAP } else { to_text });
            gap = spot
                .arrow_points()
                .filter(|_| !is_own)
                .map(|tip| (tip - at).length() - radius - 0.5)
                .fold(gap, f64::min);
        }
        let from_middle = spot.centre - self.picture.size * 0.5;
        let is_out = from_middle.x.abs() > (self.picture.size.x - spot.extent.x) / 2.0
            || from_middle.y.abs() > (self.picture.size.y - spot.extent.y) / 2.0;
        let notes = self.picture.notes.iter().map(|note| {
            distance_to_box(note.centre - spot.centre, spot.extent + note.phrase.extent(note.size))
        });
        cost_of_gap(notes.fold(gap, f64::min)) + if is_out { 30.0 } else { 0.0 }
    }

    /// Best near the middle of the line, outside its curve, and away from the centre.
    fn beside(&self, index: usize, plain: Spot, flows_along: Option<bool>) -> Vec<Spot> {
        let (line, ink) = (&self.picture.lines[index], self.picture.ink);
        let spot = |(shift, side): (f64, f64)| {
            let share = (line.middle + shift).clamp(0.1, 0.9);
            let (at, tangent) = (line.curve.at(share), line.curve.tangent(share));
            let (normal, mut distance) = (
                tangent.normal() * side,
                ink * line.arrow.map_or(reach(line.style), |_| 3.2) + GAP,
            );
            let flow = flows_along.map(|along| {
                [at + normal * (distance + 1.5), tangent * if along { 1.0 } else { -1.0 }]
            });
            distance += flow.map_or(0.0, |_| 3.5)
                + (normal.x.abs() * plain.extent.x + normal.y.abs() * plain.extent.y) / 2.0;
            let is_inside = normal.dot(at - (line.curve.at(0.0) + line.curve.at(1.0)) * 0.5) < -1.0;
            let taste = 0.6 * f64::from(u8::from(is_inside))
                - 0.2 * normal.dot((at - self.middle) * (1.0 / 30.0)).clamp(-1.0, 1.0)
                + 0.05 * normal.y
                + 5.0 * shift.abs();
            [0.0, 2.5].map(|further| Spot {
                centre: at + normal * (distance + further),
                anchor: Anchor::Line(index, share),
                flow,
                cost: plain.cost + taste + 0.5 * further,
                ..plain
            })
        };
        SHIFTS.into_iter().flat_map(|shift| [(shift, 1.0), (shift, -1.0)]).flat_map(spot).collect()
    }

    /// A leg's name is best where the leg points.
    fn around(&self, node: usize, plain: Spot) -> Vec<Spot> {
        let (at, mark) = self.picture.nodes[node];
        let line =
            self.picture.lines.iter().find(|line| mark == Mark::Leg && line.ends.contains(&node));
        let outward = line.map(|line| line.curve.outward(line.ends[1] == node));
        let spot = |step: u8| {
            let way = Point::polar(1.0, f64::from(step) * TAU / 12.0);
            let distance = mark.radius(self.picture.ink).max(3.0)
                + GAP
                + (way.x.abs() * plain.extent.x + way.y.abs() * plain.extent.y) / 2.0;
            Spot {
                centre: at + way * distance,
                cost: plain.cost + outward.map_or(0.0, |outward| 5.0 - 2.0 * way.dot(outward)),
                ..plain
            }
        };
        outward
            .map(|outward| Spot { centre: beyond(at, outward, plain.extent), ..plain })
            .into_iter()
            .chain((0..12).map(spot))
            .collect()
    }
}
