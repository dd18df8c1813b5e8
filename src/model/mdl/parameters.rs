//! The parameters of a `.mdl`: their values, under a card or by default, and what they make vanish.

use std::path::Path;

use num_complex::Complex64 as Complex;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::loading::builder::{Builder, check_room};
use crate::model::rules::{Definition, Value};
use crate::model::values::card::{Address, Card};
use crate::model::values::evaluate::Evaluator;
use crate::model::{Vertex, attribute, gauge, listed};
use crate::syntax::Source;
use crate::syntax::expression::{self, Formula};
use crate::syntax::statements::{Statement, whole_number};

/// `Parameter={name, formula};`, perhaps with a block and a code after the formula.
pub(super) struct Parameter<'a> {
    source: &'a Source,
    name: &'a str,
    formula: &'a str,
    address: Option<Address<'a>>,
    /// The number of particles that its own file and those before it declare.
    pub known_particles: usize,
}

impl<'a> Parameter<'a> {
    pub fn of(source: &'a Source, statement: &Statement<'a>) -> Result<Self> {
        let words = statement.words(source)?;
        let [name, formula, place @ ..] = &words[..] else {
            return Err(source
                .error(statement.key, "a parameter has a name and a value")
                .with_help("as in `Parameter={MT, 173};`, or `Parameter={MT, 173, MASS, 6};` if a card may change it"));
        };
        if !matches!(expression::parse(name), Ok(Formula::Name(own)) if own == *name && own != "pi")
        {
            return Err(source.error(name, format!("`{name}` cannot be the name of a parameter")));
        }
        let index = |word: &&str| whole_number(source, word, "a code", -i64::MAX..=i64::MAX);
        let address = match place {
            [] => None,
            [block] => return Err(source.error(block, "a code must follow the name of the block")),
            [block, code @ ..] => {
                Some(Address { block, code: code.iter().map(index).collect::<Result<_>>()? })
            }
        };
        Ok(Self { source, name, formula, address, known_particles: 0 })
    }
}

/// Evaluates the parameters, and drops the masses and the vertices that vanish with them.
pub(super) fn apply(builder: &mut Builder, parameters: &[Parameter]) -> Result<()> {
    if parameters.is_empty() {
        return Ok(());
    }
    let keeps_all = attribute(&builder.contents.attributes, "KeepVanishing").is_some();
    let own = if keeps_all { "full" } else { "default" };
    let wanted = builder.options.restriction.clone().unwrap_or(own.into());
    let is_named = |name: &str| wanted == Path::new(name) && !wanted.is_file();
    let is_full = is_named("full");
    let is_default = is_named("default");
    let has_card = builder.options.restriction.is_some() && !is_full && !is_default;
    let source = if has_card { Some(read_card(builder, &wanted)?) } else { None };
    let addresses =
        Vec::from_iter(parameters.iter().filter_map(|parameter| parameter.address.as_ref()));
    let card = source.as_ref().map(|source| Card::read(source, &addresses)).transpose()?;
    builder.contents.ufo.card = card.as_ref().map(Card::description);
    let mut evaluator = Evaluator::default();
    for parameter in parameters {
        let mut definition =
            define(parameter, card.as_ref(), &builder.contents.ufo.parameters, &mut evaluator)?;
        definition.is_complex |= is_full && may_be_complex(builder, parameter);
        definition.stands_for = definition.stands_for.filter(|_| !is_full);
        let all = &mut builder.contents.ufo.parameters;
        check_room("parameters", all.len(), limits::STATEMENTS)?;
        all.push(definition);
    }
    let value_of = |symbol: &str| Some(evaluator.parameters.get(symbol)?.as_ref().ok()?.re);
    if let Some(card) = card {
        card.check_unused(builder, &addresses, |mass| value_of(mass.symbol()))?;
    }
    gauge::share_equal_masses(&mut builder.contents.particles, value_of);
    let inputs = parameters
        .iter()
        .filter_map(|parameter| Some((parameter.name, parameter.address.as_ref()?)));
    gauge::mark_other_yukawas(&mut builder.contents.particles, inputs, value_of);
    if !is_full {
        check_masses(builder, parameters, &evaluator)?;
        drop_vanishing(builder, &evaluator);
    }
    Ok(())
}

fn read_card(builder: &mut Builder, path: &Path) -> Result<Source> {
    if !path.exists() {
        return Err(Error::input(format!("cannot find the restriction card `{}`", path.display()))
            .with_help("a .mdl takes the path of a card, or `full` to drop nothing"));
    }
    builder.contents.files.push(path.to_owned());
    Source::read(path)
}

