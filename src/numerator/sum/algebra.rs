//! Products of the symbols that are left once an integrand is contracted, each with one spelling.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::poles::PoleTests;
use super::tables::{Mirror, Table};
use crate::algebra::{Atom, Integer, Number};
use crate::error::{Error, Result};
use crate::family;
use crate::integrand::{Scalar, Symbol};

/// The name of the dimension among the variables. No invariant may have it.
const DIMENSION: &str = "D";

/// The power of each of the [variables](Symbolics::variables), which may be negative.
pub(crate) type Exponents = SmallVec<[i16; 8]>;

/// A factor of the outer part of a monomial.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Object {
    Imaginary,
    /// A coupling, a mass, a root, a colour factor or the like, but no invariant and no reciprocal.
    Symbol(Symbol),
    /// An element of the colour basis.
    Color(usize),
    /// A cut bridge: its denominator, and the power of that.
    Delta(Arc<family::Polynomial>, usize),
    Epsilon([Arc<str>; 4]),
    /// One over a sum of the variables. The sum has whole coefficients, no common factor, and a positive last term.
    Pole(Arc<family::Polynomial>),
}

/// Objects in their order, each with its power. The poles come last.
pub(crate) type Outer = Vec<(Object, i32)>;

/// The places of the two parts. The place 0 is that of 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial {
    pub outer: u32,
    pub inner: u32,
}

/// A sum of monomials over a positive denominator. A monomial may occur more than once.
#[derive(Clone)]
pub(crate) struct Value {
    pub denominator: Integer,
    pub terms: Vec<(Monomial, Integer)>,
}

/// The tables and the relations of one amplitude, which all threads share.
pub(crate) struct Symbolics {
    /// The names of the invariants and of D, in their order.
    pub variables: Vec<String>,
    /// The masses and the roots, each with its square.
    pub squares: BTreeMap<Symbol, family::Polynomial>,
    /// The highest power of 1 − ξ that is kept, or `None` for all.
    pub xi_power: Option<u16>,
    inner: Mutex<Table<Exponents>>,
    outer: Mutex<Table<Outer>>,
}

impl Symbolics {
    pub fn new(
        mut variables: Vec<String>,
        squares: BTreeMap<Symbol, family::Polynomial>,
        xi_power: Option<u16>,
    ) -> Self {
        variables.push(DIMENSION.to_owned());
        variables.sort();
        variables.dedup();
        let inner = Table::beginning_with(Exponents::from_elem(0, variables.len())).into();
        Self {
            variables,
            squares,
            xi_power,
            inner,
            outer: Table::beginning_with(Outer::new()).into(),
        }
    }
}

/// The product of two outer parts.
#[derive(Clone)]
enum OuterProduct {
    Plain {
        outer: u32,
        is_negative: bool,
    },
    /// A square has become a polynomial, or the power of 1 − ξ is too high.
    General(Arc<Value>),
}

/// One thread's access to the [`Symbolics`], with what it has worked out before.
pub(crate) struct Algebra<'a> {
    pub(crate) shared: &'a Symbolics,
    pub(super) inner: Mirror<'a, Exponents>,
    pub(super) outer: Mirror<'a, Outer>,
    inner_products: FxHashMap<[u32; 2], u32>,
    outer_products: FxHashMap<[u32; 2], OuterProduct>,
    symbols: FxHashMap<Symbol, Value>,
    pub(super) pole_tests: PoleTests,
}

impl Monomial {
    /// As a key for a [table](crate::numerator::table), which must be odd.
    pub(super) fn packed(self) -> u64 {
        u64::from(self.outer) << 32 | u64::from(self.inner) << 1 | 1
    }

    pub(super) fn unpacked(key: u64) -> Self {
        Self { outer: (key >> 32) as u32, inner: key as u32 >> 1 }
    }
}

impl Value {
    pub const ZERO: Self = Self { denominator: Integer::ONE, terms: Vec::new() };

    fn term(monomial: Monomial, factor: &BigRational) -> Self {
        Self {
            denominator: factor.denom().clone().into(),
            terms: vec![(monomial, factor.numer().clone().into())],
        }
    }

    pub fn one() -> Self {
        Self { denominator: Integer::ONE, terms: vec![(Monomial::default(), Integer::ONE)] }
    }

    /// Writes it over a multiple of its denominator.
    pub fn expand_to(&mut self, denominator: &Integer) {
        if self.denominator != *denominator {
            let factor = denominator.over(&self.denominator);
            for (_, coefficient) in &mut self.terms {
                *coefficient = coefficient.times(&factor);
            }
            self.denominator = denominator.clone();
        }
    }

    pub fn add(&mut self, mut other: Self) {
        let common = self.denominator.lcm(&other.denominator);
        self.expand_to(&common);
        other.expand_to(&common);
        self.terms.append(&mut other.terms);
    }

