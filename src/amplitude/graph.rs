//! One graph as FORM statements: its colour first, then one vertex at a time.
//!
//! Fermion chains follow a flow, after Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387 (1992) 467.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::names::Names;
use super::rules::{Rule, RuleWriter, spinor_pairs, twice_spin};
use crate::colour::{Evaluator, Structure};
use crate::diagram::{Diagram, End, FermionLines, Graph};
use crate::error::{Error, Result};
use crate::family::{Mapper, Mapping};
use crate::format::text::joined;
use crate::limits;
use crate::model::{Model, Particle, Vertex};
use crate::process::{Gauge, Process};
use crate::topology::bits::{below, bit, members};

/// What all graphs of a folder share.
pub(super) struct Shared<'a> {
    pub names: Names<'a>,
    pub sigma: Option<u8>,
    /// By the vertex's id.
    pub rules: BTreeMap<u32, Rule>,
    /// The elements of the colour basis that occur.
    pub colors: BTreeSet<usize>,
    /// Whether a loop has a line that only Feynman gauge or unitary gauge is right for.
    pub fixes_gauge: bool,
}

/// Writes the graphs of the process, or those of its lowest order.
pub(super) struct GraphWriter {
    pub evaluator: Evaluator,
    pub mapper: Mapper,
    /// The lowest order has labels of its own, as it is multiplied by the other.
    pub is_born: bool,
    /// Whether the colour is wanted before the traces, and in N.
    pub is_squared: bool,
}

/// How a vector propagates.
#[derive(PartialEq)]
enum Vector {
    Massless,
    Feynman,
    Unitary,
}

fn vector_kind(process: &Process, particle: &Particle) -> Result<Vector> {
    let (all, mass) = (process.model().particles(), particle.mass().filter(|it| !it.is_zero()));
    let goldstones = || {
        all.iter().filter(|it| it.details.is_goldstone && process.request.gauge == Gauge::Feynman)
    };
    let has_vector = |goldstone: &&Particle| {
        all.iter().any(|it| it.twice_spin() == Some(2) && it.mass() == goldstone.mass())
    };
    match goldstones().find(|it| !has_vector(it)) {
        _ if mass.is_none() => Ok(Vector::Massless),
        _ if goldstones().any(|it| it.mass() == mass) => Ok(Vector::Feynman),
        None => Ok(Vector::Unitary),
        Some(lone) => Err(Error::input(format!(
            "the Goldstone boson `{}` has no vector's mass, so the gauge is unknown",
            lone.name()
        ))
        .with_help("use --gauge unitary")),
    }
}

/// Whether a vector has a triple vertex of vectors, but none with ghosts.
fn lacks_ghosts(model: &Model, vector: &Particle) -> bool {
    let own = || {
        model
            .vertices()
            .iter()
            .filter(|it| it.loops == 0 && model.legs(it).any(|leg| leg.name() == vector.name()))
    };
    let is_triple =
        |it: &Vertex| it.legs.len() == 3 && model.legs(it).all(|leg| leg.twice_spin() == Some(2));
    own().any(is_triple) && !own().any(|it| model.legs(it).any(Particle::is_ghost))
}

/// The flow along the fermion lines of one graph.
struct Flow {
    /// Whether it leaves a node by each end.
    leaves: [bool; 256],
    is_negative: bool,
}

impl Flow {
    /// The sign changes for each line that it runs against, and each pair that it enters by the barred leg.
    fn new(diagram: &Diagram, ends: &[Vec<End>]) -> Self {
        let (model, mut lines) = (diagram.setup.model(), FermionLines::default());
        let mut flow = Self { leaves: [false; 256], is_negative: diagram.sfactor < 0 };
        lines.trace(diagram);
        for &exit in lines.chains().flat_map(|it| it.0) {
            flow.leaves[usize::from(exit)] = true;
            flow.is_negative ^=
                !model.particle_at(diagram.incoming(exit)).is_ghost() && !diagram.is_psi(exit ^ 1);
        }
        for (node, ends) in ends.iter().enumerate().skip(diagram.shape.externals) {
            for [barred, _] in spinor_pairs(model, diagram.vertex(node)) {
                flow.is_negative ^= !flow.leaves[usize::from(ends[usize::from(barred)])];
            }
        }
        flow
    }
}

