//! Gives each line of a shape its momentum.

use smallvec::SmallVec;

use super::ends::line_bit;
use super::momenta::Momentum;
use super::shape::Shape;
use crate::bits::bit;
use crate::limits::NODES;

impl Shape {
    pub fn momenta(&self) -> &[Momentum] {
        self.momenta.get_or_init(|| route(self))
    }
}

/// The symbols that enter a set of nodes, as `plus`, and that leave it. Each does either once at most.
#[derive(Clone, Copy, Default)]
struct Flow(Momentum);

impl Flow {
    fn join(&mut self, other: Momentum) {
        for group in 0..2 {
            self.0.plus[group] |= other.plus[group];
            self.0.minus[group] |= other.minus[group];
        }
    }

    /// Without the symbols that do both.
    fn net(self) -> Momentum {
        let without = |a: [u64; 2], b: [u64; 2]| [a[0] & !b[0], a[1] & !b[1]];
        let Momentum { plus, minus } = self.0;
        Momentum { plus: without(plus, minus), minus: without(minus, plus) }
    }
}

/// Each line's momentum in its own direction. A spanning tree grows from the last external leg,
/// whose momentum is thereby eliminated, and each other line gets a loop momentum.
fn route(shape: &Shape) -> Vec<Momentum> {
    let root = shape.externals.saturating_sub(1);
    // The ends by which the tree reaches its nodes, in turn. The one after the last is a draft.
    let (mut reached_by, mut seen, mut found) = ([0; NODES + 1], bit(root), 1);
    for position in 0..shape.nodes {
        let node = if position == 0 { root } else { shape.node_at(reached_by[position]) };
        for &end in shape.ends_at(node) {
            let other = bit(shape.node_at(end ^ 1));
            reached_by[found] = end ^ 1;
            found += usize::from(seen & other == 0);
            seen |= other;
        }
    }
    let tree = &reached_by[1..found];
    let mut momenta = vec![Momentum::default(); shape.lines];
    let mut inflow = SmallVec::<[Flow; 16]>::from_elem(Flow::default(), shape.nodes);
    let inflow = &mut inflow[..];
    let mut chords = tree.iter().fold((1 << shape.lines) - 1, |all, &end| all ^ line_bit(end));
    for index in 0..shape.lines - tree.len() {
        let line = chords.trailing_zeros() as usize;
        let (momentum, [from, to]) =
            (Momentum { plus: [0, bit(index)], minus: [0; 2] }, shape.line(line));
        momenta[line] = momentum;
        inflow[from].join(momentum.reversed());
        inflow[to].join(momentum);
        chords &= chords - 1;
    }
    for &end in tree.iter().rev() {
        let node = shape.node_at(end);
        let along = |it: Momentum| it.reversed_if(end % 2 == 1);
        let outflow =
            if node < shape.externals { along(Momentum::of_leg(node)) } else { inflow[node].net() };
        momenta[usize::from(end / 2)] = along(outflow);
        inflow[shape.node_at(end ^ 1)].join(outflow);
    }
    momenta
}
