//! The options and filters that a topology decides.

use super::branches::{has_cut_vertex, has_part_on_one_vertex, has_shrunk_self_energy};
use super::bridges::{Bridges, finished_bridges};
use super::conditions::TopologyCondition;
use crate::bits::{below, bit, members};
use crate::process::{Property, Selection};
use crate::topology::census::Census;
use crate::topology::graph::Graph;

const BRIDGE_PROPERTIES: [Property; 3] =
    [Property::Bridge, Property::Tadpole, Property::ExternalSelfEnergy];

/// Those that a finished part of a graph can show.
const PART_PROPERTIES: [Property; 5] = [
    Property::SelfEnergy,
    Property::Sigma,
    Property::Insertion,
    Property::CutVertex,
    Property::ShrunkSelfEnergy,
];

/// What is asked of a topology.
#[derive(Default)]
pub(crate) struct Demands {
    pub selection: Selection,
    pub conditions: Vec<TopologyCondition>,
}

impl Demands {
    pub(in crate::topology) fn is_empty(&self) -> bool {
        self.selection.is_empty() && self.conditions.is_empty()
    }
}

pub(in crate::topology) struct Filters<'a> {
    selection: Selection,
    conditions: &'a [TopologyCondition],
    census: &'a Census,
    /// The numbers of external legs that no bridge may have on one side.
    banned_sides: u64,
    /// Whether anything is looked for at the end of a level.
    checks_levels: bool,
    has_one_leg_vertices: bool,
    /// Limits that the search itself keeps to.
    pub most_self_loops: u8,
    pub most_parallel: u8,
    /// An odd cycle has a line within a level, and any such line closes one.
    pub lines_within_levels: bool,
}

impl<'a> Filters<'a> {
    pub fn new(demands: &'a Demands, census: &'a Census) -> Self {
        use Property::*;
        let selection = demands.selection;
        let bans_any = |properties: &[Property]| properties.iter().any(|&it| selection.bans(it));
        let banned = BRIDGE_PROPERTIES
            .into_iter()
            .chain([ShrunkSelfEnergy])
            .filter(|&it| selection.bans(it));
        let most_self_loops = if selection.bans(ParallelLines) { 1 } else { u8::MAX };
        Self {
            selection,
            conditions: &demands.conditions,
            census,
            banned_sides: banned
                .fold(0, |sides, property| sides | bridge_sides(property, census.externals)),
            checks_levels: bans_any(&PART_PROPERTIES) || !demands.conditions.is_empty(),
            has_one_leg_vertices: (census.external_kinds..census.kinds)
                .any(|kind| census.legs[kind] == 1),
            most_self_loops: if bans_any(&[MultipleLine, Snail, OddCycle, SelfLoop]) {
                0
            } else {
                most_self_loops
            },
            most_parallel: if bans_any(&[MultipleLine, Diloop, ParallelLines]) {
                1
            } else {
                u8::MAX
            },
            lines_within_levels: !selection.bans(OddCycle),
        }
    }

    /// False only if no completion of the graph can pass.
    #[inline]
    pub fn may_pass(
        &self,
        graph: &Graph,
        node: usize,
        in_loops: u64,
        bridges: &mut Bridges,
        level_is_complete: bool,
    ) -> bool {
        let checks_level = self.checks_levels && level_is_complete;
        // A node that leads on to one of several open ones has not finished a side of a bridge.
        let leads_on = (graph.near[node] & graph.open != 0) & !graph.open.is_power_of_two();
        if (self.banned_sides == 0 || leads_on & !self.has_one_leg_vertices) && !checks_level {
            return true;
        }
        match (finished_bridges(graph, in_loops) != 0, self.banned_sides) {
            (true, u64::MAX) => return false,
            (false, _) if !checks_level => return true,
            _ => {}
        }
        bridges.scan(graph) & self.banned_sides == 0
            && (!checks_level || self.level_passes(graph, bridges))
    }

    fn level_passes(&self, graph: &Graph, bridges: &Bridges) -> bool {
        !PART_PROPERTIES
            .into_iter()
            .any(|it| self.selection.bans(it) && self.has_part(it, graph, bridges))
            && self
                .conditions
                .iter()
                .all(|condition| condition.may_hold(graph, self.census, bridges))
    }

    /// After `scan`: whether the finished nodes show the property already.
    fn has_part(&self, property: Property, graph: &Graph, bridges: &Bridges) -> bool {
        let census = self.census;
        match property {
            Property::SelfEnergy => {
                bridges.has_two_line_part(graph, |part| self.is_self_energy(graph, part))
            }
            Property::Insertion => {
                bridges.has_two_line_part(graph, |part| part != graph.vertices())
            }
            Property::CutVertex => has_cut_vertex(graph, census.nodes - census.externals),
            Property::ShrunkSelfEnergy => {
                has_shrunk_self_energy(graph, |node| census.legs[graph.kind.at(node)])
            }
            _ => bridges.has_two_line_part(graph, |_| true),
        }
    }

    /// On two lines, a connected part has a real loop when it has more legs than a chain would.
    fn is_self_energy(&self, graph: &Graph, part: u64) -> bool {
        let excess: i32 =
            members(part).map(|node| i32::from(self.census.legs[graph.kind.at(node)]) - 2).sum();
        excess > 0 && members(part).all(|node| graph.near[node] & graph.externals == 0)
    }

    /// Whether a finished graph that got through `may_pass` and the search's limits passes.
    pub fn passes(&self, graph: &Graph, bridges: &mut Bridges) -> bool {
        use Property::*;
        let limited = [MultipleLine, OddCycle, SelfLoop, Diloop, ParallelLines, OddFermionLoop];
        let selection = self
            .selection
            .permitting(&BRIDGE_PROPERTIES)
            .permitting(&PART_PROPERTIES)
            .permitting(&limited);
        if selection.is_empty() {
            return true;
        }
        let sides = bridges.scan(graph);
        let has_bridge = |property| sides & bridge_sides(property, self.census.externals) != 0;
        let self_loops = || (0..graph.nodes).map(|node| graph.lines[node][node]).max().unwrap_or(0);
        let has = |property: Property| match property {
            Bridge | Tadpole | ExternalSelfEnergy => has_bridge(property),
            ShrunkSelfEnergy => has_bridge(property) || self.has_part(property, graph, bridges),
            SelfEnergy | Sigma | Insertion | CutVertex => self.has_part(property, graph, bridges),
            SeveralCyclicBlocks => bridges.has_several_cyclic_blocks(graph, self.census.cycles),
            MultipleLine => self_loops() > 0 || has_parallel_lines(graph),
            OddCycle => self_loops() > 0 || has_line_within_level(graph),
            Snail => self_loops() > 0 || has_part_on_one_vertex(graph),
            SelfLoop => self_loops() > 0,
            Diloop => has_parallel_lines(graph),
            ParallelLines => self_loops() > 1 || has_parallel_lines(graph),
            // No topology decides these, so it has them if they are wanted.
            OddFermionLoop | Relabelling => selection.wants(property),
        };
        selection.mentioned().all(|property| has(property) == selection.wants(property))
    }
}

/// The numbers of external legs on one side of a bridge that give a graph the property.
fn bridge_sides(property: Property, externals: usize) -> u64 {
    match property {
        Property::Tadpole => bit(0) | bit(externals),
        Property::ExternalSelfEnergy | Property::ShrunkSelfEnergy if externals == 0 => 0,
        Property::ExternalSelfEnergy | Property::ShrunkSelfEnergy => bit(1) | bit(externals - 1),
        _ => u64::MAX,
    }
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
