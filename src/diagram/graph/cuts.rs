//! A graph's cuts: the partitions of its topology that the wanted particles cross.

use super::diagram::Diagram;
use super::ends::End;
use super::shape::Partition;
use super::view::Graph;
use crate::bits::{below, members};
use crate::model::Particle;

/// One way to part a forward graph, with the initial legs on the left and the final ones on the right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cut<'a> {
    /// The lines between the two sides.
    pub lines: Vec<CutLine<'a>>,
    /// The loops of the left and of the right side, with those inside counter terms.
    pub loops: [u32; 2],
    /// The indices of the nodes on the left, the initial legs first.
    pub left: Vec<usize>,
}

/// A line that a cut crosses.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CutLine<'a> {
    /// Its index among the graph's lines.
    pub line: usize,
    /// 1 if it runs from left to right, and −1 if from right to left.
    pub direction: i32,
    /// The particle that flows from left to right. `None` in a topology.
    pub particle: Option<&'a Particle>,
    /// The number of other lines with its momentum: one for each self-energy beside it.
    pub raised: usize,
}

impl<'a> Diagram<'a> {
    /// There are none unless the process asks for some.
    #[inline]
    pub fn cuts(&self) -> impl Iterator<Item = &'a Partition> + use<'a> {
        let (diagram, states) = (*self, self.setup.final_states());
        let all = if states.is_some() { self.shape.partitions(&self.setup.process) } else { &[] };
        let states = states.filter(|_| self.is_assigned());
        all.iter().filter(move |partition| {
            states.is_none_or(|it| {
                it.include(partition.ends.iter().map(|&end| diagram.incoming(end)))
            })
        })
    }
}

impl<'a> Graph<'a> {
    /// Those that [`Process::set_cut`](crate::Process::set_cut) asks for. Each has the graph's factor.
    pub fn cuts(&self) -> Vec<Cut<'a>> {
        let diagram @ Diagram { setup, shape, .. } = self.diagram;
        let line = |&end: &End| CutLine {
            line: usize::from(end / 2),
            direction: if end % 2 == 1 { 1 } else { -1 },
            particle: diagram
                .is_assigned()
                .then(|| setup.model().particle_at(diagram.incoming(end))),
            raised: shape.repeats_of(usize::from(end / 2)).count(),
        };
        let cut = |it: &Partition| Cut {
            lines: it.ends.iter().map(line).collect(),
            loops: it.loops,
            left: members(it.left | below(setup.process.request.initial)).collect(),
        };
        diagram.cuts().map(cut).collect()
    }
}
