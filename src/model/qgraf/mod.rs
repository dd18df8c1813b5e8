//! Reads QGRAF model files.

mod couplings;
mod zones;

use super::loading::builder::Builder;
use super::{Attributes, Dialect, Mass, Model, Particle, ParticleKind};
use crate::error::Result;
use crate::syntax::brackets::Entry;
use crate::syntax::{Source, unknown};

const KEYWORDS: [&str; 3] = ["notadpole", "external", "internal"];

pub(super) fn read(mut builder: Builder, source: &Source, submodel: Option<&str>) -> Result<Model> {
    let zones = zones::read(source, submodel)?;
    for constant in zones.constants {
        let value = constant.values.into_iter().next().unwrap_or_default();
        builder
            .add_attribute((constant.name.to_owned(), value))
            .map_err(|error| source.locate(constant.name, error))?;
    }
    for entry in &zones.propagators {
        propagator(&mut builder, source, entry)?;
    }
    let couplings = couplings::declare(&mut builder, source, &zones.vertices)?;
    for entry in &zones.vertices {
        let legs =
            entry.words.iter().map(|name| builder.leg(source, name)).collect::<Result<Vec<_>>>()?;
        let mut vertex = builder
            .vertex(None, legs, couplings::orders(entry, &couplings), 0)
            .map_err(|error| source.locate(entry.opening, error))?;
        vertex.attributes = attributes(entry, 0);
        builder.add_vertex(vertex, source, entry.opening)?;
    }
    builder.finish(source, Dialect::Qgraf)
}

/// The properties, taking the value at `side` where one has a value for each.
fn attributes(entry: &Entry, side: usize) -> Attributes {
    let value =
        |values: &[String]| values.get(side).or(values.first()).cloned().unwrap_or_default();
    entry
        .properties
        .iter()
        .map(|property| (property.name.to_owned(), value(&property.values)))
        .collect()
}

fn propagator(builder: &mut Builder, source: &Source, entry: &Entry) -> Result<()> {
    let name = entry.words[0];
    let anti_name = entry.words[1];
    let kind = match (entry.words[2].starts_with('-'), name == anti_name) {
        (false, _) => ParticleKind::Scalar,
        (true, false) => ParticleKind::Fermion,
        (true, true) => ParticleKind::Majorana,
    };
    let mut particle = Particle::new(name, kind);
    for &keyword in &entry.words[3..] {
        match keyword.to_lowercase().as_str() {
            "notadpole" => particle.no_tadpole = true,
            "external" => particle.external_only = true,
            "internal" => particle.details.internal_only = true,
            _ => {
                return Err(
                    source.locate(keyword, unknown("propagator keyword", keyword, KEYWORDS))
                );
            }
        }
    }
    let mut anti = (name != anti_name).then(|| described(particle.conjugate(anti_name), entry));
    let particle = described(particle, entry);
    if let Some(anti) = &mut anti {
        anti.details.color = particle.details.color;
        anti.details.has_conjugate_color = !particle.details.has_conjugate_color;
    }
    builder.add_particle(particle, anti).map_err(|error| source.locate(name, error))?;
    Ok(())
}

/// Gives a particle its properties. The format has no masses or spins, but users' models have them
/// under a few usual names.
fn described(mut particle: Particle, entry: &Entry) -> Particle {
    particle.details.attributes = attributes(entry, particle.is_antiparticle.into());
    let any = |names: &[&str]| names.iter().find_map(|name| particle.attribute(name));
    let number = |names: &[&str]| any(names)?.trim().parse::<i32>().ok();
    let mass = any(&["mass", "m"]).map(Mass::named);
    let width = any(&["width"]).map(Mass::named);
    let color = number(&["color", "colour"]);
    let pdg_code = number(&["pdg", "pdg_code"]);
    let is_goldstone = number(&["goldstone"]) == Some(1);
    let twice_spin = number(&["twospin"]).map(i32::unsigned_abs);
    let details = &mut particle.details;
    details.mass = mass;
    details.width = width;
    details.twice_spin = twice_spin;
    details.is_goldstone = is_goldstone;
    details.color = color.map(i32::unsigned_abs);
    details.pdg_code = pdg_code.map(i64::from);
    details.has_conjugate_color = color.is_some_and(i32::is_negative);
    particle
}
