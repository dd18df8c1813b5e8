//! The momenta of the legs and the squared masses, which only integral families look at.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Particle, ParticleId};
use crate::process::Process;
use crate::syntax::expression;

/// A leg that has no momentum.
pub(crate) const SOFT: &str = "soft";
const ALL: &str = "all";

/// Whether every program that reads families takes this as a name.
pub(crate) fn is_identifier(name: &str) -> bool {
    name.len() <= limits::NAME_BYTES
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

/// Whether it is a formula that every output can hold. The families work it out.
fn is_expression(text: &str) -> bool {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_+-*/^()".contains(letter);
    text.len() <= limits::NAME_BYTES
        && text.chars().all(is_plain)
        && expression::parse(&text.replace('^', "**")).is_ok()
}

pub(in crate::process) fn is_square(text: &str) -> bool {
    is_expression(text) && text != SOFT
}

pub(in crate::process) fn is_relation(text: &str) -> bool {
    text.split_once('=').is_some_and(|(left, right)| is_expression(left) && is_expression(right))
}

/// Removes the spaces of a formula. One between two names stays, so that the formula is refused.
fn without_spaces(text: &str) -> String {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut joined = String::new();
    for part in text.split_whitespace() {
        if joined.ends_with(is_word) && part.starts_with(is_word) {
            joined.push(' ');
        }
        joined += part;
    }
    joined
}

fn square(text: &str) -> Result<String> {
    Some(without_spaces(text)).filter(|text| is_square(text)).ok_or_else(|| {
        Error::input(format!(
            "`{}` cannot be a square: write it as in 0, m2, m^2 or 4*m2",
            text.trim()
        ))
    })
}

impl Process {
    /// Gives each leg's squared momentum: a formula such as `0`, `s` or `4*m^2`, or `soft` for a leg
    /// with no momentum at all. By default the legs are on shell.
    pub fn set_legs(&mut self, squares: &[&str]) -> Result<&mut Self> {
        let given = squares.len();
        let legs = self.request.externals.len();
        if given != legs {
            return Err(Error::input(format!(
                "the process has {legs} legs, and {given} squared momenta are given"
            )));
        }
        let entry = |text: &&str| {
            if text.trim().eq_ignore_ascii_case(SOFT) { Ok(SOFT.to_owned()) } else { square(text) }
        };
        self.request.legs = Some(squares.iter().map(entry).collect::<Result<_>>()?);
        Ok(self)
    }

    /// Gives these particles and their antiparticles a squared mass, such as `0` or `x*m2`, in place of
    /// the model's or an earlier one. `all` names every particle, and a massive vector names its Goldstone
    /// boson and its ghosts too.
    pub fn set_mass(&mut self, particles: &[&str], squared: &str) -> Result<&mut Self> {
        let model = self.model.clone();
        let mut names = particles.to_vec();
        if !particles.iter().any(|name| name.eq_ignore_ascii_case(ALL)) {
            for id in self.with_antiparticles(particles)? {
                let partners = model.gauge_partners(id).map(|partner| model.particle_at(partner));
                names.extend(
                    partners.filter(|partner| partner.is_gauge_artefact()).map(Particle::name),
                );
            }
        }
        self.set_mass_of_named(&names, squared)
    }

    /// As `set_mass`, for exactly these particles and their antiparticles.
    pub(crate) fn set_mass_of_named(
        &mut self,
        particles: &[&str],
        squared: &str,
    ) -> Result<&mut Self> {
        let value = square(squared)?;
        if particles.is_empty() {
            return Err(Error::input("a mass must name at least one particle, or `all`"));
        } else if particles.iter().any(|name| name.eq_ignore_ascii_case(ALL)) {
            self.request.masses = vec![(Vec::new(), value)];
            return Ok(self);
        }
        let ids = self.with_antiparticles(particles)?;
        self.request.masses.retain(|(earlier, _)| *earlier != ids);
        self.request.masses.push((ids, value));
        Ok(self)
    }

    /// Gives linear relations among the legs' momenta, such as `p3=p1`, in place of earlier ones.
    /// Initial momenta enter, and final ones leave.
    pub fn set_relations(&mut self, relations: &[&str]) -> Result<&mut Self> {
        let relation = |text: &&str| {
            Some(without_spaces(text)).filter(|text| is_relation(text)).ok_or_else(|| {
                Error::input(format!("`{text}` is no relation: write it as in p3=p1 or p2=2*p1"))
            })
        };
        self.request.relations = relations.iter().map(relation).collect::<Result<_>>()?;
        Ok(self)
    }

    /// Whether graphs are left out if the relations put one of their bridges on its pole.
    pub fn set_drop_poles(&mut self, drops: bool) -> &mut Self {
        self.request.drops_poles = drops;
        self
    }

    pub(crate) fn given_mass(&self, particle: ParticleId) -> Option<&str> {
        let given =
            self.request.masses.iter().rfind(|(ids, _)| ids.is_empty() || ids.contains(&particle));
        given.map(|(_, value)| value.as_str())
    }

    pub(in crate::process) fn mass_statements(
        &self,
        names: impl Fn(&[ParticleId]) -> String,
    ) -> Vec<String> {
        let legs = self.request.legs.iter().map(|legs| format!("Legs={{{}}}", legs.join(",")));
        let mass = |(ids, value): &(Vec<ParticleId>, String)| {
            // Unitary gauge has no use for the fields that follow a vector's mass.
            let present = Vec::from_iter(ids.iter().copied().filter(|&id| self.gauge_has(id)));
            let shown = if present.is_empty() { ids } else { &present };
            format!("Mass[{}]={value}", if ids.is_empty() { ALL.to_owned() } else { names(shown) })
        };
        let relations = Some(&self.request.relations).filter(|all| !all.is_empty());
        let relations = relations.map(|all| format!("Relation={{\"{}\"}}", all.join("\",\"")));
        let poles = self.request.drops_poles.then(|| "DropPoles=Yes".to_owned());
        legs.chain(self.request.masses.iter().map(mass)).chain(relations).chain(poles).collect()
    }
}
