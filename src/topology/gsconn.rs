//! Connects nodes level by level: the paper's `gsconn` (section 4).
//!
//! The first node with free legs gets all of them connected at once: to itself, to nodes that are
//! already discovered, and to new ones. An external leg is a node with one leg.

use super::census::Census;
use super::class_order::{Twins, runs};
use super::completions::{Completions, Remainder, Subtree};
use super::cursor::Cursor;
use super::graph::{Graph, Partial};
use super::refine::Classes;
use super::root::{Need, Rivals};
use super::selecting::bridges::Bridges;
use super::selecting::filters::{Demands, Filters};
use super::symmetry::Symmetry;
use super::visitor::{Shortcut, Visitor};
use super::{orderly, root};
use crate::bits::{PerNode, below, bit, members};

/// What connecting a node costs, measured against assigning one line.
const NODE_STEPS: u64 = 5;
const LOOKUP_STEPS: u64 = 5;

/// The memory that one worker reuses from search to search.
#[derive(Default)]
pub(crate) struct Workspace {
    classes: Classes,
    bridges: Bridges,
    symmetry: Symmetry,
    rivals: Rivals,
    completions: Completions,
}

/// Finds the topologies of one census within the cursor's range. `tail` is the height that the
/// visitor adds to the search tree below each of them.
pub(crate) fn search(
    census: &Census,
    demands: &Demands,
    tail: u32,
    workspace: &mut Workspace,
    cursor: &mut Cursor,
    visitor: &mut impl Visitor,
) {
    if demands.is_empty() && census.count[census.root] == 1 {
        Search::<_, false>::new(census, demands, tail, workspace, cursor, visitor).start();
    } else {
        Search::<_, true>::new(census, demands, tail, workspace, cursor, visitor).start();
    }
}

/// Without `RESTRICTED` there are no filters and the root has no rivals, and their code is gone.
struct Search<'a, V, const RESTRICTED: bool> {
    graph: Graph,
    twins: Twins,
    /// The nodes after the current level.
    beyond: u64,
    /// The nodes of each kind that are not discovered yet, and the kinds that have any.
    supply: PerNode<u8>,
    in_supply: u64,
    external_kinds: u64,
    /// The loops that are still to be closed.
    cycles: u8,
    /// By their number: the lines of the spanning tree that are in a loop. Kept only under restrictions.
    in_loops: PerNode<u64>,
    tail: u32,
    shortcut: Shortcut,
    /// Whether the shortcut applies before a graph is complete.
    cuts_short: bool,
    census: &'a Census,
    filters: Filters<'a>,
    workspace: &'a mut Workspace,
    cursor: &'a mut Cursor,
    visitor: &'a mut V,
}

impl<'a, V: Visitor, const RESTRICTED: bool> Search<'a, V, RESTRICTED> {
    fn new(
        census: &'a Census,
        demands: &'a Demands,
        tail: u32,
        workspace: &'a mut Workspace,
        cursor: &'a mut Cursor,
        visitor: &'a mut V,
    ) -> Self {
        let shortcut = visitor.shortcut();
        Self {
            shortcut,
            cuts_short: shortcut == Shortcut::Pruning
                || (shortcut == Shortcut::Counting && !RESTRICTED),
            graph: Graph::default(),
            twins: Twins::default(),
            beyond: !1,
            supply: census.count,
            in_supply: below(census.kinds),
            external_kinds: below(census.external_kinds),
            cycles: census.cycles,
            in_loops: PerNode::default(),
            tail,
            census,
            filters: Filters::new(demands, census),
            workspace,
            cursor,
            visitor,
        }
    }

    fn start(&mut self) {
        self.draw(0, self.census.root);
        self.graph.nodes = 1;
        self.graph.externals = u64::from(self.external_kinds & bit(self.census.root) != 0);
        self.graph.free_legs[0] = self.census.legs[self.census.root];
        self.graph.level_start[1] = 1;
        self.connect(0);
    }

