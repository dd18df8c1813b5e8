//! The order in which a topology's lines get their particles.

use std::ops::{Index, IndexMut};

use super::bridges::Allowed;
use super::table::{DEAD, State};
use crate::bits::{PerNode, bit, members};
use crate::diagram::graph::{Numbering, Shape};
use crate::limits::NODES;
use crate::process::Process;
use crate::topology::Graph;

/// One internal line to assign.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub line: u8,
    /// Its vertices, as the search numbers them.
    pub from: u8,
    pub to: u8,
    /// Whether the line before it joins the same vertices. Such lines are assigned in order.
    pub parallel: bool,
    /// Which of the plan's sets of allowed particles is its own.
    pub restriction: u8,
    /// The automorphisms that can be decided once this line is assigned.
    pub checks: [u32; 2],
    /// Where its vertices' states are before it.
    pub inputs: [u8; 2],
    /// Whether the two states are all that it must look at.
    pub is_plain: bool,
}

/// The state of each vertex at the start, and then those of each step's two vertices after it.
/// Nothing is overwritten on the way down, so nothing has to be restored on the way up.
pub(crate) struct States([State; 256]);

impl Default for States {
    fn default() -> Self {
        Self([DEAD; 256])
    }
}

impl States {
    #[inline(always)]
    pub fn after(position: usize) -> [usize; 2] {
        [NODES + 2 * position, NODES + 2 * position + 1]
    }
}

impl Index<usize> for States {
    type Output = State;

    #[inline(always)]
    fn index(&self, slot: usize) -> &State {
        &self.0[slot % 256]
    }
}

impl IndexMut<usize> for States {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut State {
        &mut self.0[slot % 256]
    }
}

/// Tells each step where its states are, and returns where each vertex's last one is.
pub(crate) fn link_steps(steps: &mut [Step], is_budgeted: bool) -> PerNode<u8> {
    let mut latest = PerNode::IDENTITY;
    for (position, step) in steps.iter_mut().enumerate() {
        let (from, to) = (usize::from(step.from), usize::from(step.to));
        step.inputs = [latest[from], latest[to]];
        step.is_plain = !(is_budgeted
            | step.parallel
            | (step.restriction != 0)
            | (from == to)
            | (step.checks[1] != 0));
        let [after_from, after_to] = States::after(position);
        latest[to] = after_to as u8;
        latest[from] = after_from as u8;
    }
    latest
}

/// Finishes one vertex at a time, always the one with the fewest unknown legs, so that a wrong
/// particle fails early. `known` are the vertices that have external legs.
pub(crate) fn plan_steps(
    graph: &Graph,
    numbering: &Numbering,
    mut unknown_legs: PerNode<u8>,
    mut known: u64,
    steps: &mut Vec<Step>,
) {
    steps.clear();
    let mut unfinished = graph.vertices();
    while unfinished != 0 {
        let candidates = if known & unfinished != 0 { known & unfinished } else { unfinished };
        let vertex = members(candidates)
            .map(|node| u32::from(unknown_legs[node]) << 8 | node as u32)
            .min()
            .unwrap_or(0) as usize
            & 0xff;
        unfinished &= !bit(vertex);
        let mut bundle = |from: usize, to: usize, count: u8| {
            let (line, from, to) = (numbering.line[from][to], from as u8, to as u8);
            let first = Step { line, from, to, ..Step::default() };
            steps.push(first);
            (1..count)
                .for_each(|index| steps.push(Step { line: line + index, parallel: true, ..first }));
        };
        let lines = &graph.lines[vertex];
        for other in members(graph.near[vertex] & unfinished) {
            bundle(vertex.min(other), vertex.max(other), lines[other]);
            unknown_legs[other] -= lines[other];
        }
        if lines[vertex] > 0 {
            bundle(vertex, vertex, lines[vertex]);
        }
        known |= graph.near[vertex];
    }
}

pub(crate) fn mark_bridges(process: &Process, shape: &Shape, steps: &mut [Step]) {
    let momenta = shape.momenta();
    for step in steps {
        step.restriction = Allowed::place(process, &momenta[usize::from(step.line)]);
    }
}
