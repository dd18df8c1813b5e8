//! Reads a projector file that only multiplies, into the factors that it multiplies by.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::expression::{COLOR_SYMBOLS, Spelling};
use super::multiplications::{Multiplication, multiplications};
use crate::algebra::{Notation, Number, exact, multiply_out};
use crate::error::{Error, Result};
use crate::family::{self, Vector};
use crate::integrand::{Amplitude, Factor, Label, Scalar, Structure, Symbol};
use crate::model::rules::{Gamma, Index, Tensor};
use crate::syntax::expression::{self, Formula};

const MOST_TERMS: usize = 100_000;
const MOST_POWER: i64 = 20;

/// Whether a name that the amplitude does not have is an error. Its couplings are known only once
/// its graphs are, and a file's other faults should be found before that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strictness {
    AnyName,
    KnownNames,
}

struct FileNotation<'a> {
    amplitude: &'a Amplitude<'a>,
    spelling: &'a Spelling,
    strictness: Strictness,
    /// The symbols by their names in FORM.
    symbols: BTreeMap<String, Symbol>,
    /// The names in square brackets, which the formula has as `_0`, `_1` and so on.
    bracketed: Vec<String>,
    /// The names of the summed Lorentz indices. One that joins a momentum to a tensor has none.
    summed: Vec<String>,
    joints: Vec<String>,
}

fn too_large() -> Error {
    Error::input("it is too large")
}

fn place_of(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| !name.is_empty() && known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}

fn scalar(value: Scalar) -> Structure {
    value.into()
}

impl<'a> FileNotation<'a> {
    fn new(amplitude: &'a Amplitude<'a>, spelling: &'a Spelling, strictness: Strictness) -> Self {
        let invariants =
            amplitude.setting.kinematics.invariants.iter().map(|(name, _)| name.as_str());
        let symbols = (invariants.chain(["D"]).map(|name| Symbol::Kinematic(name.into())))
            .chain(amplitude.tables.symbols.used.keys().cloned())
            .chain(COLOR_SYMBOLS.map(Symbol::Color))
            .chain([Symbol::Pi, Symbol::GaugeParameter]);
        let symbols = symbols.map(|symbol| (spelling.symbol(&symbol), symbol)).collect();
        Self {
            amplitude,
            spelling,
            strictness,
            symbols,
            bracketed: Vec::new(),
            summed: Vec::new(),
            joints: Vec::new(),
        }
    }

    fn read(&mut self, text: &str) -> Result<Structure> {
        let mut formula = String::new();
        let mut rest = text;
        while let Some((before, name, after)) = rest.split_once('[').and_then(|(before, inside)| {
            inside.split_once(']').map(|(name, after)| (before, name, after))
        }) {
            formula += &format!("{before}_{}", place_of(&mut self.bracketed, &format!("[{name}]")));
            rest = after;
        }
        let formula = (formula + rest).replace('^', "**");
        multiply_out(&expression::parse(&formula).map_err(Error::input)?, self)
    }

    /// The name as the file has it.
    fn name(&self, word: &str) -> String {
        let place = word.strip_prefix('_').and_then(|number| number.parse::<usize>().ok());
        place.and_then(|place| self.bracketed.get(place)).map_or(word, String::as_str).to_owned()
    }

    fn legs(&self) -> usize {
        self.amplitude.legs.momenta.len()
    }

    fn leg(&self, name: &str, stem: &str) -> Option<u8> {
        let number: usize = name.strip_prefix(stem)?.parse().ok()?;
        (1..=self.legs()).contains(&number).then(|| number as u8 - 1)
    }

    /// The place of an external momentum among those of the kinematics.
    fn momentum(&self, formula: &Formula) -> Option<u8> {
        let Formula::Name(word) = formula else { return None };
        let name = self.name(word);
        let mut momenta = self.amplitude.setting.kinematics.momenta.iter();
        Some(momenta.position(|own| self.spelling.families.legal(own.clone()) == name)? as u8)
    }

