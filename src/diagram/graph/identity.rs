//! A graph's id: the digest of its canonical form.
//!
//! `docs/conventions.md` defines the form. Users store ids, so nothing here may change their values.

use std::fmt::Write;

use sha2::{Digest, Sha256};
use smallvec::SmallVec;

use super::diagram::Diagram;
use crate::limits;

/// A line as one of its nodes sees it: what leaves by it, and the node at its other end.
type Ray = (usize, usize);

/// Labels are replaced by their ranks, in the order of their bytes.
struct Labelled<'a> {
    nodes: Vec<String>,
    particles: Vec<&'a str>,
    rays: Vec<SmallVec<[Ray; 4]>>,
}

/// The ranks of the nodes, and all rays by those.
#[derive(Clone)]
struct Leaf {
    path: Vec<usize>,
    ranks: Vec<usize>,
    rays: Vec<[usize; 3]>,
}

pub(crate) fn id(diagram: &Diagram) -> String {
    let graph = Labelled::new(diagram);
    let mut search = Search { graph: &graph, path: Vec::new(), first: None, best: None };
    search.descend(ranks(&graph.nodes));
    let mut text = String::new();
    if let Some(Leaf { ranks, rays, .. }) = search.best {
        let mut nodes: Vec<_> = ranks.iter().zip(&graph.nodes).collect();
        nodes.sort_unstable();
        text.extend(nodes.into_iter().flat_map(|(_, label)| [label, "\n"]));
        for [from, particle, to] in rays {
            writeln!(text, "{from} {} {to}", graph.particles[particle]).ok();
        }
    }
    let digest = Sha256::digest(text);
    format!(
        "{:032x}",
        digest[..16].iter().fold(0_u128, |number, &byte| number << 8 | u128::from(byte))
    )
}

/// For each item, the number of lesser ones.
fn ranks<T: Ord>(items: &[T]) -> Vec<usize> {
    let mut sorted: Vec<&T> = items.iter().collect();
    sorted.sort_unstable();
    items.iter().map(|item| sorted.partition_point(|&other| other < item)).collect()
}

impl<'a> Labelled<'a> {
    fn new(diagram: &Diagram<'a>) -> Self {
        let (shape, model) = (diagram.shape, diagram.setup.model());
        let mut nodes = vec![String::new(); shape.externals];
        for class in diagram.setup.process.external_classes() {
            for &leg in &class {
                nodes[usize::from(leg)] = format!("leg {}", class[0] + 1);
            }
        }
        nodes.extend((shape.externals..shape.nodes).map(|node| vertex_label(diagram, node)));
        let (mut owners, mut joints): (Vec<usize>, _) =
            ((0..2 * shape.lines).map(|end| shape.node_at(end as u8)).collect(), Vec::new());
        for node in (shape.externals..shape.nodes).filter(|_| diagram.is_assigned()) {
            let (vertex, mut ordered) = (diagram.vertex(node), [0; limits::LEGS]);
            // Where the model leaves the pairs open, they follow the numbering and must not count.
            if vertex.has_definite_pairs() {
                let ends = diagram.ends_in_model_order(node, &mut ordered);
                for pair in &vertex.pairs {
                    pair.iter()
                        .for_each(|&leg| owners[usize::from(ends[usize::from(leg)])] = nodes.len());
                    joints.extend([(node, ",", nodes.len()), (nodes.len(), ",", node)]);
                    nodes.push("pair".to_owned());
                }
            }
        }
        let name = |end: usize| {
            if diagram.is_assigned() {
                model.particle_at(diagram.incoming(end as u8)).name()
            } else {
                ""
            }
        };
        let all: Vec<(usize, &str, usize)> = (0..owners.len())
            .map(|end| (owners[end ^ 1], name(end), owners[end]))
            .chain(joints)
            .collect();
        let mut particles: Vec<&str> = all.iter().map(|&(_, name, _)| name).collect();
        particles.sort_unstable();
        particles.dedup();
        let mut rays = vec![SmallVec::new(); nodes.len()];
        for (from, name, to) in all {
            rays[from].push((particles.partition_point(|&other| other < name), to));
        }
        Self { nodes, particles, rays }
    }

    /// Splits the nodes of one rank by their rays, until that changes nothing.
    fn refine(&self, mut current: Vec<usize>) -> Vec<usize> {
        loop {
            let key = |(rays, &rank): (&SmallVec<[Ray; 4]>, &usize)| {
                let mut seen: SmallVec<[Ray; 4]> =
                    rays.iter().map(|&(particle, to)| (particle, current[to])).collect();
                seen.sort_unstable();
                (rank, seen)
            };
            let next = ranks(&Vec::from_iter(self.rays.iter().zip(&current).map(key)));
            if next == current {
                return current;
            }
            current = next;
        }
    }
}

fn vertex_label(diagram: &Diagram, node: usize) -> String {
    let (model, mut label) =
        (diagram.setup.model(), format!("vertex {}", diagram.shape.loops[node]));
    if diagram.is_assigned() {
        let vertex = diagram.vertex(node);
        let mut orders: Vec<_> = model
            .couplings()
            .iter()
            .zip(&vertex.orders)
            .filter(|(_, order)| **order != 0)
            .collect();
        orders.sort_unstable();
        for (coupling, order) in orders {
            write!(label, " {coupling}={order}").ok();
        }
        if model.ufo().is_split {
            label.extend([" ", &vertex.name]);
        }
        if !diagram.setup.process.is_of_checkpoint_2 {
            label.extend(model.twin_marks().get(&diagram.vertex_id(node)).map(String::as_str));
        }
    }
    label
}

struct Search<'a> {
    graph: &'a Labelled<'a>,
    /// The nodes that were put first among their equals.
    path: Vec<usize>,
    first: Option<Leaf>,
    best: Option<Leaf>,
}

impl Search<'_> {
    /// A leaf that equals an earlier one shows a symmetry, which makes the rest of its branch
    /// needless. Returns the depth at which the two parted.
    fn descend(&mut self, ranks: Vec<usize>) -> Option<usize> {
        let ranks = self.graph.refine(ranks);
        let Some(shared) =
            (0..ranks.len()).find(|rank| !ranks.contains(rank)).map(|missing| missing - 1)
        else {
            return self.reach(ranks);
        };
        for chosen in (0..ranks.len()).filter(|&node| ranks[node] == shared) {
            let parted = ranks
                .iter()
                .enumerate()
                .map(|(node, &rank)| rank + usize::from(rank == shared && node != chosen));
            self.path.push(chosen);
            let depth = self.descend(parted.collect());
            self.path.pop();
            if depth.is_some_and(|depth| depth < self.path.len()) {
                return depth;
            }
        }
        None
    }

    fn reach(&mut self, ranks: Vec<usize>) -> Option<usize> {
        let rays =
            self.graph.rays.iter().zip(&ranks).flat_map(|(rays, &from)| {
                rays.iter().map(move |&(particle, to)| (from, particle, to))
            });
        let mut rays: Vec<[usize; 3]> =
            rays.map(|(from, particle, to)| [from, particle, ranks[to]]).collect();
        rays.sort_unstable();
        if let Some(twin) = self.first.iter().chain(&self.best).find(|leaf| leaf.rays == rays) {
            return twin.path.iter().zip(&self.path).position(|(one, other)| one != other);
        }
        let leaf = Leaf { path: self.path.clone(), ranks, rays };
        if !leaf.path.is_empty() {
            self.first.get_or_insert_with(|| leaf.clone());
        }
        if self.best.as_ref().is_none_or(|best| leaf.rays < best.rays) {
            self.best = Some(leaf);
        }
        None
    }
}
