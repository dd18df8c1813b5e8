//! The texts that the ids of a process's graphs are made of, in the order of their bytes.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Setup;
use crate::limits;
use crate::model::{Vertex, VertexId};

/// A text that is quick to copy.
pub(crate) struct Text {
    padded: Vec<u8>,
    length: usize,
}

impl Text {
    pub const PADDING: usize = 16;

    fn new(text: String) -> Self {
        let length = text.len();
        let mut padded = text.into_bytes();
        padded.resize(length.max(Self::PADDING), 0);
        Self { padded, length }
    }

    /// Copies the text into `room`, which must hold its padding too, and returns its length.
    #[inline(always)]
    pub fn put(&self, room: &mut [u8]) -> usize {
        if self.length <= Self::PADDING {
            room[..Self::PADDING].copy_from_slice(&self.padded[..Self::PADDING]);
        } else {
            room[..self.length].copy_from_slice(&self.padded);
        }
        self.length
    }
}

pub(crate) struct Labels {
    /// The labels of nodes, each with its newline, and the places among them. In a topology a vertex goes
    /// by its loops, and otherwise by its id.
    pub texts: Vec<Text>,
    pub legs: Vec<u32>,
    pub vertices: Vec<u32>,
    pub pair: u32,
    /// The labels of rays, each with a space, and the places among them.
    pub names: Vec<Text>,
    pub particles: Vec<u32>,
    pub none: u32,
    pub joint: u32,
    /// Whether a vertex has several pairs of fermions.
    pub has_pairs: bool,
    pub longest: usize,
    /// Whether the model repeats a vertex, with nothing but its place to tell the two apart.
    pub has_repeats: bool,
    /// The vertices that pair identical fermions in different ways, and are otherwise alike.
    pub pairing_groups: Vec<Vec<VertexId>>,
    /// The place of each such vertex's group.
    pub pairing_group_of: FxHashMap<VertexId, usize>,
}

/// The distinct texts, sorted and with an ending, and the place of each given one.
fn ranked(all: Vec<String>, ending: &str) -> (Vec<Text>, Vec<u32>) {
    let mut sorted = Vec::from_iter(&all);
    sorted.sort_unstable();
    sorted.dedup();
    let places = all.iter().map(|own| sorted.partition_point(|&text| text < own) as u32).collect();
    (sorted.iter().map(|text| Text::new(format!("{text}{ending}"))).collect(), places)
}

fn vertex_label(setup: &Setup, id: VertexId, vertex: &Vertex) -> String {
    let model = setup.model();
    let mut label = format!("vertex {}", vertex.loops);
    let mut orders = Vec::from_iter(
        model.couplings().iter().zip(&vertex.orders).filter(|&(_, &order)| order != 0),
    );
    orders.sort_unstable();
    for (coupling, order) in orders {
        write!(label, " {coupling}={order}").ok();
    }
    if model.ufo().is_split {
        label.extend([" ", &vertex.name]);
    }
    label.extend(model.twin_marks().get(&id).map(String::as_str));
    label
}

/// Adds ` repeat N` to the label of each vertex that a graph could not tell from an earlier one.
/// Returns whether there is any.
fn mark_repeats(setup: &Setup, labels: &mut [String]) -> bool {
    let mut counts = FxHashMap::default();
    let mut has_repeats = false;
    for (vertex, label) in setup.vertices().zip(labels).filter(|(vertex, _)| !vertex.blob) {
        let count = counts.entry((label.clone(), vertex.outline())).or_insert(0);
        *count += 1;
        if *count > 1 {
            write!(label, " repeat {count}").ok();
            has_repeats = true;
        }
    }
    has_repeats
}

/// Each group has several vertices, in the order in which the search takes them.
fn pairing_groups(setup: &Setup) -> Vec<Vec<VertexId>> {
    let mut groups = FxHashMap::<_, Vec<VertexId>>::default();
    for (id, vertex) in (0..).zip(setup.vertices()).filter(|(_, vertex)| vertex.family.is_some()) {
        groups.entry((vertex.sorted_legs(), &vertex.orders, vertex.loops)).or_default().push(id);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}

impl Labels {
    pub(super) fn new(setup: &Setup) -> Self {
        let legs = setup.process.request.externals.len();
        let mut all = vec!["pair".to_owned(); 1 + legs];
        for class in setup.process.external_classes() {
            for &leg in &class {
                all[1 + usize::from(leg)] = format!("leg {}", class[0] + 1);
            }
        }
        let mut has_repeats = false;
        let mut groups = Vec::new();
        if setup.process.request.assigned {
            all.extend(
                (0..).zip(setup.vertices()).map(|(id, vertex)| vertex_label(setup, id, vertex)),
            );
            has_repeats = mark_repeats(setup, &mut all[1 + legs..]);
            groups = pairing_groups(setup);
        } else {
            all.extend((0..=limits::LOOPS).map(|loops| format!("vertex {loops}")));
        }
        let (texts, nodes) = ranked(all, "\n");
        let particles = setup.model().particles().iter().map(|particle| particle.name());
        let (names, rays) =
            ranked(["", ","].into_iter().chain(particles).map(str::to_owned).collect(), " ");
        let mut pairing_group_of = FxHashMap::default();
        for (place, group) in groups.iter().enumerate() {
            pairing_group_of.extend(group.iter().map(|&id| (id, place)));
        }
        Self {
            has_repeats,
            pairing_groups: groups,
            pairing_group_of,
            longest: texts.iter().chain(&names).map(|text| text.length).max().unwrap_or(0),
            texts,
            legs: nodes[1..=legs].to_vec(),
            vertices: nodes[1 + legs..].to_vec(),
            pair: nodes[0],
            names,
            particles: rays[2..].to_vec(),
            none: rays[0],
            joint: rays[1],
            has_pairs: setup.vertices().any(|vertex| vertex.pairs.len() > 1),
        }
    }
}
