//! Reads `vertices.py`, with the orders from `couplings.py`.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::chains::undirected;
use super::objects::{Class, Definition, Object, Objects, for_each_definition, integer, look_up};
use super::package::Package;
use super::pairing::{Pairing, Structures};
use super::particles::Variables;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::builder::Builder;
use crate::model::{ParticleId, ParticleKind, Reading, Vertex};
use crate::syntax::python::{Data, Expression};

const VERTEX: Class = Class("Vertex", &["name", "particles", "color", "lorentz", "couplings"]);
const COUPLING: Class = Class("Coupling", &["name", "value", "order"]);
const COUPLING_ORDER: Class = Class("CouplingOrder", &["name", "expansion_order", "hierarchy"]);

pub(super) fn read(builder: &mut Builder, package: &Package, particles: &Variables) -> Result<()> {
    if let Some(source) = package.optional_source("coupling_orders.py")? {
        for order in Objects::read(package, &source, &COUPLING_ORDER)?.all {
            coupling_index(builder, order.text("name")?)
                .map_err(|error| order.source.locate(order.at, error))?;
        }
    }
    let couplings = package.source("couplings.py")?;
    let couplings = Objects::read(package, &couplings, &COUPLING)?;
    // All couplings must be known before the first vertex. A fault counts only if a vertex meets it.
    let orders: Vec<_> = couplings.all.iter().map(|coupling| orders(builder, coupling)).collect();
    let lorentz_source = OnceCell::new();
    let mut reader = Reader {
        builder,
        particles,
        couplings: &couplings,
        orders: &orders,
        structures: Structures::new(package, &lorentz_source),
        families: FxHashMap::default(),
        earlier: FxHashMap::default(),
        repeats: 0,
    };
    let source = package.source("vertices.py")?;
    for_each_definition(package, &source, &VERTEX, true, |_, definition| match definition {
        Definition::Object(object) => reader.vertex(&object),
        Definition::Alias { .. } => Ok(()),
    })?;
    if reader.repeats > 0 {
        let (file, repeats) = (&source.name, reader.repeats);
        reader.builder.warn(|| {
            Error::input(format!(
                "{file}: vertices with equal legs and orders are shown as one, with all their names (repeats: {repeats})"
            ))
        });
    }
    Ok(())
}

/// `None` for the order `'1'`, which FeynRules gives to a coupling that has none.
fn coupling_index(builder: &mut Builder, name: &str) -> Result<Option<usize>> {
    let known = builder.contents.couplings.iter().position(|known| known == name);
    if known.is_some() || name == "1" {
        return Ok(known);
    }
    builder.add_coupling(name)?;
    Ok(Some(builder.contents.couplings.len() - 1))
}

/// Each coupling's index with its order.
fn orders(builder: &mut Builder, coupling: &Object) -> Result<Vec<(usize, i16)>> {
    let mut orders = Vec::new();
    for (name, order) in coupling.dictionary("order")? {
        let value = integer(order).filter(|&order| i64::from(order).abs() <= limits::VERTEX_ORDER);
        let (Data::Text(text), Some(value)) = (&name.data, value) else {
            let message =
                format!("expected a coupling's name and an order up to {}", limits::VERTEX_ORDER);
            return Err(coupling.source.error(name.text, message));
        };
        let index = coupling_index(builder, text)
            .map_err(|error| coupling.source.locate(name.text, error))?;
        orders.extend(index.map(|index| (index, value as i16)));
    }
    Ok(orders)
}

/// What vertices must share to be shown as one.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    /// Legs in one order, so that leg i is leg i of every structure, and one sign.
    Exact(Vec<ParticleId>, Vec<i16>, Pairing),
    FirstRelease(Vec<ParticleId>, Vec<i16>, Vec<[ParticleId; 2]>),
}

struct Reader<'a> {
    builder: &'a mut Builder,
    particles: &'a Variables<'a>,
    couplings: &'a Objects<'a>,
    orders: &'a [Result<Vec<(usize, i16)>>],
    structures: Structures<'a>,
    families: FxHashMap<(Vec<ParticleId>, Vec<i16>), u32>,
    earlier: FxHashMap<Likeness, usize>,
    repeats: usize,
}

