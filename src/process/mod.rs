//! What is asked for: external particles, orders, options and filters.
//!
//! A [`Process`] is a model and a [`Request`], whose parts are in [`request`]. The [`readers`] make one
//! from text. A [`Setup`] adds the counter terms, and is what the search starts from.

mod born;
mod explain;
mod labels;
mod physical;
mod readers;
mod request;
mod setup;
mod statements;
mod stored;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use labels::{Labels, Text};
pub(crate) use readers::control::ControlReader;
pub use readers::prc::ProcessFile;
pub use request::bound::Bound;
pub use request::color::ColorPower;
pub(crate) use request::color::ColorRequest;
pub use request::count::Count;
pub(crate) use request::count::{Condition, Measure, Place as LinePlace, Weights};
pub(crate) use request::cut::{CutRequest, FinalStates};
pub use request::filter::Filter;
pub(crate) use request::filter::{Property, Selection};
pub(crate) use request::masses::{SOFT, is_identifier};
pub use request::options::{Gauge, Side, Switch};
pub(crate) use setup::{Field, Setup};
pub(crate) use statements::KNOWN_FAULT;
pub(crate) use stored::is_name_of_fault;

use crate::error::{Error, Place, Result};
use crate::limits;
use crate::model::{Model, Particle, ParticleId};

/// The graphs that are wanted from a model.
///
/// A new process asks for all connected graphs, with no counter terms.
///
/// ```
/// use feyngrc::{Bound, Generator, Model, Process, Switch};
///
/// let mut process = Process::parse(&Model::load("qcd")?, "g -> g")?;
/// process.set_loops(2)?.set(Switch::Opi, true);
/// assert_eq!(Generator::new(&process)?.count()?, 23);
///
/// process.bound_fermion_loops(&[], Bound::exactly(1))?;
/// assert_eq!(Generator::new(&process)?.count()?, 7);
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) model: Model,
    pub(crate) request: Request,
    /// Where a process file opens it.
    origin: Option<Place>,
    /// The file that it was read from.
    pub(crate) file: Option<PathBuf>,
    is_subprocess: bool,
    /// Whether `selfe=No` is only the default of a process file, which a cut or an amplitude lifts.
    has_default_selfe: bool,
    /// Whether the first bound on fermion loops is only the model's ban on the loops that it has replaced.
    has_default_loop_ban: bool,
    /// What each leg of a subprocess could be, while it still stands for other orders of its legs.
    groups: Option<Arc<[Vec<ParticleId>]>>,
    /// Whether it comes from a part or a pickle.
    pub(crate) is_stored: bool,
}

/// Two processes are equal when they ask the same of one [`Model`] value.
impl PartialEq for Process {
    fn eq(&self, other: &Self) -> bool {
        self.model == other.model && self.request == other.request
    }
}

/// A process apart from its model. Part files store this, so a new field needs a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The initial particles, then the final ones.
    pub externals: Vec<ParticleId>,
    pub initial: usize,
    pub loops: Option<u32>,
    pub orders: Vec<Option<Bound>>,
    pub switches: [bool; Switch::ALL.len()],
    pub filters: Vec<Filter>,
    pub excluded: Vec<ParticleId>,
    pub lines: Vec<ParticleBound>,
    pub fermion_loops: Vec<ParticleBound>,
    pub symmetrized: [bool; 2],
    pub assigned: bool,
    #[serde(default)]
    pub conditions: Vec<Condition>,
    /// Whether filters that contradict each other give no graphs, as in QGRAF, and not an error.
    #[serde(default)]
    pub may_contradict: bool,
    #[serde(default)]
    pub gauge: Gauge,
    /// Each leg's squared momentum, if they are given.
    #[serde(default)]
    pub legs: Option<Vec<String>>,
    /// Squared masses, of which later ones win. An empty list of particles stands for all.
    #[serde(default)]
    pub masses: Vec<(Vec<ParticleId>, String)>,
    #[serde(default, skip_serializing_if = "ColorRequest::is_empty")]
    pub color: ColorRequest,
    /// Among the legs' momenta, such as `p3=p1`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub drops_poles: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut: Option<CutRequest>,
    /// The name of a fault that the stored graphs of this process have. Every header shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known_fault: Option<String>,
    /// The statements of a `.grf` that mean nothing here. Headers pass them on as they are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub foreign_statements: Vec<String>,
    /// The fermions whose loops the model has replaced, and which a bound on loops asks for all the same.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wanted_loops: Vec<ParticleId>,
    /// Whether loops of gauge bosons are wanted although the model has no ghosts for them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_lack_ghosts: bool,
}

