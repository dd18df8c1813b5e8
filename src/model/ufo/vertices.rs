//! Reads `vertices.py`, with the orders from `couplings.py` and the pairings from `lorentz.py`.

use std::cell::OnceCell;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::objects::{Class, Definition, Object, Objects, for_each_definition, integer, look_up};
use super::pairing::pairings;
use super::particles::Variables;
use crate::error::Result;
use crate::limits;
use crate::model::builder::Builder;
use crate::model::{ParticleKind, Vertex};
use crate::syntax::Source;
use crate::syntax::python::{Data, Expression};

const VERTEX: Class = Class("Vertex", &["name", "particles", "color", "lorentz", "couplings"]);
const COUPLING: Class = Class("Coupling", &["name", "value", "order"]);
const COUPLING_ORDER: Class = Class("CouplingOrder", &["name", "expansion_order", "hierarchy"]);
const LORENTZ: Class = Class("Lorentz", &["name", "spins", "structure"]);

type Pairing = Vec<[u8; 2]>;

pub(super) fn read(builder: &mut Builder, folder: &Path, particles: &Variables) -> Result<()> {
    let declared = folder.join("coupling_orders.py");
    if declared.exists() {
        for order in Objects::read(&Source::read(&declared)?, &COUPLING_ORDER)?.all {
            coupling_index(builder, order.text("name")?)
                .map_err(|error| order.source.locate(order.at, error))?;
        }
    }
    let couplings = Source::read(&folder.join("couplings.py"))?;
    let couplings = Objects::read(&couplings, &COUPLING)?;
    // All couplings must be known before the first vertex. A fault counts only if a vertex meets it.
    let orders: Vec<_> = couplings.all.iter().map(|coupling| orders(builder, coupling)).collect();
    let lorentz_source = OnceCell::new();
    let mut reader = Reader {
        builder,
        particles,
        couplings: &couplings,
        orders: &orders,
        folder,
        lorentz_source: &lorentz_source,
        structures: None,
        pairings: FxHashMap::default(),
        families: FxHashMap::default(),
    };
    let source = Source::read(&folder.join("vertices.py"))?;
    for_each_definition(&source, &VERTEX, true, |_, definition| match definition {
        Definition::Object(object) => reader.vertex(&object),
        Definition::Alias { .. } => Ok(()),
    })
}

fn coupling_index(builder: &mut Builder, name: &str) -> Result<usize> {
    if let Some(index) = builder.contents.couplings.iter().position(|known| known == name) {
        return Ok(index);
    }
    builder.add_coupling(name)?;
    Ok(builder.contents.couplings.len() - 1)
}

/// Each coupling's index with its order.
fn orders(builder: &mut Builder, coupling: &Object) -> Result<Vec<(usize, i16)>> {
    let entry = |(name, order): &(Expression, Expression)| {
        let value = integer(order).filter(|&order| i64::from(order).abs() <= limits::VERTEX_ORDER);
        let (Data::Text(text), Some(value)) = (&name.data, value) else {
            let message =
                format!("expected a coupling's name and an order up to {}", limits::VERTEX_ORDER);
            return Err(coupling.source.error(name.text, message));
        };
        let index = coupling_index(builder, text)
            .map_err(|error| coupling.source.locate(name.text, error))?;
        Ok((index, value as i16))
    };
    coupling.dictionary("order")?.iter().map(entry).collect()
}

struct Reader<'a> {
    builder: &'a mut Builder,
    particles: &'a Variables<'a>,
    couplings: &'a Objects<'a>,
    orders: &'a [Result<Vec<(usize, i16)>>],
    folder: &'a Path,
    /// `lorentz.py` is only opened for a vertex with four or more fermions.
    lorentz_source: &'a OnceCell<Result<Source>>,
    structures: Option<Objects<'a>>,
    pairings: FxHashMap<(usize, Vec<u8>), Vec<Pairing>>,
    families: FxHashMap<(Vec<u16>, Vec<i16>), u32>,
}