    fn summed_index(&mut self, name: &str) -> Result<Index> {
        u8::try_from(place_of(&mut self.summed, name)).map(Index::Summed).map_err(|_| too_large())
    }

    /// The index in a place that has an index or a momentum. A momentum is added to the tensors.
    fn index(&mut self, formula: &Formula, tensors: &mut Vec<Tensor>) -> Result<Index> {
        if let Some(momentum) = self.momentum(formula) {
            let index = self.summed_index("")?;
            tensors.push(Tensor::Momentum(momentum, index));
            return Ok(index);
        }
        match *formula {
            Formula::Name(name) if name.starts_with("lor") => {
                match (self.leg(name, "lor"), self.leg(name, "lorb")) {
                    (Some(leg), _) => Ok(Index::Leg(leg)),
                    (_, Some(leg)) => Ok(Index::Second(leg)),
                    _ => self.summed_index(name),
                }
            }
            _ => {
                Err(Error::input("expected one external momentum, or a Lorentz index such as lor1"))
            }
        }
    }

    fn joint(&mut self, name: &str) -> Result<u8> {
        u8::try_from(self.legs() + place_of(&mut self.joints, name)).map_err(|_| too_large())
    }

    fn spinor_index(&mut self, formula: &Formula) -> Result<u8> {
        match *formula {
            Formula::Name(name) if name.starts_with("spin") => {
                self.leg(name, "spin").map_or_else(|| self.joint(name), Ok)
            }
            _ => {
                Err(Error::input("a chain begins with two spinor indices, such as spin1 and spin2"))
            }
        }
    }

    fn chain(
        &mut self,
        ends: [u8; 2],
        matrices: &[Formula],
        tensors: &mut Vec<Tensor>,
    ) -> Result<Tensor> {
        let gamma = |formula: &Formula| match formula {
            Formula::Name("g5") => Ok(Gamma::Five),
            _ => self.index(formula, tensors).map(Gamma::Vector),
        };
        Ok(Tensor::Chain(ends, matrices.iter().map(gamma).collect::<Result<_>>()?))
    }

    /// One over a formula, factor by factor, so that each denominator is one that can cancel.
    fn over(&mut self, divisor: &Formula) -> Result<Structure> {
        match divisor {
            Formula::Chain(first, rest) if rest.iter().all(|(operator, _)| *operator == "*") => {
                let mut factors = rest.iter().map(|(_, factor)| factor);
                factors
                    .try_fold(self.over(first)?, |product, factor| Ok(product * self.over(factor)?))
            }
            Formula::Power(parts) if matches!(parts[1].whole_number(), Some(1..=MOST_POWER)) => {
                Ok(self.over(&parts[0])?.power(parts[1].whole_number().unwrap_or(1) as usize))
            }
            _ => {
                let value = multiply_out(divisor, self)?;
                self.reciprocal(value)
            }
        }
    }

    fn call(&mut self, function: &Formula, arguments: &[Formula]) -> Result<Structure> {
        let mut tensors = Vec::new();
        let tensor = match (function, arguments) {
            (Formula::Name("den"), [divisor]) => return self.over(divisor),
            (Formula::Name("d_"), [mu, nu]) => {
                Tensor::Metric([self.index(mu, &mut tensors)?, self.index(nu, &mut tensors)?])
            }
            (Formula::Name("e_"), [_, _, _, _]) => {
                let mut indices = [Index::Summed(0); 4];
                for (index, argument) in indices.iter_mut().zip(arguments) {
                    *index = self.index(argument, &mut tensors)?;
                }
                Tensor::Epsilon(indices)
            }
            (Formula::Name("chain"), [row, column, matrices @ ..]) => {
                let ends = [self.spinor_index(row)?, self.spinor_index(column)?];
                self.chain(ends, matrices, &mut tensors)?
            }
            (Formula::Name("trace"), matrices) => {
                let joint = self.joint("")?;
                self.chain([joint; 2], matrices, &mut tensors)?
            }
            (_, [index]) if self.momentum(function).is_some() => Tensor::Momentum(
                self.momentum(function).unwrap_or(0),
                self.index(index, &mut tensors)?,
            ),
            _ => {
                return Err(Error::input(
                    "its functions can be d_, e_, chain, trace, den and the external momenta",
                )
                .with_help("`grc amplitudes` lets FORM multiply by any function"));
            }
        };
        tensors.push(tensor);
        Ok(Structure::term(tensors, Scalar::number(1)))
    }

