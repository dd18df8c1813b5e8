//! Which Goldstone bosons and ghosts belong to which vector, and which gauges a model allows.

use super::values::card::Address;
use super::{Contents, Dialect, Model, Particle, ParticleId};
use crate::error::{Error, Result};

/// The codes of the gauges in a UFO's list `gauge`.
pub(super) const UNITARY: i32 = 0;
pub(super) const FEYNMAN: i32 = 1;

/// What is worked out once from a model's particles and vertices.
pub(super) struct GaugeFields {
    /// For each Goldstone boson and ghost, the vectors that it may belong to. Mostly there is one.
    vectors: Vec<Vec<ParticleId>>,
    /// For each particle, whether a tree vertex has it.
    interacts: Vec<bool>,
}

fn is_vector(particle: &Particle) -> bool {
    particle.twice_spin() == Some(2) && !particle.kind.anticommutes()
}

/// The symbol of a particle's mass, unless it is massless. A field may have its vector's.
pub(super) fn mass_symbol(particle: &Particle) -> Option<&str> {
    let own = particle.mass().filter(|mass| !mass.is_zero())?;
    Some(particle.details.mass_of_vector.as_deref().unwrap_or(own.symbol()))
}

/// Whether a field has the charge and the colour of a vector, and is massive if that is.
fn matches(field: &Particle, vector: &Particle) -> bool {
    let charges = field.details.charge.zip(vector.details.charge);
    is_vector(vector)
        && charges.is_none_or(|(own, theirs)| own == theirs)
        && field.representation() == vector.representation()
        && mass_symbol(field).is_some() == mass_symbol(vector).is_some()
}

fn matches_with_mass(field: &Particle, vector: &Particle) -> bool {
    matches(field, vector) && mass_symbol(field) == mass_symbol(vector)
}

/// The vectors with a field's mass. If there is none, those that have no such field of their own.
fn vectors_of(field: &Particle, particles: &[Particle]) -> Vec<ParticleId> {
    let those = |is_such: &dyn Fn(&Particle) -> bool| -> Vec<ParticleId> {
        (0..).zip(particles).filter(|(_, vector)| is_such(vector)).map(|(id, _)| id).collect()
    };
    let with_its_mass = those(&|vector| matches_with_mass(field, vector));
    if !with_its_mass.is_empty() {
        return with_its_mass;
    }
    let has_own = |vector: &Particle| {
        let is_same_sort = |other: &&Particle| {
            other.is_gauge_artefact() && other.details.is_goldstone == field.details.is_goldstone
        };
        particles.iter().filter(is_same_sort).any(|other| matches_with_mass(other, vector))
    };
    those(&|vector| matches(field, vector) && !has_own(vector))
}

/// Whether a Goldstone boson or a ghost has a mass symbol that no vector has.
pub(super) fn has_masses_to_compare(particles: &[Particle]) -> bool {
    let mut fields = particles.iter().filter(|particle| particle.is_gauge_artefact());
    fields.any(|field| !particles.iter().any(|vector| matches_with_mass(field, vector)))
}

/// Gives a Goldstone boson or a ghost its vector's mass, where its own symbol has the same value.
pub(super) fn share_equal_masses(particles: &mut [Particle], value: impl Fn(&str) -> Option<f64>) {
    for place in (0..particles.len()).rev() {
        let field = &particles[place];
        if !field.is_gauge_artefact() {
            continue;
        }
        let Some((symbol, own)) =
            mass_symbol(field).and_then(|symbol| Some((symbol, value(symbol)?)))
        else {
            continue;
        };
        let vectors = vectors_of(field, particles);
        let mut symbols = vectors.iter().filter_map(|&id| mass_symbol(&particles[usize::from(id)]));
        let is_equal =
            |theirs: &&str| value(theirs).is_some_and(|mass| (mass / own - 1.0).abs() < 1e-9);
        if let Some(theirs) = symbols.find(is_equal).filter(|theirs| *theirs != symbol) {
            particles[place].details.mass_of_vector = Some(theirs.to_owned());
        }
    }
}

/// Marks each fermion whose entry in the block `YUKAWA` differs from its mass.
pub(super) fn mark_other_yukawas<'a>(
    particles: &mut [Particle],
    inputs: impl Iterator<Item = (&'a str, &'a Address<'a>)>,
    value: impl Fn(&str) -> Option<f64>,
) {
    for (name, address) in
        inputs.filter(|(_, address)| address.block.eq_ignore_ascii_case("yukawa"))
    {
        for particle in particles.iter_mut() {
            if particle.pdg_code().is_some_and(|code| address.code == [code.abs()]) {
                let mass = mass_symbol(particle).map_or(Some(0.0), &value);
                particle.details.has_other_yukawa = value(name)
                    .zip(mass)
                    .is_some_and(|(yukawa, mass)| (yukawa - mass).abs() > 1e-9 * mass.abs());
            }
        }
    }
}

