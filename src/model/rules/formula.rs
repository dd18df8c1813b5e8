//! Multiplies out a formula of a Feynman rule, with exact numbers.

use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::error::{Error, Result};
use crate::syntax::expression::{self, Formula};

const MOST_MONOMIALS: usize = 100_000;
const MOST_POWER: i64 = 20;

pub(super) type Number = Complex<BigRational>;

#[derive(Clone, PartialEq)]
pub(super) enum Atom {
    Parameter { name: String, is_conjugate: bool },
    Root(i64),
    Pi,
    Tensor(String, Vec<i64>),
}

#[derive(Clone)]
pub(super) struct Monomial {
    pub number: Number,
    /// Each with whether it is a divisor.
    pub atoms: Vec<(Atom, bool)>,
}

/// The fraction that the shortest decimal form of a finite number is.
pub(super) fn exact(number: f64) -> BigRational {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    let places = digits.split_once('.').map_or(0, |(_, after)| after.len() as i32);
    let whole =
        BigRational::from_integer(digits.replace('.', "").parse::<i64>().unwrap_or(0).into());
    whole * BigRational::from_integer(10.into()).pow(exponent.parse().unwrap_or(0) - places)
}

/// As one factor, in brackets.
pub(super) fn written(number: &Number) -> String {
    match (number.re.is_zero(), number.im.is_zero()) {
        (_, true) => format!("({})", number.re),
        (true, _) => format!("({}*i_)", number.im),
        _ => format!(
            "({}{}{}*i_)",
            number.re,
            if number.im.is_positive() { "+" } else { "" },
            number.im
        ),
    }
}

pub(super) fn decimal(number: Complex<f64>) -> String {
    written(&Number::new(exact(number.re), exact(number.im)))
}

pub(super) fn expand(text: &str) -> Result<Vec<Monomial>> {
    sum(&expression::parse(text).map_err(Error::input)?)
}

fn constant(re: f64, im: f64) -> Vec<Monomial> {
    vec![Monomial { number: Number::new(exact(re), exact(im)), atoms: Vec::new() }]
}

fn whole(formula: &Formula) -> Option<i64> {
    match *formula {
        Formula::Real(number) if number.fract() == 0.0 && number < 1e9 => Some(number as i64),
        Formula::Negative(ref inner) => whole(inner).map(|number| -number),
        _ => None,
    }
}

fn too_many_terms() -> Error {
    Error::input(format!("multiplied out, it has more terms than the limit of {MOST_MONOMIALS}"))
}

fn unreadable() -> Error {
    Error::input("it is no polynomial")
}

fn product(one: &[Monomial], other: &[Monomial]) -> Result<Vec<Monomial>> {
    let size = |all: &[Monomial]| {
        all.iter()
            .map(|it| 1 + it.atoms.len() + it.number.re.numer().bits() as usize / 64)
            .sum::<usize>()
    };
    if one.len() * size(other) + other.len() * size(one) > 20 * MOST_MONOMIALS {
        return Err(too_many_terms());
    }
    let times = |a: &Monomial, b: &Monomial| Monomial {
        number: &a.number * &b.number,
        atoms: [&a.atoms[..], &b.atoms].concat(),
    };
    Ok(one
        .iter()
        .flat_map(|a| other.iter().map(move |b| times(a, b)))
        .filter(|it| !it.number.is_zero())
        .collect())
}

fn inverse(sum: Vec<Monomial>) -> Result<Vec<Monomial>> {
    match &sum[..] {
        [only]
            if !only.number.is_zero()
                && !only.atoms.iter().any(|it| matches!(it.0, Atom::Tensor(..))) =>
        {
            let atoms = only.atoms.iter().map(|(atom, divides)| (atom.clone(), !divides)).collect();
            Ok(vec![Monomial { number: Number::one() / &only.number, atoms }])
        }
        _ => Err(unreadable()),
    }
}

fn sum(formula: &Formula) -> Result<Vec<Monomial>> {
    let atom =
        |atom: Atom| Ok(vec![Monomial { number: Number::one(), atoms: vec![(atom, false)] }]);
    match formula {
        &Formula::Real(number) if number.is_finite() => Ok(constant(number, 0.0)),
        &Formula::Imaginary(number) if number.is_finite() => Ok(constant(0.0, number)),
        Formula::Name(name) => {
            atom(Atom::Parameter { name: (*name).to_owned(), is_conjugate: false })
        }
        Formula::Attribute(_, "pi") => atom(Atom::Pi),
        Formula::Negative(inner) => product(&constant(-1.0, 0.0), &sum(inner)?),
        Formula::Power(both) => {
            let exponent = whole(&both[1]).ok_or_else(unreadable)?;
            if exponent.abs() > MOST_POWER {
                return Err(Error::input(format!("it has a power past the limit of {MOST_POWER}")));
            }
            let base = if exponent < 0 { inverse(sum(&both[0])?)? } else { sum(&both[0])? };
            (0..exponent.abs()).try_fold(constant(1.0, 0.0), |power, _| product(&power, &base))
        }
        Formula::Chain(first, rest) => {
            rest.iter().try_fold(sum(first)?, |mut all, (operator, next)| {
                match *operator {
                    "+" => all.extend(sum(next)?),
                    "-" => all.extend(product(&constant(-1.0, 0.0), &sum(next)?)?),
                    "*" => all = product(&all, &sum(next)?)?,
                    "/" => all = product(&all, &inverse(sum(next)?)?)?,
                    _ => return Err(unreadable()),
                }
                if all.len() > MOST_MONOMIALS { Err(too_many_terms()) } else { Ok(all) }
            })
        }
        Formula::Call(function, arguments) => {
            let (Formula::Name(name) | Formula::Attribute(_, name)) = **function else {
                return Err(unreadable());
            };
            let indices: Option<Vec<i64>> = arguments.iter().map(whole).collect();
            match (name, &arguments[..], indices.as_deref()) {
                ("complex", [re, im], _) => Ok([
                    product(&constant(1.0, 0.0), &sum(re)?)?,
                    product(&constant(0.0, 1.0), &sum(im)?)?,
                ]
                .concat()),
                ("complexconjugate", [Formula::Name(name)], _) => {
                    atom(Atom::Parameter { name: (*name).to_owned(), is_conjugate: true })
                }
                ("sqrt", _, Some(&[number])) if number > 0 => atom(Atom::Root(number)),
                (_, _, Some(indices)) => atom(Atom::Tensor(name.to_owned(), indices.to_vec())),
                _ => Err(Error::input(format!(
                    "`{name}` is a function or a form factor, for which there is no rule"
                ))),
            }
        }
        _ => Err(unreadable()),
    }
}
