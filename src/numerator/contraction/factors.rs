//! The small polynomials that the contraction multiplies by, and their variables.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::bounds::Degrees;
use super::{Context, too_large};
use crate::algebra::Integer;
use crate::error::Result;
use crate::family::{self, Sum, Vector};
use crate::integrand::{Frame, FrameVector, Scalar};
use crate::model::is_odd;
use crate::numerator::routing::{Arrow, Monomial, Routing, Variable};

/// The place of a factor. The place 0 stands for none.
pub(super) type FactorId = u16;
pub(super) type VectorId = u8;

/// A state has one bit for each vector.
pub(super) const MOST_VECTORS: usize = 96;

pub(super) struct Factor {
    pub terms: Vec<(Monomial, Integer)>,
    /// The sum of the coefficients' absolute values.
    pub norm: f64,
    pub degrees: Degrees,
}

#[derive(Clone, Copy)]
pub(super) enum Product {
    /// That of orthogonal vectors is 0.
    Factor(FactorId),
    /// The square of a normal.
    MinusOne,
    /// The one at this place, counted from 1, among those [with the frame](Factors::with_frame).
    WithFrame(u8),
}

/// The product of one of the frame's vectors with a momentum that has loop momenta.
#[derive(Clone, Copy)]
pub(super) struct FrameProduct {
    pub vector: FrameVector,
    pub loops: Sum,
    /// The product with the rest of that momentum.
    pub with_external: FactorId,
}

pub(super) struct Factors<'a> {
    routing: &'a Routing,
    pub variables: Vec<Variable>,
    /// How far below 0 the power of each denominator can be.
    pub inverse_powers: Vec<u16>,
    pub all: Vec<Factor>,
    vectors: Vec<Arrow>,
    /// The product of each two vectors, if it was needed.
    products: Vec<Option<Product>>,
    pub with_frame: Vec<FrameProduct>,
    of_components: FxHashMap<[u8; 2], FactorId>,
    of_transverse_parts: FxHashMap<[u8; 2], FactorId>,
    of_coefficients: FxHashMap<[usize; 2], FactorId>,
    of_variables: FxHashMap<u16, FactorId>,
    of_dimensions: FxHashMap<u32, FactorId>,
    of_epsilons: FxHashMap<[VectorId; 4], FactorId>,
    of_pairs: FxHashMap<[FactorId; 2], FactorId>,
}

