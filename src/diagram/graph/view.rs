//! A graph as users see it: with names, momenta and factors.

use super::diagram::Diagram;
use super::ends::End;
use super::fermions::FermionLines;
use super::momenta::Momentum;
use crate::limits;
use crate::model::{Particle, Vertex};
use crate::process::{Process, is_identifier};

/// One graph. It borrows the generator's memory, so a callback copies what it wants to keep.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub(crate) diagram: Diagram<'a>,
    pub(crate) number: u64,
    pub(crate) topology: u64,
}

/// An external leg or a vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node<'a> {
    /// The model's vertex, counter term or blob. `None` for an external leg and in a topology.
    pub vertex: Option<&'a Vertex>,
    /// The loops inside a counter term or a blob.
    pub loops: u32,
    /// The indices of its lines, in the model's order of legs. A self-loop is there twice.
    pub legs: Vec<usize>,
}

/// An external or internal line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    /// The index of the node where it starts.
    pub from: usize,
    /// The index of the node where it ends.
    pub to: usize,
    /// The particle that flows from `from` to `to`. `None` in a topology.
    pub particle: Option<&'a Particle>,
    /// The momentum that flows from `from` to `to`.
    pub momentum: Momentum,
}

/// A chain or a loop of fermion or ghost lines, along the arrow where there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FermionLine {
    /// Whether it is a loop.
    pub closed: bool,
    /// Its nodes in order. An open chain begins and ends at external legs.
    pub nodes: Vec<usize>,
    /// The line that leads on from each node.
    pub lines: Vec<usize>,
}

impl<'a> Graph<'a> {
    /// The graph's number within its process, from 1. A predicate runs before numbering and sees 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The number of its topology, from 1, or 0 in a predicate. Graphs with one topology follow
    /// each other, and have the same lines and momenta.
    pub fn topology(&self) -> u64 {
        self.topology
    }

    /// The order of the automorphism group, with the sign. The graph's factor is its inverse.
    pub fn sfactor(&self) -> i64 {
        self.diagram.sfactor
    }

    /// The number of graphs that this one stands for when external legs are symmetrized.
    pub fn multiplicity(&self) -> u64 {
        self.diagram.multiplicity
    }

    /// 32 hexadecimal digits that depend on the graph alone: not on its numbering, on the order of
    /// the run or on the release. The manual defines them.
    pub fn id(&self) -> String {
        self.id_digits().into_iter().map(char::from).collect()
    }

    pub(crate) fn id_digits(&self) -> [u8; 32] {
        super::identity::id(&self.diagram)
    }

