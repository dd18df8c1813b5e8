//! The ways to cut a topology between its initial and its final legs, before it has particles.
//!
//! The left side grows from a vertex of an initial leg. Each neighbour joins it or is barred from it,
//! and whatever is then parted from the right side joins it too. So no branch ends in a torn side.

use smallvec::SmallVec;

use super::ends::End;
use super::shape::{Partition, Shape};
use crate::bits::{PerNode, below, bit, members};
use crate::process::{CutRequest, Process};

struct Finder<'a> {
    shape: &'a Shape,
    cut: &'a CutRequest,
    near: PerNode<u64>,
    vertices: u64,
    /// The vertices of the initial legs.
    initial: u64,
    /// The vertices that all of the right side is connected to.
    roots: u64,
    found: Vec<Partition>,
}

/// Those that the process's cut allows, ordered by their left sides.
fn partitions(shape: &Shape, process: &Process) -> Vec<Partition> {
    let Some(cut) = process.request.cut.as_ref().filter(|_| process.forward_partners().is_some())
    else {
        return Vec::new();
    };
    let (mut near, count) = (PerNode::<u64>::default(), process.request.initial);
    for [from, to] in (shape.externals..shape.lines).map(|line| shape.line(line)) {
        near[from] |= bit(to);
        near[to] |= bit(from);
    }
    let initial = (0..count).fold(0, |all, leg| all | bit(shape.line(leg)[1]));
    let outgoing = (count..shape.externals).fold(0, |all, leg| all | bit(shape.line(leg)[0]));
    let seed = |all: u64| if cut.is_disconnected { all } else { all & all.wrapping_neg() };
    let vertices = below(shape.nodes) & !below(shape.externals);
    let mut finder =
        Finder { shape, cut, near, vertices, initial, roots: seed(outgoing), found: Vec::new() };
    if initial & outgoing == 0 {
        finder.grow(seed(initial), outgoing);
    }
    finder.found.sort_unstable_by_key(|it| it.left);
    finder.found
}

impl Finder<'_> {
    fn neighbours(&self, nodes: u64) -> u64 {
        members(nodes).fold(0, |all, node| all | self.near[node])
    }

    fn reached(&self, from: u64, within: u64) -> u64 {
        let (mut all, mut latest) = (from, from);
        while latest != 0 {
            latest = self.neighbours(latest) & within & !all;
            all |= latest;
        }
        all
    }

    fn grow(&mut self, left: u64, mut barred: u64) {
        let right = self.reached(self.roots, self.vertices & !left);
        if barred & !right != 0 {
            return;
        }
        let left = self.vertices & !right;
        let open = self.neighbours(left) & right & !barred;
        if open & self.initial != 0 {
            return self.grow(left | open & self.initial, barred);
        }
        for node in members(open) {
            self.grow(left | bit(node), barred);
            barred |= bit(node);
        }
        if self.initial & right == 0 {
            self.add(left);
        }
    }

    fn add(&mut self, left: u64) {
        let (shape, mut ends, mut loops) = (self.shape, SmallVec::new(), [0_i32; 2]);
        let side = |node: usize| usize::from(left & bit(node) == 0);
        for line in shape.externals..shape.lines {
            match shape.line(line).map(side) {
                [from, to] if from == to => loops[from] += 1,
                [_, to] => ends.push((2 * line + to) as End),
            }
        }
        members(self.vertices).for_each(|it| loops[side(it)] += i32::from(shape.loops[it]) - 1);
        for (loops, mut rest) in loops.iter_mut().zip([left, self.vertices & !left]) {
            while rest != 0 {
                let first = rest & rest.wrapping_neg();
                rest &= !if self.cut.is_disconnected { self.reached(first, rest) } else { rest };
                *loops += 1;
            }
        }
        let loops = loops.map(|it| it as u32);
        let is_raised = |&end: &End| shape.repeats_of(usize::from(end / 2)).next().is_some();
        if self.cut.admits_count(ends.len())
            && self.cut.loops.is_none_or(|wanted| wanted == loops)
            && !(self.cut.is_amputated && ends.iter().any(is_raised))
        {
            self.found.push(Partition { left, ends, loops });
        }
    }
}

impl Shape {
    /// The ways to cut it, which are found once.
    #[inline]
    pub fn partitions(&self, process: &Process) -> &[Partition] {
        self.partitions.get_or_init(|| partitions(self, process))
    }
}
