//! The small polynomials that the contraction multiplies by, and their variables.

use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Context, too_large};
use crate::algebra::{Coefficient, Integer};
use crate::error::Result;
use crate::family::{self, Vector};
use crate::integrand::Scalar;
use crate::model::is_odd;
use crate::numerator::routing::Routing;

/// The place of a factor. The place 0 stands for none.
pub(super) type FactorId = u16;
pub(super) type VectorId = u8;

/// A state has one bit for each vector.
pub(super) const MOST_VECTORS: usize = 96;

/// The first variables are the family's denominators, each over the routing's scale. These are the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Kinematic(family::Polynomial),
    Dimension,
    Scalar(Scalar),
    /// The ε tensor with four of the independent momenta.
    Epsilon([Arc<str>; 4]),
}

/// The variables fall into classes, and the degree of a result is bounded for each class.
#[derive(Clone, Copy)]
pub(super) enum Class {
    InProducts,
    Dimension,
    Other,
}

pub(super) const CLASSES: usize = 3;

/// Variables by their places, each with its power.
pub(super) type Monomial = SmallVec<[(u16, i8); 2]>;

pub(super) struct Factor {
    pub terms: Vec<(Monomial, Integer)>,
    /// The sum of the coefficients' absolute values.
    pub norm: f64,
    /// The highest power that a variable of each class has in it.
    pub degrees: [u16; CLASSES],
}

pub(super) struct Factors<'a> {
    routing: &'a Routing,
    pub variables: Vec<Variable>,
    /// The class of each variable, the denominators too.
    pub classes: Vec<Class>,
    /// How far below 0 the power of each denominator can be.
    pub inverse_powers: Vec<u16>,
    pub all: Vec<Factor>,
    columns: Vec<Monomial>,
    vectors: Vec<Vector>,
    /// The product of each two vectors, if it was needed. That of orthogonal ones is `Some(0)`.
    products: Vec<Option<FactorId>>,
    of_variables: FxHashMap<u16, FactorId>,
    of_dimensions: FxHashMap<u32, FactorId>,
    of_epsilons: FxHashMap<[VectorId; 4], FactorId>,
    of_pairs: FxHashMap<[FactorId; 2], FactorId>,
}

