//! Polynomials with rational coefficients, in named symbols. A reciprocal is a symbol such as `(1/x)`.

use std::cell::Cell;
use std::collections::btree_map::{BTreeMap, Entry};
use std::fmt;
use std::ops::{Add, Mul, Sub};

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::error::{Error, Result};
use crate::syntax::expression::{self, Formula};

/// No propagator and no scalar product comes near these.
const MOST_DEGREE: usize = 8;
const MOST_PRODUCTS: usize = 10_000;
const MOST_NUMBER: f64 = 1e15;

/// The operations on terms that the expressions of one text may still take. An alias in YAML has
/// its expression evaluated again, so a short file could otherwise take any time.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    pub fn for_text(text: &str) -> Self {
        Self(Cell::new(400_000 + 40 * text.len()))
    }

    fn spend(&self, operations: usize) -> Result<()> {
        crate::interrupt::check()?;
        let left = self.0.get().checked_sub(operations);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or_else(|| {
            Error::input("the expressions of this file take too many operations for its size")
        })
    }
}

/// Its symbols, sorted and with repeats.
pub(crate) type Monomial = Vec<String>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial(BTreeMap<Monomial, BigRational>);

impl Polynomial {
    pub fn number(value: i64) -> Self {
        Self::term(Vec::new(), BigRational::from_integer(value.into()))
    }

    pub fn symbol(name: &str) -> Self {
        Self::term(vec![name.to_owned()], BigRational::one())
    }

    pub fn term(monomial: Monomial, factor: BigRational) -> Self {
        Self([(monomial, factor)].into_iter().filter(|(_, factor)| !factor.is_zero()).collect())
    }

