//! Gathers the graphs of a topology into integrands, and writes each as FORM statements: its prefactors
//! first, and then one vertex at a time.
//!
//! Graphs with the same [`Lines`] are one integrand. At each vertex it has a choice among the structures
//! of those graphs, and each choice at all vertices has a [`Prefactor`].

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::changed_masses::ChangedMasses;
use super::expansion::written;
use super::flavors::Flavors;
use super::flow::Flow;
use super::lines::{Lines, Statements};
use super::names::Names;
use super::prefactor::{Expander, Prefactor};
use super::request::{AmplitudeOptions, ColorBasis, Projector};
use super::vertices::{Part, Parts, Vertices};
use crate::colour::Evaluator;
use crate::diagram::{FermionLines, Graph, Shape};
use crate::error::Result;
use crate::family::{Families, Mapper};
use crate::format::text::joined;
use crate::process::Process;
use crate::topology::bits::{below, bit, members};

/// Bounds the memory where one topology has very many choices. Its later graphs then begin anew.
const MOST_PREFACTORS: usize = 1 << 18;

/// What all integrands of a folder share.
pub(super) struct Shared<'a> {
    pub names: Names<'a>,
    pub vertices: Vertices,
    pub flavors: Flavors,
    /// The elements of the colour basis that occur.
    pub colors: BTreeSet<usize>,
    /// Whether a loop has a line that only Feynman gauge or unitary gauge is right for.
    pub fixes_gauge: bool,
    pub changed_masses: ChangedMasses,
}

/// Some graphs as one expression, which has the number of the first.
pub(crate) struct Integrand {
    pub graphs: Vec<u64>,
    /// `None` if they cancel.
    pub text: Option<String>,
}

struct Group {
    graphs: Vec<u64>,
    lines: Lines,
    /// For each vertex, what its procedure is given after the choice.
    arguments: Vec<String>,
    /// By the structure at each vertex.
    prefactors: BTreeMap<Vec<usize>, Prefactor>,
}

/// Takes the graphs of the process, or those of its lowest order.
pub(super) struct Gatherer {
    pub evaluator: Evaluator,
    mapper: Mapper,
    /// The lowest order has labels of its own, as it is multiplied by the other.
    is_born: bool,
    is_squared: bool,
    /// A user's statements may act on colour and couplings.
    has_own_projector: bool,
    merges: bool,
    pub expander: Expander,
    /// That of the groups, with its number.
    topology: (u64, Shape),
    groups: Vec<Group>,
    places: FxHashMap<Lines, usize>,
    prefactors: usize,
}

/// The vertices in an order that keeps few lines open. A vertex of many legs comes as late as it can.
fn order(shape: &Shape) -> Vec<usize> {
    let from = |first: usize| {
        let (mut order, mut done, mut open, mut cost) =
            (Vec::new(), below(shape.externals), 0, 0.0);
        let growth = |node: usize, done: u64| -> i32 {
            let far = shape.ends_at(node).iter().map(|&end| shape.node_at(end ^ 1));
            far.map(|it| {
                if it == node {
                    0
                } else if it >= shape.externals && done & bit(it) != 0 {
                    -1
                } else {
                    1
                }
            })
            .sum()
        };
        let mut next = Some(first);
        while let Some(node) = next {
            open += growth(node, done);
            cost += 3_f64.powi(open) * 2_f64.powi(order.len() as i32);
            done |= bit(node);
            order.push(node);
            next = members(below(shape.nodes) & !done).min_by_key(|&node| growth(node, done));
        }
        (cost, order)
    };
    (shape.externals..shape.nodes)
        .map(from)
        .min_by(|one, other| one.0.total_cmp(&other.0))
        .map(|it| it.1)
        .unwrap_or_default()
}

/// Calls `visit` with each way to take one part at every vertex.
fn for_each_choice(all: &[&[Part]], chosen: &mut Vec<Part>, visit: &mut impl FnMut(&[Part])) {
    let Some(parts) = all.get(chosen.len()) else { return visit(chosen) };
    for &part in *parts {
        chosen.push(part);
        for_each_choice(all, chosen, visit);
        chosen.pop();
    }
}

