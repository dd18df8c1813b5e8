//! A plan for a tree with many legs. The way between its initial legs is upright, and all else grows
//! from that to a column of final legs.

use super::embedding::{Embedding, Fan};
use super::frame::{Frame, Plan};
use crate::draw::point::point;

/// The least and the greatest distance between final legs. Between those it follows the width.
const LEG_SPACINGS: [f64; 2] = [0.85, 1.4];
const LAYER: f64 = 1.15;

pub(super) fn plan(frame: &Frame, embedding: &Embedding, fan: &Fan) -> Option<Plan> {
    let initial = fan.sides.iter().filter(|&&side| side == 0).count();
    if fan.legs.len() < 5 || initial > 2 || !is_tree(embedding) {
        return None;
    }
    let mut trunk = vec![branches(embedding).next()?];
    let is_down = |it: &&Embedding| initial == 2 && it.ranks.contains(&1);
    while let Some(next) =
        branches(trunk[trunk.len() - 1]).find(is_down).filter(|it| !it.limbs.is_empty())
    {
        trunk.push(next);
    }
    let boughs = |node| branches(node).filter(|it| !is_down(it));
    let width = LAYER
        * trunk.iter().flat_map(|node| boughs(node)).map(|it| height(it) + 1.0).fold(1.5, f64::max);
    let spacing = (0.7 * (width + LAYER) / (fan.legs.len() - initial - 1) as f64)
        .clamp(LEG_SPACINGS[0], LEG_SPACINGS[1]);
    let mut grower =
        Grower { plan: Plan { cost: -6.0, ..Plan::blank(frame) }, width, spacing, next_leg: 0.0 };
    for node in trunk.iter().rev() {
        grower.place(node.node, boughs(node), 0.0);
    }
    let (mut plan, ends) = (grower.plan, [trunk[0], trunk[trunk.len() - 1]]);
    let spread = if initial == 1 {
        0.0
    } else if trunk.len() == 1 {
        spacing
    } else {
        0.5
    };
    for ((&leg, end), sign) in fan.legs[..initial].iter().zip(ends).zip([-1.0, 1.0]) {
        plan.at[leg] = plan.at[end.node] + point(-LAYER, sign * spread);
    }
    let shortage = |link: usize| frame.links[link].need / plan.curve(frame, link).length().max(0.1);
    plan.scale((0..frame.links.len()).map(shortage).fold(1.0, f64::max));
    Some(plan)
}

fn branches(node: &Embedding) -> impl Iterator<Item = &Embedding> {
    node.limbs.iter().flat_map(|limb| &limb.others)
}

fn is_tree(node: &Embedding) -> bool {
    node.limbs.iter().all(|limb| limb.design.is_none()) && branches(node).all(is_tree)
}

fn height(node: &Embedding) -> f64 {
    branches(node).map(|it| height(it) + 1.0).fold(0.0, f64::max)
}

struct Grower {
    plan: Plan,
    width: f64,
    spacing: f64,
    /// The final legs come from the bottom up.
    next_leg: f64,
}

impl Grower {
    /// A vertex is level with the middle of its legs.
    fn place<'a>(&mut self, node: usize, boughs: impl Iterator<Item = &'a Embedding>, x: f64) {
        let (lowest, mut is_leg) = (self.next_leg, true);
        for bough in boughs {
            self.place(
                bough.node,
                Vec::from_iter(branches(bough)).into_iter(),
                x + (self.width - x) / (height(bough) + 1.0),
            );
            is_leg = false;
        }
        if is_leg {
            self.next_leg -= self.spacing;
        }
        self.plan.at[node] = point(x, (lowest + self.next_leg + self.spacing) / 2.0);
    }
}
