//! Finds a network's fermion loops, and an order of its nodes in which few indices are open.

use crate::error::{Error, Result};
use crate::numerator::network::Network;
use crate::numerator::sites::is_leg;

/// A closed line of γ matrices. Its nodes are multiplied in this order.
pub(super) struct FermionLoop {
    pub nodes: Vec<usize>,
    /// If it is made of open lines, the node after the factor that closes its highest leg.
    pub after_spinors: Option<usize>,
    /// The node that it has to begin with, since γ₅ anticommutes to there. Otherwise any will do.
    pub first: Option<usize>,
}

/// The fermion loops of a network, with the direction in which each chain is read.
pub(super) struct Traces {
    pub loops: Vec<FermionLoop>,
    /// For each node, whether its chain is read from the column to the row.
    pub is_transposed: Vec<bool>,
    /// Whether those directions give the network a minus sign.
    pub is_negative: bool,
}

impl Traces {
    /// Only across a sum over spins may a chain run the other way. Turning a whole open chain, or
    /// the sum itself, exchanges two spinors, and gives a minus.
    pub fn find(network: &Network) -> Result<Self> {
        let chains = Vec::from_iter((0..network.nodes.len()).map(|node| network.chain_of(node)));
        let is_spin_sum = |node: usize| network.sites[network.nodes[node].site].is_spin_sum;
        let mut traces = Self {
            loops: Vec::new(),
            is_transposed: vec![false; chains.len()],
            is_negative: false,
        };
        let mut is_traced = vec![false; chains.len()];
        for first in 0..chains.len() {
            let Some([start, mut joint]) = chains[first].filter(|_| !is_traced[first]) else {
                continue;
            };
            let mut nodes = vec![first];
            is_traced[first] = true;
            while joint != start {
                let meets = |node: &usize| {
                    !is_traced[*node] && chains[*node].is_some_and(|ends| ends.contains(&joint))
                };
                let next = (0..chains.len()).find(meets).ok_or_else(left_open)?;
                let [row, column] = chains[next].unwrap_or_default();
                traces.is_transposed[next] = row != joint;
                joint = if row == joint { column } else { row };
                is_traced[next] = true;
                nodes.push(next);
            }
            for (place, &node) in nodes.iter().enumerate() {
                let before = nodes[(place + nodes.len() - 1) % nodes.len()];
                if is_spin_sum(node) || is_spin_sum(before) {
                    traces.is_negative ^= traces.is_transposed[node];
                } else if traces.is_transposed[node] != traces.is_transposed[before] {
                    return Err(left_open());
                }
            }
            let closing = (0..nodes.len())
                .filter(|&place| network.sites[network.nodes[nodes[place]].site].is_closing);
            let highest_leg = |&place: &usize| {
                chains[nodes[place]].into_iter().flatten().filter(|&joint| is_leg(joint)).max()
            };
            let after_spinors =
                closing.max_by_key(highest_leg).map(|place| nodes[(place + 1) % nodes.len()]);
            traces.loops.push(FermionLoop { nodes, after_spinors, first: None });
        }
        Ok(traces)
    }
}

fn left_open() -> Error {
    Error::input("a fermion chain is left open").with_help(
        "a projector closes it with a chain whose indices are reversed, as in chain(spin1,spin2,p1); `grc amplitudes` gives open amplitudes",
    )
}

/// What the search for an order knows of a node.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// The indices that it shares with other nodes, as bits.
    pub indices: u128,
    /// Its loop and its place there.
    pub in_loop: Option<(usize, usize)>,
    /// The most terms that one of its alternatives has.
    pub terms: usize,
}

/// A node's matrices go in only after those before them, and a loop is closed before the next is opened.
struct Search<'a> {
    outlines: &'a [Outline],
    loops: &'a [FermionLoop],
    /// The nodes that are to be ordered.
    nodes: &'a [usize],
}

impl Search<'_> {
    fn can_begin_with(&self, node: usize) -> bool {
        let first = self.outlines[node].in_loop.and_then(|(own, _)| self.loops[own].first);
        first.is_none_or(|first| first == node)
    }

    /// Always takes the node that leaves the fewest indices open. Also gives a measure of the work,
    /// in which an open index counts the more the later it is open, since the polynomials have then grown.
    fn greedy(&self, first: usize, least_work: f64) -> Option<(f64, Vec<usize>)> {
        let mut waiting = self.nodes.to_vec();
        let mut order = Vec::with_capacity(waiting.len());
        let mut open = 0_u128;
        let mut in_open_loop = 0;
        let mut next_in_loop = None;
        let (mut work, mut growth) = (0.0, 1.0);
        let mut next = Some(first);
        while let Some(node) = next {
            waiting.retain(|&other| other != node);
            order.push(node);
            let outline = self.outlines[node];
            open ^= outline.indices;
            if let Some((own, place)) = outline.in_loop {
                let nodes = &self.loops[own].nodes;
                in_open_loop = (in_open_loop + 1) % nodes.len();
                next_in_loop = (in_open_loop > 0).then(|| nodes[(place + 1) % nodes.len()]);
            }
            growth *= if outline.terms > 1 { 2.0 } else { 1.3 };
            work +=
                3_f64.powi(open.count_ones() as i32 + i32::from(next_in_loop.is_some())) * growth;
            if work >= least_work {
                return None;
            }
            let is_allowed = |&other: &usize| match next_in_loop {
                Some(due) => due == other || self.outlines[other].in_loop.is_none(),
                None => self.can_begin_with(other),
            };
            next = waiting.iter().copied().filter(is_allowed).min_by_key(|&other| {
                let indices = self.outlines[other].indices;
                let is_attached = indices & open != 0 || next_in_loop == Some(other);
                let opens_loop = self.outlines[other].in_loop.is_some() && next_in_loop.is_none();
                (
                    (open ^ indices).count_ones() + u32::from(opens_loop) + u32::from(!is_attached),
                    !is_attached,
                )
            });
        }
        Some((work, order))
    }
}

/// The best of the greedy orders of these nodes, from each first one.
pub(super) fn best_order(
    outlines: &[Outline],
    loops: &[FermionLoop],
    nodes: &[usize],
) -> Vec<usize> {
    let search = Search { outlines, loops, nodes };
    let mut best = (f64::INFINITY, Vec::new());
    for &first in nodes.iter().filter(|&&node| search.can_begin_with(node)) {
        if let Some(better) = search.greedy(first, best.0) {
            best = better;
        }
    }
    best.1
}