/// Decides about the scalars of a `.mdl` or QGRAF model that have a vector's mass and do not say
/// whether they are its Goldstone boson. Such a scalar is taken as one if the vector has ghosts and
/// no other candidate. Otherwise the question stays open.
pub(super) fn settle_undeclared_scalars(contents: &mut Contents) {
    let particles = &contents.particles;
    let is_undeclared = |particle: &Particle| {
        particle.twice_spin() == Some(0)
            && !particle.kind.anticommutes()
            && !particle.details.is_goldstone
            && particle.attribute("Goldstone").is_none()
    };
    let mut verdicts = Vec::new();
    for vector in
        particles.iter().filter(|particle| is_vector(particle) && mass_symbol(particle).is_some())
    {
        let fields =
            || particles.iter().enumerate().filter(|(_, field)| matches_with_mass(field, vector));
        if fields().any(|(_, field)| field.details.is_goldstone) {
            continue;
        }
        let candidates = Vec::from_iter(fields().filter(|(_, field)| is_undeclared(field)));
        let pairs = candidates.iter().filter(|(_, field)| !field.is_antiparticle).count();
        let is_certain = pairs <= 1 && fields().any(|(_, field)| field.is_ghost());
        verdicts.extend(candidates.iter().map(|&(place, _)| (place, is_certain)));
    }
    for particle in &mut contents.particles {
        particle.details.may_be_goldstone = false;
    }
    for (place, is_certain) in verdicts {
        let details = &mut contents.particles[place].details;
        details.is_goldstone = is_certain;
        details.may_be_goldstone = !is_certain;
    }
}

impl Model {
    fn gauge_fields(&self) -> &GaugeFields {
        self.0.gauge_fields.get_or_init(|| {
            let particles = self.particles();
            let vectors = |field: &Particle| {
                if field.details.is_goldstone || field.is_ghost() {
                    vectors_of(field, particles)
                } else {
                    Vec::new()
                }
            };
            let mut interacts = vec![false; particles.len()];
            for vertex in self.vertices().iter().filter(|vertex| vertex.loops == 0) {
                for &leg in &vertex.legs {
                    interacts[usize::from(leg)] = true;
                    interacts[usize::from(self.anti(leg))] = true;
                }
            }
            GaugeFields { vectors: particles.iter().map(vectors).collect(), interacts }
        })
    }

    /// The vector that a Goldstone boson or a ghost belongs to, if there is no doubt.
    pub(crate) fn vector_of(&self, field: ParticleId) -> Option<ParticleId> {
        match self.gauge_fields().vectors[usize::from(field)][..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The Goldstone bosons and ghosts that can take the place of a vector on a line.
    pub(crate) fn gauge_partners(&self, vector: ParticleId) -> impl Iterator<Item = ParticleId> {
        let all = (0..).zip(&self.gauge_fields().vectors);
        all.filter(move |(_, vectors)| vectors.contains(&vector)).map(|(field, _)| field)
    }

    /// Whether a tree vertex has this particle or its antiparticle.
    pub(crate) fn interacts(&self, particle: ParticleId) -> bool {
        self.gauge_fields().interacts[usize::from(particle)]
    }

    /// Whether it has Goldstone bosons or massive ghosts, but is not written for Feynman gauge: it
    /// says so, or it is a UFO whose Goldstone bosons have no vertices.
    pub(crate) fn needs_unitary_gauge(&self) -> bool {
        let forbids_feynman =
            self.ufo().gauges.as_ref().is_some_and(|allowed| !allowed.contains(&FEYNMAN));
        if !forbids_feynman && self.dialect() != Some(Dialect::Ufo) {
            return false;
        }
        let mut all = (0..).zip(self.particles());
        self.particles().iter().any(Particle::is_gauge_artefact)
            && (forbids_feynman
                || !all.any(|(id, particle)| particle.details.is_goldstone && self.interacts(id)))
    }

    /// Whether the model says that it is not written for unitary gauge.
    pub(crate) fn forbids_unitary_gauge(&self) -> bool {
        self.ufo().gauges.as_ref().is_some_and(|allowed| !allowed.contains(&UNITARY))
    }

    /// Fails if the model leaves open whether this particle is a Goldstone boson.
    pub(crate) fn check_is_declared(&self, id: ParticleId) -> Result<()> {
        let particle = self.particle_at(id);
        if !particle.details.may_be_goldstone {
            return Ok(());
        }
        let help = match self.dialect() {
            Some(Dialect::Qgraf) => "give it the property goldstone=1 or goldstone=0",
            _ => "give the particle `Goldstone=Yes;` or `Goldstone=No;`",
        };
        Err(Error::input(format!(
            "`{}` has the mass of a vector, and the model does not say whether it is its Goldstone boson",
            particle.name()
        ))
        .with_help(help))
    }
}