    /// The process that it belongs to.
    pub fn process(&self) -> &'a Process {
        &self.diagram.setup.process
    }

    /// The number of external legs. They are the first nodes, and theirs are the first lines.
    pub fn externals(&self) -> usize {
        self.diagram.shape.externals
    }

    /// The external legs, then the vertices.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'a>> + use<'a> {
        let diagram = self.diagram;
        (0..diagram.shape.nodes).map(move |node| {
            let is_vertex = node >= diagram.shape.externals;
            let vertex = (is_vertex && diagram.is_assigned()).then(|| diagram.vertex(node));
            let mut ordered = [0; limits::LEGS];
            let ends = if vertex.is_some() {
                diagram.ends_in_model_order(node, &mut ordered)
            } else {
                diagram.shape.ends_at(node)
            };
            let loops = if is_vertex { diagram.shape.loops[node].into() } else { 0 };
            Node { vertex, loops, legs: ends.iter().map(|end| usize::from(end / 2)).collect() }
        })
    }

    /// The external lines, then the internal ones.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = Line<'a>> + use<'a> {
        let diagram @ Diagram { setup, shape, .. } = self.diagram;
        shape.momenta().iter().enumerate().map(move |(line, &momentum)| {
            let [from, to] = shape.line(line);
            Line {
                from,
                to,
                particle: diagram.particle(line).map(|id| setup.model().particle_at(id)),
                momentum,
            }
        })
    }

    /// The mass of each line in this run: "0", the model's symbol, or the root of the squared mass
    /// that the [process gives](Process::set_mass). `None` if neither states one.
    pub fn masses(&self) -> Vec<Option<String>> {
        let process = self.process();
        let mass = |id| match process.given_mass(id) {
            Some(square) => Some(root_of(square)),
            None => {
                let mass = process.model().particle_at(id).mass()?;
                Some(if mass.is_zero() { "0" } else { mass.symbol() }.to_owned())
            }
        };
        let lines = 0..self.diagram.shape.lines;
        lines.map(|line| self.diagram.particle(line).and_then(mass)).collect()
    }

    /// The number of loops, with those inside counter terms and blobs.
    pub fn loops(&self) -> u32 {
        let shape = self.diagram.shape;
        let inner = shape.loops.0[shape.externals..shape.nodes].iter().map(|&it| u32::from(it));
        (shape.lines + 1 - shape.nodes) as u32 + inner.sum::<u32>()
    }

    /// The total order in each of the model's couplings. `None` for a topology.
    pub fn orders(&self) -> Option<Vec<i16>> {
        let Diagram { setup, shape, .. } = self.diagram;
        let mut total = vec![0; setup.model().couplings().len()];
        self.diagram.is_assigned().then(|| {
            self.diagram.sum_orders(shape.externals..shape.nodes, &mut total);
            total
        })
    }

    /// The indices of the internal lines that are in no loop.
    pub fn bridges(&self) -> Vec<usize> {
        let shape = self.diagram.shape;
        (shape.externals..shape.lines)
            .filter(|&it| !shape.momenta()[it].has_loop_momentum())
            .collect()
    }

    /// For each loop momentum, the indices of the lines that it runs through, in its order.
    pub fn cycles(&self) -> Vec<Vec<usize>> {
        let shape = self.diagram.shape;
        let cycle = |index: usize| {
            // The end by which the momentum enters each of its lines.
            let entries = shape.momenta().iter().enumerate().filter_map(|(line, momentum)| {
                let [_, mut loops] = momentum.groups();
                let (_, is_negative) = loops.find(|term| term.0 == index)?;
                Some(2 * line as End + End::from(is_negative))
            });
            let entries: Vec<End> = entries.collect();
            let next = |&last: &End| {
                entries.iter().copied().find(|&it| shape.node_at(it) == shape.node_at(last ^ 1))
            };
            let walk = std::iter::successors(entries.first().copied(), next).take(entries.len());
            walk.map(|end| usize::from(end / 2)).collect()
        };
        (0..shape.lines + 1 - shape.nodes).map(cycle).collect()
    }

    /// The open chains, then the closed loops.
    pub fn fermion_lines(&self) -> Vec<FermionLine> {
        let mut traced = FermionLines::default();
        traced.trace(&self.diagram);
        let chain = |(exits, closed): (&[u8], bool)| FermionLine {
            closed,
            nodes: FermionLines::nodes(self.diagram.shape, exits, closed).collect(),
            lines: exits.iter().map(|exit| usize::from(exit / 2)).collect(),
        };
        traced.chains().map(chain).collect()
    }
}

impl<'a> Diagram<'a> {
    /// As a predicate sees it.
    pub fn unnumbered(&self) -> Graph<'a> {
        Graph { diagram: *self, number: 0, topology: 0 }
    }
}

/// The text of a mass with this square: `m` for `m^2`, and `sqrt(m2)` for `m2`.
fn root_of(square: &str) -> String {
    let base = square.strip_suffix("^2").or(square.strip_suffix("**2"));
    match (square.parse::<u64>(), base) {
        (Ok(number @ (0 | 1)), _) => number.to_string(),
        (_, Some(name)) if is_identifier(name) => name.to_owned(),
        _ => format!("sqrt({square})"),
    }
}