/// The vertices in an order that keeps few lines open. A vertex of many legs comes as late as it can.
fn order(diagram: &Diagram) -> Vec<usize> {
    let shape = diagram.shape;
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

struct Statements<'a, 'n> {
    shared: &'a mut Shared<'n>,
    diagram: &'a Diagram<'a>,
    mapping: &'a Mapping,
    flow: Flow,
    /// The first label of an internal end.
    labels: usize,
    text: String,
    /// The Lorentz and spinor indices that are summed.
    summed: Vec<String>,
    /// The lines in loops that have a gauge parameter.
    gauged: Vec<usize>,
}

impl GraphWriter {
    /// Nothing for a graph that is scaleless, or whose colour vanishes.
    pub fn write(&mut self, shared: &mut Shared, graph: &Graph) -> Result<Option<String>> {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        let structures = self.evaluator.structures(graph)?;
        if structures.iter().all(|it| it.terms().is_empty()) {
            return Ok(None);
        }
        let mapping = self.mapper.map(graph)?.clone();
        if mapping.is_scaleless {
            return Ok(None);
        }
        let of_node = |node: usize| match node < shape.externals {
            true => Vec::new(),
            false => diagram.ends_in_model_order(node, &mut [0; limits::LEGS]).to_vec(),
        };
        let ends = Vec::from_iter((0..shape.nodes).map(of_node));
        let (flow, labels) = (Flow::new(diagram, &ends), if self.is_born { 400 } else { 100 });
        let (name, sign) =
            (if self.is_born { "born" } else { "graph" }, if flow.is_negative { '-' } else { '+' });
        let (sum, factors) =
            colors(structures, labels + shape.externals, self.is_squared, &mut shared.colors);
        let text = format!(
            "* {name} {0}\nLocal fg{name}{0} = {sign}1/{1}*({sum});\n",
            graph.number,
            diagram.sfactor.unsigned_abs()
        );
        let mut own = Statements {
            shared,
            diagram,
            mapping: &mapping,
            flow,
            labels,
            text,
            summed: Vec::new(),
            gauged: Vec::new(),
        };
        own.check_gauge_loops()?;
        let mut done = 0;
        for node in order(diagram) {
            let far = |end: End| shape.node_at(end ^ 1);
            for &end in ends[node].iter().filter(|&&end| done & bit(far(end)) != 0) {
                own.propagator(usize::from(end / 2))?;
            }
            own.vertex(node, &ends[node])?;
            for &end in ends[node].iter().filter(|&&end| far(end) == node && end % 2 == 0) {
                own.propagator(usize::from(end / 2))?;
            }
            done |= bit(node);
        }
        if !self.is_born && !own.summed.is_empty() {
            writeln!(own.text, "Sum {};", own.summed.join(",")).ok();
        }
        match (self.is_born, self.is_squared) {
            (true, _) => writeln!(own.text, "{factors}#call denominators"),
            (_, true) => writeln!(own.text, "{factors}#call numerator"),
            _ => write!(own.text, "#call numerator\n{factors}"),
        }
        .ok();
        own.integrals(&self.mapper);
        Ok(Some(own.text + "#call keep\n\n"))
    }
}

/// The sum over a graph's structures, with a symbol for each distinct factor; and their values.
fn colors(
    all: &[Structure],
    first_label: usize,
    is_in_n: bool,
    used: &mut BTreeSet<usize>,
) -> (String, String) {
    let (mut sum, mut factors, mut networks) = (String::new(), String::new(), Vec::new());
    let has_choice = |vertex: usize| all.last().is_some_and(|it| it.choice()[vertex] > 0);
    for structure in all.iter().filter(|it| !it.terms().is_empty()) {
        let network = structure.network().trim_start_matches('-');
        let sign = if network == structure.network() { '+' } else { '-' };
        let place = networks.iter().position(|it| *it == network).unwrap_or(networks.len());
        if place == networks.len() {
            networks.push(network);
            let terms = structure.terms().iter().map(|term| {
                used.insert(term.basis);
                let factor =
                    term.casimirs.as_deref().filter(|_| !is_in_n).unwrap_or(term.factor.text());
                format!("({})*color({})", factor.replace('I', "i_"), term.basis)
            });
            writeln!(factors, "id fgxc{place} = {sign}({});", joined(terms, "+")).ok();
        }
        write!(sum, "{}{sign}fgxc{place}", if sum.is_empty() { "" } else { "\n  " }).ok();
        for (vertex, chosen) in structure.choice().iter().enumerate().filter(|it| has_choice(it.0))
        {
            write!(sum, "*fgchoice({},{chosen})", first_label + vertex).ok();
        }
    }
    (sum, factors)
}

impl Statements<'_, '_> {
    fn label(&self, end: End) -> usize {
        let line = usize::from(end / 2);
        if line < self.diagram.shape.externals { line + 1 } else { self.labels + usize::from(end) }
    }

    /// The momentum that leaves a node by this end.
    fn leaving(&self, end: End) -> String {
        let momentum = self.mapping.momenta[usize::from(end / 2)] * [1, -1][usize::from(end % 2)];
        self.shared.names.legal.legal(self.mapping.names.spell(momentum))
    }

    fn is_in_loop(&self, line: usize) -> bool {
        self.diagram.shape.momenta()[line].has_loop_momentum()
    }

    fn particle(&self, line: usize) -> &Particle {
        self.diagram.setup.model().particle_at(self.diagram.particles.along(line))
    }

    /// Refuses a cycle of gauge-fixed lines that needs the ghosts which the model lacks.
    fn check_gauge_loops(&self) -> Result<()> {
        let (shape, process) = (self.diagram.shape, &self.diagram.setup.process);
        let mut fixed = Vec::new();
        for line in (shape.externals..shape.lines).filter(|&line| self.is_in_loop(line)) {
            let particle = self.particle(line);
            let is_vector = particle.twice_spin() == Some(2)
                && vector_kind(process, particle)? != Vector::Unitary;
            fixed.extend((is_vector || particle.details.is_goldstone).then_some((line, is_vector)));
        }
        for &(line, _) in fixed.iter().filter(|it| it.1) {
            let [from, to] = shape.line(line).map(bit);
            let others =
                || fixed.iter().filter(|it| it.0 != line).map(|it| shape.line(it.0).map(bit));
            let grown = |reached: u64, [one, other]: [u64; 2]| {
                if reached & (one | other) != 0 { reached | one | other } else { reached }
            };
            let reached = fixed.iter().fold(from, |reached, _| others().fold(reached, grown));
            if reached & to != 0 && lacks_ghosts(process.model(), self.particle(line)) {
                return Err(Error::input(format!(
                    "the model has no ghost vertex for `{}`, so its gauge loops would be incomplete",
                    self.particle(line).name()
                )));
            }
        }
        Ok(())
    }

    fn vertex(&mut self, node: usize, ends: &[End]) -> Result<()> {
        let (model, vertex, id) =
            (self.diagram.setup.model(), self.diagram.vertex(node), self.diagram.vertex_id(node));
        let Shared { names, sigma, rules, .. } = &mut *self.shared;
        if let Entry::Vacant(entry) = rules.entry(id) {
            entry.insert(RuleWriter { model, vertex, names, sigma: *sigma }.write(id)?);
        }
        let label = self.labels + node;
        self.summed.extend((0..rules[&id].summed).map(|index| format!("lor{label}x{index}")));
        let mut call = format!("#call rule{id}({label}");
        for [barred, _] in spinor_pairs(model, vertex) {
            call += if self.flow.leaves[usize::from(ends[usize::from(barred)])] {
                ",chain"
            } else {
                ",fgturned"
            };
        }
        for &end in ends {
            write!(call, ",{},{}", self.label(end), self.leaving(end)).ok();
        }
        self.text.extend([&call, ")\n"]);
        Ok(())
    }

    fn propagator(&mut self, line: usize) -> Result<()> {
        let (process, id) = (&self.diagram.setup.process, self.diagram.particles.along(line));
        let (particle, is_in_loop) = (process.model().particle_at(id), self.is_in_loop(line));
        if particle.own_propagator().is_some() {
            return Err(Error::input(format!(
                "`{}` has a propagator of its own, for which there is no rule",
                particle.name()
            ))
            .with_help("leave it out with --exclude"));
        }
        let start = 2 * line as End + End::from(self.flow.leaves[2 * line + 1]);
        let (mass, momentum) = (self.shared.names.mass(id)?, self.leaving(start));
        let ([from, to], twice) =
            ([start, start ^ 1].map(|end| self.label(end)), twice_spin(particle)?);
        let vector = if twice == 2 { Some(vector_kind(process, particle)?) } else { None };
        if mass.squared == "0" && vector == Some(Vector::Unitary) {
            return Err(Error::input(format!(
                "`{}` has the propagator of unitary gauge, so its mass cannot be 0",
                particle.name()
            )));
        }
        let is_massive_vector = vector.as_ref().is_some_and(|it| *it != Vector::Massless);
        self.shared.fixes_gauge |=
            self.diagram.setup.loops > 0 && (is_massive_vector || particle.is_gauge_artefact());
        let numerator = match (twice, vector) {
            (0, _) => "Multiply i_;".to_owned(),
            (1, _) => format!("#call fermion({from},{to},{momentum},{})", mass.plain),
            (_, Some(Vector::Massless)) if mass.squared == "0" && is_in_loop => {
                self.gauged.push(line);
                format!("#call gauge({from},{to},{momentum},fgx{line})")
            }
            (_, Some(Vector::Massless)) if mass.squared == "0" => {
                format!("#call gauge({from},{to},{momentum},fgden({momentum}\\,0))")
            }
            (_, Some(Vector::Unitary)) => {
                format!("#call unitary({from},{to},{momentum},{})", mass.squared)
            }
            // A mass that the user gives a massless vector is a regulator, in Feynman gauge.
            (_, Some(kind)) => {
                self.shared.fixes_gauge |= kind == Vector::Massless;
                format!("#call feynman({from},{to})")
            }
            (_, None) => format!("#call spintwo({from},{to},{momentum},{})", mass.squared),
        };
        writeln!(self.text, "{numerator}").ok();
        if !is_in_loop {
            writeln!(self.text, "Multiply fgden({momentum},{});", mass.squared).ok();
        }
        let stems = &["lor", "lorb"][..twice as usize / 2];
        self.summed
            .extend(stems.iter().flat_map(|stem| [format!("{stem}{from}"), format!("{stem}{to}")]));
        Ok(())
    }

    /// Each term says which of its family's denominators a line with a gauge parameter has.
    fn integrals(&mut self, mapper: &Mapper) {
        let terms = Vec::from_iter(self.mapping.integrals.iter().filter(|it| it.family.is_some()));
        if self.mapping.integrals.is_empty() {
            return;
        }
        self.text += "Multiply 0";
        for term in terms {
            write!(self.text, "\n  {:+}*", term.coefficient).ok();
            self.shared.names.legal.write_integral(term, &mut self.text);
            for &line in &self.gauged {
                match mapper.massless_place(self.mapping, term, line) {
                    Some((place, sign)) => {
                        self.text += &format!("*replace_(fgx{line},{sign}/[D{}])", place + 1)
                    }
                    None => self.shared.fixes_gauge = true,
                }
            }
        }
        // A second denominator would change the partial fractions.
        self.shared.fixes_gauge |=
            !self.gauged.is_empty() && self.mapping.integrals.len() > 1 && self.shares_momentum();
        self.text += ";\n#call reduce\n";
    }

    /// Whether a line with a gauge parameter has the momentum of a line of another particle with a mass.
    fn shares_momentum(&self) -> bool {
        let (momenta, shape) = (&self.mapping.momenta, self.diagram.shape);
        let is_massive = |line: usize| self.particle(line).mass().is_some_and(|it| !it.is_zero());
        let mut massive = (shape.externals..shape.lines).filter(|&line| is_massive(line));
        massive.any(|line| self.gauged.iter().any(|&own| momenta[own].abs() == momenta[line].abs()))
    }
}
