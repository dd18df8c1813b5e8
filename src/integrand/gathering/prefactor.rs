//! What a choice of rules is multiplied by: the graphs' factors, their couplings and their colour.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::tables::Tables;
use crate::algebra::{Coefficient, Number};
use crate::colour::{self, Invariant};
use crate::integrand::rules::{Scalar, Symbol};
use crate::integrand::value::Prefactor;

/// Bounds the memory for products of couplings.
const MOST_PRODUCTS: usize = 1 << 14;

/// A prefactor before it is multiplied out, by the names of its colour networks.
#[derive(Default)]
pub(super) struct PrefactorSum(BTreeMap<String, ColoredSum>);

/// A colour factor times a sum of products of couplings.
struct ColoredSum {
    color: colour::Structure,
    /// Each product is a sorted list of places in the table of couplings.
    products: BTreeMap<Vec<usize>, BigRational>,
}

impl PrefactorSum {
    pub fn add(&mut self, color: &colour::Structure, couplings: Vec<usize>, factor: &BigRational) {
        let sum = self
            .0
            .entry(color.network().to_owned())
            .or_insert_with(|| ColoredSum { color: color.clone(), products: BTreeMap::new() });
        sum.products.entry(couplings).or_default().increase(factor);
    }
}

/// The coefficient of one element of the colour basis: in Casimirs if it has that form, and else in N.
fn color_factor(color: &colour::Structure, term: &colour::Term) -> Scalar {
    let in_n = |(power, top, bottom): (i32, i128, i128)| {
        let powers = [(Invariant::N, power), (Invariant::TF, term.factor.power_of_tf())];
        (BigRational::new(top.into(), bottom.into()), powers.into())
    };
    let monomials = match color.invariants() {
        Some(monomials) => monomials.clone(),
        None => term.factor.coefficients().map(in_n).collect(),
    };
    let phase = if term.factor.is_imaginary() { Number::i() } else { Number::one() };
    let mut factor = Scalar::default();
    for (number, powers) in monomials {
        let mut monomial = Scalar::from(Number::from(number));
        for (invariant, power) in powers {
            monomial = monomial * Scalar::power_of(Symbol::Color(invariant), power);
        }
        factor.add_multiple(&monomial, &phase);
    }
    factor
}

/// Multiplies prefactors out, and remembers the products of couplings that this takes.
#[derive(Default)]
pub(super) struct Multiplier {
    products: FxHashMap<Vec<usize>, Rc<Scalar>>,
}

impl Multiplier {
    fn product(&mut self, places: &[usize], couplings: &[Scalar]) -> Rc<Scalar> {
        if let Some(known) = self.products.get(places) {
            return known.clone();
        }
        let product = Rc::new(match places.split_last() {
            Some((&last, others)) => &*self.product(others, couplings) * &couplings[last],
            None => Scalar::number(1),
        });
        if self.products.len() == MOST_PRODUCTS {
            self.products.clear();
        }
        self.products.insert(places.to_vec(), product.clone());
        product
    }

    /// A number, and a prefactor whose first coefficient is 1, so that proportional sums share it.
    /// `None` if the sum vanishes.
    pub fn multiply_out(
        &mut self,
        sum: &PrefactorSum,
        tables: &mut Tables,
    ) -> Option<(Number, Prefactor)> {
        let mut prefactor = Prefactor::new();
        for ColoredSum { color, products } in sum.0.values() {
            let mut couplings = Scalar::default();
            for (places, factor) in products {
                let product = self.product(places, &tables.vertices.couplings);
                couplings.add_multiple(&product, &factor.clone().into());
            }
            tables.has_color_in_n |= color.invariants().is_none() && !couplings.is_zero();
            for term in color.terms() {
                *prefactor.entry(term.basis).or_default() +=
                    &(&couplings * &color_factor(color, term));
            }
        }
        prefactor.retain(|_, coefficient| !coefficient.is_zero());
        tables.colors.extend(prefactor.keys());
        let number = prefactor.values().next()?.leading()?.clone();
        let inverse = number.inv();
        for coefficient in prefactor.values_mut() {
            *coefficient = coefficient.scaled(&inverse);
        }
        Some((number, prefactor))
    }
}
