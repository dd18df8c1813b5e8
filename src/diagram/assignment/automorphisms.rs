//! Removes duplicate assignments: of each orbit under the topology's group, the least is kept.

use std::cmp::Ordering;
use std::ops::Range;

use crate::bits::{PerNode, below, members};
use crate::diagram::graph::{End, Numbering, Particles};
use crate::diagram::plan::Step;
use crate::limits;
use crate::topology::{Graph, Symmetry};

/// A bundle of parallel lines that an automorphism maps to another, or onto itself in reverse.
struct Move {
    line: u8,
    image: u8,
    count: u8,
    reversed: bool,
}

pub(crate) struct Automorphism {
    pub map: PerNode<u8>,
    pub fixes_externals: bool,
    /// Whether it leaves the current particles as they are. Set when it is checked.
    pub keeps_particles: bool,
    moves: Range<usize>,
    last_step: usize,
}

#[derive(Default)]
pub(crate) struct Automorphisms {
    /// All but the identity, in the order in which they can be decided.
    pub all: Vec<Automorphism>,
    moves: Vec<Move>,
}

impl Automorphisms {
    /// Turns the group into its action on lines, and tells each step what it decides.
    #[inline]
    pub fn prepare(
        &mut self,
        graph: &Graph,
        symmetry: &Symmetry,
        numbering: &Numbering,
        steps: &mut [Step],
    ) {
        self.all.clear();
        self.moves.clear();
        if symmetry.is_trivial() {
            return;
        }
        symmetry.for_each(graph.vertices(), &mut |map| self.add(graph, map, numbering, steps));
        self.all.sort_unstable_by_key(|automorphism| automorphism.last_step);
        for (index, automorphism) in (0..).zip(&self.all) {
            let checks = &mut steps[automorphism.last_step].checks;
            *checks = [if checks[1] == 0 { index } else { checks[0] }, index + 1];
        }
    }

    fn add(&mut self, graph: &Graph, map: &PerNode<u8>, numbering: &Numbering, steps: &[Step]) {
        let (start, mut last_step) = (self.moves.len(), 0);
        for (position, step) in steps.iter().enumerate().filter(|(_, step)| !step.parallel) {
            let (from, to) = (map.at(step.from.into()), map.at(step.to.into()));
            if (from, to) != (step.from.into(), step.to.into()) {
                let (image, count) =
                    (numbering.line[from.min(to)][from.max(to)], graph.lines[from][to]);
                self.moves.push(Move { line: step.line, image, count, reversed: from > to });
                last_step = position + usize::from(count) - 1;
            }
        }
        let fixes_externals =
            members(graph.externals & below(graph.nodes)).all(|node| map.at(node) == node);
        self.all.push(Automorphism {
            map: *map,
            fixes_externals,
            keeps_particles: true,
            moves: start..self.moves.len(),
            last_step,
        });
    }

    /// Whether none of these automorphisms makes the particles less. Only the lines that one moves
    /// can differ, and those are all assigned by now.
    #[inline]
    pub fn is_least(&mut self, [first, end]: [u32; 2], particles: &Particles) -> bool {
        self.all[first as usize..end as usize].iter_mut().all(|automorphism| {
            let mut orders =
                self.moves[automorphism.moves.clone()].iter().map(|moved| moved.compare(particles));
            let order = orders.find(|order| order.is_ne());
            automorphism.keeps_particles = order.is_none();
            order != Some(Ordering::Less)
        })
    }
}

impl Move {
    #[inline]
    fn compare(&self, particles: &Particles) -> Ordering {
        let (line, count) = (usize::from(self.line), usize::from(self.count));
        let image = |index: usize| {
            particles.incoming(2 * (self.image + index as End) + End::from(!self.reversed))
        };
        if count == 1 {
            return image(0).cmp(&particles.along(line));
        }
        let mut mapped = [0; limits::LEGS];
        (0..count).for_each(|index| mapped[index] = image(index));
        mapped[..count].sort_unstable();
        mapped[..count].iter().copied().cmp((line..line + count).map(|line| particles.along(line)))
    }
}
