//! Reads QGRAF model files.

use super::builder::{self, Builder, may_name_coupling};
use super::{Attributes, Model, Particle, ParticleKind};
use crate::error::Result;
use crate::limits;
use crate::syntax::brackets::{self, Entry};
use crate::syntax::{Source, unknown};

/// The coupling of a model whose vertices have no numeric property.
const IMPLIED_COUPLING: &str = "G";

pub(super) fn read(mut builder: Builder, source: &Source) -> Result<Model> {
    let mut vertices = Vec::new();
    for entry in brackets::entries(source) {
        let entry = entry?;
        let mut names: Vec<&str> = entry.properties.iter().map(|(name, _)| *name).collect();
        names.sort();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(source.error(pair[1], format!("the property `{}` is given twice", pair[1])));
        }
        match entry.words[..] {
            [] => {
                let mut added = attributes(&entry, 0)
                    .into_iter()
                    .map(|attribute| builder.add_attribute(attribute));
                added.try_for_each(|added| {
                    added.map_err(|error| source.locate(entry.opening, error))
                })?
            }
            [_, _, "+" | "-" | "+1" | "-1" | "1", ..] => propagator(&mut builder, source, &entry)?,
            _ => {
                builder::check_room("vertices", vertices.len(), limits::VERTICES)
                    .map_err(|error| source.locate(entry.opening, error))?;
                vertices.push(entry);
            }
        }
    }
    let couplings = numeric_properties(&vertices);
    for coupling in &couplings {
        builder.add_coupling(coupling).map_err(|error| source.locate(coupling, error))?;
    }
    if couplings.is_empty() {
        builder.add_coupling(IMPLIED_COUPLING)?;
    }
    for entry in &vertices {
        let legs =
            entry.words.iter().map(|name| builder.leg(source, name)).collect::<Result<Vec<_>>>()?;
        let mut orders = couplings
            .iter()
            .map(|coupling| order(entry, coupling).unwrap_or(0))
            .collect::<Vec<_>>();
        if couplings.is_empty() {
            orders.push(legs.len().min(limits::LEGS) as i16 - 2);
        }
        let mut vertex = builder
            .vertex(None, legs, orders, 0)
            .map_err(|error| source.locate(entry.opening, error))?;
        vertex.attributes = attributes(entry, 0);
        builder.add_vertex(vertex, source, entry.opening)?;
    }
    builder.finish(source)
}

/// The properties, taking the value at `side` where one has a value for each.
fn attributes(entry: &Entry, side: usize) -> Attributes {
    let value = |values: &[&str]| {
        values.get(side).or(values.first()).copied().unwrap_or_default().to_owned()
    };
    entry.properties.iter().map(|(name, values)| ((*name).to_owned(), value(values))).collect()
}

fn propagator(builder: &mut Builder, source: &Source, entry: &Entry) -> Result<()> {
    let (name, anti_name) = (entry.words[0], entry.words[1]);
    let kind = match (entry.words[2].starts_with('-'), name == anti_name) {
        (false, _) => ParticleKind::Scalar,
        (true, false) => ParticleKind::Fermion,
        (true, true) => ParticleKind::Majorana,
    };
    let mut particle = Particle { attributes: attributes(entry, 0), ..Particle::new(name, kind) };
    for &keyword in &entry.words[3..] {
        match keyword.to_lowercase().as_str() {
            "notadpole" => particle.no_tadpole = true,
            "external" => particle.external_only = true,
            _ => {
                return Err(source.locate(
                    keyword,
                    unknown("propagator keyword", keyword, ["notadpole", "external"]),
                ));
            }
        }
    }
    let anti = (name != anti_name)
        .then(|| Particle { attributes: attributes(entry, 1), ..particle.conjugate(anti_name) });
    builder.add_particle(particle, anti).map_err(|error| source.locate(name, error))?;
    Ok(())
}

fn as_order(values: &[&str]) -> Option<i16> {
    let [value] = values else { return None };
    value.trim().parse::<i16>().ok().filter(|&order| i64::from(order).abs() <= limits::VERTEX_ORDER)
}

fn order(entry: &Entry, coupling: &str) -> Option<i16> {
    as_order(&entry.properties.iter().find(|(name, _)| *name == coupling)?.1)
}

/// The properties that are small whole numbers wherever a vertex has them. They serve as couplings.
fn numeric_properties<'a>(vertices: &[Entry<'a>]) -> Vec<&'a str> {
    let properties = || vertices.iter().flat_map(|entry| &entry.properties);
    let mut passed_over: rustc_hash::FxHashSet<&str> = properties()
        .filter(|(name, values)| as_order(values).is_none() || !may_name_coupling(name))
        .map(|(name, _)| *name)
        .collect();
    properties().map(|(name, _)| *name).filter(|name| passed_over.insert(name)).collect()
}
