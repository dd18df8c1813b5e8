//! Turns skeletons back into graphs, with a vertex of its own for each distinct blob.

use rustc_hash::FxHashMap;

use super::skeleton::{Label, Node, Skeleton};
use crate::diagram::graph::{Diagram, NodeSymmetry, Particles, Shape, exchanges};
use crate::error::Result;
use crate::limits;
use crate::model::{Model, ParticleId, ParticleKind, Vertex, VertexId};
use crate::process::Setup;

type Blob = (Vec<ParticleId>, Vec<i16>, u8);

pub(crate) struct BlobGraphs {
    /// The process, with the blobs in place of the counter terms.
    pub setup: Setup,
    classes: Vec<Vec<u8>>,
    ids: FxHashMap<Blob, VertexId>,
}

/// A skeleton with its nodes and lines numbered.
struct Unfolded<'a> {
    shape: Shape,
    particles: Particles,
    labels: Vec<&'a Label>,
}

impl BlobGraphs {
    pub fn new<'a>(expanded: &Setup, skeletons: impl Iterator<Item = &'a Skeleton>) -> Self {
        let setup = Setup::new(expanded.process.clone(), expanded.loops, Vec::new());
        let mut graphs =
            Self { classes: setup.process.external_classes(), setup, ids: FxHashMap::default() };
        for skeleton in skeletons.filter(|_| expanded.process.request.assigned) {
            let unfolded = graphs.unfold(skeleton);
            for blob in (0..unfolded.labels.len())
                .filter_map(|vertex| graphs.blob(&unfolded, vertex).err())
                .collect::<Vec<_>>()
            {
                let next =
                    (graphs.setup.model().vertices().len() + graphs.setup.extra.len()) as VertexId;
                if *graphs.ids.entry(blob.clone()).or_insert(next) == next {
                    let (legs, orders, loops) = blob;
                    let vertex = Vertex::new(
                        "blob".to_owned(),
                        legs,
                        orders,
                        loops,
                        expanded.model().particles(),
                    );
                    graphs.setup.extra.push(Vertex { blob: true, ..vertex });
                }
            }
        }
        graphs
    }

    /// Whether stored skeletons are trees of this process.
    pub fn are_sound<'a>(
        expanded: &Setup,
        mut skeletons: impl Iterator<Item = &'a Skeleton>,
    ) -> bool {
        let graphs = Self::new(expanded, [].iter());
        let model = graphs.setup.model();
        skeletons.all(|skeleton| {
            if !graphs.is_tree(skeleton) {
                return false;
            }
            let unfolded = graphs.unfold(skeleton);
            let fits = |(node, label): (usize, &&Label)| {
                let ends = unfolded.shape.ends_at(node).iter();
                let mut legs: Vec<ParticleId> =
                    ends.map(|&end| unfolded.particles.incoming(end)).collect();
                legs.sort_unstable();
                let fermions =
                    legs.iter().filter(|&&leg| model.particle_at(leg).kind.anticommutes());
                match label.vertex {
                    Some(id) => {
                        model.vertices().get(id as usize).is_some_and(|it| it.sorted_legs() == legs)
                    }
                    None => {
                        fermions.count() % 2 == 0 && label.orders.len() == model.couplings().len()
                    }
                }
            };
            !expanded.process.request.assigned
                || (unfolded.shape.externals..).zip(&unfolded.labels).all(fits)
        })
    }

    /// Whether it can be unfolded.
    fn is_tree(&self, Skeleton { nodes, labels, symmetry }: &Skeleton) -> bool {
        let (mut unused, mut open) = (Vec::from_iter(self.classes.iter().map(Vec::len)), 1);
        let mut loops = 0;
        for (place, &node) in nodes.iter().enumerate() {
            let branches = match node {
                Node::External { class, branches } => match unused.get_mut(usize::from(class)) {
                    Some(left @ 1..) if branches == u8::from(place == 0) => {
                        *left -= 1;
                        branches
                    }
                    _ => return false,
                },
                Node::Part { loops: own, branches } => {
                    loops += u32::from(own);
                    branches
                }
            };
            if open == 0 || usize::from(branches) + usize::from(place > 0) > limits::LEGS {
                return false;
            }
            open = open - 1 + usize::from(branches);
        }
        let is_known =
            |it: &Label| it.particle.is_none_or(|id| usize::from(id) < self.setup.anti.len());
        (self.setup.process.request.externals.len() + 1..=limits::NODES).contains(&nodes.len())
            && (open, labels.len(), loops) == (0, nodes.len(), self.setup.loops)
            && unused.iter().all(|&left| left == 0)
            && labels.iter().all(is_known)
            && (1..=symmetry[1]).contains(&symmetry[0])
    }

    /// `serial` tells this graph's shape from the one before.
    pub fn visit(
        &self,
        skeleton: &Skeleton,
        serial: u64,
        visit: impl FnOnce(&Diagram),
    ) -> Result<()> {
        let mut unfolded = self.unfold(skeleton);
        unfolded.shape.serial = serial;
        let assigned = (0..unfolded.labels.len()).filter(|_| self.setup.process.request.assigned);
        let vertices: Vec<VertexId> = assigned
            .map(|vertex| self.blob(&unfolded, vertex).unwrap_or_else(|blob| self.ids[&blob]))
            .collect();
        let [fixing, all] = skeleton.symmetry;
        let (sfactor, multiplicity) =
            NodeSymmetry { fixing, all }.factors(1, exchanges(&self.classes)?)?;
        let diagram =
            Diagram { vertices: &vertices, sfactor, multiplicity, ..self.bare(&unfolded) };
        visit(&Diagram {
            sfactor: if diagram.is_assigned() && diagram.is_negative() {
                -sfactor
            } else {
                sfactor
            },
            ..diagram
        });
        Ok(())
    }

    fn bare<'a>(&'a self, unfolded: &'a Unfolded) -> Diagram<'a> {
        Diagram {
            setup: &self.setup,
            shape: &unfolded.shape,
            particles: &unfolded.particles,
            vertices: &[],
            sfactor: 1,
            multiplicity: 1,
        }
    }

    /// The model's vertex, or else the blob.
    fn blob(&self, unfolded: &Unfolded, vertex: usize) -> std::result::Result<VertexId, Blob> {
        let (label, node) = (unfolded.labels[vertex], unfolded.shape.externals + vertex);
        label.vertex.ok_or_else(|| {
            let legs: Vec<ParticleId> = unfolded
                .shape
                .ends_at(node)
                .iter()
                .map(|&end| self.bare(unfolded).incoming(end))
                .collect();
            (
                in_blob_order(self.setup.model(), legs),
                label.orders.clone(),
                unfolded.shape.loops[node],
            )
        })
    }

    fn unfold<'a>(&self, skeleton: &'a Skeleton) -> Unfolded<'a> {
        let request = &self.setup.process.request;
        let externals = request.externals.len();
        let mut shape = Shape::default();
        shape.begin(externals, skeleton.nodes.len());
        let mut particles = Particles::external(&self.setup);
        let (mut labels, mut used) = (Vec::new(), vec![0; self.classes.len()]);
        // One entry for each branch that is still to come.
        let mut parents: Vec<u8> = Vec::new();
        for (&node, label) in skeleton.nodes.iter().zip(&skeleton.labels) {
            let (number, branches) = match node {
                Node::External { class, branches } => {
                    used[usize::from(class)] += 1;
                    (self.classes[usize::from(class)][used[usize::from(class)] - 1], branches)
                }
                Node::Part { loops, branches } => {
                    let number = externals + labels.len();
                    labels.push(label);
                    shape.loops[number] = loops;
                    (number as u8, branches)
                }
            };
            if let Some(parent) = parents.pop() {
                let (low, high) = (usize::from(parent.min(number)), parent.max(number));
                if low < externals {
                    shape.attach_external(low, high, low < request.initial);
                } else {
                    let particle = label.particle.unwrap_or_default();
                    particles.set(shape.lines, particle, self.setup.anti[usize::from(particle)]);
                    shape.push_line(parent, number);
                }
            }
            parents.extend(std::iter::repeat_n(number, branches.into()));
        }
        shape.index();
        Unfolded { shape, particles, labels }
    }
}

