//! The options and filters, each tested by trying every line or every set of vertices.

use super::theory::Theory;
use super::{Label, Naive};

pub type Set = u32;

pub fn has(set: Set, node: usize) -> bool {
    set >> node & 1 == 1
}

pub fn all(graph: &Naive) -> Set {
    (1 << graph.labels.len()) - 1
}

pub fn external_nodes(graph: &Naive) -> Set {
    (1 << graph.externals()) - 1
}

fn ends(graph: &Naive) -> impl Iterator<Item = (usize, usize)> + '_ {
    graph.lines.iter().map(|[one, other]| (one.0, other.0))
}

/// The nodes of `within` that `start` reaches by the lines that are `usable`.
pub fn reach(graph: &Naive, start: Set, within: Set, usable: impl Fn(usize) -> bool) -> Set {
    let mut reached = start;
    for _ in 0..graph.labels.len() {
        for (line, (a, b)) in ends(graph).enumerate() {
            if usable(line)
                && has(within, a)
                && has(within, b)
                && (has(reached, a) || has(reached, b))
            {
                reached |= 1 << a | 1 << b;
            }
        }
    }
    reached
}

pub fn is_connected(graph: &Naive) -> bool {
    reach(graph, 1, all(graph), |_| true) == all(graph)
}

pub fn is_internal(graph: &Naive, line: usize) -> bool {
    graph.lines[line].iter().all(|end| end.0 >= graph.externals())
}

/// The nodes on one side of the line, if removing it splits the graph.
fn side(graph: &Naive, line: usize) -> Option<Set> {
    Some(reach(graph, 1, all(graph), |other| other != line))
        .filter(|&reached| reached != all(graph))
}

/// The numbers of external legs on both sides of each bridge.
pub fn bridge_sides(graph: &Naive) -> Vec<usize> {
    let sides = (0..graph.lines.len())
        .filter(|&line| is_internal(graph, line))
        .filter_map(|line| side(graph, line));
    sides
        .map(|side| (side & external_nodes(graph)).count_ones() as usize)
        .flat_map(|legs| [legs, graph.externals() - legs])
        .collect()
}

/// For each connected set of vertices on exactly two lines: are both internal, and has it a loop?
fn two_line_parts(graph: &Naive) -> Vec<(bool, bool)> {
    let connected = (1..=all(graph)).filter(|&part| {
        part & external_nodes(graph) == 0
            && reach(graph, 1 << part.trailing_zeros(), part, |_| true) == part
    });
    let describe = |part: Set| {
        let boundary: Vec<usize> = ends(graph)
            .enumerate()
            .filter(|&(_, (a, b))| has(part, a) != has(part, b))
            .map(|(line, _)| line)
            .collect();
        let inner = ends(graph).filter(|&(a, b)| has(part, a) && has(part, b)).count();
        (boundary.len() == 2).then(|| {
            (
                boundary.iter().all(|&line| is_internal(graph, line)),
                inner >= part.count_ones() as usize,
            )
        })
    };
    connected.filter_map(describe).collect()
}

/// Each cycle, as its set of lines.
fn cycles(graph: &Naive) -> Vec<Set> {
    let is_cycle = |&lines: &Set| {
        let mut degree = vec![0; graph.labels.len()];
        ends(graph)
            .enumerate()
            .filter(|&(line, _)| has(lines, line))
            .for_each(|(_, (a, b))| [a, b].into_iter().for_each(|node| degree[node] += 1));
        let nodes: Set =
            (0..degree.len()).filter(|&node| degree[node] > 0).map(|node| 1 << node).sum();
        degree.iter().all(|&degree| degree == 0 || degree == 2)
            && reach(graph, 1 << nodes.trailing_zeros(), nodes, |line| has(lines, line)) == nodes
    };
    (1..1 << graph.lines.len()).filter(is_cycle).collect()
}

/// The particles along each closed fermion loop. No vertex may have more than two fermions.
pub fn fermion_loops(graph: &Naive, theory: &Theory) -> Vec<Vec<usize>> {
    let particles = |lines: Set| {
        (0..graph.lines.len())
            .filter(|&line| has(lines, line))
            .map(|line| graph.lines[line][0].1)
            .collect::<Vec<_>>()
    };
    cycles(graph)
        .into_iter()
        .map(particles)
        .filter(|particles| particles.iter().all(|&particle| theory.anticommutes(particle)))
        .collect()
}

