//! A theory's particles and vertices, and the readers of the three model formats.
//!
//! Begin with [`Model`], [`Particle`] and [`Vertex`]. The room [`loading`] finds a model and has
//! [`mdl`], [`qgraf`] or [`ufo`] read it. The room [`values`] evaluates its parameters, and
//! [`rules`] gives its Feynman rules as typed expressions.

mod conservation;
mod details;
mod gauge;
mod loading;
mod mdl;
mod names;
mod particle;
mod qgraf;
pub(crate) mod rules;
mod twins;
mod ufo;
mod usual_names;
mod values;
mod vertex;

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use conservation::{ConservedNumbers, conserved_numbers};
pub(crate) use details::{Details, UfoDetails};
pub use loading::editor::{ModelEditor, NewParticle};
pub use loading::options::{CounterTerms, ModelOptions};
pub(crate) use particle::{Charge, ParticleId};
pub use particle::{Mass, Particle, ParticleKind};
pub(crate) use rules::Value;
pub(crate) use values::evaluate::Evaluator;
pub use vertex::Vertex;
pub(crate) use vertex::{VertexId, is_odd, listed, neighbouring_pairs, pairs_in_listed_order};

use crate::error::{Error, Result};
use loading::library::Origin;
use names::Names;

/// A theory: its couplings, particles and vertices. Cloning is cheap.
///
/// ```
/// let model = feyngrc::Model::load("qed")?;
/// assert_eq!(model.particle("e-")?.name(), "electron");
/// assert_eq!(model.vertices().len(), 1);
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Serialize, Deserialize)]
pub struct Model(Arc<Contents>);

#[derive(Default, Serialize, Deserialize)]
struct Contents {
    name: String,
    couplings: Vec<String>,
    particles: Vec<Particle>,
    vertices: Vec<Vertex>,
    /// The format that it was read from, or `None` for a stored model that came without its
    /// details.
    #[serde(skip)]
    dialect: Option<Dialect>,
    #[serde(skip)]
    attributes: Attributes,
    #[serde(skip)]
    origin: Option<Origin>,
    #[serde(skip)]
    options: ModelOptions,
    #[serde(skip)]
    ufo: UfoDetails,
    #[serde(skip)]
    notes: Vec<String>,
    /// The files that were read.
    #[serde(skip)]
    files: Vec<PathBuf>,
    #[serde(skip)]
    warnings: Vec<Error>,
    /// The names of the built-in models that it is, or includes.
    #[serde(skip)]
    built_ins: Vec<&'static str>,
    #[serde(skip)]
    gauge_fields: OnceLock<gauge::GaugeFields>,
    #[serde(skip)]
    names: OnceLock<Names>,
    #[serde(skip)]
    twin_marks: OnceLock<FxHashMap<VertexId, String>>,
}

/// The format that a model was read from.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Dialect {
    Mdl,
    Qgraf,
    Ufo,
}

/// The keyword of a `.mdl` for the fermions whose loops it has replaced by vertices.
const INTEGRATED_OUT: &str = "IntegratedOut";

/// Keywords and their values as written, which generation does not use.
type Attributes = Vec<(String, String)>;

/// The value of a keyword. Its case only matters if several keywords differ in nothing else.
fn attribute<'a>(attributes: &'a Attributes, keyword: &str) -> Option<&'a str> {
    let alike = || attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(keyword));
    function(attributes, keyword).or_else(|| alike().map(|(_, value)| value.as_str()))
}

/// The value of the keyword with exactly this name. Case matters, as it does in QGRAF.
fn function<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
}

impl Model {
    /// The name under which the model was loaded.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The names of the coupling constants. Every list of orders follows this list.
    pub fn couplings(&self) -> &[String] {
        &self.0.couplings
    }

    /// Every particle, each followed by its antiparticle if that is another one.
    pub fn particles(&self) -> &[Particle] {
        &self.0.particles
    }

    /// The tree vertices and the declared counter terms.
    pub fn vertices(&self) -> &[Vertex] {
        &self.0.vertices
    }