impl Gatherer {
    pub fn new(
        process: &Process,
        families: &Families,
        options: &AmplitudeOptions,
        is_born: bool,
    ) -> Result<Self> {
        let mut evaluator = Evaluator::new(process)?;
        evaluator.finds_invariants = !options.square && options.color_basis != Some(ColorBasis::N);
        Ok(Self {
            evaluator,
            mapper: Mapper::new(families, process)?,
            is_born,
            is_squared: options.square,
            has_own_projector: matches!(options.projector, Some(Projector::Statements(_))),
            merges: !options.keeps_graphs_apart,
            expander: Expander::default(),
            topology: (0, Shape::default()),
            groups: Vec::new(),
            places: FxHashMap::default(),
            prefactors: 0,
        })
    }

    /// The first label of a vertex or of an internal end.
    fn labels(&self) -> usize {
        if self.is_born { 400 } else { 100 }
    }

    /// Takes a graph, unless it is scaleless or its colour vanishes. Returns the integrands that no
    /// later graph can be part of.
    pub fn add(&mut self, shared: &mut Shared, graph: &Graph) -> Result<Vec<Integrand>> {
        let is_new = self.topology.0 != graph.topology;
        let is_full = is_new || !self.merges || self.prefactors > MOST_PREFACTORS;
        let finished = if is_full { self.finish(shared) } else { Vec::new() };
        if is_new {
            let mut encoded = Vec::new();
            graph.diagram.shape.encode(&mut encoded);
            self.topology.0 = graph.topology;
            self.topology.1.decode(&encoded);
        }
        self.gather(shared, graph).map(|()| finished)
    }

    fn gather(&mut self, shared: &mut Shared, graph: &Graph) -> Result<()> {
        let (diagram, labels) = (&graph.diagram, self.labels());
        let Shared { names, vertices, flavors, fixes_gauge, changed_masses, .. } = shared;
        let colors = self.evaluator.structures(graph)?;
        if colors.iter().all(|it| it.terms().is_empty()) {
            return Ok(());
        }
        let mapping = self.mapper.map(graph)?.clone();
        if mapping.is_scaleless {
            return Ok(());
        }
        changed_masses.check(diagram)?;
        let mut fermions = FermionLines::default();
        fermions.trace(diagram);
        let flow = Flow::new(diagram, &fermions, self.merges);
        let seated = diagram.vertices.iter().zip(&flow.seats);
        let parts =
            seated.map(|(&id, seat)| vertices.parts(diagram.setup, id, seat.clone(), names));
        let parts: Vec<Parts> = parts.collect::<Result<_>>()?;
        let weights = flavors.weights(diagram, &fermions, names, vertices)?;
        let mut statements =
            Statements::new((diagram, &mapping, &flow), labels, names, fixes_gauge);
        let place =
            *self.places.entry(statements.lines(&self.mapper)?).or_insert_with_key(|lines| {
                let nodes = diagram.shape.externals..diagram.shape.nodes;
                let arguments = nodes.map(|node| statements.arguments(node)).collect();
                let (graphs, prefactors) = Default::default();
                self.groups.push(Group { graphs, lines: lines.clone(), arguments, prefactors });
                self.groups.len() - 1
            });
        let group = &mut self.groups[place];
        group.graphs.push(graph.number);
        let sign = if flow.is_negative { -1 } else { 1 };
        let factor = BigRational::new(sign.into(), diagram.sfactor.unsigned_abs().into());
        for color in colors.iter().filter(|it| !it.terms().is_empty()) {
            let own =
                parts.iter().zip(color.choice()).map(|(all, &tensor)| &all[tensor as usize][..]);
            for_each_choice(&Vec::from_iter(own), &mut Vec::new(), &mut |chosen| {
                let mut couplings = Vec::from_iter(chosen.iter().map(|it| it.coupling));
                couplings.extend(&weights);
                couplings.sort_unstable();
                let structures = chosen.iter().map(|it| it.structure).collect();
                let prefactor = group.prefactors.entry(structures).or_insert_with(|| {
                    self.prefactors += 1;
                    Prefactor::default()
                });
                prefactor.add(color, couplings, &factor);
            });
        }
        Ok(())
    }