    /// Connects all free legs of `node`, in every way.
    fn connect(&mut self, node: usize) {
        let (legs, cycles, open) = (self.graph.free_legs[node], self.cycles, self.graph.open);
        self.graph.open &= !bit(node);
        let mut targets = self.graph.open;
        let mut most_loops = cycles.min(legs / 2);
        if RESTRICTED {
            most_loops = most_loops.min(self.filters.most_self_loops);
            if !self.filters.lines_within_levels {
                targets &= self.beyond;
            }
        }
        for self_loops in 0..most_loops + 1 {
            (self.graph.lines[node][node], self.cycles) = (self_loops, cycles - self_loops);
            if RESTRICTED {
                self.in_loops[self.cycles.into()] = self.in_loops[cycles.into()];
            }
            self.connect_to_known(node, legs - 2 * self_loops, targets);
        }
        (self.graph.lines[node][node], self.cycles, self.graph.open) = (0, cycles, open);
    }

    /// Spends some of `legs` on `targets`, each line closing a loop, and the rest on new nodes.
    fn connect_to_known(&mut self, node: usize, legs: u8, targets: u64) {
        if legs == 0 {
            return self.node_is_complete(node);
        }
        if self.in_supply != 0 {
            self.connect_to_new(node, legs, self.in_supply, u8::MAX);
        }
        let (cycles, open) = (self.cycles, self.graph.open);
        if cycles == 0 {
            return;
        }
        let next_level_twins = self.twins.tied & self.beyond;
        let mut later = targets;
        for target in members(targets) {
            later &= later - 1;
            let free = self.graph.free_legs[target];
            let mut most = self.parallel_limit(legs.min(free).min(cycles));
            // Twins that are still being connected get their lines in descending order.
            if next_level_twins & bit(target) != 0 {
                most = most.min(self.graph.lines[node][target - 1]);
            }
            for lines in 1..most + 1 {
                self.join(node, target, lines, lines);
                self.graph.free_legs[target] = free - lines;
                self.graph.open = if lines == free { open & !bit(target) } else { open };
                self.connect_to_known(node, legs - lines, later);
                self.part(node, target, lines);
            }
            (self.graph.free_legs[target], self.graph.open) = (free, open);
        }
    }

    /// Spends `legs` on new nodes, by ascending kind and then descending number of lines. The
    /// first of `kinds` takes at most `last_lines` lines, which the node before it took.
    #[inline(always)]
    fn connect_to_new(&mut self, node: usize, legs: u8, kinds: u64, last_lines: u8) {
        let kinds = kinds & self.viable_kinds(legs);
        if kinds & self.external_kinds != 0 {
            self.connect_to_new_leg(node, legs, kinds & self.external_kinds, last_lines);
        }
        if kinds & !self.external_kinds != 0 {
            self.connect_to_new_vertex(node, legs, kinds & !self.external_kinds, last_lines);
        }
    }

    /// External legs differ in nothing but their kind, so one line serves them all.
    #[inline(never)]
    fn connect_to_new_leg(&mut self, node: usize, legs: u8, kinds: u64, last_lines: u8) {
        let (in_supply, tied, target) = (self.in_supply, self.twins.tied, self.discover(node));
        let twin_kind = if last_lines == 1 { self.graph.kind.at(target - 1) } else { usize::MAX };
        self.graph.externals ^= bit(target);
        self.graph.free_legs[target] = 0;
        self.set_lines(node, target, 1, 0);
        for kind in members(kinds) {
            self.draw(target, kind);
            self.twins.tied = if kind == twin_kind { tied | bit(target) } else { tied };
            if legs == 1 {
                self.node_is_complete(node);
            } else {
                self.connect_to_new(node, legs - 1, u64::MAX << kind, 1);
            }
            self.supply[kind] += 1;
            self.in_supply = in_supply;
        }
        self.set_lines(node, target, 0, 0);
        self.graph.externals ^= bit(target);
        (self.graph.nodes, self.twins.tied) = (target, tied);
    }

    #[inline(never)]
    fn connect_to_new_vertex(&mut self, node: usize, legs: u8, kinds: u64, last_lines: u8) {
        let (open, in_supply, tied) = (self.graph.open, self.in_supply, self.twins.tied);
        let target = self.discover(node);
        let last_kind = self.graph.kind.at(target - 1);
        for kind in members(kinds) {
            let degree = self.census.legs[kind];
            let twin_lines = if kind == last_kind { last_lines } else { u8::MAX };
            let most = self.parallel_limit(legs.min(degree).min(self.cycles + 1).min(twin_lines));
            self.draw(target, kind);
            for lines in 1..most + 1 {
                self.join(node, target, lines, lines - 1);
                self.graph.free_legs[target] = degree - lines;
                self.graph.open = if lines < degree { open | bit(target) } else { open };
                self.twins.tied = if lines == twin_lines { tied | bit(target) } else { tied };
                if lines == legs {
                    self.node_is_complete(node);
                } else {
                    self.connect_to_new(node, legs - lines, u64::MAX << kind, lines);
                }
                self.part(node, target, lines - 1);
            }
            self.supply[kind] += 1;
            self.in_supply = in_supply;
        }
        (self.graph.nodes, self.graph.open, self.twins.tied) = (target, open, tied);
    }