    fn symbol(&self, word: &str) -> Result<Scalar> {
        let name = self.name(word);
        match self.symbols.get(&name) {
            Some(symbol) => Ok(Scalar::atom(symbol.clone())),
            None if name == "i_" => Ok(Number::i().into()),
            None if self.strictness == Strictness::AnyName => {
                Ok(Scalar::atom(Symbol::Kinematic(name.into())))
            }
            None => Err(Error::input(format!("`{name}` is no symbol of this amplitude"))),
        }
    }

    /// A scalar as a polynomial with real coefficients in the invariants, D and the symbols of colour.
    fn as_denominator(&self, scalar: &Scalar) -> Option<family::Polynomial> {
        let name = |symbol: &Symbol| match symbol {
            Symbol::Kinematic(name) => Some(name.to_string()),
            Symbol::Color(_) => Some(self.spelling.symbol(symbol)),
            Symbol::Reciprocal(divisor) => match &**divisor {
                Symbol::Kinematic(name) => Some(format!("(1/{name})")),
                _ => None,
            },
            _ => None,
        };
        let term = |(symbols, number): (&Vec<Symbol>, &Number)| {
            Some((
                symbols.iter().map(name).collect::<Option<_>>()?,
                number.im.is_zero().then(|| number.re.clone())?,
            ))
        };
        scalar.terms().map(term).collect()
    }
}

impl Notation for FileNotation<'_> {
    type Atom = Tensor;
    type Coefficient = Scalar;

    fn leaf(&mut self, formula: &Formula) -> Result<Structure> {
        match formula {
            &Formula::Real(number) if number.fract() == 0.0 && number < 1e15 => {
                Ok(scalar(Number::from(exact(number)).into()))
            }
            Formula::Real(_) => Err(Error::input("a number must be whole and below 10^15")),
            Formula::Name(word) => self.symbol(word).map(scalar),
            Formula::Call(function, arguments) => self.call(function, arguments),
            Formula::Attribute(one, other) => {
                let kinematics = &self.amplitude.setting.kinematics;
                let momenta = [&**one, &Formula::Name(other)]
                    .map(|name| Some(kinematics.momentum(self.momentum(name)?.into())));
                let [Some(one), Some(other)] = momenta else {
                    return Err(Error::input("a scalar product must be of two external momenta"));
                };
                Ok(scalar(Scalar::of_kinematics(&kinematics.product(one, other))))
            }
            _ => Err(Error::input(format!(
                "expected a sum of products, with whole powers up to {MOST_POWER}"
            ))),
        }
    }

    fn reciprocal(&mut self, divisor: Structure) -> Result<Structure> {
        let divisor = divisor.constant().ok_or_else(|| Error::input("it divides by a tensor"))?;
        if divisor.is_zero() {
            return Err(Error::input("it divides by zero"));
        }
        let is_plain =
            |symbol: &Symbol| !matches!(symbol, Symbol::Denominator(_) | Symbol::GaugeParameter);
        if let Some((symbols, number)) =
            divisor.only_term().filter(|(symbols, _)| symbols.iter().all(is_plain))
        {
            return Ok(scalar(Scalar::term(
                symbols.iter().map(Symbol::reciprocal).collect(),
                number.inv(),
            )));
        }
        let sum = self.as_denominator(&divisor).ok_or_else(|| {
            Error::input(
                "a sum in a denominator can have only the invariants, D and the symbols of colour",
            )
        })?;
        Ok(scalar(Scalar::over(&sum)))
    }

    fn exponent(&mut self, formula: &Formula) -> Result<Option<i64>> {
        Ok(formula.whole_number().filter(|exponent| exponent.abs() <= MOST_POWER))
    }

    fn check_product(&mut self, left: &Structure, right: &Structure) -> Result<()> {
        let size = |structure: &Structure| {
            let of_scalar = |scalar: &Scalar| scalar.terms().len() + scalar.atoms().count() / 8;
            structure
                .terms()
                .map(|(tensors, scalar)| of_scalar(scalar) + tensors.len() / 8)
                .sum::<usize>()
        };
        if size(left) * size(right) > MOST_TERMS { Err(too_large()) } else { Ok(()) }
    }

    fn check_result(&mut self, result: &Structure) -> Result<()> {
        if result.terms().len() > MOST_TERMS { Err(too_large()) } else { Ok(()) }
    }
}

