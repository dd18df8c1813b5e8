//! The values of a UFO's parameters: under a card, or else the model's own defaults.

use std::path::{Path, PathBuf};

use num_complex::Complex64 as Complex;

use super::card::{self, Cards};
use super::objects::{Class, Object, Objects, integer};
use super::package::Package;
use crate::error::Result;
use crate::model::gauge;
use crate::model::loading::builder::Builder;
use crate::model::rules::{Definition, Value};
use crate::model::values::card::{Address, Card};
use crate::model::values::evaluate::{Evaluator, Function};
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
        self.value_as(object, &written(object)?)
    }

    /// The value of a parameter or a coupling, with this formula in place of the one that is
    /// written.
    pub(super) fn value_as(&self, object: &Object, formula: &Value) -> Result<Complex> {
        let value = match formula {
            Value::Formula(formula) => self.evaluate(formula),
            Value::Series(terms) => terms
                .iter()
                .map(|(power, term)| {
                    Ok(self.evaluate(term)? * EPSILON.powi(power.parse().unwrap_or(0)))
                })
                .sum(),
        };
        let name = object.text("name")?;
        let at = object.required("value")?.text;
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
    let source = package.source("parameters.py")?;
    let mut later = Vec::new();
    let parameters = Objects::read(package, &source, &PARAMETER)?;
    let ct_source = if builder.options.counter_terms.is_some_and(|kinds| kinds.is_any()) {
        package.optional_source("CT_parameters.py")?
    } else {
        None
    };
    let mut series = Vec::new();
    if let Some(source) = &ct_source {
        later = Objects::read(package, source, &PARAMETER)?.all;
        series = Objects::read(package, source, &CT_PARAMETER)?.all;
    }
    let mut addresses: Vec<_> =
        parameters.all.iter().chain(&later).map(Address::of).collect::<Result<_>>()?;
    addresses.extend(series.iter().map(|_| None));
    let inputs = Vec::from_iter(addresses.iter().flatten());
    let card_source = card.map(|path| package.source_at(path)).transpose()?;
    let base_path = card.map(|path| base_of(builder, package, path)).transpose()?.flatten();
    let base_source = base_path.map(|path| package.source_at(&path)).transpose()?;
    let cards = match &card_source {
        Some(source) => Some(Cards {
            given: Card::read(source, &inputs)?,
            base: base_source.as_ref().map(|source| Card::read(source, &inputs)).transpose()?,
        }),
        None => None,
    };
    let all = || parameters.all.iter().chain(&later).chain(&series).zip(&addresses);
    let default = |wanted: &Address| {
        let is_wanted =
            |own: &Address| own.block.eq_ignore_ascii_case(wanted.block) && own.code == wanted.code;
        let (input, _) = all().find(|(_, address)| address.as_ref().is_some_and(is_wanted))?;
        Some(Evaluator::default().value_of(input).ok()?.re)
    };
    for (index, (parameter, address)) in all().enumerate() {
        let name = parameter.text("name")?;
        let given = match cards.as_ref().zip(address.as_ref()) {
            Some((cards, address)) => cards.value(name, address, default)?,
            None => None,
        };
        let value = given.map_or_else(|| evaluator.value_of(parameter), |given| Ok(given.into()));
        if let (Some(Ok(earlier)), Ok(own)) = (evaluator.parameters.get(name), &value)
            && (earlier - own).norm() > 1e-12 * own.norm()
        {
            let message = format!("the parameter `{name}` is defined twice, with different values");
            return Err(parameter.source.error(parameter.at, message));
        }
        if builder.options.rules == Some(true) {
            let written = match given {
                Some(value) => Value::Formula(format!("{value:?}")),
                None => written(parameter)?,
            };
            let number = value
                .as_ref()
                .ok()
                .filter(|_| index < addresses.len() - series.len())
                .map(|number| [number.re, number.im]);
            builder.contents.ufo.parameters.push(Definition {
                name: name.to_owned(),
                arguments: None,
                value: written,
                number,
                is_complex: parameter.text("type").is_ok_and(|kind| kind != "real")
                    || number.is_some_and(|[re, im]| im.abs() > 1e-12 * re.abs()),
                stands_for: None,
            });
        }
        evaluator.parameters.insert(name.to_owned(), value);
    }
    let value_of = |symbol: &str| {
        let name = parameters
            .named(symbol)
            .and_then(|parameter| parameter.text("name").ok())
            .unwrap_or(symbol);
        Some(evaluator.parameters.get(name)?.as_ref().ok()?.re)
    };
    if let Some((cards, path)) = cards.zip(card) {
        builder.contents.ufo.card = Some(cards.given.description());
        // The masses that a model's own cards repeat are often out of date, so they are not checked.
        if card::is_restriction_of(package.folder, path) {
            cards.given.check_block_names(&inputs)?;
        } else {
            cards.given.check_unused(builder, &inputs, |mass| value_of(mass.symbol()))?;
        }
        mark_zero_masses(builder, &parameters, &evaluator)?;
    }
    gauge::share_equal_masses(&mut builder.contents.particles, value_of);
    let inputs =
        all().filter_map(|(input, address)| Some((input.text("name").ok()?, address.as_ref()?)));
    gauge::mark_other_yukawas(&mut builder.contents.particles, inputs, value_of);
    Ok(evaluator)
}

/// The card that has what this one lacks, if the model has one.
fn base_of(builder: &Builder, package: &Package, given: &Path) -> Result<Option<PathBuf>> {
    let base = match &builder.options.base_card {
        Some(name) => card::find(package.folder, name)?,
        None => Some(package.folder.join("restrict_default.dat")).filter(|path| path.is_file()),
    };
    Ok(base.filter(|base| base != given))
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
            _ => function
                .list("arguments")?
                .iter()
                .map(|argument| formula(argument).to_owned())
                .collect(),
        };
        let name = function.text("name")?.to_owned();
        let formula = function.text("expression")?.to_owned();
        if builder.options.rules == Some(true) {
            let arguments = Some(arguments.clone());
            let value = Value::Formula(formula.clone());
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
                .map_or(Ok(mass.symbol.as_str()), |parameter| parameter.text("name"))?;
            if let Some(value) = evaluator.parameters.get(name) {
                mass.is_zero = value.clone()? == Complex::ZERO;
            }
        }
    }
    Ok(())
}
