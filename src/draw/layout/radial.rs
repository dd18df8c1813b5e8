//! Plans with the legs fanned out around the graph.
//!
//! Each bridge points to the middle of the legs beyond it, and each block turns its ports that way.
//! So the parts lie in wedges of their own, and a symmetric graph comes out symmetric.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::design::Design;
use super::embedding::{Embedding, Fan, Limb};
use super::frame::{Frame, Plan};
use super::least;
use crate::draw::point::Point;

/// A leg grows by at most this, to end level with the others of its side.
const MOST_GROWTH: f64 = 1.0;
/// The angle that a block leaves between itself and a line beside it.
const CLEAR_ANGLE: f64 = 0.15 * PI;

/// One for each turn of the legs that leaves most of them on their own sides.
pub(super) fn plans(frame: &Frame, embedding: &Embedding, fan: &Fan) -> Vec<Plan> {
    let count = fan.legs.len();
    let strays = |turn: usize| {
        let places = embedding.ranks.iter().enumerate();
        places.filter(|&(at, &rank)| fan.sides[rank] != fan.sides[(at + turn) % count]).count()
    };
    let fewest = (0..count).map(strays).min().unwrap_or(0);
    let plan = |turn: usize| {
        let mut placer = Placer { frame, fan, turn, plan: Plan::blank(frame) };
        placer.place(embedding, 0, None);
        if !fan.is_round {
            placer.level_legs(embedding);
        }
        placer.plan
    };
    (0..count.max(1)).filter(|&turn| strays(turn) == fewest).take(4).map(plan).collect()
}

struct Placer<'a> {
    frame: &'a Frame,
    fan: &'a Fan,
    /// The place of the first leg.
    turn: usize,
    plan: Plan,
}

impl Placer<'_> {
    /// That of the leg at a position around the drawing, which may be a later time round.
    fn angle(&self, position: usize) -> f64 {
        let (place, count) = (position + self.turn, self.fan.angles.len());
        self.fan.angles[place % count] - TAU * (place / count) as f64
    }

    /// The way to so many legs from a position on, which is never the first.
    fn direction(&self, first: usize, legs: usize) -> Point {
        let gap_before = |position: usize| (self.angle(position - 1) + self.angle(position)) / 2.0;
        let angle = match legs {
            _ if self.fan.legs.is_empty() => 0.0,
            1 => self.angle(first),
            _ if legs + 1 == self.fan.legs.len() => self.angle(0) + PI,
            _ => (gap_before(first) + gap_before(first + legs)) / 2.0,
        };
        Point::polar(1.0, angle)
    }

    /// The way to each limb of a node, whose legs begin at a position.
    fn ways(&self, embedding: &Embedding, mut first: usize) -> Vec<Point> {
        let way = |limb: &Limb| {
            first += limb.ranks.len();
            self.direction(first - limb.ranks.len(), limb.ranks.len())
        };
        embedding.limbs.iter().map(way).collect()
    }

    /// `back` is the way to the limb that the node belongs to.
    fn place(&mut self, embedding: &Embedding, mut first: usize, back: Option<Point>) {
        first += usize::from(self.fan.legs.contains(&embedding.node));
        let ways = self.ways(embedding, first);
        for (own, limb) in embedding.limbs.iter().enumerate() {
            let (origin, onward) = (self.plan.at[embedding.node], ways[own]);
            if let Some(design) = &limb.design {
                let beside =
                    ways.iter().enumerate().filter(|&(other, _)| other != own).map(|(_, &way)| way);
                let at_far_end = limb
                    .others
                    .iter()
                    .filter(|_| design.is_round)
                    .flat_map(|other| self.ways(other, first))
                    .map(|way| way * -1.0);
                let room = beside
                    .chain(back)
                    .chain(at_far_end)
                    .map(|way| way.dot(onward).clamp(-1.0, 1.0).acos());
                // A circle becomes a lens if another line is in its way.
                let is_lens = design.is_round && !self.fan.is_round;
                let flatness = if is_lens {
                    ((room.fold(PI, f64::min) - CLEAR_ANGLE) / FRAC_PI_2).clamp(0.4, 1.0)
                } else {
                    1.0
                };
                let turn = self.turn_of(limb, design, embedding.node, first);
                for node in limb.others.iter().map(|other| other.node) {
                    let at = (design.plan.at[node] - design.plan.at[embedding.node]).turned(turn);
                    let across = onward.normal() * at.dot(onward.normal());
                    self.plan.at[node] = origin
                        + (at - across * (1.0 - (flatness * PI / 4.0).tan())) * flatness.powf(-0.7);
                }
                limb.links
                    .iter()
                    .for_each(|&link| self.plan.sweeps[link] = flatness * design.plan.sweeps[link]);
            } else {
                self.plan.at[limb.others[0].node] =
                    origin + onward * self.frame.links[limb.links[0]].need;
            }
            for other in &limb.others {
                let toward = |design: &Design| {
                    if design.is_round {
                        onward
                    } else {
                        (self.plan.at[other.node] - origin).unit()
                    }
                };
                self.place(other, first, Some(limb.design.as_ref().map_or(onward, toward) * -1.0));
                first += other.ranks.len();
            }
        }
    }

    /// The turn that suits a block's ports best, with a side of a polygon level or upright.
    fn turn_of(&self, limb: &Limb, design: &Design, entry: usize, mut first: usize) -> Point {
        let wish = |node: usize, toward: Point| {
            toward.turned(Point::polar(1.0, -design.plan.at[node].angle()))
        };
        let mut sum = wish(entry, self.direction(first, limb.ranks.len()) * -1.0);
        for other in limb.others.iter().filter(|other| !other.ranks.is_empty()) {
            sum += wish(other.node, self.direction(first, other.ranks.len()));
            first += other.ranks.len();
        }
        if design.is_round {
            return sum.unit();
        }
        let aligned = design.axes.iter().flat_map(|axis| {
            (0..4).map(move |quarter| Point::polar(1.0, f64::from(quarter) * FRAC_PI_2 - axis))
        });
        least(aligned, |turn| -turn.dot(sum))
    }

    fn level_legs(&mut self, embedding: &Embedding) {
        let ends = |side: usize| {
            let is_on_side = |(at, _): &(usize, &usize)| {
                self.fan.sides[(at + self.turn) % self.fan.legs.len()] == side
            };
            let places = embedding.ranks.iter().enumerate().filter(is_on_side);
            Vec::from_iter(
                places.map(|(at, &rank)| (self.fan.legs[rank], Point::polar(1.0, self.angle(at)))),
            )
        };
        for (legs, sign) in [(ends(0), -1.0), (ends(1), 1.0)] {
            let furthest =
                legs.iter().map(|&(leg, _)| sign * self.plan.at[leg].x).fold(f64::MIN, f64::max);
            for (leg, direction) in legs {
                let growth = (furthest - sign * self.plan.at[leg].x) / direction.x.abs();
                if growth < MOST_GROWTH {
                    self.plan.at[leg] += direction * growth;
                }
            }
        }
    }
}
