//! The propagators and the denominators of a graph, as FORM statements.

use std::fmt::Write;

use super::flow::Flow;
use super::names::Names;
use super::rules::twice_spin;
use crate::diagram::{Diagram, End};
use crate::error::{Error, Result};
use crate::family::{self, Mapper, Mapping, squared_mass};
use crate::model::{Model, Particle, ParticleId, Vertex};
use crate::process::{Gauge, Process};
use crate::topology::bits::bit;

/// Graphs of one topology that agree in this are one integrand.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Lines {
    /// For each internal line.
    pub propagators: Vec<String>,
    /// Their Lorentz indices.
    pub summed: Vec<String>,
    pub integrals: String,
    momenta: Vec<family::Vector>,
}

/// How a vector propagates.
#[derive(PartialEq)]
enum Vector {
    Massless,
    Feynman,
    Unitary,
}

fn vector_kind(process: &Process, id: ParticleId) -> Result<Vector> {
    let model = process.model();
    let vector = model.particle_at(id);
    if vector.mass().is_none_or(|mass| mass.is_zero()) {
        return Ok(Vector::Massless);
    } else if process.request.gauge == Gauge::Unitary {
        return Ok(Vector::Unitary);
    }
    let mut has_goldstone = false;
    for partner in model.gauge_partners(id) {
        let (own, theirs) = (squared_mass(process, id)?, squared_mass(process, partner)?);
        if family::value(&own)? != family::value(&theirs)? {
            return Err(Error::input(format!(
                "`{}` has the squared mass {own}, so in Feynman gauge `{}` cannot have {theirs}",
                vector.name(),
                model.particle_at(partner).name()
            )));
        }
        has_goldstone |=
            model.particle_at(partner).details.is_goldstone && model.interacts(partner);
    }
    if has_goldstone {
        return Ok(Vector::Feynman);
    }
    // This vector is in unitary gauge, unless one of these fields is its own.
    let is_stray = |&(other, particle): &(ParticleId, &Particle)| {
        let may_be_own = model.vector_of(other).is_none_or(|theirs| theirs == id);
        particle.is_gauge_artefact() && may_be_own && model.interacts(other)
    };
    match (0..).zip(model.particles()).find(is_stray) {
        None => Ok(Vector::Unitary),
        Some((_, stray)) => Err(Error::input(format!(
            "`{}` has no Goldstone boson with its mass, and the model has `{}`, so the gauge is unknown",
            vector.name(),
            stray.name()
        ))
        .with_help("use --gauge unitary; a .mdl marks a Goldstone boson with `Goldstone=Yes;`")),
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

pub(super) struct Statements<'a, 'n> {
    pub names: &'a mut Names<'n>,
    fixes_gauge: &'a mut bool,
    pub diagram: &'a Diagram<'a>,
    pub mapping: &'a Mapping,
    flow: &'a Flow,
    labels: usize,
    lines: Lines,
    pub text: String,
    /// The lines in loops that have a gauge parameter.
    gauged: Vec<usize>,
    /// The bridges whose denominators depend on the cut, each with its momentum and its squared mass.
    pub cut_bridges: Vec<(usize, String)>,
}

impl<'a, 'n> Statements<'a, 'n> {
    /// `labels` is the first label of an internal end. `fixes_gauge` is set if a loop has a line that
    /// only Feynman gauge or unitary gauge is right for.
    pub fn new(
        (diagram, mapping, flow): (&'a Diagram<'a>, &'a Mapping, &'a Flow),
        labels: usize,
        names: &'a mut Names<'n>,
        fixes_gauge: &'a mut bool,
    ) -> Self {
        let (lines, text, gauged, cut_bridges) = Default::default();
        Self {
            names,
            fixes_gauge,
            diagram,
            mapping,
            flow,
            labels,
            lines,
            text,
            gauged,
            cut_bridges,
        }
    }

    pub fn lines(&mut self, mapper: &Mapper) -> Result<Lines> {
        self.check_gauge_loops()?;
        let shape = self.diagram.shape;
        for line in shape.externals..shape.lines {
            self.propagator(line)?;
            self.lines.propagators.push(std::mem::take(&mut self.text));
        }
        if self.diagram.setup.process.request.cut.is_some() {
            self.cuts();
        } else {
            self.integrals(mapper);
        }
        self.lines.integrals = std::mem::take(&mut self.text);
        self.lines.momenta.clone_from(&self.mapping.momenta);
        Ok(std::mem::take(&mut self.lines))
    }

    /// The label of each of a node's ends, and the momentum that leaves by it.
    pub fn arguments(&self, node: usize) -> String {
        let ends = self.diagram.shape.ends_at(node).iter();
        ends.map(|&end| format!(",{},{}", self.label(end), self.leaving(end))).collect()
    }

    fn label(&self, end: End) -> usize {
        let line = usize::from(end / 2);
        if line < self.diagram.shape.externals { line + 1 } else { self.labels + usize::from(end) }
    }

    /// The momentum that leaves a node by this end.
    fn leaving(&self, end: End) -> String {
        let momentum = self.mapping.momenta[usize::from(end / 2)] * [1, -1][usize::from(end % 2)];
        self.names.legal.legal(self.mapping.names.spell(momentum))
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
                && vector_kind(process, self.diagram.particles.along(line))? != Vector::Unitary;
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
                ))
                .with_help("a massive vector needs none with --gauge unitary"));
            }
        }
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
        // SARAH says this of ghosts too, which do propagate.
        if particle.attribute("propagating") == Some("False") && !particle.is_ghost() {
            return Err(Error::input(format!(
                "the model says that `{}` does not propagate, so there is no rule for its lines",
                particle.name()
            ))
            .with_help("leave it out with --exclude"));
        }
        let start = 2 * line as End + End::from(self.flow.leaves[2 * line + 1]);
        let (mass, momentum) = (self.names.mass(id)?, self.leaving(start));
        let ([from, to], twice) =
            ([start, start ^ 1].map(|end| self.label(end)), twice_spin(particle)?);
        let vector = if twice == 2 { Some(vector_kind(process, id)?) } else { None };
        if mass.squared == "0" && vector == Some(Vector::Unitary) {
            return Err(Error::input(format!(
                "`{}` has the propagator of unitary gauge, so its mass cannot be 0",
                particle.name()
            )));
        }
        let is_massive_vector = vector.as_ref().is_some_and(|it| *it != Vector::Massless);
        *self.fixes_gauge |=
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
                *self.fixes_gauge |= kind == Vector::Massless;
                format!("#call feynman({from},{to})")
            }
            (_, None) => format!("#call spintwo({from},{to},{momentum},{})", mass.squared),
        };
        writeln!(self.text, "{numerator}").ok();
        if !is_in_loop && self.diagram.cuts().any(|cut| self.is_on(cut, line)) {
            self.cut_bridges.push((line, format!("{momentum},{}", mass.squared)));
        } else if !is_in_loop {
            writeln!(self.text, "Multiply fgden({momentum},{});", mass.squared).ok();
        }
        let stems = &["lor", "lorb"][..twice as usize / 2];
        self.lines
            .summed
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
            self.names.legal.write_integral(term, &mut self.text);
            for &line in &self.gauged {
                match mapper.massless_place(self.mapping, term, line) {
                    Some((place, sign)) => {
                        self.text += &format!("*replace_(fgx{line},{sign}/[D{}])", place + 1)
                    }
                    None => *self.fixes_gauge = true,
                }
            }
        }
        // A second denominator would change the partial fractions.
        *self.fixes_gauge |=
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
