//! Reads `particles.py`.

use rustc_hash::FxHashMap;

use super::objects::{Class, Definition, Object, for_each_definition};
use super::package::Package;
use crate::error::Result;
use crate::model::loading::builder::Builder;
use crate::model::particle::{ParticleDetails, parse_charge};
use crate::model::{Mass, Particle, ParticleId, ParticleKind};
use crate::syntax::python::Data;
use crate::syntax::{Source, unknown};

const PARTICLE: Class = Class(
    "Particle",
    &[
        "pdg_code",
        "name",
        "antiname",
        "spin",
        "color",
        "mass",
        "width",
        "texname",
        "antitexname",
        "charge",
    ],
);

const GOLDSTONE_FLAGS: [&str; 3] = ["goldstone", "GoldstoneBoson", "goldstoneboson"];

/// The particle that each Python variable holds.
pub(super) type Variables<'a> = FxHashMap<&'a str, ParticleId>;

pub(super) fn read<'a>(
    builder: &mut Builder,
    package: &Package,
    source: &'a Source,
) -> Result<Variables<'a>> {
    let mut variables = Variables::default();
    // Some files spell out both members of a pair; the second then only gets its variable.
    let mut awaited = FxHashMap::<(String, String), ParticleId>::default();
    for_each_definition(package, source, &PARTICLE, true, |variable, definition| {
        let id = match definition {
            Definition::Alias { of, anti: false } => variables.get(of).copied(),
            Definition::Alias { of, anti: true } => {
                let missing =
                    || source.locate(of, unknown("Particle", of, variables.keys().copied()));
                let &particle = variables.get(of).ok_or_else(missing)?;
                Some(builder.contents.particles[usize::from(particle)].anti)
            }
            Definition::Object(object) => {
                let name = object.text("name")?.to_owned();
                let anti_name = object.text("antiname")?.to_owned();
                let mut id = awaited.remove(&(name.clone(), anti_name.clone()));
                if id.is_none() {
                    let added = add(builder, &object)?;
                    if name != anti_name {
                        awaited.insert((anti_name, name), added + 1);
                    }
                    id = Some(added);
                }
                id
            }
        };
        if let (Some(variable), Some(id)) = (variable, id) {
            variables.insert(variable, id);
        }
        Ok(())
    })?;
    Ok(variables)
}

fn add(builder: &mut Builder, object: &Object) -> Result<ParticleId> {
    let name = object.text("name")?;
    let anti_name = object.text("antiname")?;
    let spin = object.integer("spin")?;
    let kind = match spin {
        _ if spin < 0 && name != anti_name => ParticleKind::Ghost,
        1 => ParticleKind::Scalar,
        _ if spin > 0 && spin % 2 == 1 => ParticleKind::Vector,
        _ if name == anti_name => ParticleKind::Majorana,
        _ => ParticleKind::Fermion,
    };
    let tex = |parameter| object.text(parameter).ok().map(str::to_owned);
    let attributes = object.arguments.iter().filter_map(|argument| {
        let value =
            if let Data::Text(text) = &argument.value.data { text } else { argument.value.text };
        Some((argument.name?.to_owned(), value.to_owned()))
    });
    let mass = |parameter| {
        object.get(parameter).map(|found| match &found.data {
            Data::Text(name) => Mass::named(name),
            _ => Mass::named(found.text.strip_prefix("Param.").unwrap_or(found.text)),
        })
    };
    let details = ParticleDetails {
        charge: object.get("charge").and_then(|charge| parse_charge(charge.text)),
        color: object.integer("color").ok().map(i32::unsigned_abs),
        twice_spin: Some(spin.unsigned_abs().saturating_sub(1)),
        pdg_code: object.integer("pdg_code").ok().map(i64::from),
        mass: mass("mass"),
        width: mass("width"),
        tex_name: tex("texname"),
        internal_only: false,
        is_goldstone: GOLDSTONE_FLAGS
            .iter()
            .filter_map(|flag| object.get(flag))
            .any(|value| ["True", "1"].contains(&value.text)),
        attributes: attributes.collect(),
        has_conjugate_color: object.integer("color").is_ok_and(|color| color < 0),
        ..ParticleDetails::default()
    };
    let particle = Particle { details, ..Particle::new(name, kind) };
    let mut anti = (name != anti_name).then(|| particle.conjugate(anti_name));
    if let Some(anti) = &mut anti {
        anti.details.tex_name = tex("antitexname");
    }
    builder.add_particle(particle, anti).map_err(|error| object.source.locate(object.at, error))
}
