//! Finds the propagator of each line of a graph, and refuses those that no gauge would make right.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::measure::Denominators;
use super::tables::Tables;
use crate::diagram::{Diagram, End};
use crate::error::{Error, Result};
use crate::family::{self, Mapper, Mapping, squared_mass};
use crate::integrand::rules::{Dimension, Propagator, Structure, Symbols, twice_spin};
use crate::integrand::value::{CutTerm, Line, Lines};
use crate::model::{Model, Particle, ParticleId, Vertex};
use crate::process::{Gauge, Process};

/// The numerator of a propagator, between its legs 0 and 1.
pub(crate) struct Numerator {
    pub structure: Structure,
    /// The number of Lorentz indices at each end.
    pub lorentz_indices: usize,
    pub has_fermion_mass: bool,
}

#[derive(Default)]
pub(crate) struct Propagators {
    pub numerators: Vec<Numerator>,
    places: FxHashMap<Propagator, usize>,
    of_particles: FxHashMap<ParticleId, LineRule>,
}

/// What holds for every line of one particle.
#[derive(Clone, Copy)]
pub(super) struct LineRule {
    numerator: usize,
    /// The place of its squared mass among the amplitude's.
    pub squared_mass: usize,
    pub is_massive: bool,
    pub has_gauge_parameter: bool,
    is_fermion: bool,
    /// Whether a general ξ would be wrong for a graph with this line: if the graph has loops, and always.
    fixes_gauge_of_loops: bool,
    fixes_gauge: bool,
    /// Whether it is a vector outside unitary gauge, or a Goldstone boson.
    is_gauge_fixed: bool,
    /// Whether it is such a vector, and the model lacks the ghosts that its loops need.
    lacks_ghosts: bool,
}

/// What a model makes of one of its vectors.
#[derive(Clone, Copy, PartialEq)]
enum VectorKind {
    Massless,
    Feynman,
    Unitary,
}

fn vector_kind(process: &Process, id: ParticleId) -> Result<VectorKind> {
    let model = process.model();
    let vector = model.particle_at(id);
    if vector.mass().is_none_or(|mass| mass.is_zero()) {
        return Ok(VectorKind::Massless);
    }
    if process.request.gauge == Gauge::Unitary {
        return Ok(VectorKind::Unitary);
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
        return Ok(VectorKind::Feynman);
    }
    // This vector is in unitary gauge, unless a Goldstone boson or a ghost of the model may be its own.
    let may_be_its_own = |&(field, particle): &(ParticleId, &Particle)| {
        particle.is_gauge_artefact()
            && model.vector_of(field).is_none_or(|owner| owner == id)
            && model.interacts(field)
    };
    match (0..).zip(model.particles()).find(may_be_its_own) {
        None => Ok(VectorKind::Unitary),
        Some((_, field)) => Err(Error::input(format!(
            "`{}` has no Goldstone boson with its mass, and the model has `{}`, so the gauge is unknown",
            vector.name(),
            field.name()
        ))
        .with_help("use --gauge unitary; a .mdl marks a Goldstone boson with `Goldstone=Yes;`")),
    }
}

/// Whether a vector has a triple vertex of vectors, but none with ghosts.
fn lacks_ghosts(model: &Model, vector: &Particle) -> bool {
    let has_vector = |vertex: &&Vertex| {
        vertex.loops == 0 && model.legs(vertex).any(|leg| leg.name() == vector.name())
    };
    let vertices = || model.vertices().iter().filter(has_vector);
    let is_triple = |vertex: &Vertex| {
        vertex.legs.len() == 3 && model.legs(vertex).all(|leg| leg.twice_spin() == Some(2))
    };
    vertices().any(is_triple)
        && !vertices().any(|vertex| model.legs(vertex).any(Particle::is_ghost))
}

fn check_has_usual_propagator(particle: &Particle) -> Result<()> {
    let name = particle.name();
    let fault = if particle.own_propagator().is_some() {
        format!("`{name}` has a propagator of its own, for which there is no rule")
    // SARAH says this of ghosts too, which do propagate.
    } else if particle.attribute("propagating") == Some("False") && !particle.is_ghost() {
        format!(
            "the model says that `{name}` does not propagate, so there is no rule for its lines"
        )
    } else {
        return Ok(());
    };
    Err(Error::input(fault).with_help("leave it out with --exclude"))
}