/// A bound on the lines or loops that carry any of some particles, or their antiparticles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ParticleBound {
    pub particles: Vec<ParticleId>,
    pub bound: Bound,
}

impl Process {
    /// The process from `initial` to `outgoing`, given by names. With both empty, vacuum graphs.
    pub fn new(model: &Model, initial: &[&str], outgoing: &[&str]) -> Result<Self> {
        check_legs(initial.len() + outgoing.len())?;
        let externals = initial.iter().chain(outgoing).map(|name| model.external_particle(name));
        Ok(Self::with_ids(model, externals.collect::<Result<_>>()?, initial.len()))
    }

    /// Reads a reaction such as `e- e+ -> W+ W-`. The arrow may also be `-->`, `>` or `→`.
    pub fn parse(model: &Model, reaction: &str) -> Result<Self> {
        readers::reaction::parse(model, reaction, |initial, outgoing| {
            Self::new(model, initial, outgoing)
        })
    }

    /// As [`Process::parse`], but groups of particles give one process for each distinct choice
    /// that breaks no conservation law.
    /// [`Job::drop_empty_subprocesses`](crate::Job::drop_empty_subprocesses) keeps those with a graph,
    /// and adds the orders of their legs that a selection tells apart.
    pub fn parse_all(model: &Model, reaction: &str) -> Result<Vec<Self>> {
        readers::reaction::parse(model, reaction, |initial, outgoing| {
            request::groups::subprocesses(model, initial, outgoing)
        })
    }

    /// Whether it is one of the processes that a reaction with groups of particles stands for.
    pub fn is_subprocess(&self) -> bool {
        self.is_subprocess
    }

    pub(crate) fn with_ids(model: &Model, externals: Vec<ParticleId>, initial: usize) -> Self {
        let request = Request {
            externals,
            initial,
            loops: None,
            orders: vec![None; model.couplings().len()],
            switches: Switch::ALL.map(Switch::unrestricted),
            filters: Vec::new(),
            excluded: Vec::new(),
            lines: Vec::new(),
            fermion_loops: Vec::new(),
            symmetrized: [false; 2],
            assigned: true,
            conditions: Vec::new(),
            may_contradict: false,
            gauge: if model.needs_unitary_gauge() { Gauge::Unitary } else { Gauge::Feynman },
            legs: None,
            masses: Vec::new(),
            relations: Vec::new(),
            drops_poles: false,
            cut: None,
            known_fault: None,
            foreign_statements: Vec::new(),
            wanted_loops: Vec::new(),
            may_lack_ghosts: false,
            color: ColorRequest::default(),
        };
        let mut process = Self::with_request(model, request);
        process.ban_replaced_loops();
        process
    }

    pub(crate) fn with_request(model: &Model, request: Request) -> Self {
        Self {
            model: model.clone(),
            request,
            origin: None,
            file: None,
            is_subprocess: false,
            has_default_selfe: false,
            has_default_loop_ban: false,
            groups: None,
            is_stored: false,
        }
    }