    /// Those in supply that the node's remaining `legs` can go on with, and not seal the graph too soon.
    #[inline(always)]
    fn viable_kinds(&self, legs: u8) -> u64 {
        let vertices = self.in_supply & !self.external_kinds;
        match (self.graph.open, vertices) {
            // No later node could take a kind that is passed over.
            (0, 0) => self.in_supply & self.in_supply.wrapping_neg(),
            (0, _) if legs == 1 => vertices,
            _ => self.in_supply,
        }
    }

    #[inline(always)]
    fn parallel_limit(&self, lines: u8) -> u8 {
        if RESTRICTED { lines.min(self.filters.most_parallel) } else { lines }
    }

    #[inline(always)]
    fn discover(&mut self, parent: usize) -> usize {
        let node = self.graph.nodes;
        self.graph.nodes += 1;
        self.graph.parent[node] = parent as u8;
        if RESTRICTED {
            self.graph.ancestors[node] = self.graph.ancestors[parent] | bit(node);
        }
        node
    }

    /// Takes a node of this kind from the supply.
    #[inline(always)]
    fn draw(&mut self, node: usize, kind: usize) {
        self.graph.kind[node] = kind as u8;
        self.supply[kind] -= 1;
        self.in_supply &= !(u64::from(self.supply[kind] == 0) << kind);
    }

    /// Adds `lines` lines, of which `chords` close a loop.
    #[inline(always)]
    fn join(&mut self, a: usize, b: usize, lines: u8, chords: u8) {
        if RESTRICTED {
            let path = self.graph.ancestors[a] ^ self.graph.ancestors[b];
            self.in_loops[(self.cycles - chords).into()] =
                self.in_loops[self.cycles.into()] | if chords > 0 { path } else { 0 };
        }
        self.cycles -= chords;
        self.set_lines(a, b, lines, chords);
    }

    #[inline(always)]
    fn part(&mut self, a: usize, b: usize, chords: u8) {
        self.set_lines(a, b, 0, chords);
        self.cycles += chords;
    }

    #[inline(always)]
    fn set_lines(&mut self, a: usize, b: usize, lines: u8, chords: u8) {
        let graph = &mut self.graph;
        (graph.lines[a][b], graph.lines[b][a]) = (lines, lines);
        graph.near[a] ^= bit(b);
        graph.near[b] ^= bit(a);
        if RESTRICTED {
            let chords = (((1_u64 << chords) - 1) << self.cycles) as u32;
            graph.chords[a] ^= chords;
            graph.chords[b] ^= chords;
        }
    }

    fn node_is_complete(&mut self, node: usize) {
        let undiscovered = self.census.nodes - self.graph.nodes;
        self.graph.first_changed.set(node.min(self.graph.first_changed.get()));
        // With no free leg left, the remaining nodes could never be reached.
        if self.graph.open == 0 && undiscovered > 0 {
            return;
        }
        let (open, twins) = (self.graph.open, self.twins);
        let before_next = !open & open.wrapping_sub(1);
        let finished = before_next & !self.beyond & u64::MAX << node;
        if self.twins.in_local_order(&self.graph, finished, self.beyond)
            && (!RESTRICTED || self.may_pass(node, open & !self.beyond == 0))
            && self.cursor.enter(undiscovered as u32 + u32::from(self.cycles) + self.tail)
        {
            self.cursor.charge(NODE_STEPS);
            self.split_new_twins(node);
            if self.cuts_short {
                self.take_shortcut(node)
            } else {
                self.go_on()
            }
            self.cursor.leave();
        }
        self.twins = twins;
    }

    #[inline(always)]
    fn go_on(&mut self) {
        match members(self.graph.open & !self.beyond).next() {
            Some(next) => self.connect(next),
            None => self.level_is_complete(),
        }
    }