impl Propagators {
    fn rule(&mut self, id: ParticleId, symbols: &mut Symbols) -> Result<LineRule> {
        if let Some(&known) = self.of_particles.get(&id) {
            return Ok(known);
        }
        let process = symbols.process;
        let particle = process.model().particle_at(id);
        check_has_usual_propagator(particle)?;
        let mass = symbols.mass(id)?;
        let is_massive = !mass.square.is_zero();
        let twice_spin = twice_spin(particle)?;
        let vector = if twice_spin == 2 { Some(vector_kind(process, id)?) } else { None };
        let propagator = match (twice_spin, vector) {
            (0, _) => Propagator::Scalar,
            (1, _) => Propagator::Fermion { mass: mass.value },
            (_, Some(VectorKind::Massless)) if !is_massive => Propagator::Covariant,
            (_, Some(VectorKind::Unitary)) if !is_massive => {
                return Err(Error::input(format!(
                    "`{}` has the propagator of unitary gauge, so its mass cannot be 0",
                    particle.name()
                )));
            }
            (_, Some(VectorKind::Unitary)) => Propagator::Unitary { squared_mass: mass.square },
            // A mass that the user gives a massless vector is a regulator, in Feynman gauge.
            (_, Some(_)) => Propagator::Feynman,
            (_, None) => Propagator::SpinTwo { squared_mass: mass.square },
        };
        let is_gauge_fixed_vector = vector.is_some_and(|kind| kind != VectorKind::Unitary);
        let rule = LineRule {
            squared_mass: mass.place,
            is_massive,
            has_gauge_parameter: propagator == Propagator::Covariant,
            is_fermion: twice_spin == 1,
            fixes_gauge_of_loops: particle.is_gauge_artefact()
                || vector.is_some_and(|kind| kind != VectorKind::Massless),
            fixes_gauge: vector == Some(VectorKind::Massless) && is_massive,
            is_gauge_fixed: is_gauge_fixed_vector || particle.details.is_goldstone,
            lacks_ghosts: is_gauge_fixed_vector && lacks_ghosts(process.model(), particle),
            numerator: *self.places.entry(propagator).or_insert_with_key(|propagator| {
                self.numerators.push(Numerator {
                    structure: propagator.numerator(symbols.dimension),
                    lorentz_indices: propagator.lorentz_indices(),
                    has_fermion_mass: twice_spin == 1 && is_massive,
                });
                self.numerators.len() - 1
            }),
        };
        self.of_particles.insert(id, rule);
        Ok(rule)
    }
}

/// Refuses a cycle of gauge-fixed lines that needs the ghosts which the model lacks.
fn check_gauge_loops(diagram: &Diagram, rules: &[LineRule]) -> Result<()> {
    let shape = diagram.shape;
    let lines = || (shape.externals..).zip(rules).filter(|(_, rule)| rule.is_gauge_fixed);
    for (line, _) in lines().filter(|(_, rule)| rule.lacks_ghosts) {
        let [from, to] = shape.line(line);
        let mut reached = vec![from];
        let leads_on = |reached: &[usize], [one, other]: [usize; 2]| match (
            reached.contains(&one),
            reached.contains(&other),
        ) {
            (true, false) => Some(other),
            (false, true) => Some(one),
            _ => None,
        };
        let others = || lines().filter(|&(other, _)| other != line);
        while let Some(node) = others().find_map(|(other, _)| leads_on(&reached, shape.line(other)))
        {
            reached.push(node);
        }
        if reached.contains(&to) {
            return Err(Error::input(format!(
                "the model has no ghost vertex for `{}`, so its gauge loops would be incomplete",
                diagram.setup.model().particle_at(diagram.particles.along(line)).name()
            ))
            .with_help("a massive vector needs none with --gauge unitary"));
        }
    }
    Ok(())
}

pub(super) fn lines_of(
    diagram: &Diagram,
    mapping: &Mapping,
    flow: &Flow,
    mapper: &Mapper,
    tables: &mut Tables,
) -> Result<Lines> {
    let shape = diagram.shape;
    let mut rules = Vec::new();
    for line in shape.externals..shape.lines {
        let rule = tables.propagators.rule(diagram.particles.along(line), &mut tables.symbols)?;
        tables.needs_fixed_gauge |=
            rule.fixes_gauge || (rule.fixes_gauge_of_loops && diagram.setup.loops > 0);
        rules.push(rule);
    }
    check_gauge_loops(diagram, &rules)?;

    let denominators = Denominators { diagram, mapping, rules: &rules };
    let line = |(line, rule): (usize, &LineRule)| {
        let is_in_loop = denominators.is_in_loop(line);
        let is_in_measure = is_in_loop || denominators.is_on_some_cut(line);
        Line {
            propagator: rule.numerator,
            start: 2 * line as End + End::from(rule.is_fermion && flow.leaves[2 * line + 1]),
            is_in_loop,
            own_denominator: (!is_in_measure).then_some(rule.squared_mass),
        }
    };
    let measure = if diagram.setup.process.request.cut.is_some() {
        let cuts = denominators.cuts();
        let has_loop = |term: &CutTerm| term.cut.is_some_and(|cut| cut.loops != [0, 0]);
        if tables.symbols.dimension == Dimension::Four && cuts.iter().any(has_loop) {
            return Err(Error::input(
                "a cut leaves a loop on one of its sides, and loops need D dimensions",
            ));
        }
        cuts
    } else {
        vec![denominators.uncut(mapper, &mut tables.needs_fixed_gauge)]
    };
    let internal = (shape.externals..).zip(&rules).map(line).collect();
    Ok(Lines { momenta: mapping.momenta.clone(), internal, measure })
}
