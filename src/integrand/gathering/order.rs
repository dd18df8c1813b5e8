//! An order of a topology's vertices in which few indices are open at any time.

use crate::diagram::Shape;
use crate::integrand::value::Topology;

/// How many more lines are open once this node is done too.
fn growth(shape: &Shape, node: usize, is_done: &[bool]) -> i32 {
    let neighbours = shape.ends_at(node).iter().map(|&end| shape.node_at(end ^ 1));
    let others = neighbours.filter(|&neighbour| neighbour != node);
    others.map(|neighbour| if is_done[neighbour] { -1 } else { 1 }).sum()
}

/// Begins with one node, and always takes the next that opens the fewest lines. Also gives a measure
/// of the work, in which an open line counts the more the later it is open.
fn greedy_order(shape: &Shape, first: usize) -> (f64, Vec<usize>) {
    let mut order = Vec::new();
    let mut is_done = vec![false; shape.nodes];
    let mut open_lines = 0;
    let mut work = 0.0;
    let mut next = Some(first);
    while let Some(node) = next {
        open_lines += growth(shape, node, &is_done);
        work += 3_f64.powi(open_lines) * 2_f64.powi(order.len() as i32);
        is_done[node] = true;
        order.push(node - shape.externals);
        let waiting = (shape.externals..shape.nodes).filter(|&node| !is_done[node]);
        next = waiting.min_by_key(|&node| growth(shape, node, &is_done));
    }
    (work, order)
}

pub(super) fn ordered_topology(shape: &Shape) -> Topology {
    let nodes = shape.externals..shape.nodes;
    let orders = nodes.clone().map(|first| greedy_order(shape, first));
    let best = orders.min_by(|(work, _), (other_work, _)| work.total_cmp(other_work));
    Topology {
        legs: shape.externals,
        vertices: nodes.map(|node| shape.ends_at(node).to_vec()).collect(),
        order: best.map(|(_, order)| order).unwrap_or_default(),
    }
}
