//! `Expand=No`: shrinks each maximal 1PI part with loops or counter terms to a blob.
//!
//! What remains is a tree, so sorting each node's branches gives it a canonical form. Many graphs
//! shrink to one tree, and this is the one place where the results so far are kept in a set.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::diagram::graph::{Diagram, End, Shape};
use crate::model::{ParticleId, VertexId};
use crate::process::Setup;
use crate::topology::factorial;

/// A shrunk graph, as its nodes in depth-first order. Part files store these.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Skeleton {
    /// Compared first, so that skeletons with one topology stand together.
    pub(crate) nodes: Vec<Node>,
    pub(crate) labels: Vec<Label>,
    /// The automorphisms that fix the external legs, and all of them.
    pub(crate) symmetry: [u64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Node {
    External { class: u8, branches: u8 },
    Part { loops: u8, branches: u8 },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Label {
    /// The particle that enters from the node's parent.
    pub particle: Option<ParticleId>,
    /// The model vertex of a tree vertex, or the orders of a blob.
    pub vertex: Option<VertexId>,
    pub orders: Vec<i16>,
}

/// A maximal 1PI part, or an external leg.
#[derive(Default)]
struct Part {
    nodes: Vec<usize>,
    loops: u8,
    /// The ends of the bridges and external lines at this part.
    ends: Vec<End>,
}

pub(crate) struct Shrinker {
    classes: Vec<Vec<u8>>,
    serial: u64,
    parts: Vec<Part>,
    part_of: Vec<usize>,
    /// What the current topology has shrunk to, before sorting: a quick way to skip repeats.
    seen: FxHashSet<Vec<i32>>,
    outline: Vec<i32>,
    orders: Vec<i16>,
}

impl Shrinker {
    pub fn new(setup: &Setup) -> Self {
        let (classes, orders) =
            (setup.process.external_classes(), vec![0; setup.model().couplings().len()]);
        Self {
            classes,
            serial: 0,
            parts: Vec::new(),
            part_of: Vec::new(),
            seen: FxHashSet::default(),
            outline: Vec::new(),
            orders,
        }
    }

    /// The graph's skeleton, unless the same topology has just given it.
    pub fn shrink(&mut self, diagram: &Diagram) -> Option<Skeleton> {
        if std::mem::replace(&mut self.serial, diagram.shape.serial) != diagram.shape.serial {
            self.find_parts(diagram.shape);
        }
        self.outline.clear();
        for part in self.parts[diagram.shape.externals..].iter().filter(|_| diagram.is_assigned()) {
            diagram.sum_orders(part.nodes.iter().copied(), &mut self.orders);
            self.outline.extend(self.orders.iter().map(|&order| i32::from(order)));
            self.outline.extend(part.ends.iter().map(|&end| i32::from(diagram.incoming(end))));
            self.outline.extend((part.loops == 0).then(|| diagram.vertex_id(part.nodes[0]) as i32));
        }
        if self.seen.contains(&self.outline) {
            return None;
        }
        self.seen.insert(self.outline.clone());
        let roots: Vec<usize> = match self.classes.first() {
            Some(class) => class.iter().map(|&leg| leg.into()).collect(),
            None => (0..self.parts.len()).collect(),
        };
        let mut forms: Vec<Skeleton> =
            roots.iter().map(|&root| self.branch(diagram, root, None)).collect();
        forms.sort_unstable();
        let equal = forms.iter().filter(|form| **form == forms[0]).count() as u64;
        let mut least = forms.swap_remove(0);
        least.multiply_symmetry(equal, self.classes.is_empty());
        Some(least)
    }

    fn find_parts(&mut self, shape: &Shape) {
        let momenta = shape.momenta();
        self.seen.clear();
        self.parts.clear();
        self.part_of = vec![usize::MAX; shape.nodes];
        for start in 0..shape.nodes {
            if self.part_of[start] != usize::MAX {
                continue;
            }
            let (mut part, mut next, mut inner_ends) =
                (Part { nodes: vec![start], ..Part::default() }, 0, 0);
            self.part_of[start] = self.parts.len();
            while let Some(&node) = part.nodes.get(next) {
                next += 1;
                part.loops += if node < shape.externals { 0 } else { shape.loops[node] };
                for &end in shape.ends_at(node) {
                    if !momenta[usize::from(end / 2)].has_loop_momentum() {
                        part.ends.push(end);
                        continue;
                    }
                    inner_ends += 1;
                    let other = shape.node_at(end ^ 1);
                    if std::mem::replace(&mut self.part_of[other], self.parts.len()) == usize::MAX {
                        part.nodes.push(other);
                    }
                }
            }
            part.loops += (inner_ends / 2 + 1 - part.nodes.len()) as u8;
            self.parts.push(part);
        }
    }

    fn branch(&self, diagram: &Diagram, index: usize, entry: Option<End>) -> Skeleton {
        let part = &self.parts[index];
        let onward = part.ends.iter().filter(|&&end| Some(end) != entry);
        let mut children: Vec<Skeleton> = onward
            .map(|&end| {
                self.branch(diagram, self.part_of[diagram.shape.node_at(end ^ 1)], Some(end ^ 1))
            })
            .collect();
        children.sort_unstable();
        let branches = children.len() as u8;
        let class = self.classes.iter().position(|class| class.contains(&(index as u8)));
        let node = class.map_or(Node::Part { loops: part.loops, branches }, |class| {
            Node::External { class: class as u8, branches }
        });
        let mut label = Label::default();
        if diagram.is_assigned() {
            label.particle = entry.map(|end| diagram.incoming(end));
            if part.loops > 0 {
                label.orders = self.orders.clone();
                diagram.sum_orders(part.nodes.iter().copied(), &mut label.orders);
            } else if class.is_none() {
                label.vertex = Some(diagram.vertex_id(part.nodes[0]));
            }
        }
        let mut skeleton = Skeleton { nodes: vec![node], labels: vec![label], symmetry: [1, 1] };
        for equal in children.chunk_by(|a, b| a == b) {
            let has_no_external =
                equal[0].nodes.iter().all(|node| matches!(node, Node::Part { .. }));
            skeleton.multiply_symmetry(factorial(equal.len() as u32), has_no_external);
        }
        for child in children {
            skeleton.symmetry =
                [0, 1].map(|which| skeleton.symmetry[which].saturating_mul(child.symmetry[which]));
            skeleton.nodes.extend(child.nodes);
            skeleton.labels.extend(child.labels);
        }
        skeleton
    }
}

impl Skeleton {
    fn multiply_symmetry(&mut self, factor: u64, fixes_externals: bool) {
        let [fixing, all] = self.symmetry;
        self.symmetry = [
            fixing.saturating_mul(if fixes_externals { factor } else { 1 }),
            all.saturating_mul(factor),
        ];
    }
}
