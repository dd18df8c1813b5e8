//! What an integrand's choice of structures is multiplied by: factors, couplings and colour.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::coupling::Coupling;
use super::expansion::Number;
use crate::colour::{Invariant, Structure, Term};
use crate::format::text::joined;

/// Bounds the memory.
const MOST_PRODUCTS: usize = 1 << 14;

/// A sum of products of couplings and colour factors. The couplings are sorted places, and each
/// colour factor goes by its network.
#[derive(Default)]
pub(super) struct Prefactor(BTreeMap<String, (Structure, BTreeMap<Vec<usize>, BigRational>)>);

impl Prefactor {
    pub fn add(&mut self, color: &Structure, couplings: Vec<usize>, weight: &BigRational) {
        let entry = self.0.entry(color.network().to_owned());
        let (_, products) = entry.or_insert_with(|| (color.clone(), BTreeMap::new()));
        *products.entry(couplings).or_insert_with(BigRational::zero) += weight;
    }
}

/// Multiplies prefactors out.
#[derive(Default)]
pub(super) struct Expander {
    /// Whether a colour factor was written in N, for want of its form in Casimirs.
    pub has_used_n: bool,
    products: FxHashMap<Vec<usize>, Rc<Coupling>>,
}

fn name_of(invariant: Invariant) -> &'static str {
    match invariant {
        Invariant::N => "N",
        Invariant::NA => "NA",
        Invariant::TF => "TF",
        Invariant::CF => "CF",
        Invariant::CA => "CA",
        Invariant::D33RR => "d33RR",
        Invariant::D44RR => "d44RR",
        Invariant::D44RA => "d44RA",
        Invariant::D44AA => "d44AA",
    }
}

/// A term's colour factor: in Casimirs if the structure has that form, and otherwise in N.
fn color_factor(structure: &Structure, term: &Term) -> Coupling {
    let in_n = |(power, top, bottom): (i32, i128, i128)| {
        let powers = [(Invariant::N, power), (Invariant::TF, term.factor.power_of_tf())];
        (BigRational::new(top.into(), bottom.into()), powers.into())
    };
    let monomials = match structure.invariants() {
        Some(monomials) => monomials.clone(),
        None => term.factor.coefficients().map(in_n).collect(),
    };
    let phase = if term.factor.is_imaginary() { Number::i() } else { Number::one() };
    let mut factor = Coupling::default();
    for (number, powers) in monomials {
        let mut monomial = Coupling::number(number.into());
        for (invariant, power) in powers {
            monomial = monomial.times(&Coupling::symbol(name_of(invariant).to_owned(), power));
        }
        factor.add(&monomial, &phase);
    }
    factor
}

impl Expander {
    fn product(&mut self, places: &[usize], couplings: &[Coupling]) -> Rc<Coupling> {
        if let Some(known) = self.products.get(places) {
            return known.clone();
        }
        let product = Rc::new(match places.split_last() {
            Some((&last, others)) => self.product(others, couplings).times(&couplings[last]),
            None => Coupling::one(),
        });
        if self.products.len() == MOST_PRODUCTS {
            self.products.clear();
        }
        self.products.insert(places.to_vec(), product.clone());
        product
    }

    /// A number, and the text that it multiplies, which is the same for proportional prefactors.
    /// Nothing if it vanishes. The elements of the colour basis that it has are added to `used`.
    pub fn expand(
        &mut self,
        prefactor: &Prefactor,
        couplings: &[Coupling],
        used: &mut BTreeSet<usize>,
    ) -> Option<(Number, String)> {
        let mut elements = BTreeMap::<usize, Coupling>::new();
        for (color, products) in prefactor.0.values() {
            let mut sum = Coupling::default();
            for (places, weight) in products {
                sum.add(&self.product(places, couplings), &weight.clone().into());
            }
            self.has_used_n |= color.invariants().is_none() && !sum.is_zero();
            for term in color.terms() {
                let product = sum.times(&color_factor(color, term));
                elements.entry(term.basis).or_default().add(&product, &Number::one());
            }
        }
        elements.retain(|_, coefficient| !coefficient.is_zero());
        used.extend(elements.keys());
        let first = elements.values().next()?.leading()?.clone();
        let inverse = first.inv();
        let terms = elements
            .iter()
            .map(|(basis, coefficient)| format!("{}*color({basis})", coefficient.scaled(&inverse)));
        Some((first, joined(terms, "\n  +")))
    }
}
