//! What hangs on one vertex alone, also in graphs that are not finished.

use crate::bits::{below, bit, members};
use crate::topology::graph::Graph;

/// A part that meets the rest of the graph at one vertex only.
#[derive(Clone, Copy)]
struct Branch {
    /// Its nodes. A self-loop is a branch without any.
    nodes: u64,
    /// How many of that vertex's legs lead into it.
    ends: u8,
}

/// The branches at a vertex whose nodes have no free legs, so that they stay as they are.
fn finished_branches(graph: &Graph, vertex: usize) -> impl Iterator<Item = Branch> + Clone {
    let mut left = graph.near[vertex];
    let parts = std::iter::from_fn(move || {
        let mut frontier = bit(members(left).next()?);
        let mut nodes = frontier;
        while frontier != 0 {
            frontier = members(frontier).fold(0, |next, node| next | graph.near[node])
                & !nodes
                & !bit(vertex);
            nodes |= frontier;
        }
        left &= !nodes;
        let ends = members(nodes & graph.near[vertex]).map(|node| graph.lines[vertex][node]).sum();
        Some(Branch { nodes, ends })
    });
    let self_loops = (0..graph.lines[vertex][vertex]).map(|_| Branch { nodes: 0, ends: 2 });
    parts.filter(|branch| branch.nodes & graph.open == 0).chain(self_loops)
}

/// Whether removing some vertex of a finished graph leaves nodes that no external leg reaches.
pub(in crate::topology) fn has_part_on_one_vertex(graph: &Graph) -> bool {
    members(graph.vertices()).any(|removed| {
        let (mut reached, mut frontier) = (graph.externals | bit(removed), graph.externals);
        while frontier != 0 {
            frontier = members(frontier).fold(0, |next, node| next | graph.near[node]) & !reached;
            reached |= frontier;
        }
        reached != below(graph.nodes)
    })
}

/// Whether removing some vertex parts the others, of which there will be `vertices` − 1.
pub(in crate::topology) fn has_cut_vertex(graph: &Graph, vertices: usize) -> bool {
    let parts_them = |branch: Branch| {
        (1..vertices - 1).contains(&((branch.nodes & !graph.externals).count_ones() as usize))
    };
    members(graph.vertices()).any(|vertex| finished_branches(graph, vertex).any(parts_them))
}

/// Whether some vertex could be drawn out into a bridge that has one external leg on one side.
/// Both halves must be vertices, so each takes at least two of its legs.
pub(in crate::topology) fn has_shrunk_self_energy(
    graph: &Graph,
    degree: impl Fn(usize) -> u8,
) -> bool {
    members(graph.vertices()).filter(|&vertex| degree(vertex) >= 4).any(|vertex| {
        let with_legs = |legs: u32| {
            finished_branches(graph, vertex)
                .filter(move |it| (it.nodes & graph.externals).count_ones() == legs)
        };
        let legless = with_legs(0).map(|branch| branch.ends).min();
        with_legs(1).any(|branch| {
            let ends =
                if branch.ends >= 2 { Some(branch.ends) } else { legless.map(|more| 1 + more) };
            ends.is_some_and(|ends| ends + 2 <= degree(vertex))
        })
    })
}