impl<'a> Factors<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        let routing = context.routing;
        Self {
            routing,
            variables: routing.variables.clone(),
            inverse_powers: vec![0; routing.denominators],
            all: vec![Factor { terms: Vec::new(), norm: 1.0, degrees: Degrees::default() }],
            vectors: Vec::new(),
            products: Vec::new(),
            with_frame: Vec::new(),
            of_components: FxHashMap::default(),
            of_transverse_parts: FxHashMap::default(),
            of_coefficients: FxHashMap::default(),
            of_variables: FxHashMap::default(),
            of_dimensions: FxHashMap::default(),
            of_epsilons: FxHashMap::default(),
            of_pairs: FxHashMap::default(),
        }
    }

    fn variable(&mut self, variable: Variable) -> u16 {
        let known = self.variables.iter().position(|known| *known == variable);
        let place = known.unwrap_or(self.variables.len());
        if known.is_none() {
            self.variables.push(variable);
        }
        (self.routing.denominators + place) as u16
    }

    /// Returns 0 for a polynomial without terms.
    fn add(&mut self, terms: Vec<(Monomial, Integer)>) -> Result<FactorId> {
        if terms.is_empty() {
            return Ok(0);
        }
        let mut degrees = Degrees::default();
        for &(variable, power) in terms.iter().flat_map(|(monomial, _)| monomial) {
            degrees.include(variable, power.max(0) as u8);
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
                .map(|(column, coefficient)| (self.routing.columns[column].clone(), coefficient))
                .collect(),
        )
    }

    /// A polynomial in the invariants, if it is a sum of those that the scalar products have.
    pub fn linear(&mut self, value: &family::Polynomial) -> Result<Option<FactorId>> {
        self.routing.linear_form(value).map(|form| self.add_linear(form.into_iter())).transpose()
    }

    pub fn scalar(&mut self, value: Scalar) -> Result<FactorId> {
        let variable = self.variable(Variable::Scalar(value));
        if let Some(&known) = self.of_variables.get(&variable) {
            return Ok(known);
        }
        let id = self.add(vec![(smallvec![(variable, 1)], Integer::ONE)])?;
        self.of_variables.insert(variable, id);
        Ok(id)
    }

    /// A scalar over one of the family's denominators. Each line with such a term must ask once.
    pub fn over_denominator(&mut self, value: &Scalar, place: usize) -> Result<FactorId> {
        let scaled = value.scaled(&self.routing.inverse_scale().into());
        let variable = self.variable(Variable::Scalar(scaled));
        self.inverse_powers[place] += 1;
        self.add(vec![(smallvec![(variable, 1), (place as u16, -1)], Integer::ONE)])
    }

    /// D less a number.
    pub fn dimension_less(&mut self, number: u32) -> Result<FactorId> {
        if let Some(&known) = self.of_dimensions.get(&number) {
            return Ok(known);
        }
        let mut terms = vec![(smallvec![(self.variable(Variable::Dimension), 1)], Integer::ONE)];
        if number > 0 {
            terms.push((Monomial::new(), Integer::Small(-i64::from(number))));
        }
        let id = self.add(terms)?;
        self.of_dimensions.insert(number, id);
        Ok(id)
    }

    pub fn vectors(&self) -> &[Arrow] {
        &self.vectors
    }

    /// The place of a vector. A momentum's first coefficient must be positive.
    pub fn vector(&mut self, vector: Arrow) -> Result<VectorId> {
        let place =
            self.vectors.iter().position(|&known| known == vector).unwrap_or(self.vectors.len());
        if place == MOST_VECTORS {
            return Err(too_large("different momenta", MOST_VECTORS));
        } else if place == self.vectors.len() {
            self.vectors.push(vector);
            self.products.resize((place + 1) * (place + 2) / 2, None);
        }
        Ok(place as VectorId)
    }

    #[inline]
    pub fn product(&mut self, one: VectorId, other: VectorId) -> Result<Product> {
        let (low, high) = (usize::from(one.min(other)), usize::from(one.max(other)));
        let place = high * (high + 1) / 2 + low;
        if let Some(known) = self.products[place] {
            return Ok(known);
        }
        let product = self.new_product(self.vectors[low], self.vectors[high])?;
        self.products[place] = Some(product);
        Ok(product)
    }

    fn new_product(&mut self, one: Arrow, other: Arrow) -> Result<Product> {
        use {Arrow::Momentum, Arrow::OfFrame, FrameVector::Normal};
        match (one, other) {
            (OfFrame(Normal(_)), _) if one == other => Ok(Product::MinusOne),
            (OfFrame(vector), Momentum(momentum)) | (Momentum(momentum), OfFrame(vector))
                if momentum.loops != Sum::ZERO =>
            {
                let external = Momentum(Vector::of_external(momentum.external));
                let with_external = self.multiplied_out(OfFrame(vector), external)?;
                self.with_frame.push(FrameProduct { vector, loops: momentum.loops, with_external });
                let place = u8::try_from(self.with_frame.len());
                place
                    .map(Product::WithFrame)
                    .map_err(|_| too_large("products with polarisations", u8::MAX.into()))
            }
            _ => self.multiplied_out(one, other).map(Product::Factor),
        }
    }

    fn multiplied_out(&mut self, one: Arrow, other: Arrow) -> Result<FactorId> {
        self.add_linear(self.routing.product(one, other).into_iter())
    }

    /// The product of one of the frame's combinations and one loop momentum.
    pub fn component(&mut self, places: [u8; 2]) -> Result<FactorId> {
        if let Some(&known) = self.of_components.get(&places) {
            return Ok(known);
        }
        let [combination, momentum] = places.map(usize::from);
        let combination = Arrow::OfFrame(FrameVector::Combination(combination));
        let id = self
            .multiplied_out(combination, Arrow::Momentum(Vector::of_loops(Sum::unit(momentum))))?;
        self.of_components.insert(places, id);
        Ok(id)
    }

    pub fn is_spanned_by_momenta(&self, vector: VectorId, frame: &Frame) -> bool {
        match self.vectors[usize::from(vector)] {
            Arrow::Momentum(momentum) => {
                momentum.loops == Sum::ZERO
                    && momentum.external.terms().all(|(place, _)| place < frame.momenta)
            }
            Arrow::OfFrame(own) => matches!(own, FrameVector::Combination(_)),
        }
    }

    /// The coefficient of one momentum in one of the frame's combinations.
    pub fn coefficient_in(
        &mut self,
        frame: &Frame,
        combination: usize,
        momentum: usize,
    ) -> Result<FactorId> {
        if let Some(&known) = self.of_coefficients.get(&[combination, momentum]) {
            return Ok(known);
        }
        let id = self.linear(&frame.combinations[combination][momentum])?;
        let id = id.expect("the routing has columns for these");
        self.of_coefficients.insert([combination, momentum], id);
        Ok(id)
    }

    /// The product of two loop momenta's transverse parts, without the routing's factor.
    pub fn transverse_product(&mut self, loops: [u8; 2]) -> Result<FactorId> {
        if let Some(&known) = self.of_transverse_parts.get(&loops) {
            return Ok(known);
        }
        let form = &self.routing.transverse_products[usize::from(loops[0])][usize::from(loops[1])];
        let id = self.add_linear(form.iter().cloned())?;
        self.of_transverse_parts.insert(loops, id);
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
            let variable = self.variable(Variable::Epsilon(names));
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
        let degrees = one.degrees.of_product(other.degrees);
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