/// Evaluates one parameter, or takes its value from the card, and tells the evaluator of it.
fn define(
    parameter: &Parameter,
    card: Option<&Card>,
    earlier: &[Definition],
    evaluator: &mut Evaluator,
) -> Result<Definition> {
    let Parameter { source, name, formula, address, .. } = parameter;
    if evaluator.parameters.contains_key(*name) {
        return Err(source.error(name, format!("the parameter `{name}` is declared twice")));
    }
    let own = evaluator.evaluate(formula).map_err(|error| {
        source.locate(formula, error.while_doing(format_args!("cannot evaluate `{name}`")))
    })?;
    let given = match card.zip(address.as_ref()) {
        Some((card, address)) => card.value(name, address)?,
        None => None,
    };
    let (value, formula) = match given.filter(|&given| own != given.into()) {
        Some(given) => (given.into(), format!("{given:?}")),
        None => (own, formula.trim().to_owned()),
    };
    let stands_for = if value == Complex::ZERO {
        Some("0".to_owned())
    } else if evaluator.parameters.contains_key(&formula) {
        Some(formula.clone())
    } else if value == Complex::ONE && address.is_none() && formula.parse::<f64>().is_err() {
        // This finds the diagonal of a mixing matrix that does not mix. An input that happens to
        // be 1 stays a symbol.
        is_one_by_zeros(&formula, earlier).then(|| "1".to_owned())
    } else {
        None
    };
    evaluator.parameters.insert((*name).to_owned(), Ok(value));
    Ok(Definition {
        name: (*name).to_owned(),
        arguments: None,
        value: Value::Formula(formula),
        number: Some([value.re, value.im]),
        is_complex: value.im != 0.0,
        stands_for,
    })
}

/// The names and the numbers in a formula.
fn words(formula: &str) -> impl Iterator<Item = &str> {
    formula.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

/// Whether each parameter in the formula vanishes or is such a 1 itself, so that its value is no accident.
fn is_one_by_zeros(formula: &str, earlier: &[Definition]) -> bool {
    words(formula)
        .filter_map(|word| earlier.iter().find(|definition| definition.name == word))
        .all(|definition| matches!(definition.stands_for.as_deref(), Some("0" | "1")))
}

/// Whether other values of the parameters before it could give it an imaginary part.
fn may_be_complex(builder: &Builder, parameter: &Parameter) -> bool {
    words(parameter.formula).any(|word| {
        let is_imaginary =
            word.strip_suffix('j').is_some_and(|number| number.parse::<f64>().is_ok());
        is_imaginary
            || word == "complex"
            || builder
                .contents
                .ufo
                .parameters
                .iter()
                .any(|earlier| earlier.name == word && earlier.is_complex)
    })
}

/// Refuses a particle whose mass has, probably by chance, the name of a parameter that vanishes,
/// such as `MS` in `sm`.
fn check_masses(builder: &Builder, parameters: &[Parameter], evaluator: &Evaluator) -> Result<()> {
    for Parameter { source, name, known_particles, .. } in parameters {
        if !matches!(evaluator.parameters[*name], Ok(Complex::ZERO)) {
            continue;
        }
        for (place, particle) in builder.contents.particles.iter().enumerate() {
            if particle.mass().is_none_or(|mass| mass.symbol != *name || mass.is_zero) {
                continue;
            }
            let doubt = if particle.attribute("Massive").or(particle.attribute("MValue")).is_some()
            {
                "is declared massive"
            } else if place >= *known_particles {
                "another file declares"
            } else {
                continue;
            };
            let message =
                format!("`{name}` is 0, and is the mass of `{}`, which {doubt}", particle.name);
            return Err(source.error(name, message).with_help(
                "give that mass another name, or mark the particle `Massless;` if that is meant",
            ));
        }
    }
    Ok(())
}

fn drop_vanishing(builder: &mut Builder, evaluator: &Evaluator) {
    let vanishes = |formula: &str| matches!(evaluator.evaluate(formula), Ok(Complex::ZERO));
    for details in builder.contents.particles.iter_mut().map(|particle| &mut particle.details) {
        for mass in details.mass.iter_mut().chain(&mut details.width) {
            mass.is_zero |= vanishes(&mass.symbol);
        }
    }
    let is_off = |vertex: &Vertex| {
        vertex
            .attribute("Coupling")
            .is_some_and(|all| listed(all).iter().all(|formula| vanishes(formula)))
    };
    builder.contents.vertices.retain(|vertex| !is_off(vertex));
}
