//! What a `.grf` states of a process and of a generated graph.

use std::sync::Arc;

use super::{Graph, Header, Leg, Node, UNASSIGNED};
use crate::diagram::{self, Diagram, End};
use crate::engine::OwnedGraph;
use crate::limits;
use crate::model::{Model, ParticleKind, Vertex};
use crate::process::{Setup, Side, Switch};

pub(super) fn particle_names(model: &Model) -> Vec<String> {
    Model::lower_case(model.particles().iter().map(|particle| particle.name()))
}

impl Header {
    pub(crate) fn of(number: usize, setup: &Setup) -> Self {
        let process = &setup.process;
        let names = particle_names(setup.model());
        let side =
            |leg: usize| if leg < process.request.initial { Side::Initial } else { Side::Final };
        let externals = process
            .request
            .externals
            .iter()
            .enumerate()
            .map(|(leg, &id)| (side(leg), names[usize::from(id)].clone()));
        let mut statements = process.order_statements(&Model::lower_case(
            setup.model().couplings().iter().map(String::as_str),
        ));
        statements.push(format!("Loop={}", process.request.loops.unwrap_or(setup.loops)));
        // The paper states these two options always. The others follow where they are not the default.
        let always = [Switch::Opi, Switch::Expand];
        let changed = Switch::ALL.into_iter().filter(|&switch| {
            !always.contains(&switch) && process.get(switch) != switch.file_default()
        });
        statements.extend(
            always.into_iter().chain(changed).map(|switch| switch.statement(process.get(switch))),
        );
        statements.extend(process.extension_statements(&|id| &names[usize::from(id)]));
        Self { number: number as u64, externals: externals.collect(), statements }
    }
}

/// Makes the entries that reading a generated `.grf` would give.
pub(crate) struct Entries {
    /// The name of each particle, and last the name for a line without one.
    names: Vec<Arc<str>>,
}

impl Entries {
    pub fn new(model: &Model) -> Self {
        Self {
            names: particle_names(model)
                .iter()
                .map(String::as_str)
                .chain([UNASSIGNED])
                .map(Arc::from)
                .collect(),
        }
    }

    /// The names of the model's particles, as a `.grf` spells them.
    pub fn names(&self) -> &[Arc<str>] {
        &self.names[..self.names.len() - 1]
    }

    /// The entry for a graph, with the momenta of its family if it has one.
    pub fn routed(&self, owned: &OwnedGraph) -> Graph {
        let mut graph = owned.view(|generated| self.graph(generated));
        for (line, momentum) in
            owned.mapping().into_iter().flat_map(|mapping| (0..).zip(mapping.momenta()))
        {
            let node = owned.view(|generated| generated.diagram.shape.line(line)[1]);
            let end = graph.nodes[node].legs.iter_mut().rfind(|leg| leg.line as usize == line + 1);
            if let Some(leg) = end {
                leg.momentum = Some(momentum.to_string().into());
            }
        }
        graph
    }

    /// The entry for a graph, without momenta.
    pub fn graph(&self, graph: &diagram::Graph) -> Graph {
        let &diagram::Graph { ref diagram, number, topology } = graph;
        let leg = |&end: &End| {
            let name = if diagram.is_assigned() {
                diagram.incoming(end).into()
            } else {
                self.names.len() - 1
            };
            Leg { line: u32::from(end / 2) + 1, particle: self.names[name].clone(), momentum: None }
        };
        let node = |node: usize| {
            let mut ordered = [0; limits::LEGS];
            let (loops, orders, ends) = stated_node(diagram, node, &mut ordered);
            Node {
                loops,
                orders: orders.iter().map(|&order| order.into()).collect(),
                legs: ends.iter().map(leg).collect(),
            }
        };
        Graph {
            number,
            topology,
            sfactor: diagram.sfactor,
            multiplicity: diagram.setup.process.is_symmetrized().then_some(diagram.multiplicity),
            externals: diagram.shape.externals,
            nodes: (0..diagram.shape.nodes).map(node).collect(),
            cuts: crate::format::cuts::line_numbers(graph),
            ..Graph::default()
        }
    }
}

/// A node's loops, its orders if they are stated, and its ends in the order in which they are listed.
pub(super) fn stated_node<'a>(
    diagram: &Diagram<'a>,
    node: usize,
    ordered: &'a mut [End; limits::LEGS],
) -> (u32, &'a [i16], &'a [End]) {
    let shape = diagram.shape;
    if node < shape.externals || !diagram.is_assigned() {
        let loops = if node < shape.externals { 0 } else { shape.loops[node] };
        return (loops.into(), &[], shape.ends_at(node));
    }
    let vertex = diagram.vertex(node);
    let ends = if shows_order(diagram.setup.model(), vertex) {
        ends_in_sign_order(diagram, node, ordered)
    } else {
        shape.ends_at(node)
    };
    (vertex.loops.into(), stated_orders(vertex), ends)
}

/// The orders that a node states. With one coupling the paper leaves them out, except at a blob.
pub(super) fn stated_orders(vertex: &Vertex) -> &[i16] {
    if vertex.orders.len() > 1 || vertex.blob { &vertex.orders } else { &[] }
}

/// Whether the names of its legs leave open how its fermions are paired.
fn shows_order(model: &Model, vertex: &Vertex) -> bool {
    let is_dirac_pair = |pair: &[u8; 2]| {
        let [first, second] = pair.map(|leg| model.particle_at(vertex.legs[usize::from(leg)]));
        first.is_antiparticle && !second.is_antiparticle && second.kind != ParticleKind::Majorana
    };
    vertex.pairs.len() > 1 || !vertex.pairs.iter().all(is_dirac_pair)
}

/// The model's order, with the anticommuting legs rearranged pair by pair.
fn ends_in_sign_order<'a>(
    diagram: &Diagram,
    node: usize,
    ordered: &'a mut [End; limits::LEGS],
) -> &'a [End] {
    let count = diagram.ends_in_model_order(node, ordered).len();
    let by_model = *ordered;
    let fermions = diagram.vertex(node).pairs.as_flattened();
    let places = (0..count).filter(|&leg| fermions.contains(&(leg as u8)));
    for (place, &leg) in places.zip(fermions) {
        ordered[place] = by_model[usize::from(leg)];
    }
    &ordered[..count]
}
