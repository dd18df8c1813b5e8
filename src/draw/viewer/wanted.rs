//! Which graphs the page asks for.

use crate::draw::GraphNumbers;
use crate::draw::viewer::spool::is_internal;
use crate::format::grf::Graph;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Wanted {
    /// As the input spells it.
    pub particle: Option<String>,
    pub topology: Option<u64>,
    pub numbers: Option<GraphNumbers>,
    /// Whether one graph stands for its topology.
    pub is_one_each: bool,
}

impl Wanted {
    /// Whether a graph has the particle and the topology.
    pub fn matches(&self, graph: &Graph) -> bool {
        let mut legs = graph.nodes.iter().flat_map(|node| &node.legs);
        self.topology.is_none_or(|topology| topology == graph.topology)
            && self.particle.as_deref().is_none_or(|particle| {
                legs.any(|leg| &*leg.particle == particle && is_internal(graph, leg))
            })
    }
}
