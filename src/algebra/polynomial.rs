//! Sums of products of commuting atoms.

use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// What a polynomial takes as given: a symbol, its reciprocal, or a tensor with its indices.
pub(crate) trait Atom: Clone + Ord {
    /// If this atom is the reciprocal of another, that other atom. The two cancel in a product.
    fn reciprocal_of(&self) -> Option<Self> {
        None
    }
}

/// What the terms of a polynomial are multiplied by: a number, or another polynomial.
pub(crate) trait Coefficient: Clone {
    fn whole(value: i64) -> Self;
    fn vanishes(&self) -> bool;
    fn increase(&mut self, other: &Self);
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
}

/// A monomial is a sorted list of atoms, in which a power is a repeat. No coefficient is 0, so equal
/// polynomials are equal values. The order of the terms shows in files, and so it must not change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Polynomial<A, C>(BTreeMap<Vec<A>, C>);

impl<A, C> Default for Polynomial<A, C> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

/// Sorts a product of atoms, and cancels each reciprocal where it can.
fn normalized<A: Atom>(mut monomial: Vec<A>) -> Vec<A> {
    monomial.sort();
    let mut place = 0;
    while place < monomial.len() {
        let partner = monomial[place].reciprocal_of();
        match partner.and_then(|partner| monomial.binary_search(&partner).ok()) {
            Some(other) => {
                monomial.remove(place.max(other));
                place = place.min(other);
                monomial.remove(place);
            }
            None => place += 1,
        }
    }
    monomial
}

impl<A: Atom, C: Coefficient> Polynomial<A, C> {
    pub fn number(value: i64) -> Self {
        C::whole(value).into()
    }

    pub fn atom(atom: A) -> Self {
        Self::term(vec![atom], C::whole(1))
    }

    /// The atoms may be in any order.
    pub fn term(monomial: Vec<A>, coefficient: C) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(monomial, coefficient);
        polynomial
    }

    /// The atoms may be in any order.
    pub fn add_term(&mut self, monomial: Vec<A>, coefficient: C) {
        self.add_normalized(normalized(monomial), coefficient);
    }

    fn add_normalized(&mut self, monomial: Vec<A>, coefficient: C) {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if coefficient.vanishes() => {}
            Entry::Vacant(new) => {
                new.insert(coefficient);
            }
            Entry::Occupied(mut known) => {
                known.get_mut().increase(&coefficient);
                if known.get().vanishes() {
                    known.remove();
                }
            }
        }
    }

    pub fn add_multiple(&mut self, other: &Self, factor: &C) {
        for (monomial, coefficient) in other.terms() {
            self.add_normalized(monomial.clone(), coefficient.times(factor));
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Vec<A>, &C)> + Clone {
        self.0.iter()
    }

    /// The atoms of all terms, with repeats.
    pub fn atoms(&self) -> impl Iterator<Item = &A> {
        self.0.keys().flatten()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The coefficient of a monomial whose atoms are sorted.
    pub fn coefficient_of(&self, monomial: &[A]) -> C {
        self.0.get(monomial).cloned().unwrap_or_else(|| C::whole(0))
    }

    /// The coefficient of the first term.
    pub fn leading(&self) -> Option<&C> {
        self.0.values().next()
    }

    /// Its value, if it has no atoms.
    pub fn constant(&self) -> Option<C> {
        self.atoms().next().is_none().then(|| self.coefficient_of(&[]))
    }

    /// Its term, if it has exactly one.
    pub fn only_term(&self) -> Option<(&Vec<A>, &C)> {
        self.terms().next().filter(|_| self.0.len() == 1)
    }

    pub fn scaled(&self, factor: &C) -> Self {
        let mut product = Self::default();
        product.add_multiple(self, factor);
        product
    }

    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::number(1), |power, _| &power * self)
    }

    /// With each monomial replaced for which `value` gives one.
    pub fn replaced(&self, mut value: impl FnMut(&Vec<A>) -> Option<Self>) -> Self {
        let mut sum = Self::default();
        for (monomial, coefficient) in self.terms() {
            match value(monomial) {
                Some(replacement) => sum.add_multiple(&replacement, coefficient),
                None => sum.add_normalized(monomial.clone(), coefficient.clone()),
            }
        }
        sum
    }
}

impl<A: Atom, C: Coefficient> From<C> for Polynomial<A, C> {
    fn from(constant: C) -> Self {
        Self::term(Vec::new(), constant)
    }
}

impl<A: Atom, C: Coefficient> FromIterator<(Vec<A>, C)> for Polynomial<A, C> {
    fn from_iter<T: IntoIterator<Item = (Vec<A>, C)>>(terms: T) -> Self {
        let mut sum = Self::default();
        for (monomial, coefficient) in terms {
            sum.add_term(monomial, coefficient);
        }
        sum
    }
}

impl<A: Atom, C: Coefficient> Coefficient for Polynomial<A, C> {
    fn whole(value: i64) -> Self {
        Self::number(value)
    }

    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn increase(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn negated(&self) -> Self {
        -self
    }
}

impl<A: Atom, C: Coefficient> AddAssign<&Self> for Polynomial<A, C> {
    fn add_assign(&mut self, other: &Self) {
        for (monomial, coefficient) in other.terms() {
            self.add_normalized(monomial.clone(), coefficient.clone());
        }
    }
}

impl<A: Atom, C: Coefficient> Neg for &Polynomial<A, C> {
    type Output = Polynomial<A, C>;

    fn neg(self) -> Self::Output {
        let negated = |(monomial, factor): (&Vec<A>, &C)| (monomial.clone(), factor.negated());
        Polynomial(self.terms().map(negated).collect())
    }
}

impl<A: Atom, C: Coefficient> Add for &Polynomial<A, C> {
    type Output = Polynomial<A, C>;

    fn add(self, other: Self) -> Self::Output {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl<A: Atom, C: Coefficient> Sub for &Polynomial<A, C> {
    type Output = Polynomial<A, C>;

    fn sub(self, other: Self) -> Self::Output {
        let mut difference = -other;
        difference += self;
        difference
    }
}

impl<A: Atom, C: Coefficient> Mul for &Polynomial<A, C> {
    type Output = Polynomial<A, C>;

    fn mul(self, other: Self) -> Self::Output {
        let mut product = Polynomial::default();
        for (left, left_factor) in self.terms() {
            for (right, right_factor) in other.terms() {
                product.add_term([&left[..], right].concat(), left_factor.times(right_factor));
            }
        }
        product
    }
}

/// The same operations on values, so that a Feynman rule can be written as a formula.
macro_rules! by_value {
    ($operation:ident, $method:ident) => {
        impl<A: Atom, C: Coefficient> $operation for Polynomial<A, C> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                (&self).$method(&other)
            }
        }
    };
}

by_value!(Add, add);
by_value!(Sub, sub);
by_value!(Mul, mul);