    /// Distinct symbols, each with a factor that is not 0.
    pub fn linear<'a>(terms: impl Iterator<Item = (&'a str, i64)>) -> Self {
        let term = |(name, factor): (&str, i64)| {
            (vec![name.to_owned()], BigRational::from_integer(factor.into()))
        };
        Self(terms.map(term).collect())
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &BigRational)> + Clone {
        self.0.iter()
    }

    pub fn symbols(&self) -> impl Iterator<Item = &String> {
        self.0.keys().flatten()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, symbols: &[&String]) -> BigRational {
        let mut monomial: Monomial = symbols.iter().copied().cloned().collect();
        monomial.sort();
        self.0.get(&monomial).cloned().unwrap_or_default()
    }

    pub fn scaled(&self, factor: &BigRational) -> Self {
        self * &Self::term(Vec::new(), factor.clone())
    }

    fn add_term(&mut self, monomial: Monomial, factor: BigRational) {
        match self.0.entry(monomial) {
            Entry::Vacant(place) => _ = place.insert(factor),
            Entry::Occupied(mut place) => match sum(place.get(), &factor) {
                sum if sum.is_zero() => drop(place.remove()),
                sum => drop(place.insert(sum)),
            },
        }
    }

    /// With each monomial for which there is a value replaced by that.
    pub fn replaced(&self, value: impl Fn(&Monomial) -> Option<Self>) -> Self {
        self.terms().fold(Self::default(), |sum, (monomial, factor)| {
            &sum + &value(monomial).map_or_else(
                || Self::term(monomial.clone(), factor.clone()),
                |it| it.scaled(factor),
            )
        })
    }

    /// Reads sums, products and powers, with `^` or `**`. `value` says what each name stands for.
    pub fn parse(
        text: &str,
        value: &dyn Fn(&str) -> Result<Self>,
        budget: &Budget,
    ) -> Result<Self> {
        budget.spend(text.len())?;
        Self::evaluate(
            &expression::parse(&text.replace('^', "**")).map_err(Error::input)?,
            value,
            budget,
        )
    }

    fn evaluate(
        formula: &Formula,
        value: &dyn Fn(&str) -> Result<Self>,
        budget: &Budget,
    ) -> Result<Self> {
        let evaluate = |formula| {
            let found = Self::evaluate(formula, value, budget)?;
            budget.spend(found.0.len()).map(|()| found)
        };
        match formula {
            Formula::Real(number) if number.fract() == 0.0 && *number < MOST_NUMBER => {
                Ok(Self::number(*number as i64))
            }
            Formula::Real(_) => {
                Err(Error::input("a number must be whole and below 10^15; write a fraction as 1/2"))
            }
            Formula::Name(name) => value(name),
            Formula::Negative(inner) => Ok(&Self::default() - &evaluate(inner)?),
            Formula::Power(parts) => {
                let (base, power) = (evaluate(&parts[0])?, evaluate(&parts[1])?.constant());
                let power = power
                    .filter(BigRational::is_integer)
                    .and_then(|it| it.to_usize())
                    .filter(|&it| it <= MOST_DEGREE);
                let power = power.ok_or_else(|| {
                    Error::input(format!("a power must be a whole number from 0 to {MOST_DEGREE}"))
                })?;
                (0..power)
                    .try_fold(Self::number(1), |product, _| product.checked_product(&base, budget))
            }
            Formula::Chain(first, others) => {
                others.iter().try_fold(evaluate(first)?, |left, (operator, right)| {
                    let right = evaluate(right)?;
                    budget.spend(left.0.len())?;
                    match *operator {
                        "+" => Ok(&left + &right),
                        "-" => Ok(&left - &right),
                        "*" => left.checked_product(&right, budget),
                        "/" if !right.is_zero() => {
                            left.checked_product(&right.reciprocal(), budget)
                        }
                        _ => Err(Error::input(
                            "expected a sum, a product, or a quotient by what is not 0",
                        )),
                    }
                })
            }
            _ => Err(Error::input("expected a polynomial in momenta and invariants")),
        }
    }

    /// It must not be 0. That of a sum is a new symbol, which cancels against nothing.
    fn reciprocal(&self) -> Self {
        let [(monomial, factor)] = Vec::from_iter(self.terms())[..] else {
            return Self::symbol(&format!("(1/({self}))"));
        };
        let mut symbols = Vec::from_iter(monomial.iter().map(|it| inverse_symbol(it)));
        symbols.sort();
        Self::term(symbols, factor.recip())
    }

    /// With one symbol replaced.
    pub fn substituted(&self, name: &str, value: &Self) -> Self {
        self.replaced(|monomial| {
            let factor = |own: &String| if own == name { value.clone() } else { Self::symbol(own) };
            Some(monomial.iter().map(factor).fold(Self::number(1), |product, it| &product * &it))
        })
    }

    /// The names in it, those within reciprocals too.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let words = self
            .symbols()
            .flat_map(|it| it.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        words.filter(|word| word.starts_with(char::is_alphabetic))
    }

    /// What multiplies a monomial, in the terms that have it.
    fn cofactor(&self, monomial: &Monomial) -> Self {
        let without = |own: &Monomial| {
            monomial.iter().all(|it| own.contains(it)).then_some(())?;
            monomial.iter().try_fold(own.clone(), |mut rest, symbol| {
                rest.remove(rest.iter().position(|it| it == symbol)?);
                Some(rest)
            })
        };
        Self(
            self.terms()
                .filter_map(|(own, factor)| Some((without(own)?, factor.clone())))
                .collect(),
        )
    }

    pub fn constant(&self) -> Option<BigRational> {
        self.symbols().next().is_none().then(|| self.coefficient(&[]))
    }

    fn checked_product(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let is_small = |(monomial, factor): (&Monomial, &BigRational)| {
            monomial.len() <= MOST_DEGREE && factor.numer().bits() + factor.denom().bits() <= 256
        };
        let products = self.0.len() * other.0.len();
        budget.spend(products.min(MOST_PRODUCTS))?;
        let product = (products <= MOST_PRODUCTS).then(|| self * other);
        product
            .filter(|it| it.terms().all(is_small))
            .ok_or_else(|| Error::input("this expression is too large"))
    }

    /// Its text, given that of each monomial.
    pub fn spelt(&self, spell: impl Fn(&[String]) -> String) -> String {
        let mut text = String::new();
        for (monomial, factor) in self.terms() {
            text += if factor.is_negative() {
                "-"
            } else if text.is_empty() {
                ""
            } else {
                "+"
            };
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
        let mut rows: Vec<(usize, Self)> = Vec::new();
        let reduced = |row: &Self, (unknown, pivot): &(usize, Self)| {
            Some(row.cofactor(&unknowns[*unknown]))
                .filter(|it| !it.is_zero())
                .map(|it| row - &(pivot * &it))
        };
        for (index, equation) in equations.iter().enumerate() {
            let row = rows
                .iter()
                .fold(equation.clone(), |row, pivot| reduced(&row, pivot).unwrap_or(row));
            let factors = unknowns.iter().map(|unknown| row.cofactor(unknown)).enumerate();
            let simplest = factors
                .filter(|it| !it.1.is_zero())
                .min_by_key(|it| (it.1.0.len(), it.1.symbols().count()));
            let pivot = match simplest {
                None if row.is_zero() => continue,
                None => return Err(Unsolved::Contradiction(index)),
                Some((_, factor)) if factor.0.len() > 1 => return Err(Unsolved::Sum(index)),
                Some((unknown, factor)) => (unknown, &row * &factor.reciprocal()),
            };
            for (_, earlier) in &mut rows {
                if let Some(cleared) = reduced(earlier, &pivot) {
                    *earlier = cleared;
                }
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

pub(crate) enum Unsolved {
    /// The equation of this index asks for more than the earlier ones allow.
    Contradiction(usize),
    /// No equation fixes the unknown of this index.
    Open(usize),
    /// The equation of this index would have to be divided by a sum.
    Sum(usize),
}

/// Most factors are whole, and then there is no common divisor to look for.
fn sum(one: &BigRational, other: &BigRational) -> BigRational {
    if one.is_integer() && other.is_integer() {
        (one.numer() + other.numer()).into()
    } else {
        one + other
    }
}

fn product(one: &BigRational, other: &BigRational) -> BigRational {
    if one.is_integer() && other.is_integer() {
        (one.numer() * other.numer()).into()
    } else {
        one * other
    }
}

fn inverse_symbol(symbol: &str) -> String {
    match symbol.strip_prefix("(1/").and_then(|rest| rest.strip_suffix(')')) {
        Some(own) => own.to_owned(),
        None => format!("(1/{symbol})"),
    }
}

/// Sorted, and with each reciprocal cancelled where it can be.
fn tidied(mut monomial: Monomial) -> Monomial {
    monomial.sort();
    let mut place = 0;
    while let Some(own) = monomial.get(place).filter(|it| it.starts_with('(')) {
        let inverse = inverse_symbol(own);
        match monomial.iter().rposition(|it| *it == inverse).filter(|&other| other > place) {
            Some(other) => drop((monomial.remove(other), monomial.remove(place))),
            None => place += 1,
        }
    }
    monomial
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.clone();
        other.terms().for_each(|(monomial, factor)| sum.add_term(monomial.clone(), factor.clone()));
        sum
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        let mut difference = self.clone();
        other.terms().for_each(|(monomial, factor)| difference.add_term(monomial.clone(), -factor));
        difference
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut all = Polynomial::default();
        for (left, one) in self.terms() {
            for (right, another) in other.terms() {
                all.add_term(tidied([&left[..], &right[..]].concat()), product(one, another));
            }
        }
        all
    }
}

/// As Kira, FORM and Mathematica all read it.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = |equal: &[String]| {
            if equal.len() == 1 {
                equal[0].clone()
            } else {
                format!("{}^{}", equal[0], equal.len())
            }
        };
        f.write_str(
            &self.spelt(|symbols| {
                Vec::from_iter(symbols.chunk_by(|a, b| a == b).map(power)).join("*")
            }),
        )
    }
}