impl<'a> Factors<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        let routing = context.routing;
        let mut factors = Self {
            routing,
            variables: Vec::new(),
            classes: vec![Class::InProducts; routing.denominators],
            inverse_powers: vec![0; routing.denominators],
            all: vec![Factor { terms: Vec::new(), norm: 1.0, degrees: [0; CLASSES] }],
            columns: Vec::new(),
            vectors: Vec::new(),
            products: Vec::new(),
            of_variables: FxHashMap::default(),
            of_dimensions: FxHashMap::default(),
            of_epsilons: FxHashMap::default(),
            of_pairs: FxHashMap::default(),
        };
        for column in &routing.columns {
            let mut monomial =
                Monomial::from_iter(column.denominator.map(|place| (place as u16, 1)));
            if column.denominator.is_none() || !column.invariants.is_empty() {
                let scale = if monomial.is_empty() {
                    factors.inverse_scale()
                } else {
                    BigRational::whole(1)
                };
                let value = family::Polynomial::term(column.invariants.clone(), scale);
                monomial.push((factors.variable(Variable::Kinematic(value), Class::InProducts), 1));
            }
            factors.columns.push(monomial);
        }
        factors
    }

    fn inverse_scale(&self) -> BigRational {
        BigRational::new_raw(1.into(), self.routing.scale.big().into_owned())
    }

    fn variable(&mut self, variable: Variable, class: Class) -> u16 {
        let known = self.variables.iter().position(|known| *known == variable);
        let place = known.unwrap_or(self.variables.len());
        if known.is_none() {
            self.variables.push(variable);
            self.classes.push(class);
        }
        (self.routing.denominators + place) as u16
    }

    /// Returns 0 for a polynomial without terms.
    fn add(&mut self, terms: Vec<(Monomial, Integer)>) -> Result<FactorId> {
        if terms.is_empty() {
            return Ok(0);
        }
        let mut degrees = [0; CLASSES];
        for &(variable, power) in terms.iter().flat_map(|(monomial, _)| monomial) {
            let degree = &mut degrees[self.classes[usize::from(variable)] as usize];
            *degree = (*degree).max(power.max(0) as u16);
        }
        let norm = terms.iter().map(|(_, coefficient)| coefficient.magnitude()).sum();
        self.all.push(Factor { terms, norm, degrees });
        FactorId::try_from(self.all.len() - 1)
            .map_err(|_| too_large("factors", FactorId::MAX.into()))
    }

    fn add_linear(&mut self, form: impl Iterator<Item = (usize, Integer)>) -> Result<FactorId> {
        let terms = form.filter(|(_, coefficient)| !coefficient.is_zero());
        self.add(
            terms
                .map(|(column, coefficient)| (self.columns[column].clone(), coefficient))
                .collect(),
        )
    }

    /// A polynomial in the invariants, if it is a sum of those that the scalar products have.
    pub fn linear(&mut self, value: &family::Polynomial) -> Result<Option<FactorId>> {
        self.routing.linear_form(value).map(|form| self.add_linear(form.into_iter())).transpose()
    }

    pub fn scalar(&mut self, value: Scalar) -> Result<FactorId> {
        let variable = self.variable(Variable::Scalar(value), Class::Other);
        if let Some(&known) = self.of_variables.get(&variable) {
            return Ok(known);
        }
        let id = self.add(vec![(smallvec![(variable, 1)], Integer::ONE)])?;
        self.of_variables.insert(variable, id);
        Ok(id)
    }

    /// A scalar over one of the family's denominators. Each line with such a term must ask once.
    pub fn over_denominator(&mut self, value: &Scalar, place: usize) -> Result<FactorId> {
        let scaled = value.scaled(&self.inverse_scale().into());
        let variable = self.variable(Variable::Scalar(scaled), Class::Other);
        self.inverse_powers[place] += 1;
        self.add(vec![(smallvec![(variable, 1), (place as u16, -1)], Integer::ONE)])
    }

    /// D less a number.
    pub fn dimension_less(&mut self, number: u32) -> Result<FactorId> {
        if let Some(&known) = self.of_dimensions.get(&number) {
            return Ok(known);
        }
        let mut terms = vec![(
            smallvec![(self.variable(Variable::Dimension, Class::Dimension), 1)],
            Integer::ONE,
        )];
        if number > 0 {
            terms.push((Monomial::new(), Integer::Small(-i64::from(number))));
        }
        let id = self.add(terms)?;
        self.of_dimensions.insert(number, id);
        Ok(id)
    }

    /// The place of a momentum whose first coefficient is positive.
    pub fn vector(&mut self, momentum: Vector) -> Result<VectorId> {
        let place =
            self.vectors.iter().position(|&known| known == momentum).unwrap_or(self.vectors.len());
        if place == MOST_VECTORS {
            return Err(too_large("different momenta", MOST_VECTORS));
        } else if place == self.vectors.len() {
            self.vectors.push(momentum);
            self.products.resize((place + 1) * (place + 2) / 2, None);
        }
        Ok(place as VectorId)
    }

    /// The scalar product of two vectors, or 0 if it vanishes.
    #[inline]
    pub fn product(&mut self, one: VectorId, other: VectorId) -> Result<FactorId> {
        let (low, high) = (usize::from(one.min(other)), usize::from(one.max(other)));
        let place = high * (high + 1) / 2 + low;
        if let Some(known) = self.products[place] {
            return Ok(known);
        }
        let form = self.routing.product(self.vectors[low], self.vectors[high]);
        let id = self.add_linear(form.into_iter().enumerate())?;
        self.products[place] = Some(id);
        Ok(id)
    }

    /// The ε tensor with four vectors, multiplied out in the independent momenta. 0 if it vanishes.
    pub fn epsilon(&mut self, vectors: [VectorId; 4]) -> Result<FactorId> {
        if let Some(&known) = self.of_epsilons.get(&vectors) {
            return Ok(known);
        }
        let mut products = vec![(SmallVec::<[usize; 4]>::new(), 1)];
        for vector in vectors {
            let coordinates = self.routing.coordinates(self.vectors[usize::from(vector)]);
            let mut longer = Vec::new();
            for (places, product) in products {
                for &(place, factor) in
                    coordinates.iter().filter(|(place, _)| !places.contains(place))
                {
                    longer
                        .push((places.iter().copied().chain([place]).collect(), product * factor));
                }
            }
            products = longer;
        }
        let mut sum = std::collections::BTreeMap::new();
        for (mut places, product) in products {
            let sign = if is_odd(&places) { -1 } else { 1 };
            places.sort_unstable();
            *sum.entry(places).or_insert(0) += sign * product;
        }
        let mut terms = Vec::new();
        for (places, coefficient) in sum.into_iter().filter(|&(_, coefficient)| coefficient != 0) {
            let names = std::array::from_fn(|at| self.routing.name_in_basis(places[at]).into());
            let variable = self.variable(Variable::Epsilon(names), Class::Other);
            terms.push((smallvec![(variable, 1)], Integer::Small(coefficient)));
        }
        let id = self.add(terms)?;
        self.of_epsilons.insert(vectors, id);
        Ok(id)
    }

    /// The product of two factors, whose like terms are left for the evaluation to add.
    pub fn pair(&mut self, pair: [FactorId; 2]) -> Result<FactorId> {
        if let Some(&known) = self.of_pairs.get(&pair) {
            return Ok(known);
        }
        let [one, other] = pair.map(|id| &self.all[usize::from(id)]);
        let degrees = std::array::from_fn(|class| one.degrees[class] + other.degrees[class]);
        let mut terms = Vec::new();
        for (left, left_coefficient) in &one.terms {
            for (right, right_coefficient) in &other.terms {
                terms.push((
                    left.iter().chain(right).copied().collect(),
                    left_coefficient.times(right_coefficient),
                ));
            }
        }
        let id = self.add(terms)?;
        self.all[usize::from(id)].degrees = degrees;
        self.of_pairs.insert(pair, id);
        Ok(id)
    }
}
