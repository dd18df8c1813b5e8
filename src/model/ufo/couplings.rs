//! A UFO's couplings: their orders, and whether a card makes them vanish.

use num_complex::Complex64 as Complex;

use super::objects::{Class, Object, Objects, integer};
use super::package::Package;
use crate::error::Result;
use crate::limits;
use crate::model::builder::Builder;
use crate::model::evaluate::Evaluator;
use crate::syntax::Source;
use crate::syntax::python::{Data, Expression};

const COUPLING: Class = Class("Coupling", &["name", "value", "order"]);
const COUPLING_ORDER: Class = Class("CouplingOrder", &["name", "expansion_order", "hierarchy"]);

/// MadGraph takes a coupling below the first size for a rounding error. But if some coupling lies
/// between the two, small ones are real in this model, and only exact zeros count.
const DOUBTFUL_SIZES: std::ops::Range<f64> = 1e-13..1e-10;

pub(super) fn read_orders(builder: &mut Builder, package: &Package) -> Result<()> {
    let Some(source) = package.optional_source("coupling_orders.py")? else { return Ok(()) };
    for order in Objects::read(package, &source, &COUPLING_ORDER)?.all {
        let index = coupling_index(builder, order.text("name")?)
            .map_err(|error| source.locate(order.at, error))?;
        // To MadGraph any other value means that there is no cap.
        let cap = order.integer("expansion_order").ok().filter(|cap| (1..=98).contains(cap));
        builder.contents.ufo.caps.extend(index.zip(cap));
    }
    Ok(())
}

pub(super) struct Couplings<'a> {
    objects: Objects<'a>,
    /// A fault in these counts only if a vertex meets it.
    orders: Vec<Result<Vec<(usize, i16)>>>,
    values: Vec<Result<Complex>>,
    /// A coupling vanishes if it is no larger. `None` without a card.
    negligible: Option<f64>,
}

impl<'a> Couplings<'a> {
    /// Declares the orders that they name, which must all be known before the first vertex.
    pub fn read(
        builder: &mut Builder,
        package: &Package,
        sources: &[&'a Source],
        evaluator: Option<&Evaluator>,
    ) -> Result<Self> {
        let mut objects = Objects::read(package, sources[0], &COUPLING)?;
        for source in &sources[1..] {
            objects.extend(Objects::read(package, source, &COUPLING)?);
        }
        let orders = objects.all.iter().map(|coupling| orders(builder, coupling)).collect();
        let values = evaluator
            .iter()
            .flat_map(|it| objects.all.iter().map(|coupling| it.value_of(coupling)))
            .collect();
        Ok(Self { objects, orders, values, negligible: None })
    }

    /// The index of the coupling that a vertex names.
    pub fn find(&self, vertex: &Object, reference: &Expression) -> Result<usize> {
        self.objects.find(vertex.source, reference)
    }

    pub fn object(&self, index: usize) -> &Object<'a> {
        &self.objects.all[index]
    }

    pub fn orders(&self, index: usize, count: usize) -> Result<Vec<i16>> {
        let mut orders = vec![0; count];
        for &(coupling, order) in self.orders[index].as_ref().map_err(Clone::clone)? {
            orders[coupling] = order;
        }
        Ok(orders)
    }

    pub fn value(&self, index: usize) -> Option<Complex> {
        self.values.get(index)?.as_ref().ok().copied()
    }

    /// The size up to which a card makes a coupling vanish, judged by the couplings of tree vertices.
    pub fn threshold(&self, used: &[usize]) -> f64 {
        let is_doubtful = |&index: &usize| {
            self.value(index).is_some_and(|it| DOUBTFUL_SIZES.contains(&it.norm()))
        };
        if used.iter().any(is_doubtful) { 0.0 } else { DOUBTFUL_SIZES.start }
    }

    pub fn drop_up_to(&mut self, size: Option<f64>) {
        self.negligible = size;
    }

    pub fn vanishes(&self, index: usize) -> Result<bool> {
        let Some(negligible) = self.negligible else { return Ok(false) };
        Ok(self.values[index].clone()?.norm() <= negligible)
    }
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
