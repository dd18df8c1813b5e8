//! One spine: the sides of its arches and legs, and the room that they need.

use std::f64::consts::PI;

use super::Spine;
use crate::draw::layout::frame::{Frame, Link, Plan};
use crate::draw::layout::least;
use crate::draw::point::point;

const ARCH: f64 = 0.9 * PI;
/// The height of such an arch, and its length, over its width.
pub(super) const ARCH_HEIGHT: f64 = 0.427;
const ARCH_LENGTH: f64 = 1.43;
/// Of more arches and legs than this, the last ones just take their usual side.
const MOST_CHOICES: usize = 10;

/// A link from a spine to itself, or to a leg.
pub(super) struct Arch {
    pub link: usize,
    /// The places of its ends along the spine. A leg has one place twice.
    pub span: [usize; 2],
    pub is_outside: bool,
}

/// A spine with what touches it. Its outside is away from the other spine, or else up.
#[derive(Default)]
pub(super) struct Row {
    pub gaps: Vec<f64>,
    pub arches: Vec<Arch>,
    /// The places where other links leave it: on the inside, and on the outside.
    pub feet: [Vec<usize>; 2],
}

impl Row {
    pub fn width(&self, [from, to]: [usize; 2]) -> f64 {
        self.gaps[from..to].iter().sum()
    }

    /// Makes a stretch at least so wide.
    pub fn spread(&mut self, [from, to]: [usize; 2], width: f64) {
        let factor = (width / self.width([from, to])).max(1.0);
        self.gaps[from..to].iter_mut().for_each(|gap| *gap *= factor);
    }

    /// With the fewest crossings, and else outside.
    pub fn choose_sides(&mut self, has_neighbour: bool) {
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
    pub fn widen(&mut self, frame: &Frame) {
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
    pub fn draw(&self, plan: &mut Plan, frame: &Frame, spine: &Spine, outward: f64) {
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