    /// What the reader found doubtful, or did not read.
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
    }

    /// What else the user may want to know, such as the restriction cards that could be chosen.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The value of a keyword that stands outside any particle or vertex.
    pub fn attribute(&self, keyword: &str) -> Option<&str> {
        attribute(&self.0.attributes, keyword)
    }

    /// Finds a particle by name or short name: exactly, or else without case, by a usual spelling
    /// such as `u~` or `gamma`, or by PDG code, if that is unique.
    pub fn particle(&self, name: &str) -> Result<&Particle> {
        Ok(self.particle_at(self.particle_id(name)?))
    }

    /// The antiparticle, which may be the particle itself.
    pub fn antiparticle(&self, particle: &Particle) -> &Particle {
        self.particle_at(particle.anti)
    }

    /// The particles that enter one of this model's vertices, in the model's order.
    pub fn legs<'a>(&'a self, vertex: &'a Vertex) -> impl ExactSizeIterator<Item = &'a Particle> {
        vertex.legs.iter().map(|&leg| self.particle_at(leg))
    }

    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Whether it is this built-in model, or includes it.
    pub(crate) fn builds_on(&self, built_in: &str) -> bool {
        self.0.built_ins.contains(&built_in)
    }

    /// The fermions whose closed loops the model has replaced by vertices, with their antiparticles.
    pub(crate) fn integrated_out(&self) -> Vec<ParticleId> {
        let names = self.attribute(INTEGRATED_OUT).filter(|_| self.dialect() == Some(Dialect::Mdl));
        let ids =
            names.into_iter().flat_map(listed).filter_map(|name| self.own_particle_id(&name).ok());
        let mut ids = Vec::from_iter(ids.flat_map(|id| [id, self.anti(id)]));
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub(crate) fn has_negative_order(&self, coupling: usize) -> bool {
        self.vertices().iter().any(|vertex| vertex.orders[coupling] < 0)
    }

    pub(crate) fn particle_at(&self, id: ParticleId) -> &Particle {
        &self.0.particles[usize::from(id)]
    }

    pub(crate) fn anti(&self, id: ParticleId) -> ParticleId {
        self.particle_at(id).anti
    }

    fn names(&self) -> &Names {
        self.0.names.get_or_init(|| Names::of_particles(self.particles()))
    }

    pub(crate) fn particle_id(&self, name: &str) -> Result<ParticleId> {
        if self.is_group(name) {
            return Err(Error::input(format!(
                "`{name}` is a group, and one particle is needed here"
            )));
        }
        let found = usual_names::find(self.particles(), self.names(), name);
        found.map(|id| id as ParticleId).map_err(|error| match &self.0.origin {
            Some(_) if !self.names().has(name) => error.with_more_help(format!(
                "`grc models {}` lists the particles, and --define names a group",
                self.name().trim_end_matches(".mdl")
            )),
            _ => error,
        })
    }

    /// Finds a particle by the model's own names alone, for a file that was written for this very
    /// model.
    pub(crate) fn own_particle_id(&self, name: &str) -> Result<ParticleId> {
        self.names().find("particle", name).map(|id| id as ParticleId)
    }

    /// Finds a particle that is to be an external leg, and fails if the model forbids that.
    pub(crate) fn external_particle(&self, name: &str) -> Result<ParticleId> {
        self.as_external(self.particle_id(name)?)
    }

    pub(crate) fn as_external(&self, id: ParticleId) -> Result<ParticleId> {
        let name = self.particle_at(id).name();
        if self.particle_at(id).details.internal_only {
            return Err(Error::input(format!(
                "the model declares `{name}` internal, so it cannot be an external leg"
            )));
        }
        Ok(id)
    }

    pub(crate) fn ufo(&self) -> &UfoDetails {
        &self.0.ufo
    }

    pub(crate) fn dialect(&self) -> Option<Dialect> {
        self.0.dialect
    }

    pub(crate) fn coupling_index(&self, name: &str) -> Result<usize> {
        const ELECTROWEAK: [&str; 3] = ["QED", "ELWK", "EW"];
        let is_electroweak =
            |name: &str| ELECTROWEAK.iter().any(|known| known.eq_ignore_ascii_case(name));
        let found = Names::of(self.couplings().iter().map(String::as_str)).find("coupling", name);
        found.map_err(|error| {
            match self.couplings().iter().find(|coupling| is_electroweak(coupling)) {
                Some(own) if is_electroweak(name) => {
                    error.with_help(format!("this model calls it `{own}`"))
                }
                _ => error,
            }
        })
    }

    /// Whether each vertex with n legs and l loops has total order n − 2 + 2l, as in a `.mdl`.
    /// The orders of a process then fix its number of loops.
    pub(crate) fn orders_fix_loops(&self) -> bool {
        self.vertices().iter().all(|vertex| vertex.total_order() == vertex.weight())
    }

    /// The names for a `.grf`: in lower case, except those that would then collide.
    pub(crate) fn lower_case<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
        let mut uses = FxHashMap::<String, usize>::default();
        for name in names.clone() {
            *uses.entry(name.to_lowercase()).or_default() += 1;
        }
        let written = |name: &str| Some(name.to_lowercase()).filter(|lower| uses[lower] == 1);
        names.map(|name| written(name).unwrap_or_else(|| name.to_owned())).collect()
    }
}

/// Two models are equal when one is a clone of the other.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name()).finish()
    }
}
