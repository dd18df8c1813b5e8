//! The choice of the root, for vacuum graphs and interchangeable legs (section 6 of the paper).
//!
//! The search finds such a graph once for each orbit of the nodes of the root's kind. It is kept
//! when node 0 beats these rivals: by its own lines, then by its class, and then by the greatest
//! code that a walk from it can have.

use super::graph::Graph;
use super::refine::next_colour;
use super::shell::Shell;
use super::symmetry::Symmetry;
use super::walks::Walks;
use crate::bits::{PerNode, below, bit, members, mix};

/// More rounds seldom separate nodes that the first ones did not.
const ROUNDS: usize = 5;
/// A rival that is level after so many rounds is nearly always an image of the root.
const TELLING_ROUNDS: usize = 4;
/// The choices that a search for an automorphism may try.
const MOST_TRIES: u32 = 100;

/// Known as soon as the node has all its lines, so a better rival ends a search early.
#[inline(always)]
pub(super) fn local_rank(graph: &Graph, node: usize) -> u64 {
    let lines = &graph.lines[node];
    u64::from(lines[node]) << 32
        | members(graph.near[node]).map(|other| u64::from(lines[other]).pow(2)).sum::<u64>()
}

/// What the caller needs of the choice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    /// The canonical root, and all automorphisms.
    Symmetry,
    /// Only whether the root is the canonical one.
    Verdict,
    /// Any rule that keeps one root of each graph, since all its roots are counted in this run.
    AnyRule,
}

#[derive(Default)]
pub(super) struct Rivals {
    /// Each round's colours, for the nodes that have been asked for.
    colours: [PerNode<u64>; ROUNDS + 1],
    coloured: [u64; ROUNDS + 1],
    walks: Walks,
}

impl Rivals {
    /// Those that neither their lines nor their classes set apart, or `None` if one beats the root.
    /// Unless automorphisms are wanted, images of the root may be left out.
    pub fn find(&mut self, graph: &Graph, need: Need) -> Option<u64> {
        let (mut rivals, self_loops) = (0, graph.lines[0][0]);
        for node in 0..graph.nodes {
            self.colours[0][node] = mix(graph.kind[node].into());
            rivals |= u64::from(
                (graph.kind[node] == graph.kind[0]) & (graph.lines[node][node] >= self_loops),
            ) << node;
        }
        self.coloured = [0; ROUNDS + 1];
        self.coloured[0] = u64::MAX;
        rivals = still_level(rivals & !1, |node| local_rank(graph, node))?;
        if need == Need::AnyRule && rivals != 0 {
            rivals = level_by_shells(graph, rivals)?;
            while rivals != 0 && is_image(graph, &self.colours[0], rivals.trailing_zeros() as usize)
            {
                rivals &= rivals - 1;
            }
        }
        for round in 1..=ROUNDS {
            if rivals == 0 {
                break;
            }
            self.colour(graph, round, rivals | 1);
            rivals = still_level(rivals, |node| self.colours[round][node])?;
            if round == TELLING_ROUNDS && rivals != 0 && need != Need::Symmetry {
                self.colour(graph, round, below(graph.nodes));
                while rivals != 0
                    && is_image(graph, &self.colours[round], rivals.trailing_zeros() as usize)
                {
                    rivals &= rivals - 1;
                }
            }
        }
        Some(rivals)
    }

    /// A colour depends only on nodes as far away as there were rounds.
    fn colour(&mut self, graph: &Graph, round: usize, nodes: u64) {
        let missing = nodes & !self.coloured[round];
        if missing == 0 {
            return;
        }
        if round > 1 {
            self.colour(
                graph,
                round - 1,
                members(missing).fold(missing, |set, node| set | graph.near[node]),
            );
        }
        let (earlier, later) = self.colours.split_at_mut(round);
        for node in members(missing) {
            later[0][node] = next_colour(graph, node, u64::MAX, &earlier[round - 1]);
        }
        self.coloured[round] |= missing;
    }

    /// After `find`: whether node 0 beats or equals those. `symmetry` becomes the whole group.
    pub fn are_beaten(
        &mut self,
        graph: &Graph,
        rivals: u64,
        symmetry: Option<&mut Symmetry>,
    ) -> bool {
        self.colour(graph, ROUNDS, below(graph.nodes));
        self.walks.decide(graph, &self.colours[ROUNDS], rivals, symmetry)
    }
}

#[inline(always)]
fn still_level(rivals: u64, rank: impl Fn(usize) -> u64) -> Option<u64> {
    let own = rank(0);
    members(rivals).try_fold(0, |level, node| {
        let rank = rank(node);
        (rank <= own).then_some(level | u64::from(rank == own) << node)
    })
}

/// Compares how the graph grows around each node. That is cheaper than refinement, and it also
/// tells the nodes of a regular graph apart.
fn level_by_shells(graph: &Graph, rivals: u64) -> Option<u64> {
    let around = |node: usize| Shell::around(graph, node);
    let (mut root, mut measures, mut known) = (around(0), PerNode::<u32>::default(), 0);
    let mut level = 0;
    for rival in members(rivals) {
        let mut shell = around(rival);
        for distance in 0.. {
            if distance == known {
                (measures[distance], known) = (root.grow(graph), known + 1);
            }
            let measure = shell.grow(graph);
            if measure > measures[distance] {
                return None;
            } else if measure < measures[distance] || measure == 0 {
                level |= u64::from(measures[distance] == 0) << rival;
                break;
            }
        }
    }
    Some(level)
}

/// True only if an automorphism takes node 0 to `rival`. It follows the spanning tree.
fn is_image(graph: &Graph, colours: &PerNode<u64>, rival: usize) -> bool {
    let (mut image, mut untried) = (PerNode::<u8>::default(), PerNode::<u64>::default());
    let (mut node, mut choices, mut taken) = (0_usize, bit(rival), 0);
    for _ in 0..MOST_TRIES {
        let Some(choice) = members(choices).next() else {
            let Some(earlier) = node.checked_sub(1) else { return false };
            (node, choices, taken) = (earlier, untried[earlier], taken ^ bit(image.at(earlier)));
            continue;
        };
        choices &= choices - 1;
        // Equal kinds have equally many lines, so none can be left over at the image.
        let (own, others) = (&graph.lines[node], &graph.lines[choice]);
        if colours[choice] == colours[node]
            && (graph.kind[choice], others[choice]) == (graph.kind[node], own[node])
            && members(graph.near[node] & below(node))
                .all(|earlier| own[earlier] == others[image.at(earlier)])
        {
            (image[node], untried[node], taken) = (choice as u8, choices, taken | bit(choice));
            node += 1;
            if node == graph.nodes {
                return true;
            }
            choices = graph.near[image.at(graph.parent.at(node))] & !taken;
        }
    }
    false
}
