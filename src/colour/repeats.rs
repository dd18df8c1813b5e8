//! Notices the graphs of one topology that have the same colour, as those that differ only in flavours do.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::vertices::tensors_of;
use crate::cache::BoundedCache;
use crate::diagram::Diagram;
use crate::limits;
use crate::model::VertexId;

/// Bounds what is remembered of one topology.
const MOST_COLOURINGS: usize = 1 << 12;

/// All that a vertex brings to a colour network.
#[derive(PartialEq, Eq, Hash)]
struct VertexColour {
    tensors: Vec<String>,
    /// For each leg in the model's order, its place among the node's ends and its representation.
    legs: Vec<(usize, i64)>,
}

/// Remembers a value for each colouring of the current topology. All graphs must be of one model.
pub(super) struct Repeats<T> {
    /// The encoded topology, and room for the next.
    shapes: [Vec<u8>; 2],
    colours: IndexSet<VertexColour, FxBuildHasher>,
    /// The place of the colour of a vertex with these particles at its ends.
    places: FxHashMap<(VertexId, u64), u32>,
    /// The current graph's. It is empty if the graph is not remembered.
    key: Vec<u32>,
    values: BoundedCache<Vec<u32>, T, MOST_COLOURINGS>,
}

impl<T> Default for Repeats<T> {
    fn default() -> Self {
        Self {
            shapes: Default::default(),
            colours: IndexSet::default(),
            places: FxHashMap::default(),
            key: Vec::new(),
            values: BoundedCache::default(),
        }
    }
}

impl<T> Repeats<T> {
    /// The value of an earlier graph with this one's colour. `question` stands for all else that it depends on.
    pub fn get(&mut self, diagram: &Diagram, question: u32) -> Option<&T> {
        let [current, next] = &mut self.shapes;
        next.clear();
        diagram.shape.encode(next);
        if current != next {
            std::mem::swap(current, next);
            self.values.clear();
        }
        self.key.clear();
        self.key.push(question);
        for node in diagram.shape.externals..diagram.shape.nodes {
            let Some(place) = self.place_of_colour(diagram, node) else {
                self.key.clear();
                return None;
            };
            self.key.push(place);
        }
        self.values.get(&self.key)
    }

    /// Remembers the value of the graph that was last asked for.
    pub fn insert(&mut self, value: T) {
        if !self.key.is_empty() {
            self.values.insert(self.key.clone(), value);
        }
    }

    /// `None` for a large vertex, for one that the model does not have, and for one of unknown colour.
    #[inline]
    fn place_of_colour(&mut self, diagram: &Diagram, node: usize) -> Option<u32> {
        let (ends, id) = (diagram.shape.ends_at(node), diagram.vertex_id(node));
        if ends.len() > 4 {
            return None;
        }
        let particles =
            ends.iter().fold(0, |all, &end| all << 16 | u64::from(diagram.incoming(end)));
        self.places.get(&(id, particles)).copied().or_else(|| {
            let place = self.add_colour(diagram, node)?;
            self.places.insert((id, particles), place);
            Some(place)
        })
    }

    #[cold]
    fn add_colour(&mut self, diagram: &Diagram, node: usize) -> Option<u32> {
        let model = diagram.setup.model();
        let vertex = model.vertices().get(diagram.vertex_id(node) as usize)?;
        let mut ordered = [0; limits::LEGS];
        let legs = diagram.ends_in_model_order(node, &mut ordered).iter().map(|&end| {
            let place = diagram.shape.ends_at(node).partition_point(|&other| other < end);
            (place, model.particle_at(diagram.incoming(end)).representation())
        });
        let colour =
            VertexColour { tensors: tensors_of(model, vertex).ok()?, legs: legs.collect() };
        Some(self.colours.insert_full(colour).0 as u32)
    }
}