impl Reader<'_> {
    /// Adds one vertex for each set of orders and each fermion pairing.
    fn vertex(&mut self, object: &Object) -> Result<()> {
        let (source, legs) = (object.source, self.incoming_legs(object)?);
        let name = object.text("name")?;
        let mut found: Vec<Vertex> = Vec::new();
        for (key, value) in object.dictionary("couplings")? {
            let references = match &value.data {
                Data::List(several) => several,
                _ => std::slice::from_ref(value),
            };
            for reference in references {
                let orders = self.orders_of(object, reference)?;
                let vertex = self.builder.vertex(Some(name), legs.clone(), orders, 0);
                let vertex = vertex.map_err(|error| source.locate(object.at, error))?;
                for pairs in self.structures.pairings(self.builder, object, key, &vertex)? {
                    let is_same = |other: &Vertex| {
                        other.orders == vertex.orders
                            && undirected(&other.pairs) == undirected(&pairs)
                    };
                    if !found.iter().any(is_same) {
                        found.push(Vertex { pairs, ..vertex.clone() });
                    }
                }
            }
        }
        for vertex in found {
            self.add(vertex).map_err(|error| source.locate(object.at, error))?;
        }
        Ok(())
    }

    /// A UFO lists the particles that leave a vertex: FeynRules' `[t~, b, G+]` has its barred
    /// spinor on leg 2, so it is the rule for t → b G+. Their antiparticles enter, in that order.
    fn incoming_legs(&mut self, object: &Object) -> Result<Vec<ParticleId>> {
        let mut legs = Vec::new();
        for leg in object.list("particles")? {
            let listed = look_up(self.particles, "Particle", object.source, leg)?;
            legs.push(match self.builder.reading {
                Reading::Current => self.builder.contents.particles[usize::from(listed)].anti,
                Reading::FirstRelease => listed,
            });
        }
        // Generation does not need charges, so wrong ones must not keep a generated model out.
        if self.builder.charge_imbalance(&legs).is_some() {
            let message = "this vertex breaks charge, so the model's charges are ignored";
            self.builder.warn(|| object.source.error(object.at, message));
            for particle in &mut self.builder.contents.particles {
                particle.details.charge = None;
            }
        }
        Ok(legs)
    }

    fn orders_of(&self, object: &Object, coupling: &Expression) -> Result<Vec<i16>> {
        let named = &self.orders[self.couplings.find(object.source, coupling)?];
        let mut orders = vec![0; self.builder.contents.couplings.len()];
        for &(index, order) in named.as_ref().map_err(Clone::clone)? {
            orders[index] = order;
        }
        Ok(orders)
    }

    fn add(&mut self, mut vertex: Vertex) -> Result<()> {
        if vertex.pairing_is_ambiguous() {
            let (key, next) = ((vertex.sorted_legs(), vertex.orders.clone()), self.families.len());
            vertex.family = Some(*self.families.entry(key).or_insert(next as u32));
        }
        let orders = vertex.orders.clone();
        let likeness = match self.builder.reading {
            Reading::Current => Likeness::Exact(vertex.legs.clone(), orders, vertex.pairs.clone()),
            Reading::FirstRelease => {
                Likeness::FirstRelease(vertex.sorted_legs(), orders, vertex.paired_particles())
            }
        };
        let contents = &mut self.builder.contents;
        let is_majorana =
            |&leg: &ParticleId| contents.particles[usize::from(leg)].kind == ParticleKind::Majorana;
        let order_matters = vertex.pairs.len() > 1 || vertex.legs.iter().any(is_majorana);
        let index = *self.earlier.entry(likeness).or_insert(contents.vertices.len());
        match contents.vertices.get_mut(index) {
            Some(first)
                if !order_matters || (first.legs == vertex.legs && first.pairs == vertex.pairs) =>
            {
                first.name.extend(["+", &vertex.name]);
                self.repeats += 1;
                Ok(())
            }
            _ => self.builder.push_vertex(vertex),
        }
    }
}
