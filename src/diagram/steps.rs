//! The order in which a topology's lines get their particles.

use super::Shape;
use super::shape::Numbering;
use crate::topology::Graph;
use crate::topology::bits::{PerNode, bit, members};

/// One internal line to assign.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub line: u8,
    /// Its vertices, as the search numbers them.
    pub from: u8,
    pub to: u8,
    /// Whether the line before it joins the same vertices. Such lines are assigned in order.
    pub parallel: bool,
    pub is_tadpole_bridge: bool,
    /// The automorphisms that can be decided once this line is assigned.
    pub checks: [u32; 2],
}

/// Finishes one vertex at a time, always the one with the fewest unknown legs, so that a wrong
/// particle fails early. `known` are the vertices that have external legs.
pub(super) fn plan_steps(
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
        let mut bundle = |from: usize, to: usize| {
            for index in 0..graph.lines[from][to] {
                let line = numbering.line[from][to] + index;
                steps.push(Step {
                    line,
                    from: from as u8,
                    to: to as u8,
                    parallel: index > 0,
                    ..Step::default()
                });
            }
        };
        for other in members(graph.near[vertex] & unfinished) {
            bundle(vertex.min(other), vertex.max(other));
            unknown_legs[other] -= graph.lines[vertex][other];
        }
        bundle(vertex, vertex);
        known |= graph.near[vertex];
    }
}

pub(super) fn mark_tadpole_bridges(shape: &Shape, steps: &mut [Step]) {
    let momenta = shape.momenta();
    steps
        .iter_mut()
        .for_each(|step| step.is_tadpole_bridge = momenta[usize::from(step.line)].is_zero());
}
