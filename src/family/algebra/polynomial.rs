//! Polynomials in named momenta and invariants, with rational coefficients.
//!
//! A reciprocal is an atom that is named as it is printed, such as `(1/x)` or `(1/(s+t))`.

use std::cell::Cell;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use crate::algebra::{self, Atom, Coefficient, Notation, multiply_out};
use crate::error::{Error, Result};
use crate::syntax::expression::{self, Formula};

/// No propagator and no scalar product comes near these limits.
const MOST_DEGREE: usize = 8;
const MOST_PRODUCTS: usize = 10_000;
const MOST_NUMBER: f64 = 1e15;
const MOST_BITS: u64 = 256;

/// The symbols of a term, sorted and with repeats.
pub(crate) type Monomial = Vec<String>;

pub(crate) type Polynomial = algebra::Polynomial<String, BigRational>;

impl Atom for String {
    fn reciprocal_of(&self) -> Option<Self> {
        Some(self.strip_prefix("(1/")?.strip_suffix(')')?.to_owned())
    }
}

/// The operations on terms that the expressions of one text may still take. An alias in YAML has
/// its expression evaluated again, so a short file could otherwise take any time.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    pub fn for_text(text: &str) -> Self {
        Self(Cell::new(400_000 + 40 * text.len()))
    }

    fn spend(&self, operations: usize) -> Result<()> {
        crate::interrupt::check()?;
        let left = self.0.get();
        self.0.set(left.saturating_sub(operations));
        if operations > left {
            return Err(Error::input(
                "the expressions of this file take too many operations for its size",
            ));
        }
        Ok(())
    }
}

/// The notation of Kira's files and of `--mass`.
struct KinematicNotation<'a> {
    value_of_name: &'a dyn Fn(&str) -> Result<Polynomial>,
    budget: &'a Budget,
}

fn too_large() -> Error {
    Error::input("this expression is too large")
}

impl Notation for KinematicNotation<'_> {
    type Atom = String;
    type Coefficient = BigRational;

    fn leaf(&mut self, formula: &Formula) -> Result<Polynomial> {
        let value = match formula {
            Formula::Real(number) if number.fract() == 0.0 && *number < MOST_NUMBER => {
                Polynomial::number(*number as i64)
            }
            Formula::Real(_) => {
                return Err(Error::input(
                    "a number must be whole and below 10^15; write a fraction as 1/2",
                ));
            }
            Formula::Name(name) => (self.value_of_name)(name)?,
            _ => return Err(Error::input("expected a polynomial in momenta and invariants")),
        };
        self.budget.spend(value.terms().len())?;
        Ok(value)
    }

    fn reciprocal(&mut self, divisor: Polynomial) -> Result<Polynomial> {
        if divisor.is_zero() {
            return Err(Error::input("expected a sum, a product, or a quotient by what is not 0"));
        }
        Ok(divisor.reciprocal())
    }

    fn exponent(&mut self, formula: &Formula) -> Result<Option<i64>> {
        let value = multiply_out(formula, self)?.constant().filter(BigRational::is_integer);
        match value.and_then(|value| value.to_usize()) {
            Some(exponent) if exponent <= MOST_DEGREE => Ok(Some(exponent as i64)),
            _ => {
                Err(Error::input(format!("a power must be a whole number from 0 to {MOST_DEGREE}")))
            }
        }
    }

    fn check_product(&mut self, left: &Polynomial, right: &Polynomial) -> Result<()> {
        let products = left.terms().len() * right.terms().len();
        self.budget.spend(products.min(MOST_PRODUCTS))?;
        if products > MOST_PRODUCTS { Err(too_large()) } else { Ok(()) }
    }

    fn check_result(&mut self, result: &Polynomial) -> Result<()> {
        self.budget.spend(result.terms().len())?;
        let is_small = |(monomial, factor): (&Monomial, &BigRational)| {
            monomial.len() <= MOST_DEGREE
                && factor.numer().bits() + factor.denom().bits() <= MOST_BITS
        };
        if result.terms().all(is_small) { Ok(()) } else { Err(too_large()) }
    }
}

/// Why a system of linear equations has no unique solution.
pub(crate) enum Unsolved {
    /// The equation of this index asks for more than the earlier ones allow.
    Contradiction(usize),
    /// No equation fixes the unknown of this index.
    Open(usize),
    /// The equation of this index would have to be divided by a sum.
    Sum(usize),
}

impl Polynomial {
    pub fn symbol(name: &str) -> Self {
        Self::atom(name.to_owned())
    }