/// The particles that enter a blob, in the order of its legs.
pub(crate) fn in_blob_order(model: &Model, mut legs: Vec<ParticleId>) -> Vec<ParticleId> {
    legs.sort_unstable();
    // Antifermions and fermions alternate, so that neighbours pair as ψ̄ψ where they can.
    let mut seen = [0, 0];
    let mut rank = |leg: ParticleId| {
        let particle = model.particle_at(leg);
        let turn = &mut seen[usize::from(particle.is_antiparticle)];
        *turn += u32::from(particle.kind.anticommutes());
        if particle.kind.anticommutes() {
            (*turn, !particle.is_antiparticle)
        } else {
            (u32::MAX, false)
        }
    };
    let mut ranked: Vec<_> = legs.into_iter().map(|leg| (rank(leg), leg)).collect();
    ranked.sort_unstable();
    // Ghosts pair with each other where they can, so they stand behind the fermions.
    let kind = |&(_, leg): &(_, ParticleId)| model.particle_at(leg).kind;
    if ranked.iter().filter(|leg| kind(leg) == ParticleKind::Ghost).count() % 2 == 0 {
        ranked.sort_by_key(|leg| (!kind(leg).anticommutes(), kind(leg) == ParticleKind::Ghost));
    }
    ranked.into_iter().map(|(_, leg)| leg).collect()
}