    /// The integrands of the graphs so far.
    pub fn finish(&mut self, shared: &mut Shared) -> Vec<Integrand> {
        self.places.clear();
        self.prefactors = 0;
        let groups = std::mem::take(&mut self.groups).into_iter();
        groups
            .map(|group| Integrand { text: self.text(shared, &group), graphs: group.graphs })
            .collect()
    }

    fn text(&mut self, shared: &mut Shared, group: &Group) -> Option<String> {
        let Shared { vertices, colors, .. } = shared;
        let expanded = group.prefactors.iter().filter_map(|(structures, prefactor)| {
            Some((structures, self.expander.expand(prefactor, &vertices.couplings, colors)?))
        });
        let expanded = Some(Vec::from_iter(expanded)).filter(|all| !all.is_empty())?;
        let choices =
            (0..group.arguments.len()).map(|vertex| expanded.iter().map(move |it| it.0[vertex]));
        let choices: Vec<BTreeSet<usize>> = choices.map(BTreeSet::from_iter).collect();
        let name = if self.is_born { "born" } else { "graph" };
        let rows = group.graphs.chunks(12).map(|row| format!("* {name}s {}\n", joined(row, " ")));
        let mut text = format!("{}Local fg{name}{} =", String::from_iter(rows), group.graphs[0]);
        // A prefactor is a symbol for as long as nothing looks at it.
        let (mut symbols, mut values) = (FxHashMap::default(), String::new());
        for (structures, (number, value)) in &expanded {
            let next = symbols.len();
            let symbol = *symbols.entry(value).or_insert_with(|| {
                writeln!(values, "id fgxc{next} = {value};").ok();
                next
            });
            write!(text, "\n  +{}*fgxc{symbol}", written(number)).ok();
            for (vertex, structure) in
                structures.iter().enumerate().filter(|it| choices[it.0].len() > 1)
            {
                let label = self.labels() + self.topology.1.externals + vertex;
                write!(text, "*fgchoice({label},{structure})").ok();
            }
        }
        let (numerator, integrals) =
            (self.numerator(vertices, group, &choices), &group.lines.integrals);
        let closing = match (self.is_born, self.is_squared) {
            (true, _) => format!("{values}#call denominators\n"),
            (_, true) => format!("{values}#call numerator\n"),
            _ if self.has_own_projector => format!("{values}#call numerator\n#call kinematics\n"),
            _ => format!("#call numerator\n{values}#call kinematics\n"),
        };
        Some(format!("{text};\n{numerator}{closing}{integrals}#call keep\n\n"))
    }

    fn numerator(&self, vertices: &Vertices, group: &Group, choices: &[BTreeSet<usize>]) -> String {
        let (shape, mut text, mut done) = (&self.topology.1, String::new(), 0);
        let mut summed = group.lines.summed.clone();
        for node in order(shape) {
            let (ends, far) = (shape.ends_at(node).iter(), |end: &u8| shape.node_at(end ^ 1));
            let propagator =
                |end: &u8| &*group.lines.propagators[usize::from(end / 2) - shape.externals];
            text.extend(ends.clone().filter(|end| done & bit(far(end)) != 0).map(propagator));
            let (label, vertex) = (self.labels() + node, node - shape.externals);
            for structure in &choices[vertex] {
                if choices[vertex].len() == 1 {
                    writeln!(text, "Multiply fgchoice({label},{structure});").ok();
                }
                writeln!(
                    text,
                    "#call vertex{structure}({label},{structure}{})",
                    group.arguments[vertex]
                )
                .ok();
            }
            text += "#call settle\n";
            let most = choices[vertex].iter().map(|&it| vertices.structures[it].summed).max();
            summed.extend((0..most.unwrap_or(0)).map(|index| format!("lor{label}x{index}")));
            text.extend(ends.filter(|&end| far(end) == node && end % 2 == 0).map(propagator));
            done |= bit(node);
        }
        if !self.is_born && !summed.is_empty() {
            writeln!(text, "Sum {};", summed.join(",")).ok();
        }
        text
    }
}
