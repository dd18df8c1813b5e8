//! The values of a UFO's parameters: under a card, or else the model's own defaults.

use std::path::Path;

use num_complex::Complex64 as Complex;

use super::objects::{Class, Object, Objects, integer};
use super::package::Package;
use crate::error::Result;
use crate::model::builder::Builder;
use crate::model::card::{Address, Card};
use crate::model::evaluate::{Evaluator, Function};
use crate::model::rules::{Definition, Value};
use crate::syntax::python::{Data, Expression};

const PARAMETER: Class =
    Class("Parameter", &["name", "nature", "type", "value", "texname", "lhablock", "lhacode"]);
const CT_PARAMETER: Class = Class("CTParameter", &["name", "type", "value", "texname"]);
const FUNCTION: Class = Class("Function", &["name", "arguments", "expression"]);

/// A series in ε is evaluated at this point. It is zero there only if each power is.
const EPSILON: Complex = Complex::new(0.618_033_988_749_895, 0.414_213_562_373_095);

fn formula<'a>(expression: &'a Expression) -> &'a str {
    if let Data::Text(text) = &expression.data { text } else { expression.text }
}

/// The `value` of a parameter or a coupling, as it is written.
pub(super) fn written(object: &Object) -> Result<Value> {
    let value = object.required("value")?;
    let Data::Dictionary(powers) = &value.data else {
        return Ok(Value::Formula(formula(value).to_owned()));
    };
    let term = |(power, term): &(Expression, Expression)| match integer(power) {
        Some(power @ -9..=9) => Ok((power.to_string(), formula(term).to_owned())),
        _ => Err(object.source.error(power.text, "expected a power of ε")),
    };
    powers.iter().map(term).collect::<Result<_>>().map(Value::Series)
}

impl Evaluator {
    /// The `value` of a parameter or a coupling.
    pub(super) fn value_of(&self, object: &Object) -> Result<Complex> {
        let value = match written(object)? {
            Value::Formula(formula) => self.evaluate(&formula),
            Value::Series(terms) => terms
                .iter()
                .map(|(power, term)| {
                    Ok(self.evaluate(term)? * EPSILON.powi(power.parse().unwrap_or(0)))
                })
                .sum(),
        };
        let (name, at) = (object.text("name")?, object.required("value")?.text);
        value.map_err(|error| {
            object.source.locate(at, error.while_doing(format_args!("cannot evaluate `{name}`")))
        })
    }
}

/// Evaluates the parameters in the order of their files, and tells the particles of their masses.
pub(super) fn read(
    builder: &mut Builder,
    package: &Package,
    card: Option<&Path>,
) -> Result<Evaluator> {
    let mut evaluator = Evaluator::default();
    read_functions(builder, package, &mut evaluator)?;
    let (source, mut later) = (package.source("parameters.py")?, Vec::new());
    let parameters = Objects::read(package, &source, &PARAMETER)?;
    let ct_source = match builder.options.counter_terms.is_some_and(|it| it.is_any()) {
        true => package.optional_source("CT_parameters.py")?,
        false => None,
    };
    let mut series = Vec::new();
    if let Some(source) = &ct_source {
        later = Objects::read(package, source, &PARAMETER)?.all;
        series = Objects::read(package, source, &CT_PARAMETER)?.all;
    }
    let mut addresses: Vec<_> =
        parameters.all.iter().chain(&later).map(Address::of).collect::<Result<_>>()?;
    addresses.extend(series.iter().map(|_| None));
    let card_source = card.map(|path| package.source_at(path)).transpose()?;
    let card = card_source
        .as_ref()
        .map(|source| Card::read(builder, source, &addresses.iter().flatten().collect::<Vec<_>>()));
    let card = card.transpose()?;
    for (index, (parameter, address)) in
        parameters.all.iter().chain(&later).chain(&series).zip(&addresses).enumerate()
    {
        let (name, given) = (parameter.text("name")?, card.as_ref().zip(address.as_ref()));
        let value = match given.map(|(card, address)| card.value(name, address).map(Complex::from))
        {
            // A card is written for parameters.py, and need not know the counter terms' own.
            Some(Err(fault)) if index < parameters.all.len() => return Err(fault),
            Some(value) => value,
            None => evaluator.value_of(parameter),
        };
        if builder.options.rules == Some(true) {
            let written = match (given, &value) {
                (Some(_), Ok(value)) => Value::Formula(format!("{:?}", value.re)),
                _ => written(parameter)?,
            };
            let number = value
                .as_ref()
                .ok()
                .filter(|_| index < addresses.len() - series.len())
                .map(|it| [it.re, it.im]);
            builder.contents.ufo.parameters.push(Definition {
                name: name.to_owned(),
                arguments: None,
                value: written,
                number,
                is_complex: parameter.text("type").is_ok_and(|it| it != "real"),
                stands_for: None,
            });
        }
        evaluator.parameters.insert(name.to_owned(), value);
    }
    if card.is_some() {
        mark_zero_masses(builder, &parameters, &evaluator)?;
    }
    Ok(evaluator)
}

fn read_functions(
    builder: &mut Builder,
    package: &Package,
    evaluator: &mut Evaluator,
) -> Result<()> {
    let Some(source) = package.optional_source("function_library.py")? else { return Ok(()) };
    for function in Objects::read(package, &source, &FUNCTION)?.all {
        // `('z')` is a string and no tuple, but Python takes its one letter for the argument.
        let arguments: Vec<String> = match &function.required("arguments")?.data {
            Data::Text(only) => vec![only.clone()],
            _ => function.list("arguments")?.iter().map(|it| formula(it).to_owned()).collect(),
        };
        let (name, formula) =
            (function.text("name")?.to_owned(), function.text("expression")?.to_owned());
        if builder.options.rules == Some(true) {
            let (arguments, value) = (Some(arguments.clone()), Value::Formula(formula.clone()));
            builder.contents.ufo.functions.push(Definition {
                name: name.clone(),
                arguments,
                value,
                number: None,
                is_complex: false,
                stands_for: None,
            });
        }
        evaluator.functions.insert(name, Function { arguments, formula });
    }
    Ok(())
}

fn mark_zero_masses(
    builder: &mut Builder,
    parameters: &Objects,
    evaluator: &Evaluator,
) -> Result<()> {
    for details in builder.contents.particles.iter_mut().map(|particle| &mut particle.details) {
        for mass in details.mass.iter_mut().chain(&mut details.width) {
            let name = parameters
                .named(&mass.symbol)
                .map_or(Ok(mass.symbol.as_str()), |it| it.text("name"))?;
            if let Some(value) = evaluator.parameters.get(name) {
                mass.is_zero = value.clone()? == Complex::ZERO;
            }
        }
    }
    Ok(())
}
