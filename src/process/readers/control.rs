//! The statements of a QGRAF control file that say which diagrams are wanted.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::process::{Bound, Count, Filter, Process, Property};
use crate::syntax::control::{Statement, Value};
use crate::syntax::statements::{count, whole_number};
use crate::syntax::{Source, unknown};

const FUNCTIONS: [&str; 9] =
    ["iprop", "bridge", "chord", "rbridge", "sbridge", "vsum", "psum", "elink", "plink"];

/// An external field, as in `electron[p1]`.
#[derive(Clone, Copy)]
struct Leg<'a> {
    field: &'a str,
    momentum: Option<&'a str>,
}

pub(crate) struct ControlReader<'a> {
    pub source: &'a Source,
    pub statements: &'a [Statement<'a>],
}

impl<'a> ControlReader<'a> {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &'a Statement<'a>> {
        self.statements.iter().filter(move |statement| statement.is(name))
    }

    /// The value of a statement that may be left out.
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&mut Value<'a, '_>) -> Result<T>,
    ) -> Result<Option<T>> {
        if let Some(second) = self.all(name).nth(1) {
            return Err(self.source.error(second.name, format!("`{name}` is given twice")));
        }
        self.all(name).next().map(|statement| statement.read(self.source, read)).transpose()
    }

    pub fn required<T>(
        &self,
        name: &str,
        read: impl FnOnce(&mut Value<'a, '_>) -> Result<T>,
    ) -> Result<T> {
        let missing = || {
            self.source.error(self.source.end(), format!("the statement `{name} = … ;` is missing"))
        };
        self.optional(name, read)?.ok_or_else(missing)
    }

    /// One process for each number of loops, and the names of the external momenta if they are given.
    pub fn processes(&self, model: &Model) -> Result<(Vec<Process>, Option<Vec<String>>)> {
        let side = |name| self.required(name, |value| value.list(|value| leg(value, model)));
        let initial = side("in")?;
        let outgoing = side("out")?;
        let fields = |legs: &[Leg<'a>]| legs.iter().map(|leg| leg.field).collect::<Vec<_>>();
        let mut process = Process::new(model, &fields(&initial), &fields(&outgoing))?;
        process.request.may_contradict = true;
        self.optional("options", |value| options(value, &mut process))?;
        self.optional("partition", |value| partition(value, &mut process))?;
        for statement in self.all("true").chain(self.all("false")) {
            statement
                .read(self.source, |value| function(value, &mut process, statement.is("false")))?;
        }
        process.origin =
            self.all("loops").next().map(|statement| self.source.place(statement.name));
        let with_loops = |loops| Ok(process.clone().set_loops(loops)?.clone());
        let processes =
            self.required("loops", loops)?.into_iter().map(with_loops).collect::<Result<_>>()?;
        Ok((processes, self.momenta(&[initial, outgoing].concat())?))
    }

    fn momenta(&self, legs: &[Leg]) -> Result<Option<Vec<String>>> {
        match legs.iter().find(|leg| leg.momentum.is_some() != legs[0].momentum.is_some()) {
            Some(Leg { field, .. }) => {
                Err(self.source.error(field, "name the momenta of all legs, or of none"))
            }
            None => Ok(legs.iter().map(|leg| leg.momentum.map(str::to_owned)).collect()),
        }
    }
}

fn leg<'a>(value: &mut Value<'a, '_>, model: &Model) -> Result<Leg<'a>> {
    let field = value.word("a field")?;
    model.external_particle(field).map_err(|error| value.source.locate(field, error))?;
    if !value.take("[") {
        return Ok(Leg { field, momentum: None });
    }
    let momentum = value.word("the name of a momentum")?;
    if !momentum.starts_with(char::is_alphabetic)
        || !momentum.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    {
        return Err(value
            .source
            .error(momentum, "a momentum is one name, without a sign or a sum"));
    }
    value.require("]")?;
    Ok(Leg { field, momentum: Some(momentum) })
}

fn loops(value: &mut Value) -> Result<Vec<u32>> {
    let number = |value: &mut Value| {
        let word = value.word("a number")?;
        count(value.source, word, "the number of loops", limits::LOOPS as i64)
            .map(|loops| loops as u32)
    };
    let first = number(value)?;
    let last = if value.take("to") || value.take("thru") { number(value)? } else { first };
    Ok(if first <= last { (first..=last).collect() } else { (last..=first).rev().collect() })
}

fn options(value: &mut Value, process: &mut Process) -> Result<()> {
    let filters = value.list(|value| {
        let name = value.word("an option")?;
        let filter: Filter = name.parse().map_err(|error| value.source.locate(name, error))?;
        // FORM's generator, which is tested against QGRAF, takes no two-leg diagram for its own insertion.
        Ok(match process.request.externals.len() {
            2 => filter.replacing(Property::Sigma, Property::Insertion),
            _ => filter,
        })
    })?;
    process.set_filters(&filters).check_selections()
}

