//! The squared masses and momenta that a process states as text.

use crate::error::{Error, Result};
use crate::family::algebra::{Budget, Polynomial};
use crate::model::{Particle, ParticleId};
use crate::process::{Process, is_identifier};

pub(crate) fn value(text: &str) -> Result<Polynomial> {
    let symbol = |name: &str| match is_identifier(name) {
        true => Ok(Polynomial::symbol(name)),
        false => Err(Error::input("a name is a letter followed by letters, digits or `_`")),
    };
    Polynomial::parse(text, &symbol, &Budget::for_text(text))
        .map_err(|error| error.while_doing(format_args!("in the square {text}")))
}

/// The text of a particle's squared mass: the process's, or else the model's symbol in lower case with a 2.
pub(crate) fn squared_mass(process: &Process, id: ParticleId) -> Result<String> {
    let (model, particle) = (process.model(), process.model().particle_at(id));
    let unknown = |cause: &str| {
        Error::input(format!("the model {cause} for `{}`", particle.name()))
            .with_help("give its squared mass with --mass, or begin with --mass all=0")
    };
    if let Some(given) = process.given_mass(id) {
        return Ok(given.to_owned());
    }
    let mass = particle.mass().ok_or_else(|| unknown("gives no mass"))?;
    let own_symbol = particle.details.mass_of_vector.as_deref().unwrap_or(mass.symbol());
    let is_other_case = |other: &Particle| {
        other.mass().is_some_and(|it| {
            it.symbol() != own_symbol && it.symbol().eq_ignore_ascii_case(own_symbol)
        })
    };
    match own_symbol {
        _ if mass.is_zero() => Ok("0".to_owned()),
        symbol if !is_identifier(symbol) => Err(unknown("has no symbol as the mass")),
        symbol if model.particles().iter().any(is_other_case) => Ok(format!("{symbol}2")),
        symbol => Ok(format!("{}2", symbol.to_lowercase())),
    }
}
