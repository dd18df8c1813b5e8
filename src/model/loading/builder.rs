//! Assembles a model, and makes the checks that all formats share.

use std::sync::Arc;

use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::error::{Error, Place, Result};
use crate::limits;
use crate::model::names::Names;
use crate::model::{
    Charge, Contents, Dialect, Model, ModelOptions, Origin, Particle, ParticleId, ParticleKind,
    Vertex, gauge, usual_names,
};
use crate::syntax::Source;
use crate::syntax::statements::is_word;

/// Warnings past this number are only counted.
const MOST_WARNINGS: usize = 20;

/// A model under construction.
#[derive(Default)]
pub(in crate::model) struct Builder {
    pub contents: Contents,
    pub options: ModelOptions,
    names: Names,
    /// The places of the vertices that were added one by one, by their legs and orders.
    signatures: FxHashMap<Signature, Vec<usize>>,
    /// The first vertex that repeats an earlier one, and how many do.
    repeats: Option<(Place, usize)>,
    unshown_warnings: usize,
}

/// A vertex's sorted legs, its orders, and the particles of each of its pairs of fermions.
type Signature = (Vec<ParticleId>, Vec<i16>, Vec<[ParticleId; 2]>);

fn signature(vertex: &Vertex) -> Signature {
    (vertex.sorted_legs(), vertex.orders.clone(), vertex.paired_particles())
}

/// Whether a coupling may have this name, which then serves as a keyword in process and graph
/// files.
pub(in crate::model) fn may_name_coupling(name: &str) -> bool {
    const TAKEN: &str = "model process initial final loop opi tadpole extself selfe countert expand filter exclude \
        symmetrize lines fermionloops pend version external eend graph gtype sfactor multiplicity vertex vend gend end";
    name.starts_with(char::is_alphabetic)
        && !TAKEN.split(' ').any(|taken| taken.eq_ignore_ascii_case(name))
}

fn check_name(what: &str, name: &str) -> Result<()> {
    if name.len() > limits::NAME_BYTES {
        return Err(Error::input(format!(
            "this name is longer than the limit of {} bytes",
            limits::NAME_BYTES
        )));
    }
    if !is_word(name) {
        return Err(Error::input(format!(
            "`{}` cannot be the name of a {what}",
            name.escape_debug()
        ))
        .with_help("a name has no spaces and none of ; , = { } [ ] \""));
    }
    Ok(())
}

pub(in crate::model) fn check_room(what: &str, count: usize, limit: usize) -> Result<()> {
    if count >= limit {
        return Err(Error::input(format!("the model has more {what} than the limit of {limit}")));
    }
    Ok(())
}

impl Builder {
    pub fn new(name: &str, origin: Origin, options: &ModelOptions) -> Self {
        Self {
            contents: Contents {
                name: name.to_owned(),
                origin: Some(origin),
                ..Contents::default()
            },
            options: options.clone(),
            ..Self::default()
        }
    }

    pub fn warn(&mut self, warning: impl FnOnce() -> Error) {
        if self.contents.warnings.len() < MOST_WARNINGS {
            self.contents.warnings.push(warning());
        } else {
            self.unshown_warnings += 1;
        }
    }

    pub fn add_attribute(&mut self, attribute: (String, String)) -> Result<()> {
        check_room("keywords", self.contents.attributes.len(), limits::STATEMENTS)?;
        self.contents.attributes.push(attribute);
        Ok(())
    }

    pub fn add_coupling(&mut self, name: &str) -> Result<()> {
        if !may_name_coupling(name) {
            return Err(Error::input(format!("`{name}` cannot be the name of a coupling"))
                .with_help("it must begin with a letter, and differ from the keywords of .prc and .grf files"));
        }
        check_name("coupling", name)?;
        check_room("couplings", self.contents.couplings.len(), limits::COUPLINGS)?;
        if self.contents.couplings.iter().any(|known| known == name) {
            return Err(Error::input(format!("the coupling `{name}` is declared twice")));
        }
        self.contents.couplings.push(name.to_owned());
        for vertex in &mut self.contents.vertices {
            vertex.orders.push(0);
        }
        Ok(())
    }

