//! Vertices that a node of a `.grf` cannot tell apart, since it shows only legs, loops and orders.

use rustc_hash::FxHashMap;

use super::entries::stated_orders;
use crate::diagram::Diagram;
use crate::model::VertexId;
use crate::process::Setup;

/// The number of each such vertex within its group of alike ones, counted from 1.
pub(super) struct AlikeVertices(FxHashMap<VertexId, u32>);

impl AlikeVertices {
    pub fn of(setup: &Setup) -> Self {
        let mut groups = FxHashMap::<_, Vec<VertexId>>::default();
        if setup.process.request.assigned {
            for (id, vertex) in (0..).zip(setup.vertices()).filter(|(_, vertex)| !vertex.blob) {
                let shown = (vertex.sorted_legs(), vertex.loops, stated_orders(vertex));
                groups.entry(shown).or_default().push(id);
            }
        }
        let groups = groups.into_values().filter(|group| group.len() > 1);
        Self(groups.flat_map(|group| group.into_iter().zip(1..)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of each vertex of the graph, or nothing if none of them is like another.
    pub fn choices(&self, diagram: &Diagram) -> Vec<u32> {
        if !diagram.vertices.iter().any(|id| self.0.contains_key(id)) {
            return Vec::new();
        }
        diagram.vertices.iter().map(|id| self.0.get(id).copied().unwrap_or(1)).collect()
    }
}