    /// With like terms added.
    pub fn collected(self) -> Self {
        let mut sums = FxHashMap::default();
        for (monomial, coefficient) in &self.terms {
            sums.entry(*monomial).or_insert(Integer::ZERO).add_product(coefficient, &Integer::ONE);
        }
        Self { terms: sums.into_iter().filter(|(_, sum)| !sum.is_zero()).collect(), ..self }
    }
}

impl<'a> Algebra<'a> {
    pub fn new(shared: &'a Symbolics) -> Self {
        Self {
            shared,
            inner: Mirror::new(&shared.inner),
            outer: Mirror::new(&shared.outer),
            inner_products: FxHashMap::default(),
            outer_products: FxHashMap::default(),
            symbols: FxHashMap::default(),
            pole_tests: PoleTests::new(shared.variables.len()),
        }
    }

    /// The names of the variables that [`Exponents`] refer to.
    pub fn variables(&self) -> &'a [String] {
        &self.shared.variables
    }

    pub fn objects(&self, outer: u32) -> &[(Object, i32)] {
        self.outer.at(outer)
    }

    pub(crate) fn object(&mut self, object: Object, power: i32) -> Value {
        let outer = self.outer.place_of(&vec![(object, power)]);
        Value::term(Monomial { outer, inner: 0 }, &BigRational::one())
    }

    /// A product of variables, in which a power is a repeat.
    pub(super) fn exponents(&self, names: &[String]) -> Result<Exponents> {
        let mut exponents = Exponents::from_elem(0, self.shared.variables.len());
        for name in names {
            let Ok(place) = self.shared.variables.binary_search(name) else {
                return Err(Error::input(format!("`{name}` is no invariant of the kinematics")));
            };
            exponents[place] += 1;
        }
        Ok(exponents)
    }

    fn variable(&mut self, name: &str, power: i16) -> Result<Value> {
        let mut exponents = self.exponents(&[name.to_owned()])?;
        for exponent in &mut exponents {
            *exponent *= power;
        }
        Ok(Value::term(
            Monomial { outer: 0, inner: self.inner.place_of(&exponents) },
            &BigRational::one(),
        ))
    }

    pub(crate) fn dimension(&mut self) -> Result<Value> {
        self.variable(DIMENSION, 1)
    }

    pub(crate) fn number(&mut self, number: &Number) -> Value {
        let mut value = Value::ZERO;
        if !number.re.is_zero() {
            value = Value::term(Monomial::default(), &number.re);
        }
        if !number.im.is_zero() {
            let outer = self.outer.place_of(&vec![(Object::Imaginary, 1)]);
            value.add(Value::term(Monomial { outer, inner: 0 }, &number.im));
        }
        value
    }

    pub(crate) fn scalar(&mut self, scalar: &Scalar) -> Result<Value> {
        let mut sum = Value::ZERO;
        for (symbols, number) in scalar.terms() {
            let mut product = self.number(number);
            for symbol in symbols {
                let factor = self.symbol(symbol)?;
                product = self.times(&product, &factor)?;
            }
            sum.add(product);
        }
        Ok(sum)
    }

    pub(crate) fn kinematic(&mut self, value: &family::Polynomial) -> Result<Value> {
        self.scalar(&Scalar::of_kinematics(value))
    }

    fn symbol(&mut self, symbol: &Symbol) -> Result<Value> {
        if let Some(known) = self.symbols.get(symbol) {
            return Ok(known.clone());
        }
        let value = match symbol {
            Symbol::Kinematic(name) => self.variable(name, 1)?,
            Symbol::Denominator(divisor) => self.over(divisor)?,
            &Symbol::InverseDimension(less) => self.over(
                &(family::Polynomial::symbol(DIMENSION) - family::Polynomial::number(less.into())),
            )?,
            Symbol::Reciprocal(divisor) => match (&**divisor, self.shared.squares.get(divisor)) {
                (Symbol::Kinematic(name), _) => self.variable(name, -1)?,
                // One over a mass is that mass over its square, so that it has one spelling.
                (_, Some(square)) => {
                    let (mass, over_square) = (self.symbol(divisor)?, self.over(square)?);
                    self.times(&mass, &over_square)?
                }
                (divisor, None) => self.object(Object::Symbol(divisor.clone()), -1),
            },
            _ => self.object(Object::Symbol(symbol.clone()), 1),
        };
        self.symbols.insert(symbol.clone(), value.clone());
        Ok(value)
    }

    /// One over a polynomial, with its common factor and its sign taken out.
    pub(crate) fn over(&mut self, divisor: &family::Polynomial) -> Result<Value> {
        if let Some(inner_divisor) = divisor.atoms().find_map(Atom::reciprocal_of) {
            return self.over_fraction(divisor, &inner_divisor);
        }
        if divisor.is_zero() {
            return Err(Error::input("a denominator is zero: a bridge is on its shell, or a projector is singular")
                .with_help("--filter onshell,notadpole drops such bridges, and --drop-poles those of a relation"));
        }
        let inverse_content =
            family::Polynomial::content(std::slice::from_ref(divisor)).reciprocal();
        let value = self.kinematic(&inverse_content)?;
        if divisor.terms().len() == 1 {
            return Ok(value);
        }
        let pole = self.object(Object::Pole((divisor * &inverse_content).into()), 1);
        self.times(&value, &pole)
    }

    /// One over a polynomial that has itself a denominator, which goes into the numerator.
    fn over_fraction(&mut self, divisor: &family::Polynomial, denominator: &str) -> Result<Value> {
        let atom = format!("(1/{denominator})");
        let denominator = family::value(denominator)?;
        let cleared = divisor.replaced(|monomial| {
            let mut rest = monomial.clone();
            let Some(place) = rest.iter().position(|own| *own == atom) else {
                return Some(&family::Polynomial::term(rest, BigRational::one()) * &denominator);
            };
            rest.remove(place);
            Some(family::Polynomial::term(rest, BigRational::one()))
        });
        let (numerator, rest) = (self.kinematic(&denominator)?, self.over(&cleared)?);
        self.times(&numerator, &rest)
    }

    #[inline]
    fn inner_product(&mut self, one: u32, other: u32) -> u32 {
        if one == 0 || other == 0 {
            return one | other;
        }
        *self.inner_products.entry([one, other]).or_insert_with(|| {
            let sums =
                self.inner.at(one).iter().zip(self.inner.at(other)).map(|(one, other)| one + other);
            self.inner.place_of(&sums.collect())
        })
    }

    #[inline]
    fn outer_product(&mut self, one: u32, other: u32) -> Result<OuterProduct> {
        if one == 0 || other == 0 {
            return Ok(OuterProduct::Plain { outer: one | other, is_negative: false });
        }
        if let Some(known) = self.outer_products.get(&[one, other]) {
            return Ok(known.clone());
        }
        let product = self.new_outer_product(one, other)?;
        self.outer_products.insert([one, other], product.clone());
        Ok(product)
    }

    fn new_outer_product(&mut self, one: u32, other: u32) -> Result<OuterProduct> {
        let mut powers = BTreeMap::new();
        for (object, power) in self.outer.at(one).iter().chain(self.outer.at(other)) {
            *powers.entry(object.clone()).or_insert(0) += power;
        }
        let mut is_negative = false;
        let mut squares = Vec::new();
        for (object, power) in &mut powers {
            match object {
                Object::Imaginary if *power == 2 => (is_negative, *power) = (true, 0),
                Object::Symbol(Symbol::GaugeParameter)
                    if self.shared.xi_power.is_some_and(|most| *power > most.into()) =>
                {
                    return Ok(OuterProduct::General(Value::ZERO.into()));
                }
                Object::Symbol(symbol)
                    if *power == 2 && self.shared.squares.contains_key(symbol) =>
                {
                    squares.push(&self.shared.squares[symbol]);
                    *power = 0;
                }
                _ => {}
            }
        }
        let outer =
            self.outer.place_of(&powers.into_iter().filter(|&(_, power)| power != 0).collect());
        if squares.is_empty() {
            return Ok(OuterProduct::Plain { outer, is_negative });
        }
        let sign = BigRational::from_integer(if is_negative { -1 } else { 1 }.into());
        let mut product = Value::term(Monomial { outer, inner: 0 }, &sign);
        for square in squares {
            let square = self.kinematic(square)?;
            product = self.times(&product, &square)?;
        }
        Ok(OuterProduct::General(product.into()))
    }

    pub(crate) fn times(&mut self, one: &Value, other: &Value) -> Result<Value> {
        let denominator = one.denominator.times(&other.denominator);
        let mut terms = Vec::with_capacity(one.terms.len() * other.terms.len());
        let mut general_terms = Vec::new();
        for (left, left_coefficient) in &one.terms {
            for (right, right_coefficient) in &other.terms {
                let inner = self.inner_product(left.inner, right.inner);
                let coefficient = left_coefficient.times(right_coefficient);
                match self.outer_product(left.outer, right.outer)? {
                    OuterProduct::Plain { outer, is_negative } => {
                        terms.push((
                            Monomial { outer, inner },
                            if is_negative { coefficient.negated() } else { coefficient },
                        ));
                    }
                    OuterProduct::General(value) => general_terms.push((inner, coefficient, value)),
                }
            }
        }
        let mut product = Value { denominator: denominator.clone(), terms };
        for (inner, coefficient, value) in general_terms {
            let rest = Value {
                denominator: denominator.clone(),
                terms: vec![(Monomial { outer: 0, inner }, coefficient)],
            };
            product.add(self.times(&rest, &value)?);
        }
        Ok(product)
    }
}
