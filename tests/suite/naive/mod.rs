//! A slow and obvious generator: connect everything, try every permutation, apply each definition
//! word for word. It shares nothing with the real one.

pub mod conditions;
pub mod cuts;
pub mod definitions;
pub mod theory;

use std::collections::{BTreeMap, BTreeSet};

use theory::{Interaction, Theory};

/// What tells two nodes apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    External,
    /// Counter terms and blobs have no name.
    Vertex {
        name: String,
        loops: u32,
        orders: Vec<i16>,
    },
}

/// A node, and the particle that enters it.
pub type End = (usize, usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Naive {
    pub labels: Vec<Label>,
    pub lines: Vec<[End; 2]>,
}

impl Naive {
    pub fn externals(&self) -> usize {
        self.labels.iter().filter(|label| **label == Label::External).count()
    }

    fn relabelled(&self, map: &[usize]) -> Self {
        let mut labels = self.labels.clone();
        self.labels.iter().zip(map).for_each(|(label, &image)| labels[image] = label.clone());
        let moved = |line: &[End; 2]| {
            let [one, other] = line.map(|(node, particle)| (map[node], particle));
            [one.min(other), one.max(other)]
        };
        let mut lines: Vec<_> = self.lines.iter().map(moved).collect();
        lines.sort();
        Self { labels, lines }
    }

    /// The least relabelling of the vertices, and the order of the automorphism group.
    pub fn canonical(&self) -> (Self, u64) {
        let externals = self.externals();
        let mut sorted = self.labels.clone();
        sorted.sort();
        let maps = permutations(
            externals,
            &(externals..sorted.len()).collect::<Vec<_>>(),
            &|node, image| self.labels[node] == sorted[image],
        );
        let forms: Vec<Self> = maps
            .iter()
            .map(|map| {
                self.relabelled(&(0..externals).chain(map.iter().copied()).collect::<Vec<_>>())
            })
            .collect();
        let least = forms.iter().min().unwrap().clone();
        let mut order = forms.iter().filter(|form| **form == least).count() as u64;
        for copies in least.lines.chunk_by(|a, b| a == b) {
            let flips = if copies[0][0] == copies[0][1] { 2 } else { 1 };
            order *= (1..=copies.len() as u64).map(|count| count * flips).product::<u64>();
        }
        (least, order)
    }

    /// The canonical forms that exchanging external legs of equal `class` makes of the graph.
    pub fn orbit(&self, class: &[usize]) -> BTreeSet<Self> {
        let maps = permutations(0, &(0..class.len()).collect::<Vec<_>>(), &|leg, image| {
            class[leg] == class[image]
        });
        maps.into_iter()
            .map(|map| {
                self.relabelled(
                    &map.into_iter().chain(class.len()..self.labels.len()).collect::<Vec<_>>(),
                )
                .canonical()
                .0
            })
            .collect()
    }

    pub fn orders(&self, nodes: impl Iterator<Item = usize>) -> Vec<i16> {
        let mut total = Vec::new();
        for node in nodes {
            if let Label::Vertex { orders, .. } = &self.labels[node] {
                total.resize(orders.len(), 0);
                total.iter_mut().zip(orders).for_each(|(sum, order)| *sum += order);
            }
        }
        total
    }
}

/// Each way to give the nodes from `node` on their images among `items`.
fn permutations(
    node: usize,
    items: &[usize],
    allowed: &dyn Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    if items.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |&first: &usize| {
        let rest: Vec<usize> = items.iter().copied().filter(|&item| item != first).collect();
        permutations(node + 1, &rest, allowed)
            .into_iter()
            .map(move |tail| [vec![first], tail].concat())
    };
    items.iter().filter(|&&image| allowed(node, image)).flat_map(starting_with).collect()
}

/// All connected graphs with these incoming particles, each with its symmetry factor.
pub fn generate(
    theory: &Theory,
    vertices: &[Interaction],
    incoming: &[usize],
    loops: u32,
) -> BTreeMap<Naive, u64> {
    let mut found = BTreeMap::new();
    let weight = incoming.len() as i32 - 2 + 2 * loops as i32;
    for chosen in selections(vertices, weight).into_iter().filter(|chosen| !chosen.is_empty()) {
        let mut labels = vec![Label::External; incoming.len()];
        let mut free: Vec<End> = incoming
            .iter()
            .enumerate()
            .map(|(leg, &particle)| (leg, theory.anti(particle)))
            .collect();
        for vertex in &chosen {
            free.extend(vertex.legs.iter().map(|&particle| (labels.len(), particle)));
            labels.push(vertex.label());
        }
        if (0..theory.particles.len()).any(|particle| !can_pair(theory, &free, particle)) {
            continue;
        }
        let kinds: Vec<_> =
            (0..incoming.len()).map(|_| None).chain(chosen.iter().map(Some)).collect();
        let is_twin =
            |node: usize| node > 0 && kinds[node].is_some() && kinds[node] == kinds[node - 1];
        contract(theory, &mut Naive { labels, lines: Vec::new() }, &free, &is_twin, &mut |graph| {
            if definitions::is_connected(graph) {
                let (form, order) = graph.canonical();
                found.insert(form, order);
            }
        });
    }
    found
}

fn can_pair(theory: &Theory, free: &[End], particle: usize) -> bool {
    let [own, anti] = [particle, theory.anti(particle)]
        .map(|wanted| free.iter().filter(|end| end.1 == wanted).count());
    own == anti && (particle != theory.anti(particle) || own % 2 == 0)
}

fn selections(vertices: &[Interaction], weight: i32) -> Vec<Vec<&Interaction>> {
    let Some((first, others)) = vertices.split_first() else {
        return if weight == 0 { vec![Vec::new()] } else { Vec::new() };
    };
    let with = |count: i32| {
        selections(others, weight - count * first.weight())
            .into_iter()
            .map(move |rest| [vec![first; count as usize], rest].concat())
    };
    (0..=weight.max(0) / first.weight()).flat_map(with).collect()
}

/// Joins the first free leg to each other one. Of equal legs, and of equal vertices that have no
/// line yet, only the first is tried.
fn contract(
    theory: &Theory,
    graph: &mut Naive,
    free: &[End],
    is_twin: &dyn Fn(usize) -> bool,
    visit: &mut dyn FnMut(&Naive),
) {
    let Some((&first, others)) = free.split_first() else { return visit(graph) };
    for (index, &other) in others.iter().enumerate() {
        let is_untouched =
            |node: usize| node != first.0 && graph.lines.iter().flatten().all(|end| end.0 != node);
        let repeats = others[..index].contains(&other)
            || (is_twin(other.0) && is_untouched(other.0) && is_untouched(other.0 - 1));
        if other.1 == theory.anti(first.1) && !repeats {
            graph.lines.push([first, other]);
            contract(
                theory,
                graph,
                &[&others[..index], &others[index + 1..]].concat(),
                is_twin,
                visit,
            );
            graph.lines.pop();
        }
    }
}

/// The declared counter terms, and the automatic ones that can occur in a graph of this weight.
pub fn counter_terms(theory: &Theory, loops: u32, most_weight: i32) -> Vec<Interaction> {
    let (trees, mut found): (Vec<_>, Vec<_>) =
        theory.vertices.iter().cloned().partition(|vertex| vertex.loops == 0);
    let propagators =
        (0..theory.particles.len()).map(|particle| vec![particle, theory.anti(particle)]);
    for mut legs in propagators.chain(trees.iter().map(|vertex| vertex.legs.clone())) {
        legs.sort();
        for loops in
            (1..=loops).filter(|&loops| legs.len() as i32 - 2 + 2 * loops as i32 <= most_weight)
        {
            let graphs = generate(theory, &trees, &legs, loops).into_keys();
            for graph in graphs.filter(|graph| definitions::bridge_sides(graph).is_empty()) {
                let orders = graph.orders(0..graph.labels.len());
                let is_same =
                    |known: &Interaction| known.orders == orders && known.sorted_legs() == legs;
                if !found.iter().any(is_same) {
                    found.push(Interaction {
                        name: String::new(),
                        legs: legs.clone(),
                        orders,
                        loops,
                    });
                }
            }
        }
    }
    found
}