/// Whether each term has each index of a leg at most once, and each other index twice or not at all.
fn has_paired_indices(structure: &Structure, legs: usize) -> bool {
    structure.terms().all(|(tensors, _)| {
        let (mut lorentz, mut spinor) = (Vec::new(), Vec::new());
        for tensor in tensors {
            lorentz.extend(tensor.clone().indices_mut().into_iter().map(|index| *index));
            if let Tensor::Chain(ends, _) = tensor {
                spinor.extend(ends);
            }
        }
        lorentz.sort_unstable();
        spinor.sort_unstable();
        let mut lorentz = lorentz.chunk_by(|one, other| one == other);
        lorentz.all(|equal| equal.len() == 1 + usize::from(matches!(equal[0], Index::Summed(_))))
            && spinor
                .chunk_by(|one: &u8, other| one == other)
                .all(|equal| equal.len() == 1 + usize::from(usize::from(equal[0]) >= legs))
    })
}

pub(crate) fn read_projector(
    statements: &str,
    amplitude: &Amplitude,
    spelling: &Spelling,
    strictness: Strictness,
) -> Result<Vec<Factor>> {
    let statements = multiplications(statements).map_err(|line| {
        Error::input(format!("line {line} of the projector is not of the form `Multiply factor;`"))
            .with_help("`grc amplitudes` lets FORM run any statements")
    })?;
    let mut notation = FileNotation::new(amplitude, spelling, strictness);
    let mut structures = Vec::new();
    for Multiplication { line, factor } in &statements {
        let in_factor = |error: Error| {
            error.while_doing(format_args!("in line {line} of the projector, `{factor}`"))
        };
        structures.push(notation.read(factor).map_err(in_factor)?);
    }
    // Factors stay apart unless an index joins them, since their product has more terms.
    let legs = notation.legs();
    if !structures.iter().all(|structure| has_paired_indices(structure, legs)) {
        let mut product = Structure::number(1);
        for structure in structures.drain(..) {
            notation.check_product(&product, &structure)?;
            product = product * structure;
        }
        if !has_paired_indices(&product, legs) {
            return Err(Error::input(
                "a term of the projector has a leg's index twice, or another index not exactly twice",
            ));
        }
        structures.push(product);
    }
    let kinematics = &amplitude.setting.kinematics;
    let labels = Vec::from_iter(
        (0..legs).map(Label::Leg).chain((0..notation.joints.len()).map(Label::Joint)),
    );
    let momenta = Vec::from_iter(
        (0..kinematics.momenta.len()).map(|place| Vector::of_external(kinematics.momentum(place))),
    );
    let factor = |structure| Factor::new(structure, labels.clone(), momenta.clone());
    Ok(structures.into_iter().map(factor).collect())
}
