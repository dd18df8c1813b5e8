//! A stated graph in the generator's own numbering of lines.

use super::{Graph, Header, Leg};
use crate::diagram::Shape;
use crate::limits;
use crate::process::Side;

pub(crate) struct Outline<'a> {
    /// Each line's start and end, with the leg there. A file of ours has them in this order already.
    pub lines: Vec<[(usize, &'a Leg); 2]>,
    /// The topology, in the encoded form of a `Shape`.
    pub shape: Vec<u8>,
}

impl<'a> Outline<'a> {
    /// The error says why the generator could not have made the graph.
    pub fn new(header: &Header, graph: &'a Graph) -> Result<Self, &'static str> {
        let mut lines = graph.lines();
        let externals = graph.externals;
        // The legs' lines come first, and parallel lines together.
        let stated: Vec<[usize; 2]> = lines.iter().map(|ends| ends.map(|(node, _)| node)).collect();
        lines.sort_by_key(|&[(from, _), (to, _)]| {
            (from.min(externals), stated.iter().position(|&ends| ends == [from, to]))
        });
        let mut reached = vec![false; graph.nodes.len()];
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                for &[(from, _), (to, _)] in &lines {
                    if from == node || to == node {
                        pending.extend([from, to]);
                    }
                }
            }
        }
        let is_large = |node: &super::Node| {
            node.legs.len() > limits::LEGS || node.loops as usize > limits::LOOPS
        };
        if reached.contains(&false) {
            return Err("is not connected");
        } else if graph.nodes.len() > limits::NODES
            || lines.len() >= graph.nodes.len() + limits::LOOPS
            || graph.nodes.iter().any(is_large)
        {
            return Err("is larger than the limits");
        } else if externals != header.externals.len()
            || lines.iter().any(|[_, (to, _)]| *to < externals)
        {
            return Err("does not join each external leg to a vertex");
        }
        for (ends, (side, _)) in lines.iter_mut().zip(&header.externals) {
            if *side == Side::Final {
                ends.reverse();
            }
        }
        let loops: Vec<u8> = graph.nodes[externals..].iter().map(|node| node.loops as u8).collect();
        Ok(Self {
            shape: Shape::encoded(
                externals,
                &loops,
                lines.iter().map(|ends| ends.map(|(node, _)| node)),
            ),
            lines,
        })
    }
}
