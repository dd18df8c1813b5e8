//! A UFO's couplings: their orders, and whether a card makes them vanish.

use std::cell::OnceCell;

use num_complex::Complex64 as Complex;
use rustc_hash::FxHashMap;

use super::objects::{Class, Object, Objects, integer};
use super::package::Package;
use super::parameters;
use crate::error::Result;
use crate::limits;
use crate::model::loading::builder::Builder;
use crate::model::rules::Value;
use crate::model::values::evaluate::Evaluator;
use crate::syntax::python::{Data, Expression};
use crate::syntax::{Source, words};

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
        if let (Some(index), Some(cap)) = (index, cap) {
            builder.contents.ufo.caps.push((index, cap));
        }
    }
    Ok(())
}

pub(super) struct Couplings<'a> {
    objects: Objects<'a>,
    /// The orders of each coupling. An error here or below only counts if a vertex uses the
    /// coupling.
    orders: Vec<Result<Vec<(usize, i16)>>>,
    values: Vec<Result<Complex>>,
    formulas: Vec<Result<Value>>,
    first_with_name: OnceCell<FxHashMap<String, usize>>,
    /// The size up to which a coupling vanishes, or `None` without a card.
    negligible: Option<f64>,
}

impl<'a> Couplings<'a> {
    /// Reads the couplings, and declares the orders that they name. All orders must be known before
    /// the first vertex.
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
        let (values, formulas, first_with_name) = Default::default();
        let mut couplings =
            Self { objects, orders, values, formulas, first_with_name, negligible: None };
        if let Some(evaluator) = evaluator {
            couplings.evaluate(evaluator);
        }
        Ok(couplings)
    }

    /// Finds the formula and the value of each. A formula may use the couplings before it.
    fn evaluate(&mut self, evaluator: &Evaluator) {
        let mut earlier = FxHashMap::<&str, String>::default();
        for coupling in &self.objects.all {
            let formula = expanded(coupling, &earlier);
            if let (Ok(name), Ok(Value::Formula(text))) = (coupling.text("name"), &formula)
                && !evaluator.parameters.contains_key(name)
            {
                earlier.insert(name, text.clone());
            }
            let value = formula.clone().and_then(|formula| evaluator.value_as(coupling, &formula));
            self.values.push(value);
            self.formulas.push(formula);
        }
    }

    /// The coupling in terms of the parameters. The couplings must have been evaluated.
    pub fn formula(&self, index: usize) -> Result<Value> {
        self.formulas[index].clone()
    }

    /// A name for the coupling that no coupling with another formula has, since it may become a symbol.
    pub fn name(&self, index: usize) -> Result<String> {
        let coupling = &self.objects.all[index];
        let name = coupling.text("name")?;
        let first = self.first_with_name.get_or_init(|| {
            let named = self.objects.all.iter().enumerate().rev();
            named
                .filter_map(|(place, object)| Some((object.text("name").ok()?.to_owned(), place)))
                .collect()
        })[name];
        let value = |place: usize| self.objects.all[place].get("value").map(|value| value.text);
        Ok(if value(first) == value(index) { name.to_owned() } else { format!("{name}_{index}") })
    }

    /// The index of the coupling that a vertex names.
    pub fn find(&self, vertex: &Object, reference: &Expression) -> Result<usize> {
        self.objects.find(vertex.source, reference)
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
            self.value(index).is_some_and(|value| DOUBTFUL_SIZES.contains(&value.norm()))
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

/// A coupling's value, with the formulas of these other couplings in place of their names.
fn expanded(coupling: &Object, others: &FxHashMap<&str, String>) -> Result<Value> {
    let expand = |text: &mut String| {
        let mut expanded = String::new();
        for word in words(text) {
            match others.get(word) {
                Some(formula) => expanded.extend(["(", formula, ")"]),
                None => expanded.push_str(word),
            }
            if expanded.len() > limits::STATEMENT_BYTES {
                let limit = limits::STATEMENT_BYTES >> 20;
                let message =
                    format!("written out, this coupling is past the limit of {limit} MiB");
                return Err(coupling.source.error(coupling.at, message));
            }
        }
        *text = expanded;
        Ok(())
    };
    let mut value = parameters::written(coupling)?;
    match &mut value {
        Value::Formula(text) => expand(text)?,
        Value::Series(powers) => {
            for text in powers.values_mut() {
                expand(text)?;
            }
        }
    }
    Ok(value)
}

/// The index of a coupling, which is declared if it is new. It is `None` for the order `'1'`, which
/// FeynRules gives to a coupling that has none.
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
        if let Some(index) = index {
            orders.push((index, value as i16));
        }
    }
    Ok(orders)
}