    /// Points an error about this process to its place in a process file.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match &self.origin {
            Some(place) => error.at(place.clone()),
            None => error,
        }
    }

    /// The model of this process.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The external particles of one side. Initial ones are numbered first, from 0.
    pub fn externals(&self, side: Side) -> impl ExactSizeIterator<Item = &Particle> {
        let (initial, outgoing) = self.request.externals.split_at(self.request.initial);
        let ids = if side == Side::Initial { initial } else { outgoing };
        ids.iter().map(|&id| self.model.particle_at(id))
    }

    /// Fixes the number of loops, counting those of counter terms. Couplings without a bound are
    /// then free; otherwise they have order 0, and the orders fix the loops.
    pub fn set_loops(&mut self, loops: u32) -> Result<&mut Self> {
        self.request.loops = Some(checked_loops(loops.into())?);
        self.ban_replaced_loops();
        Ok(self)
    }

    /// Bounds the order in one coupling, or the sum of a whole-number property of the vertices.
    /// Earlier bounds stay, and must not contradict it.
    pub fn bound_order(&mut self, coupling: &str, bound: Bound) -> Result<&mut Self> {
        if self.model.is_sum_but_no_coupling(coupling) {
            return self.require(Count::VertexSum(coupling), bound);
        }
        let index = self.model.coupling_index(coupling)?;
        if bound.is_negative() && !self.model.has_negative_order(index) {
            return Err(Error::input(format!(
                "an order cannot be negative: no vertex of the model has a negative one in {coupling}"
            )));
        }
        let earlier = &mut self.request.orders[index];
        *earlier = Some(earlier.unwrap_or(Bound::ANY).and(bound)?);
        self.ban_replaced_loops();
        Ok(self)
    }

    /// Removes the bounds on one coupling.
    pub fn clear_order(&mut self, coupling: &str) -> Result<&mut Self> {
        if self.model.is_sum_but_no_coupling(coupling) {
            self.request.conditions.retain(
                |condition| !matches!(&condition.measure, Measure::VertexSum(name, _) if name == coupling),
            );
        } else {
            self.request.orders[self.model.coupling_index(coupling)?] = None;
        }
        self.ban_replaced_loops();
        Ok(self)
    }

    /// Sets one of the six options.
    pub fn set(&mut self, switch: Switch, yes: bool) -> &mut Self {
        self.request.switches[switch as usize] = yes;
        self.has_default_selfe &= switch != Switch::SelfEnergy;
        self
    }

    /// Sets the gauge. By default it is Feynman gauge, unless the model is written for unitary gauge alone.
    pub fn set_gauge(&mut self, gauge: Gauge) -> &mut Self {
        self.request.gauge = gauge;
        self
    }

    /// Whether the gauge has this particle.
    pub(crate) fn gauge_has(&self, particle: ParticleId) -> bool {
        self.request.gauge == Gauge::Feynman
            || !self.model.particle_at(particle).is_gauge_artefact()
    }

    /// The value of one of the six options.
    pub fn get(&self, switch: Switch) -> bool {
        self.request.switches[switch as usize]
    }

    /// Keeps only the graphs that pass all of these filters, replacing earlier ones.
    pub fn set_filters(&mut self, filters: &[Filter]) -> &mut Self {
        // With one leg the whole graph is a snail, so QGRAF takes `nosnail` for `onshellx` there.
        let snail = if self.request.externals.len() == 1 {
            Property::ShrunkSelfEnergy
        } else {
            Property::Snail
        };
        let is_set = |filter: &Filter| {
            filters.iter().any(|given| given.replacing(Property::Snail, snail) == *filter)
        };
        self.request.filters = Filter::with_topol().filter(is_set).collect();
        self
    }

    /// Bans these particles and their antiparticles from internal lines, replacing an earlier ban.
    pub fn set_excluded(&mut self, particles: &[&str]) -> Result<&mut Self> {
        self.request.excluded = self.with_antiparticles(particles)?;
        self.ban_replaced_loops();
        Ok(self)
    }

    /// Bounds the number of internal lines that carry any of these particles, in either direction.
    pub fn bound_lines(&mut self, particles: &[&str], bound: Bound) -> Result<&mut Self> {
        if particles.is_empty() {
            return Err(Error::input("a bound on lines must name at least one particle"));
        }
        let particles = self.with_antiparticles(particles)?;
        narrow(&mut self.request.lines, particles, bound)?;
        Ok(self)
    }

    /// Bounds the number of closed loops that carry any of these particles. With none named, it
    /// counts the loops of all fermions but not those of ghosts.
    pub fn bound_fermion_loops(&mut self, particles: &[&str], bound: Bound) -> Result<&mut Self> {
        let particles = self.with_antiparticles(particles)?;
        let mut named = particles.iter().map(|&id| self.model.particle_at(id));
        if let Some(boson) = named.find(|particle| !particle.kind.anticommutes()) {
            return Err(Error::input(format!(
                "`{}` is a boson, so it forms no fermion loop",
                boson.name
            )));
        }
        let mut replaced = self.model.integrated_out();
        replaced.retain(|id| particles.contains(id));
        let lifts_ban = !replaced.is_empty();
        self.request.wanted_loops.extend(replaced);
        self.ban_replaced_loops();
        // A bound that only lifts the ban selects nothing, so the sum rule still holds.
        if !(lifts_ban && bound.least() <= 0 && bound.ceiling().is_none()) {
            narrow(&mut self.request.fermion_loops, particles, bound)?;
        }
        Ok(self)
    }

    /// Removes all bounds on lines.
    pub fn clear_line_bounds(&mut self) -> &mut Self {
        self.request.lines.clear();
        self
    }

    /// Removes all bounds on fermion loops.
    pub fn clear_fermion_loop_bounds(&mut self) -> &mut Self {
        self.request.fermion_loops.clear();
        self.request.wanted_loops.clear();
        self.has_default_loop_ban = false;
        self.ban_replaced_loops();
        self
    }

    /// On these sides, treats identical external particles as interchangeable: one graph stands
    /// for each class, with [`Graph::multiplicity`](crate::Graph::multiplicity) its size.
    pub fn set_symmetrized(&mut self, sides: &[Side]) -> &mut Self {
        self.request.symmetrized = Side::BOTH.map(|side| sides.contains(&side));
        self
    }

    /// With `false`, asks for topologies without particles, as `grc -a` does.
    pub fn set_assigned(&mut self, assigned: bool) -> &mut Self {
        self.request.assigned = assigned;
        self.ban_replaced_loops();
        self
    }

    /// The number of loops, given or fixed by the orders. `None` if no graph has those orders.
    pub fn loops(&self) -> Result<Option<u32>> {
        let exact: Option<Vec<i64>> =
            self.order_bounds().map(|bound| bound.exact().map(i64::from)).collect();
        let (Some(orders), true) = (exact, self.model.orders_fix_loops()) else {
            let cause = if self.model.orders_fix_loops() {
                "a range of orders does"
            } else {
                "in this model the orders do"
            };
            let missing = || {
                Error::input(format!("{cause} not fix the number of loops"))
                    .with_help("give `Loop=` or `--loops`")
            };
            return self.request.loops.map(Some).ok_or_else(missing);
        };
        let doubled = orders.iter().sum::<i64>() + 2 - self.request.externals.len() as i64;
        if doubled < 0
            || doubled % 2 != 0
            || self.request.loops.is_some_and(|loops| 2 * i64::from(loops) != doubled)
        {
            return Ok(None);
        }
        checked_loops(doubled / 2).map(Some)
    }

    /// The bound in force on each coupling.
    pub(crate) fn order_bounds(&self) -> impl Iterator<Item = Bound> {
        let unnamed = if self.request.loops.is_some() { Bound::ANY } else { Bound::exactly(0) };
        self.request.orders.iter().map(move |bound| bound.unwrap_or(unnamed))
    }

    /// The particle that an external leg brings into the graph.
    pub(crate) fn incoming(&self, external: usize) -> ParticleId {
        let particle = self.request.externals[external];
        if external < self.request.initial { particle } else { self.model.anti(particle) }
    }

    pub(crate) fn incoming_particles(&self) -> impl Iterator<Item = ParticleId> + Clone {
        (0..self.request.externals.len()).map(|external| self.incoming(external))
    }

    pub(crate) fn is_symmetrized(&self) -> bool {
        self.request.symmetrized.contains(&true) || self.has_unlabelled_legs()
    }

    /// The external legs, in classes of those that are interchangeable.
    pub(crate) fn external_classes(&self) -> Vec<Vec<u8>> {
        let Request { externals, initial, symmetrized, .. } = &self.request;
        if self.has_unlabelled_legs() && !externals.is_empty() {
            return vec![(0..externals.len() as u8).collect()];
        }
        let key = |leg: usize| (externals[leg], leg >= *initial);
        let mut classes: Vec<Vec<u8>> = Vec::new();
        for leg in 0..externals.len() {
            let twins = classes.iter_mut().find(|class| key(class[0].into()) == key(leg));
            match twins.filter(|_| symmetrized[usize::from(leg >= *initial)]) {
                Some(class) => class.push(leg as u8),
                None => classes.push(vec![leg as u8]),
            }
        }
        classes
    }

    /// For each particle, whether an internal line may carry it.
    pub(crate) fn may_be_internal(&self) -> Vec<bool> {
        let mut allowed: Vec<bool> =
            self.model.particles().iter().map(|particle| !particle.external_only).collect();
        let banned = self.request.conditions.iter().flat_map(Condition::banned_particles);
        for id in self.request.excluded.iter().copied().chain(banned) {
            allowed[usize::from(id)] = false;
            allowed[usize::from(self.model.anti(id))] = false;
        }
        allowed
    }

    fn with_antiparticles(&self, names: &[&str]) -> Result<Vec<ParticleId>> {
        let mut ids = std::collections::BTreeSet::new();
        for name in names {
            ids.extend(
                self.model.members(name)?.into_iter().flat_map(|id| [id, self.model.anti(id)]),
            );
        }
        Ok(ids.into_iter().collect())
    }
}

fn check_legs(count: usize) -> Result<()> {
    if count >= limits::NODES {
        return Err(Error::input(format!(
            "the external legs alone exceed the limit of {} nodes",
            limits::NODES
        )));
    }
    Ok(())
}

fn checked_loops(loops: i64) -> Result<u32> {
    if loops > limits::LOOPS as i64 {
        return Err(Error::input(format!("{loops} loops are past the limit of {}", limits::LOOPS)));
    }
    Ok(loops as u32)
}

fn narrow(bounds: &mut Vec<ParticleBound>, particles: Vec<ParticleId>, bound: Bound) -> Result<()> {
    if bound.is_negative() {
        return Err(Error::input("a count cannot be negative"));
    }
    match bounds.iter_mut().find(|earlier| earlier.particles == particles) {
        Some(earlier) => earlier.bound = earlier.bound.and(bound)?,
        None => bounds.push(ParticleBound { particles, bound }),
    }
    Ok(())
}
