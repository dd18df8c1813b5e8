//! Orders of the external legs that are likely to need no crossing.

use super::Dice;
use super::rings::Block;
use super::sketch::Sketch;

const WALKS: usize = 96;
const MOST_ORDERS: usize = 6;

/// The initial and the final legs, each from top to bottom.
pub(super) type Order = [Vec<usize>; 2];

/// The best few orders, the most natural first, and whether they keep each side's legs together.
pub(super) fn orders(sketch: &Sketch, blocks: &[Block], dice: &mut Dice) -> (Vec<Order>, bool) {
    let Some(root) = (0..sketch.externals()).min_by_key(|&leg| sketch.is_final[leg]) else {
        return (vec![Order::default()], true);
    };
    let mut found: Vec<(usize, usize, Order)> = Vec::new();
    for turn in 0..WALKS {
        let mut around =
            Walk { sketch, blocks, dice, initial_first: turn % 2 == 0 }.legs_from(root, usize::MAX);
        around.extend(
            (0..sketch.externals()).filter(|leg| !around.contains(leg)).collect::<Vec<_>>(),
        );
        let changes_side = |at: usize| {
            sketch.is_final[around[at]]
                != sketch.is_final[around[(at + around.len() - 1) % around.len()]]
        };
        let changes = (0..around.len()).filter(|&at| changes_side(at)).count();
        // Going round passes the initial legs downward, and then the final ones upward.
        let starts: Vec<usize> = (0..around.len())
            .filter(|&at| {
                if changes == 0 {
                    at == 0
                } else {
                    changes_side(at) && !sketch.is_final[around[at]]
                }
            })
            .collect();
        let start = starts[dice.below(starts.len())];
        around.rotate_left(start);
        let (mut outgoing, initial): (Vec<usize>, Vec<usize>) =
            around.into_iter().partition(|&leg| sketch.is_final[leg]);
        outgoing.reverse();
        let mut order = [initial, outgoing];
        let mut mirrored = order.clone();
        mirrored.iter_mut().for_each(|side| side.reverse());
        order = order.min(mirrored);
        let inversions = order.iter().map(|side| {
            (0..side.len())
                .map(|at| side[..at].iter().filter(|&&leg| leg > side[at]).count())
                .sum::<usize>()
        });
        found.push((changes, inversions.sum(), order));
    }
    found.sort();
    found.dedup();
    let fewest = found[0].0;
    let best = found
        .into_iter()
        .take_while(|(changes, ..)| *changes == fewest)
        .take(MOST_ORDERS)
        .map(|(.., order)| order);
    (best.collect(), fewest <= 2)
}

/// A random walk around the outside of the graph.
struct Walk<'a> {
    sketch: &'a Sketch,
    blocks: &'a [Block],
    dice: &'a mut Dice,
    /// Whether to turn towards the initial legs first, which keeps them together if anything does.
    initial_first: bool,
}

impl Walk<'_> {
    /// The legs beyond a node, not through the block that it was reached by.
    fn legs_from(&mut self, node: usize, entry: usize) -> Vec<usize> {
        let mut branches: Vec<Vec<usize>> = Vec::new();
        for (index, block) in self
            .blocks
            .iter()
            .enumerate()
            .filter(|(index, block)| *index != entry && block.nodes.contains(&node))
        {
            let turn = |other: usize| {
                (block.disc[other].angle() - block.disc[node].angle())
                    .rem_euclid(std::f64::consts::TAU)
            };
            let mut others: Vec<usize> =
                block.nodes.iter().copied().filter(|&other| other != node).collect();
            others.sort_by(|&a, &b| turn(a).total_cmp(&turn(b)));
            let mut parts: Vec<Vec<usize>> = others
                .into_iter()
                .map(|other| self.legs_from(other, index))
                .filter(|legs| !legs.is_empty())
                .collect();
            let ends = [parts.first(), parts.last()]
                .map(|part| part.is_some_and(|legs| self.has_initial(legs)));
            if if self.initial_first && ends[0] != ends[1] {
                ends[1]
            } else {
                self.dice.below(2) == 0
            } {
                parts.reverse();
            }
            branches.insert(self.dice.below(branches.len() + 1), parts.concat());
        }
        branches.sort_by_key(|legs| self.initial_first && !self.has_initial(legs));
        (node < self.sketch.externals())
            .then_some(node)
            .into_iter()
            .chain(branches.concat())
            .collect()
    }

    fn has_initial(&self, legs: &[usize]) -> bool {
        legs.iter().any(|&leg| !self.sketch.is_final[leg])
    }
}