    /// Adds a particle with its antiparticle, or alone if it is self-conjugate.
    pub fn add_particle(
        &mut self,
        particle: Particle,
        anti: Option<Particle>,
    ) -> Result<ParticleId> {
        let name = &particle.name;
        let fault = match (particle.kind, &anti) {
            (ParticleKind::Majorana, Some(_)) => {
                "is a Majorana fermion, so it must be its own antiparticle"
            }
            (ParticleKind::Fermion | ParticleKind::Ghost, None) => {
                "is its own antiparticle, so its type must be Majorana"
            }
            (_, None) if particle.details.charge.is_some_and(|charge| !charge.is_zero()) => {
                "has a charge, so it cannot be its own antiparticle"
            }
            _ => "",
        };
        if !fault.is_empty() {
            return Err(Error::input(format!("`{name}` {fault}")));
        }
        let id = self.contents.particles.len() as ParticleId;
        self.push_particle(Particle { anti: id + ParticleId::from(anti.is_some()), ..particle })?;
        if let Some(anti) = anti {
            self.push_particle(Particle { anti: id, ..anti })?;
        }
        Ok(id)
    }

    fn push_particle(&mut self, particle: Particle) -> Result<()> {
        check_name("particle", &particle.name)?;
        check_room("particles", self.contents.particles.len(), limits::PARTICLES)?;
        for name in particle.names() {
            let owner = self.names.insert(name, self.contents.particles.len());
            match self.contents.particles.get(owner).map(Particle::name) {
                Some(first) if first == particle.name => {
                    return Err(Error::input(format!("the particle `{first}` is declared twice")));
                }
                Some(first) => {
                    return Err(Error::input(format!(
                        "the name `{name}` belongs to both `{first}` and `{}`",
                        particle.name
                    )));
                }
                None => {}
            }
        }
        self.contents.particles.push(particle);
        Ok(())
    }

    pub fn leg(&self, source: &Source, name: &str) -> Result<ParticleId> {
        let found = self.names.find("particle", name).map(|id| id as ParticleId);
        found.map_err(|error| source.locate(name, error))
    }

    pub fn particle_id(&self, name: &str) -> Result<ParticleId> {
        usual_names::find(&self.contents.particles, &self.names, name).map(|id| id as ParticleId)
    }

    /// Takes all particles and vertices out of the model.
    pub fn take_all(&mut self) -> (Vec<Particle>, Vec<Vertex>) {
        self.names = Names::default();
        (std::mem::take(&mut self.contents.particles), std::mem::take(&mut self.contents.vertices))
    }

    /// The total charge of some incoming particles, if it is known and not zero.
    pub fn charge_imbalance(&self, legs: &[ParticleId]) -> Option<Charge> {
        let charges =
            legs.iter().map(|&leg| self.contents.particles[usize::from(leg)].details.charge);
        charges.sum::<Option<Charge>>().filter(|charge| !charge.is_zero())
    }

    /// A vertex that is not yet part of the model. Without a name it is named by its place.
    pub fn vertex(
        &self,
        name: Option<&str>,
        legs: Vec<ParticleId>,
        orders: Vec<i16>,
        loops: u8,
    ) -> Result<Vertex> {
        if legs.is_empty() || legs.len() > limits::LEGS {
            let message = format!(
                "a vertex has {} legs; the limit is from 1 to {}",
                legs.len(),
                limits::LEGS
            );
            return Err(Error::input(message));
        }
        let particles = &self.contents.particles;
        let incoming = || legs.iter().map(|&leg| &particles[usize::from(leg)]);
        if incoming().filter(|particle| particle.kind.anticommutes()).count() % 2 == 1 {
            return Err(Error::input("this vertex has an odd number of fermions and ghosts"));
        }
        if let Some(charge) = self.charge_imbalance(&legs) {
            return Err(Error::input(format!(
                "this vertex breaks charge: its legs add up to {charge}"
            ))
            .with_help("all legs of a vertex are incoming"));
        }
        if legs.len() <= 2 && loops == 0 && orders.iter().all(|&order| order <= 0) {
            return Err(Error::input(
                "a tree vertex with fewer than three legs and no order allows endless graphs",
            )
            .with_help("give it an order in some coupling, and bound that order in the process"));
        }
        let name =
            name.map_or_else(|| format!("V{}", self.contents.vertices.len() + 1), str::to_owned);
        if name.len() > limits::NAME_BYTES {
            check_name("vertex", &name)?;
        }
        Ok(Vertex::new(name, legs, orders, loops, particles))
    }