impl Reader<'_> {
    /// Adds one vertex for each set of orders and each fermion pairing.
    fn vertex(&mut self, object: &Object) -> Result<()> {
        let source = object.source;
        let legs = object
            .list("particles")?
            .iter()
            .map(|leg| look_up(self.particles, "Particle", source, leg));
        let legs = legs.collect::<Result<Vec<_>>>()?;
        let name = object.text("name")?;
        // Generation does not need charges, so wrong ones must not keep a generated model out.
        if self.builder.charge_imbalance(&legs).is_some() {
            self.builder.warn(|| {
                source.error(
                    object.at,
                    "this vertex breaks charge, so the model's charges are ignored",
                )
            });
            self.builder.contents.particles.iter_mut().for_each(|particle| particle.charge = None);
        }
        let mut found: Vec<Vertex> = Vec::new();
        for (key, reference) in object.dictionary("couplings")? {
            let references = if let Data::List(several) = &reference.data {
                several
            } else {
                std::slice::from_ref(reference)
            };
            for reference in references {
                let mut orders = vec![0; self.builder.contents.couplings.len()];
                for &(index, order) in self.orders[self.couplings.find(source, reference)?]
                    .as_ref()
                    .map_err(Clone::clone)?
                {
                    orders[index] = order;
                }
                let vertex = self.builder.vertex(Some(name), legs.clone(), orders, 0);
                let vertex = vertex.map_err(|error| source.locate(object.at, error))?;
                for pairs in self.pairings(object, key, &vertex)? {
                    if !found
                        .iter()
                        .any(|other| other.orders == vertex.orders && other.pairs == pairs)
                    {
                        found.push(Vertex { pairs, ..vertex.clone() });
                    }
                }
            }
        }
        for mut vertex in found {
            if vertex.pairing_is_ambiguous() {
                let next = self.families.len() as u32;
                vertex.family = Some(
                    *self
                        .families
                        .entry((vertex.sorted_legs(), vertex.orders.clone()))
                        .or_insert(next),
                );
            }
            self.builder.add_merged_vertex(vertex, source, object.at)?;
        }
        Ok(())
    }

    /// The pairings of the Lorentz structure that the `(colour, lorentz)` key selects.
    fn pairings(
        &mut self,
        object: &Object,
        key: &Expression,
        vertex: &Vertex,
    ) -> Result<Vec<Pairing>> {
        let kind = |leg: u8| {
            self.builder.contents.particles[usize::from(vertex.legs[usize::from(leg)])].kind
        };
        let is_spinor = |leg: &u8| kind(*leg) != ParticleKind::Ghost;
        let mut spinors: Vec<u8> =
            vertex.pairs.iter().flatten().copied().filter(is_spinor).collect();
        if spinors.len() < 4 {
            return Ok(vec![vertex.pairs.clone()]);
        }
        spinors.sort_unstable();
        let ghosts: Pairing =
            vertex.pairs.iter().copied().filter(|pair| !pair.iter().any(is_spinor)).collect();
        let position = match &key.data {
            Data::List(indices) => {
                indices.get(1).and_then(integer).and_then(|index| usize::try_from(index).ok())
            }
            _ => None,
        };
        let listed = object.list("lorentz")?;
        let reference = position.and_then(|position| listed.get(position));
        let reference = reference.ok_or_else(|| {
            object
                .source
                .error(key.text, "this key selects none of the vertex's Lorentz structures")
        })?;
        let structures = match &mut self.structures {
            Some(structures) => structures,
            unread => {
                let source = self
                    .lorentz_source
                    .get_or_init(|| Source::read(&self.folder.join("lorentz.py")));
                unread.insert(Objects::read(source.as_ref().map_err(Clone::clone)?, &LORENTZ)?)
            }
        };
        let index = structures.find(object.source, reference)?;
        let key = (index, spinors);
        if !self.pairings.contains_key(&key) {
            let structure = &structures.all[index];
            let unpaired = || {
                structure
                    .source
                    .error(structure.at, "cannot tell which fermions this Lorentz structure pairs")
            };
            self.pairings.insert(
                key.clone(),
                pairings(structure.text("structure")?, &key.1).ok_or_else(unpaired)?,
            );
        }
        Ok(self.pairings[&key].iter().map(|pairs| [&pairs[..], &ghosts].concat()).collect())
    }
}
