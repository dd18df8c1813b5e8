//! What a choice of rules is multiplied by: the graphs' factors, their couplings and their colour.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_rational::{BigRational, Ratio};
use num_traits::One;

use super::tables::Tables;
use crate::algebra::Number;
use crate::cache::BoundedCache;
use crate::colour;
use crate::integrand::rules::{Scalar, Symbol};
use crate::integrand::value::Prefactor;

/// Bounds the memory of each list of results that are remembered.
const MOST_KNOWN: usize = 1 << 14;

/// A prefactor before it is multiplied out: for each colour factor, a sum of products of couplings.
/// Each product is a sorted list of places in the table of couplings.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct PrefactorSum(BTreeMap<ColorKey, BTreeMap<Vec<usize>, Ratio<i128>>>);

/// A colour factor, which is told from others by the name of its network.
struct ColorKey(colour::Structure);

impl PartialEq for ColorKey {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ColorKey {}

impl PartialOrd for ColorKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ColorKey {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.network().cmp(other.0.network())
    }
}

impl Hash for ColorKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.network().hash(hasher);
    }
}

impl PrefactorSum {
    /// `symmetry_factor` is what the graph is divided by, with its sign.
    pub fn add(&mut self, color: &colour::Structure, couplings: Vec<usize>, symmetry_factor: i64) {
        let products = self.0.entry(ColorKey(color.clone())).or_default();
        *products.entry(couplings).or_default() += Ratio::new(1, symmetry_factor.into());
    }
}

/// The coefficient of one element of the colour basis: in Casimirs if it has that form, and else in N.
fn color_factor(color: &colour::Structure, term: &colour::Term) -> Scalar {
    let Some(monomials) = color.invariants() else { return Scalar::of_color(&term.factor) };
    let phase = if term.factor.is_imaginary() { Number::i() } else { Number::one() };
    let mut factor = Scalar::default();
    for (number, powers) in monomials {
        let mut monomial = Scalar::from(Number::from(number.clone()));
        for (&invariant, &power) in powers {
            monomial = monomial * Scalar::power_of(Symbol::Color(invariant), power);
        }
        factor.add_multiple(&monomial, &phase);
    }
    factor
}

/// A number, and a prefactor whose first coefficient is 1, so that proportional sums share it.
type Normalized = (Number, Arc<Prefactor>);

/// Multiplies prefactors out. Most recur, so the results are remembered.
#[derive(Default)]
pub(super) struct Multiplier {
    products: BoundedCache<Vec<usize>, Arc<Scalar>, MOST_KNOWN>,
    sums: BoundedCache<PrefactorSum, Option<Normalized>, MOST_KNOWN>,
    /// Equal prefactors share their memory.
    prefactors: BoundedCache<Arc<Prefactor>, Arc<Prefactor>, MOST_KNOWN>,
}

impl Multiplier {
    fn product(&mut self, places: &[usize], couplings: &[Scalar]) -> Arc<Scalar> {
        if let Some(known) = self.products.get(places) {
            return known.clone();
        }
        let product = Arc::new(match places.split_last() {
            Some((&last, others)) => &*self.product(others, couplings) * &couplings[last],
            None => Scalar::number(1),
        });
        self.products.insert(places.to_vec(), product.clone());
        product
    }

    /// `None` if the sum vanishes.
    pub fn multiply_out(&mut self, sum: PrefactorSum, tables: &mut Tables) -> Option<Normalized> {
        if let Some(known) = self.sums.get(&sum) {
            return known.clone();
        }
        let normalized = self.normalize(&sum, tables);
        self.sums.insert(sum, normalized.clone());
        normalized
    }

    fn normalize(&mut self, sum: &PrefactorSum, tables: &mut Tables) -> Option<Normalized> {
        let mut prefactor = Prefactor::new();
        for (ColorKey(color), products) in &sum.0 {
            let mut couplings = Scalar::default();
            for (places, factor) in products {
                let product = self.product(places, &tables.vertices.couplings);
                couplings.add_multiple(
                    &product,
                    &BigRational::new((*factor.numer()).into(), (*factor.denom()).into()).into(),
                );
            }
            tables.has_color_in_n |= color.invariants().is_none() && !couplings.is_zero();
            tables.has_color_in_casimirs |= color.invariants().is_some() && !couplings.is_zero();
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
        Some((number, self.prefactors.get_or_insert_with(prefactor.into(), Arc::clone).clone()))
    }
}