/// Reads `3^2 4^(1+) 5^(1-)`.
fn partition(value: &mut Value, process: &mut Process) -> Result<()> {
    let source = value.source;
    while !value.is_over() {
        let word = value.word("a vertex degree")?;
        let degree = count(source, word, "a vertex degree", limits::LEGS as i64)? as usize;
        if process.model.vertices().iter().all(|vertex| vertex.legs.len() != degree) {
            return Err(source.error(word, format!("the model has no vertex of degree {degree}")));
        }
        value.require("^")?;
        let is_bracketed = value.take("(");
        let word = value.word("a number of vertices")?;
        let number = word.strip_suffix(['+', '-']).unwrap_or(word);
        let number = count(source, number, "a number of vertices", u16::MAX.into())? as u16;
        let bound = if word.ends_with('+') || value.take("+") {
            Bound::at_least(number)
        } else if word.ends_with('-') || value.take("-") {
            Bound::at_most(number)
        } else {
            Bound::exactly(number)
        };
        if is_bracketed {
            value.require(")")?;
        }
        value.take(",");
        process.require(Count::Vertices(degree), bound)?;
    }
    Ok(())
}

/// The value of `true =` or `false =`.
fn function(value: &mut Value, process: &mut Process, is_inverse: bool) -> Result<()> {
    let source = value.source;
    let name = value.word("a function")?;
    let Some(function) = FUNCTIONS.into_iter().find(|known| known.eq_ignore_ascii_case(name))
    else {
        return Err(source.locate(name, unknown("function", name, FUNCTIONS)));
    };
    value.require("[")?;
    let arguments = value.list(|value| value.word("a name or a number"))?;
    value.require("]")?;
    let number = |word| {
        whole_number(source, word, "a bound", -limits::PROCESS_ORDER..=limits::PROCESS_ORDER)
            .map(|number| Some(number as i32))
    };
    let (subjects, bound) = match arguments[..] {
        _ if function == "plink" => (&arguments[..], Bound::at_least(1)),
        [ref subjects @ .., least, most] => {
            (subjects, Bound::signed(number(least)?, number(most)?))
        }
        _ => {
            return Err(
                source.error(name, format!("`{name}` must end in a lower and an upper bound"))
            );
        }
    };
    let legs;
    let counted = match (function, subjects) {
        ("vsum", [name]) => Count::VertexSum(name),
        ("psum", [name]) => Count::LineSum(name),
        ("vsum" | "psum", _) => {
            return Err(source.error(name, format!("`{name}` needs one function and two bounds")));
        }
        ("plink", indices) => {
            legs = leg_numbers(source, process, indices)?;
            Count::Channel { legs: &legs, particles: &[] }
        }
        ("elink", [indices @ .., mode @ ("incl" | "excl")]) => {
            legs = leg_numbers(source, process, indices)?;
            if *mode == "incl" { Count::LegVertices(&legs) } else { Count::OwnLegVertices(&legs) }
        }
        ("elink", _) => {
            return Err(source.error(name, "`elink` needs legs, `incl` or `excl`, and two bounds"));
        }
        (_, fields) => {
            for field in fields {
                process
                    .model
                    .own_particle_id(field)
                    .map_err(|error| source.locate(field, error))?;
            }
            match function {
                "iprop" => Count::Lines(fields),
                "bridge" => Count::Bridges(fields),
                "chord" => Count::Chords(fields),
                "rbridge" => Count::RegularBridges(fields),
                _ => Count::SingularBridges(fields),
            }
        }
    };
    let at = subjects.first().unwrap_or(&name);
    let condition = process.condition(counted, bound, is_inverse);
    process.request.conditions.push(condition.map_err(|error| source.locate(at, error))?);
    Ok(())
}

/// QGRAF numbers the incoming legs −1, −3, … and the outgoing ones −2, −4, ….
fn leg_numbers(source: &Source, process: &Process, indices: &[&str]) -> Result<Vec<usize>> {
    let initial = process.request.initial;
    let all = process.request.externals.len();
    let leg = |word: &&str| {
        let index: Option<usize> = word.strip_prefix('-').and_then(|digits| digits.parse().ok());
        match index {
            Some(index) if index % 2 == 1 && index.div_ceil(2) <= initial => Ok(index.div_ceil(2)),
            Some(index @ 2..) if index % 2 == 0 && index / 2 <= all - initial => {
                Ok(initial + index / 2)
            }
            _ => Err(source
                .locate(word, Error::input(format!("`{word}` is not the index of a leg")))
                .with_help("incoming legs are -1, -3, … and outgoing ones -2, -4, …")),
        }
    };
    indices.iter().map(leg).collect()
}
