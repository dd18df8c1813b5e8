//! A frame as a tree of blocks, with an order of the legs around it that needs no further crossing.

use std::f64::consts::{PI, TAU};

use super::blocks::blocks;
use super::design::Design;
use super::frame::Frame;
use super::rims::{Block, CROSSING_COST};
use super::sketch::Sketch;

/// The places for legs around a drawing: down its left side, and up its right.
#[derive(Default)]
pub(super) struct Fan {
    /// The leg that belongs in each place. That is its *rank*.
    pub legs: Vec<usize>,
    /// Each place's side, from 0, and its direction. These angles fall, by less than a turn in all.
    pub sides: Vec<usize>,
    pub angles: Vec<f64>,
    pub keeps_sides: bool,
    /// Whether all blocks are circles.
    pub is_round: bool,
}

impl Fan {
    pub fn of(sketch: &Sketch) -> Self {
        let (mut right, mut left): (Vec<usize>, Vec<usize>) =
            (0..sketch.externals()).partition(|&leg| sketch.is_final[leg]);
        if left.is_empty() || right.is_empty() {
            left = (0..sketch.externals()).collect();
            right = left.split_off(left.len().div_ceil(2));
        }
        right.reverse();
        let mut fan = Self { keeps_sides: sketch.keeps_sides, ..Self::default() };
        // A triangle's legs continue its sides.
        let step = if sketch.externals() == 3 { TAU / 6.0 } else { TAU * 0.21 };
        fan.add_side(&left, PI, step);
        fan.add_side(&right, 0.0, step);
        fan
    }

    pub fn add_side(&mut self, legs: &[usize], middle: f64, step: f64) {
        let (side, gaps) = (self.sides.last().map_or(0, |last| last + 1), legs.len() as f64 - 1.0);
        let step = step.min(2.6 / (gaps + 0.7));
        for (rank, &leg) in legs.iter().enumerate() {
            self.legs.push(leg);
            self.sides.push(side);
            self.angles.push(middle + step * (gaps / 2.0 - rank as f64));
        }
    }
}

/// A node, with all that lies beyond it.
pub(super) struct Embedding {
    pub node: usize,
    pub limbs: Vec<Limb>,
    /// The ranks of the legs there, in their order around the drawing.
    pub ranks: Vec<usize>,
}

/// A block, as it hangs on a node.
pub(super) struct Limb {
    pub links: Vec<usize>,
    /// A bridge has none.
    pub design: Option<Design>,
    /// Its other nodes. Those of the rim come first, towards lesser angles.
    pub others: Vec<Embedding>,
    pub ranks: Vec<usize>,
}

impl Embedding {
    /// The root is used only if there are no legs.
    pub fn new(frame: &Frame, root: usize, fan: &Fan) -> Self {
        let blocks = blocks(frame.nodes, frame.links.iter().map(|link| link.ends));
        Grower { frame, fan, blocks: &blocks }
            .grow(fan.legs.first().copied().unwrap_or(root), usize::MAX)
    }
}

struct Grower<'a> {
    frame: &'a Frame,
    fan: &'a Fan,
    blocks: &'a [Vec<usize>],
}

impl Grower<'_> {
    fn grow(&self, node: usize, entry: usize) -> Embedding {
        let own = (0..self.blocks.len())
            .filter(|&block| block != entry && self.blocks[block].contains(&node));
        let mut limbs: Vec<Limb> = own.map(|block| self.limb(block, node)).collect();
        limbs.sort_by_key(|limb| limb.ranks.iter().min().copied());
        let rank = self.fan.legs.iter().position(|&leg| leg == node);
        let ranks =
            rank.into_iter().chain(limbs.iter().flat_map(|limb| limb.ranks.clone())).collect();
        Embedding { node, limbs, ranks }
    }

    fn limb(&self, block: usize, entry: usize) -> Limb {
        let nodes = &self.blocks[block];
        let links: Vec<usize> = (0..self.frame.links.len())
            .filter(|&link| self.frame.links[link].ends.iter().all(|end| nodes.contains(end)))
            .collect();
        let mut others: Vec<Embedding> = nodes
            .iter()
            .filter(|&&node| node != entry)
            .map(|&node| self.grow(node, block))
            .collect();
        let design = (links.len() > 1).then(|| {
            let is_first_side =
                |it: &Embedding| it.ranks.iter().any(|&rank| self.fan.sides[rank] == 0);
            let ports = others
                .iter()
                .filter(|it| !it.ranks.is_empty())
                .map(|it| (it.node, is_first_side(it)));
            let ports: Vec<_> =
                ports.chain((!self.fan.legs.is_empty()).then_some((entry, true))).collect();
            let block = Block {
                is_round: self.fan.is_round || ports.len() < 3,
                nodes: nodes.clone(),
                links: links.iter().map(|&link| (link, self.frame.links[link])).collect(),
                ports,
                mixing_cost: CROSSING_COST * if self.fan.keeps_sides { 8.0 } else { 0.25 },
            };
            let mut design = Design::best(self.frame, &block);
            sort_around(&mut others, &design.rim, entry);
            let least: Vec<_> = others.iter().filter_map(|it| it.ranks.iter().min()).collect();
            if least.iter().rev().lt(&least) {
                design.mirror();
                sort_around(&mut others, &design.rim, entry);
            }
            design
        });
        Limb {
            links,
            design,
            ranks: others.iter().flat_map(|it| it.ranks.clone()).collect(),
            others,
        }
    }
}

fn sort_around(others: &mut [Embedding], rim: &[usize], entry: usize) {
    let place = |node: usize| rim.iter().position(|&it| it == node);
    let start = place(entry).unwrap_or(0) + rim.len();
    others.sort_by_key(|it| place(it.node).map_or(usize::MAX, |at| (start - at) % rim.len()));
}
