//! The options and filters that a topology decides.

use super::bits::{below, bit, members};
use super::census::Census;
use super::cuts::Cuts;
use super::graph::Graph;
use crate::process::{Property, Selection};

const BRIDGE_PROPERTIES: [Property; 3] =
    [Property::Bridge, Property::Tadpole, Property::ExternalSelfEnergy];

pub(super) struct Filters<'a> {
    selection: Selection,
    census: &'a Census,
    /// The numbers of external legs that no bridge may have on one side.
    banned_sides: u64,
    bans_two_line_parts: bool,
    /// Limits that the search itself keeps to.
    pub most_self_loops: u8,
    pub most_parallel: u8,
    /// An odd cycle has a line within a level, and any such line closes one.
    pub lines_within_levels: bool,
}

impl<'a> Filters<'a> {
    pub fn new(selection: Selection, census: &'a Census) -> Self {
        let banned = BRIDGE_PROPERTIES.into_iter().filter(|&property| selection.bans(property));
        let no_self_loops = [Property::MultipleLine, Property::Snail, Property::OddCycle]
            .map(|property| selection.bans(property));
        Self {
            selection,
            census,
            banned_sides: banned
                .fold(0, |sides, property| sides | bridge_sides(property, census.externals)),
            bans_two_line_parts: selection.bans(Property::SelfEnergy)
                || selection.bans(Property::Sigma),
            most_self_loops: if no_self_loops.contains(&true) { 0 } else { u8::MAX },
            most_parallel: if selection.bans(Property::MultipleLine) { 1 } else { u8::MAX },
            lines_within_levels: !selection.bans(Property::OddCycle),
        }
    }

    /// False only if no completion of the graph can pass.
    #[inline]
    pub fn may_pass(&self, graph: &Graph, cuts: &mut Cuts, level_is_complete: bool) -> bool {
        let check_parts = self.bans_two_line_parts && level_is_complete;
        if self.banned_sides == 0 && !check_parts {
            return true;
        }
        cuts.scan(graph) & self.banned_sides == 0
            && !(check_parts && self.has_banned_part(graph, cuts))
    }

    fn has_banned_part(&self, graph: &Graph, cuts: &Cuts) -> bool {
        cuts.has_two_line_part(graph, |part| {
            self.selection.bans(Property::Sigma) || self.is_self_energy(graph, part)
        })
    }

    /// On two lines, a connected part has a real loop when it has more legs than a chain would.
    fn is_self_energy(&self, graph: &Graph, part: u64) -> bool {
        let excess: i32 =
            members(part).map(|node| i32::from(self.census.legs[graph.kind.at(node)]) - 2).sum();
        excess > 0 && members(part).all(|node| graph.near[node] & graph.externals == 0)
    }

    /// Whether a finished graph that got through `may_pass` and the search's limits passes.
    pub fn passes(&self, graph: &Graph, cuts: &mut Cuts) -> bool {
        let settled =
            [Property::SelfEnergy, Property::Sigma, Property::MultipleLine, Property::OddCycle];
        let selection = self
            .selection
            .permitting(&BRIDGE_PROPERTIES)
            .permitting(&settled)
            .permitting(&[Property::OddFermionLoop]);
        if selection.is_empty() {
            return true;
        }
        let sides = cuts.scan(graph);
        let has_bridge = |property| sides & bridge_sides(property, self.census.externals) != 0;
        BRIDGE_PROPERTIES
            .into_iter()
            .all(|property| selection.allows(property, || has_bridge(property)))
            && selection.allows(Property::Sigma, || cuts.has_two_line_part(graph, |_| true))
            && selection.allows(Property::SeveralCyclicBlocks, || {
                cuts.has_several_cyclic_blocks(graph, self.census.cycles)
            })
            && selection.allows(Property::MultipleLine, || {
                has_self_loop(graph) || has_parallel_lines(graph)
            })
            && selection
                .allows(Property::OddCycle, || has_self_loop(graph) || has_line_within_level(graph))
            && selection
                .allows(Property::Snail, || has_self_loop(graph) || has_part_on_one_vertex(graph))
    }
}

/// The numbers of external legs on one side of a bridge that give a graph the property.
fn bridge_sides(property: Property, externals: usize) -> u64 {
    match property {
        Property::Tadpole => bit(0) | bit(externals),
        Property::ExternalSelfEnergy if externals == 0 => 0,
        Property::ExternalSelfEnergy => bit(1) | bit(externals - 1),
        _ => u64::MAX,
    }
}

fn has_self_loop(graph: &Graph) -> bool {
    (0..graph.nodes).any(|node| graph.lines[node][node] > 0)
}

fn has_parallel_lines(graph: &Graph) -> bool {
    (0..graph.nodes).any(|node| members(graph.near[node]).any(|other| graph.lines[node][other] > 1))
}

fn has_line_within_level(graph: &Graph) -> bool {
    (0..=graph.level).map(|level| graph.level_nodes(level)).any(|nodes| {
        let level = below(nodes.end) & !below(nodes.start);
        members(level).any(|node| graph.near[node] & level != 0)
    })
}

/// Whether removing some vertex leaves nodes that no external leg reaches.
fn has_part_on_one_vertex(graph: &Graph) -> bool {
    members(graph.vertices()).any(|removed| {
        let (mut reached, mut frontier) = (graph.externals | bit(removed), graph.externals);
        while frontier != 0 {
            frontier = members(frontier).fold(0, |next, node| next | graph.near[node]) & !reached;
            reached |= frontier;
        }
        reached != below(graph.nodes)
    })
}