    pub fn push_vertex(&mut self, vertex: Vertex) -> Result<()> {
        crate::interrupt::check()?;
        let count = self.contents.vertices.len();
        check_room("vertices", count, limits::VERTICES)?;
        check_room("vertices times couplings", count * vertex.orders.len(), limits::ORDERS)?;
        self.contents.vertices.push(vertex);
        Ok(())
    }

    /// Adds a vertex, and notes for a warning whether it has the legs and the orders of an earlier
    /// one.
    pub fn add_vertex(&mut self, vertex: Vertex, source: &Source, at: &str) -> Result<()> {
        let alike = self.signatures.entry(signature(&vertex)).or_default();
        if !alike.is_empty() {
            let (_, count) = self.repeats.get_or_insert_with(|| (source.place(at), 0));
            *count += 1;
        }
        alike.push(self.contents.vertices.len());
        self.push_vertex(vertex).map_err(|error| source.locate(at, error))
    }

    /// Fails if nothing tells a vertex from an earlier one, not even a name. That is a slip, which
    /// would count each graph with it twice.
    pub fn check_is_new(&self, vertex: &Vertex) -> Result<()> {
        let earlier = self.signatures.get(&signature(vertex)).into_iter().flatten();
        let mut earlier = earlier.map(|&place| &self.contents.vertices[place]);
        if earlier.any(|other| other.attributes == vertex.attributes) {
            return Err(Error::input("this vertex repeats an earlier one")
                .with_help("remove it; if both are meant, give each its own `FName`"));
        }
        Ok(())
    }

    /// Whether a vertex has the legs, the orders and the loops of one in the model.
    pub fn has_vertex_like(&self, vertex: &Vertex) -> bool {
        let own = signature(vertex);
        self.contents
            .vertices
            .iter()
            .any(|other| other.loops == vertex.loops && signature(other) == own)
    }

    pub fn finish(mut self, source: &Source, dialect: Dialect) -> Result<Model> {
        self.contents.dialect = Some(dialect);
        let ModelOptions { split_vertices, counter_terms, rules, .. } = self.options;
        let ufo = &mut self.contents.ufo;
        ufo.is_split = split_vertices == Some(true);
        ufo.has_rules = rules == Some(true);
        ufo.counter_terms = counter_terms.filter(|kinds| kinds.is_any());
        if dialect != Dialect::Ufo {
            gauge::settle_undeclared_scalars(&mut self.contents);
        }
        if self.contents.particles.is_empty() {
            return Err(source.error(source.end(), "the model has no particles"));
        }
        if self.contents.vertices.is_empty() {
            self.warn(|| Error::input("the model has no vertices"));
        }
        if let Some((place, count)) = self.repeats.take() {
            let more =
                if count > 1 { format!(", as do {} more", count - 1) } else { String::new() };
            let message = format!(
                "this vertex repeats the legs and orders of an earlier one{more}, so a graph comes out twice, once with each"
            );
            self.warn(|| Error::input(message).at(place));
        }
        if self.unshown_warnings > 0 {
            let message =
                format!("{} has {} more warnings", self.contents.name, self.unshown_warnings);
            self.contents.warnings.push(Error::input(message));
        }
        let model = Model(Arc::new(Contents { options: self.options, ..self.contents }));
        model.check_groups()?;
        Ok(model)
    }
}
