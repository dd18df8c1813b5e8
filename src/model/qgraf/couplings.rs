//! Which vertex functions of a QGRAF model serve as couplings.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Result;
use crate::limits;
use crate::model::loading::builder::{Builder, may_name_coupling};
use crate::syntax::Source;
use crate::syntax::brackets::{Entry, Property};

/// The coupling of a model whose vertices have no numeric property.
const IMPLIED_COUPLING: &str = "G";

fn as_number(property: &Property) -> Option<i64> {
    let [value] = &property.values[..] else { return None };
    value.trim().parse().ok()
}

fn as_order(property: &Property) -> Option<i16> {
    let range = -limits::VERTEX_ORDER..=limits::VERTEX_ORDER;
    as_number(property).filter(|order| range.contains(order)).map(|order| order as i16)
}

/// Declares the properties that are small whole numbers wherever a vertex has them, and warns of
/// each other one that is a number somewhere.
pub(super) fn declare<'a>(
    builder: &mut Builder,
    source: &Source,
    vertices: &[Entry<'a>],
) -> Result<Vec<&'a str>> {
    let properties = || vertices.iter().flat_map(|entry| &entry.properties);
    let mut obstacles = FxHashMap::<&str, &Property>::default();
    for property in properties()
        .filter(|property| as_order(property).is_none() || !may_name_coupling(property.name))
    {
        obstacles.entry(property.name).or_insert(property);
    }
    let mut couplings = Vec::new();
    let mut seen = FxHashSet::default();
    for name in properties()
        .filter(|property| as_number(property).is_some())
        .map(|property| property.name)
        .filter(|name| seen.insert(*name))
    {
        let Some(obstacle) = obstacles.get(name) else {
            builder.add_coupling(name).map_err(|error| source.locate(name, error))?;
            couplings.push(name);
            continue;
        };
        let (cause, usable) = match as_number(obstacle) {
            None => {
                ("here it is no whole number".to_owned(), "a style can still print it".to_owned())
            }
            Some(_) if may_name_coupling(name) => (
                format!("here it is past {}", limits::VERTEX_ORDER),
                "outputs list no order in it, but it can be bounded like one".to_owned(),
            ),
            Some(_) => {
                ("its name is a keyword".to_owned(), format!("bound it with `VertexSum[{name}]`"))
            }
        };
        let warning =
            source.error(obstacle.name, format!("`{name}` is not a coupling, since {cause}"));
        builder.warn(|| warning.with_help(usable));
    }
    if couplings.is_empty() {
        builder.add_coupling(IMPLIED_COUPLING)?;
    }
    Ok(couplings)
}

/// A vertex's order in each coupling. If the model has none, it is n − 2 in the implied coupling.
pub(super) fn orders(vertex: &Entry, couplings: &[&str]) -> Vec<i16> {
    if couplings.is_empty() {
        return vec![vertex.words.len().min(limits::LEGS) as i16 - 2];
    }
    let order = |name: &&str| {
        vertex.properties.iter().find(|property| property.name == *name).and_then(as_order)
    };
    couplings.iter().map(|name| order(name).unwrap_or(0)).collect()
}