    /// A sum of symbols, each with a whole factor.
    pub fn linear<'a>(terms: impl Iterator<Item = (&'a str, i64)>) -> Self {
        terms.map(|(name, factor)| (vec![name.to_owned()], BigRational::whole(factor))).collect()
    }

    /// Reads sums, products and powers, with `^` or `**`.
    pub fn parse(
        text: &str,
        value_of_name: &dyn Fn(&str) -> Result<Self>,
        budget: &Budget,
    ) -> Result<Self> {
        budget.spend(text.len())?;
        let text = text.replace('^', "**");
        let formula = expression::parse(&text).map_err(Error::input)?;
        multiply_out(&formula, &mut KinematicNotation { value_of_name, budget })
    }

    /// The coefficient of the product of these symbols, which may be in any order.
    pub fn coefficient(&self, symbols: &[&String]) -> BigRational {
        let mut monomial: Monomial = symbols.iter().copied().cloned().collect();
        monomial.sort();
        self.coefficient_of(&monomial)
    }

    /// The polynomial must not be 0. The reciprocal of a sum is a new atom, which cancels against nothing.
    pub fn reciprocal(&self) -> Self {
        let Some((monomial, factor)) = self.only_term() else {
            return Self::atom(format!("(1/({self}))"));
        };
        let inverse = |name: &String| name.reciprocal_of().unwrap_or_else(|| format!("(1/{name})"));
        Self::term(monomial.iter().map(inverse).collect(), factor.recip())
    }

    /// The greatest single term that goes into all of these, so that whole coefficients are left. It
    /// has the sign of their last term.
    pub fn content(polynomials: &[Self]) -> Self {
        let terms = || polynomials.iter().flat_map(Self::terms);
        let Some((last, last_factor)) = terms().last() else { return Self::number(1) };
        let mut common = last.clone();
        let (mut top, mut bottom) = (BigInt::ZERO, BigInt::one());
        for (monomial, factor) in terms() {
            let mut rest = monomial.clone();
            common.retain(|name| {
                rest.iter().position(|own| own == name).map(|place| rest.remove(place)).is_some()
            });
            top = top.gcd(factor.numer());
            bottom = bottom.lcm(factor.denom());
        }
        Self::term(common, BigRational::new(top, bottom) * last_factor.signum())
    }

    /// With one symbol replaced by a value.
    pub fn substituted(&self, name: &str, value: &Self) -> Self {
        self.replaced(|monomial| {
            let factor = |own: &String| if own == name { value.clone() } else { Self::symbol(own) };
            Some(monomial.iter().map(factor).fold(Self::number(1), |product, next| product * next))
        })
    }

    /// The names that occur in it, also within reciprocals.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let words = self.atoms().flat_map(move |atom| atom.split(is_separator));
        words.filter(|word| word.starts_with(char::is_alphabetic))
    }

    /// What multiplies a monomial, in the terms that have it.
    fn cofactor(&self, divisor: &Monomial) -> Self {
        let quotient = |monomial: &Monomial| {
            if !divisor.iter().all(|symbol| monomial.contains(symbol)) {
                return None;
            }
            let mut rest = monomial.clone();
            for symbol in divisor {
                rest.remove(rest.iter().position(|own| own == symbol)?);
            }
            Some(rest)
        };
        self.terms().filter_map(|(own, factor)| Some((quotient(own)?, factor.clone()))).collect()
    }

    /// Its text, given the text of each monomial.
    pub fn spelt(&self, spell: impl Fn(&[String]) -> String) -> String {
        let mut text = String::new();
        for (monomial, factor) in self.terms() {
            if factor.is_negative() {
                text.push('-');
            } else if !text.is_empty() {
                text.push('+');
            }
            text += &match (monomial.is_empty(), factor.abs()) {
                (true, size) => size.to_string(),
                (false, size) if size.is_one() => spell(monomial),
                (false, size) => format!("{size}*{}", spell(monomial)),
            };
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    /// Solves equations, each a polynomial that is zero, for monomials that occur linearly.
    pub fn solve(equations: &[Self], unknowns: &[Monomial]) -> Result<Vec<Self>, Unsolved> {
        // Each row is solved for one unknown, which has the coefficient 1 there and is in no other row.
        let mut rows: Vec<(usize, Self)> = Vec::new();
        let eliminate = |row: &mut Self, (unknown, pivot): &(usize, Self)| {
            let factor = row.cofactor(&unknowns[*unknown]);
            *row += &(pivot * &-&factor);
        };
        for (index, equation) in equations.iter().enumerate() {
            let mut row = equation.clone();
            for pivot in &rows {
                eliminate(&mut row, pivot);
            }
            let factors = unknowns.iter().map(|unknown| row.cofactor(unknown)).enumerate();
            let simplest = factors
                .filter(|(_, factor)| !factor.is_zero())
                .min_by_key(|(_, factor)| (factor.terms().len(), factor.atoms().count()));
            let pivot = match simplest {
                None if row.is_zero() => continue,
                None => return Err(Unsolved::Contradiction(index)),
                Some((_, factor)) if factor.terms().len() > 1 => return Err(Unsolved::Sum(index)),
                Some((unknown, factor)) => (unknown, &row * &factor.reciprocal()),
            };
            for (_, earlier) in &mut rows {
                eliminate(earlier, &pivot);
            }
            rows.push(pivot);
        }
        let value = |(index, unknown): (usize, &Monomial)| {
            let (_, row) =
                rows.iter().find(|(solved, _)| *solved == index).ok_or(Unsolved::Open(index))?;
            Ok(&Self::term(unknown.clone(), BigRational::one()) - row)
        };
        unknowns.iter().enumerate().map(value).collect()
    }
}

/// As Kira, FORM and Mathematica all read it.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = |equal: &[String]| match equal {
            [only] => only.clone(),
            _ => format!("{}^{}", equal[0], equal.len()),
        };
        f.write_str(&self.spelt(|symbols| {
            Vec::from_iter(symbols.chunk_by(|one, other| one == other).map(power)).join("*")
        }))
    }
}
