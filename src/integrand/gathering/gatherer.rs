//! Gathers the graphs of a topology into integrands.
//!
//! Graphs with the same [`Lines`] are one integrand. At each vertex it has a choice among the rules of
//! those graphs, and each choice at all vertices has its own factors, couplings and colour.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::lines::lines_of;
use super::order::ordered_topology;
use super::prefactor::{Multiplier, PrefactorSum};
use super::tables::Tables;
use super::vertices::{Part, Parts};
use crate::colour::{Basis, Evaluator};
use crate::diagram::{FermionLines, Graph};
use crate::error::Result;
use crate::family::{Families, Mapper, Names};
use crate::integrand::request::{AmplitudeOptions, ColorBasis};
use crate::integrand::value::{Integrand, Lines, Term, Topology};
use crate::process::Process;

/// Bounds the memory where one topology has very many choices. Its later graphs then begin anew.
const MOST_CHOICES: usize = 1 << 18;

/// The graphs that will be one integrand.
struct Group {
    graphs: Vec<u64>,
    momentum_names: Arc<Names>,
    /// The prefactor of each choice of a rule at every vertex.
    choices: BTreeMap<Vec<usize>, PrefactorSum>,
}

pub(crate) struct Gatherer {
    colors: Evaluator,
    mapper: Mapper,
    merges_graphs: bool,
    multiplier: Multiplier,
    /// The number of the topology that the waiting graphs have.
    topology_number: Option<u64>,
    /// That topology, once one of its graphs has been found not to vanish.
    topology: Option<Arc<Topology>>,
    groups: FxHashMap<Lines, Group>,
    /// How many choices all groups have together.
    choices: usize,
}

/// Calls `visit` with each way to take one part at every vertex.
fn for_each_choice(parts: &[&[Part]], chosen: &mut Vec<Part>, visit: &mut impl FnMut(&[Part])) {
    let Some(at_next_vertex) = parts.get(chosen.len()) else { return visit(chosen) };
    for &part in *at_next_vertex {
        chosen.push(part);
        for_each_choice(parts, chosen, visit);
        chosen.pop();
    }
}

impl Gatherer {
    pub fn new(process: &Process, families: &Families, options: &AmplitudeOptions) -> Result<Self> {
        let mut colors = Evaluator::new(process)?;
        colors.finds_invariants = !options.square && options.color_basis != Some(ColorBasis::N);
        Ok(Self {
            colors,
            mapper: Mapper::new(families, process)?,
            merges_graphs: !options.keeps_graphs_apart,
            multiplier: Multiplier::default(),
            topology_number: None,
            topology: None,
            groups: FxHashMap::default(),
            choices: 0,
        })
    }

    pub fn color_basis(&self) -> &Basis {
        self.colors.basis()
    }

    /// Takes a graph, and returns the integrands that no later graph can be part of.
    pub fn add(&mut self, tables: &mut Tables, graph: &Graph) -> Result<Vec<Integrand>> {
        let is_new_topology = self.topology_number != Some(graph.topology);
        let mut finished = Vec::new();
        if is_new_topology || !self.merges_graphs || self.choices > MOST_CHOICES {
            finished = self.finish(tables);
        }
        if is_new_topology {
            self.topology_number = Some(graph.topology);
            self.topology = None;
        }
        self.gather(tables, graph)?;
        Ok(finished)
    }

    /// Adds a graph to its group, unless it is scaleless or its colour vanishes.
    fn gather(&mut self, tables: &mut Tables, graph: &Graph) -> Result<()> {
        let diagram = &graph.diagram;
        let colors = self.colors.structures(graph)?;
        if colors.iter().all(|color| color.terms().is_empty()) {
            return Ok(());
        }
        let mapping = self.mapper.map(graph)?;
        if mapping.is_scaleless {
            return Ok(());
        }
        let mapping = mapping.clone();
        tables.changed_masses.check(diagram)?;
        self.topology.get_or_insert_with(|| ordered_topology(diagram.shape).into());

        let mut fermion_lines = FermionLines::default();
        fermion_lines.trace(diagram);
        let flow = Flow::new(diagram, &fermion_lines, self.merges_graphs);
        let Tables { symbols, vertices, flavors, .. } = tables;
        let mut parts = Vec::<Parts>::new();
        for (&vertex, placement) in diagram.vertices.iter().zip(&flow.placements) {
            parts.push(vertices.parts(diagram.setup, vertex, placement, symbols)?);
        }
        let flavor_weights = flavors.weights(diagram, &fermion_lines, symbols, vertices)?;

        let lines = lines_of(diagram, &mapping, &flow, &self.mapper, tables)?;
        let group = self.groups.entry(lines).or_insert_with(|| Group {
            graphs: Vec::new(),
            momentum_names: mapping.names.clone(),
            choices: BTreeMap::new(),
        });
        group.graphs.push(graph.number);
        let sign = if flow.is_negative { -1 } else { 1 };
        let symmetry_factor = sign * diagram.sfactor.abs();
        let earlier_choices = group.choices.len();
        for color in colors.iter().filter(|color| !color.terms().is_empty()) {
            let tensors = parts.iter().zip(color.choice());
            let parts = Vec::from_iter(tensors.map(|(parts, &tensor)| &parts[tensor as usize][..]));
            for_each_choice(&parts, &mut Vec::new(), &mut |chosen| {
                let mut couplings = Vec::from_iter(chosen.iter().map(|part| part.coupling));
                couplings.extend(&flavor_weights);
                couplings.sort_unstable();
                let rules = chosen.iter().map(|part| part.rule).collect();
                group.choices.entry(rules).or_default().add(color, couplings, symmetry_factor);
            });
        }
        self.choices += group.choices.len() - earlier_choices;
        Ok(())
    }

    /// The integrands of the waiting graphs, in the order of their first graphs.
    pub fn finish(&mut self, tables: &mut Tables) -> Vec<Integrand> {
        let Some(topology) = self.topology.clone() else { return Vec::new() };
        self.choices = 0;
        let mut groups = Vec::from_iter(self.groups.drain());
        groups.sort_by_key(|(_, group)| group.graphs[0]);
        let integrand = |(lines, group)| self.integrand(tables, &topology, lines, group);
        groups.into_iter().map(integrand).collect()
    }

    fn integrand(
        &mut self,
        tables: &mut Tables,
        topology: &Arc<Topology>,
        lines: Lines,
        group: Group,
    ) -> Integrand {
        let mut terms = Vec::new();
        let mut prefactors = Vec::new();
        let mut places = FxHashMap::default();
        for (rules, sum) in group.choices {
            if let Some((number, prefactor)) = self.multiplier.multiply_out(sum, tables) {
                let place = *places.entry(Arc::as_ptr(&prefactor)).or_insert_with(|| {
                    prefactors.push(prefactor);
                    prefactors.len() - 1
                });
                terms.push(Term { rules, number, prefactor: place });
            }
        }
        let integrand = Integrand {
            graphs: group.graphs,
            topology: topology.clone(),
            lines,
            momentum_names: group.momentum_names,
            terms,
            prefactors,
        };
        tables.chirality.add(&integrand, &tables.vertices, &tables.propagators);
        integrand
    }
}