    #[inline(never)]
    fn take_shortcut(&mut self, node: usize) {
        let partial = Partial {
            graph: &self.graph,
            census: self.census,
            supply: &self.supply,
            cycles: self.cycles,
        };
        let is_countable = || {
            self.graph.open != 0
                && self.twins.are_plain(&self.graph, self.beyond)
                && self.cursor.has_whole_subtree()
        };
        match self.shortcut {
            Shortcut::Pruning if !self.visitor.may_complete(&partial, node) => {}
            Shortcut::Counting if is_countable() => {
                self.count_completions(Remainder::of(&partial, self.twins.tied))
            }
            _ => self.go_on(),
        }
    }

    #[inline(never)]
    fn count_completions(&mut self, remainder: Remainder) {
        if let Some(known) = self.workspace.completions.get(&remainder) {
            self.visitor.count(known.topologies);
            self.cursor.charge(LOOKUP_STEPS);
            return self.cursor.credit(known.steps);
        }
        let (topologies, steps) = (self.visitor.count(0), self.cursor.steps());
        self.go_on();
        let total = self.visitor.count(0);
        if self.cursor.has_whole_subtree() && total < u64::MAX {
            let subtree =
                Subtree { topologies: total - topologies, steps: self.cursor.steps() - steps };
            self.workspace.completions.insert(remainder, subtree);
        }
    }

    /// Nodes of the next level are no longer twins if `node` has treated them differently.
    #[inline(always)]
    fn split_new_twins(&mut self, node: usize) {
        let (near, lines) = (self.graph.near[node], &self.graph.lines[node]);
        for twin in members(self.twins.tied & self.beyond & (near | near << 1)) {
            self.twins.tied &= !(u64::from(lines[twin] != lines[twin - 1]) << twin);
        }
    }

    #[inline]
    fn may_pass(&mut self, node: usize, level_is_complete: bool) -> bool {
        let graph = &self.graph;
        let is_rival = node > 0 && graph.kind[node] == graph.kind[0];
        !(is_rival && root::local_rank(graph, node) > root::local_rank(graph, 0))
            && self.filters.may_pass(
                graph,
                node,
                self.in_loops[self.cycles.into()],
                &mut self.workspace.bridges,
                level_is_complete,
            )
    }

    #[inline]
    fn level_is_complete(&mut self) {
        let (beyond, nodes) = (self.beyond, self.graph.nodes);
        if self.graph.open == 0 {
            return self.graph_is_complete();
        }
        if self.twins.in_class_order(&self.graph, !beyond, &mut self.workspace.classes) {
            self.graph.level += 1;
            self.graph.level_start[self.graph.level + 1] = nodes as u8;
            self.beyond = !below(nodes);
            self.connect(self.graph.open.trailing_zeros() as usize);
            self.graph.level -= 1;
            self.beyond = beyond;
        }
    }

    fn graph_is_complete(&mut self) {
        let Workspace { classes, bridges, symmetry, rivals, .. } = &mut *self.workspace;
        let (graph, twins) = (&self.graph, &mut self.twins);
        // The nodes just discovered have no further lines, so their level is complete too.
        if !twins.in_class_order(graph, u64::MAX, classes)
            || (RESTRICTED && !self.filters.passes(graph, bridges))
        {
            return;
        }
        twins.retire_interchangeable(graph, u64::MAX);
        self.visitor.candidate(graph, *twins, self.cursor);
        let only_counts = self.shortcut == Shortcut::Counting && self.cursor.has_whole_subtree();
        let need = match only_counts {
            false => Need::Symmetry,
            true if self.cursor.is_shard() => Need::Verdict,
            true => Need::AnyRule,
        };
        let level = if RESTRICTED && self.census.count[self.census.root] > 1 {
            rivals.find(graph, need)
        } else {
            Some(0)
        };
        let Some(level) = level else { return };
        symmetry.clear();
        if twins.tied != 0 && !orderly::is_canonical(graph, twins.tied, &mut symmetry.maps) {
            return;
        }
        if level != 0 {
            if !rivals.are_beaten(graph, level, (!only_counts).then_some(&mut *symmetry)) {
                return;
            }
        } else {
            runs(twins.interchangeable).for_each(|run| symmetry.twin_sets.push(run | run >> 1));
        }
        if only_counts {
            self.visitor.count(1);
        } else {
            self.visitor.topology(self.census, graph, symmetry, self.cursor);
        }
    }
}
