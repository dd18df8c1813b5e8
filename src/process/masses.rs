//! The squared momenta of the legs and the squared masses, which only integral families look at.

use super::Process;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::ParticleId;

/// A leg that has no momentum.
pub(crate) const SOFT: &str = "soft";
const ALL: &str = "all";

/// Whether every program that reads families takes this as a name.
pub(crate) fn is_identifier(name: &str) -> bool {
    name.len() <= limits::NAME_BYTES
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

pub(super) fn is_square(text: &str) -> bool {
    text == "0" || (is_identifier(text.strip_suffix("^2").unwrap_or(text)) && text != SOFT)
}

fn square(text: &str) -> Result<String> {
    let text = text.trim();
    if is_square(text) {
        return Ok(text.to_owned());
    }
    Err(Error::input(format!("`{text}` cannot be a square: write 0, or a symbol as in m2 or m^2")))
}

impl Process {
    /// Gives each leg's squared momentum: `0`, a symbol such as `s` or `m^2`, or `soft` for a leg
    /// with no momentum at all. By default the legs are on shell.
    pub fn set_legs(&mut self, squares: &[&str]) -> Result<&mut Self> {
        let (given, legs) = (squares.len(), self.request.externals.len());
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

    /// Gives these particles and their antiparticles a squared mass, `0` or a symbol, in place of
    /// the model's or an earlier one. `all` names every particle.
    pub fn set_mass(&mut self, particles: &[&str], squared: &str) -> Result<&mut Self> {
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

    pub(crate) fn given_mass(&self, particle: ParticleId) -> Option<&str> {
        let given =
            self.request.masses.iter().rfind(|(ids, _)| ids.is_empty() || ids.contains(&particle));
        given.map(|(_, value)| value.as_str())
    }

    pub(super) fn mass_statements(&self, names: impl Fn(&[ParticleId]) -> String) -> Vec<String> {
        let legs = self.request.legs.iter().map(|legs| format!("Legs={{{}}}", legs.join(",")));
        let mass = |(ids, value): &(Vec<ParticleId>, String)| {
            format!("Mass[{}]={value}", if ids.is_empty() { ALL.to_owned() } else { names(ids) })
        };
        legs.chain(self.request.masses.iter().map(mass)).collect()
    }
}