/// Whether the graph passes a filter that drops graphs with some feature, or `selfe=No`.
pub fn passes(graph: &Naive, theory: &Theory, filter: &str) -> bool {
    let has_self_loop = ends(graph).any(|(a, b)| a == b);
    match filter {
        "onepi" => bridge_sides(graph).is_empty(),
        "onshell" => !bridge_sides(graph).contains(&1),
        "notadpole" => !bridge_sides(graph).contains(&0),
        "selfe" => !two_line_parts(graph).contains(&(true, true)),
        "nosigma" => two_line_parts(graph).is_empty(),
        "skeleton" => {
            // The whole graph is the one such part of a graph with two legs that has no bridge.
            two_line_parts(graph).len() <= usize::from(graph.externals() == 2)
        }
        "noselfloop" => !has_self_loop,
        "nodiloop" => cycles(graph).iter().all(|cycle| cycle.count_ones() != 2),
        "noparallel" => {
            let lines: Vec<_> = ends(graph).map(|(a, b)| (a.min(b), a.max(b))).collect();
            (0..lines.len()).all(|line| !lines[..line].contains(&lines[line]))
        }
        "onevi" => (graph.externals()..graph.labels.len()).all(|vertex| {
            let rest = all(graph) & !external_nodes(graph) & !(1 << vertex);
            rest == 0 || reach(graph, 1 << rest.trailing_zeros(), rest, |_| true) == rest
        }),
        "onshellx" => {
            drawn_out(graph).iter().chain([graph]).all(|it| passes(it, theory, "onshell"))
        }
        "nosnail" if graph.externals() == 1 => passes(graph, theory, "onshellx"),
        "nosnail" => {
            let mut rests =
                (graph.externals()..graph.labels.len()).map(|vertex| all(graph) & !(1 << vertex));
            !has_self_loop
                && rests.all(|rest| reach(graph, external_nodes(graph), rest, |_| true) == rest)
        }
        "simple" => cycles(graph).iter().all(|cycle| cycle.count_ones() > 2),
        "bipart" => cycles(graph).iter().all(|cycle| cycle.count_ones() % 2 == 0),
        // Two lines are in one block when some cycle has both.
        "cycli" => {
            let cycles = cycles(graph);
            let lines: Vec<usize> = (0..graph.lines.len())
                .filter(|&line| cycles.iter().any(|&cycle| has(cycle, line)))
                .collect();
            lines.iter().all(|&a| {
                lines.iter().all(|&b| cycles.iter().any(|&cycle| has(cycle, a) && has(cycle, b)))
            })
        }
        "floop" => fermion_loops(graph, theory).iter().all(|particles| particles.len() % 2 == 0),
        other => panic!("no definition of {other}"),
    }
}

/// Every graph that gives this one when one line, between vertices of three or more legs, is shrunk.
fn drawn_out(graph: &Naive) -> Vec<Naive> {
    let (mut found, new) = (Vec::new(), graph.labels.len());
    for vertex in graph.externals()..new {
        let ends: Vec<usize> = (0..2 * graph.lines.len())
            .filter(|end| graph.lines[end / 2][end % 2].0 == vertex)
            .collect();
        for moved in (0..1_u32 << ends.len())
            .filter(|set| (2..ends.len() - 1).contains(&(set.count_ones() as usize)))
        {
            let mut wider = graph.clone();
            for (_, end) in ends.iter().enumerate().filter(|&(index, _)| has(moved, index)) {
                wider.lines[end / 2][end % 2].0 = new;
            }
            wider.labels.push(graph.labels[vertex].clone());
            wider.lines.push([(vertex, 0), (new, 0)]);
            found.push(wider);
        }
    }
    found
}

/// Each internal line's particle, with the legs on either side of it if it is a bridge.
pub fn propagators(graph: &Naive) -> Vec<(usize, Option<[Set; 2]>)> {
    let legs = external_nodes(graph);
    let describe = |line: usize| {
        (graph.lines[line][0].1, side(graph, line).map(|side| [side & legs, !side & legs]))
    };
    (0..graph.lines.len()).filter(|&line| is_internal(graph, line)).map(describe).collect()
}

/// The vertices that these legs end on.
pub fn vertices_of(graph: &Naive, legs: Set) -> Set {
    ends(graph).filter(|&(a, b)| has(legs, a.min(b))).fold(0, |set, (a, b)| set | 1 << a.max(b))
}

pub fn degree(graph: &Naive, node: usize) -> usize {
    graph.lines.iter().flatten().filter(|end| end.0 == node).count()
}

pub fn internal_particles(graph: &Naive) -> Vec<usize> {
    (0..graph.lines.len())
        .filter(|&line| is_internal(graph, line))
        .map(|line| graph.lines[line][0].1)
        .collect()
}

/// The graph with each 1PI part that has loops or counter terms shrunk to a blob.
pub fn shrunk(graph: &Naive) -> Naive {
    let splits: Vec<bool> =
        (0..graph.lines.len()).map(|line| side(graph, line).is_some()).collect();
    let part_of = |node: usize| reach(graph, 1 << node, all(graph), |line| !splits[line]);
    let parts: Vec<Set> = (0..graph.labels.len())
        .filter(|&node| part_of(node).trailing_zeros() as usize == node)
        .map(part_of)
        .collect();
    let label = |&part: &Set| {
        let nodes = || (0..graph.labels.len()).filter(move |&node| has(part, node));
        let own = nodes()
            .map(
                |node| if let Label::Vertex { loops, .. } = graph.labels[node] { loops } else { 0 },
            )
            .sum::<u32>();
        match own + ends(graph).filter(|&(a, b)| has(part, a) && has(part, b)).count() as u32 + 1
            - part.count_ones()
        {
            0 => graph.labels[part.trailing_zeros() as usize].clone(),
            loops => Label::Vertex { name: String::new(), loops, orders: graph.orders(nodes()) },
        }
    };
    let index = |node: usize| parts.iter().position(|&part| has(part, node)).unwrap();
    let kept = graph.lines.iter().zip(&splits).filter(|(_, splits)| **splits);
    Naive {
        labels: parts.iter().map(label).collect(),
        lines: kept.map(|(line, _)| line.map(|(node, particle)| (index(node), particle))).collect(),
    }
}
