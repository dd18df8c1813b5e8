//! What an integrand's choice of structures is multiplied by: factors, couplings and colour.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::coupling::Coupling;
use super::expansion::Number;
use crate::colour::{Structure, Term};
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
    /// Whether colour is wanted in N, and never in Casimirs.
    pub is_in_n: bool,
    products: FxHashMap<Vec<usize>, Rc<Coupling>>,
}

/// The multiples of colour factors that stand with one element of the basis, by their texts.
type Element<'a> = BTreeMap<&'a str, (&'a Term, Coupling)>;

/// For SU(N), in which a Casimir is a polynomial too.
fn vanishes(element: &Element) -> bool {
    if element.len() < 2 {
        return element.is_empty();
    }
    let mut powers = BTreeMap::<(i32, i32), Coupling>::new();
    for (Term { factor, .. }, coupling) in element.values() {
        for (power, top, bottom) in factor.coefficients() {
            let (size, zero) = (BigRational::new(top.into(), bottom.into()), BigRational::zero());
            let number = if factor.is_imaginary() { Number::new(zero, size) } else { size.into() };
            powers.entry((power, factor.power_of_tf())).or_default().add(coupling, &number);
        }
    }
    powers.values().all(Coupling::is_zero)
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
        let mut elements = BTreeMap::<usize, Element>::new();
        for (color, products) in prefactor.0.values() {
            let mut sum = Coupling::default();
            for (places, weight) in products {
                sum.add(&self.product(places, couplings), &weight.clone().into());
            }
            for term in color.terms() {
                let text = term.casimirs.as_deref().filter(|_| !self.is_in_n);
                let element = elements.entry(term.basis).or_default();
                let entry = element.entry(text.unwrap_or(term.factor.text()));
                entry.or_insert_with(|| (term, Coupling::default())).1.add(&sum, &Number::one());
            }
        }
        elements.retain(|_, element| {
            element.retain(|_, (_, coupling)| !coupling.is_zero());
            !vanishes(element)
        });
        used.extend(elements.keys());
        let first = elements.values().flat_map(|it| it.values()).next()?.1.leading()?.clone();
        let inverse = first.inv();
        let terms = elements.iter().flat_map(|(basis, element)| {
            let inverse = &inverse;
            element.iter().map(move |(text, (_, coupling))| {
                format!("{}*({})*color({basis})", coupling.scaled(inverse), text.replace('I', "i_"))
            })
        });
        Some((first, joined(terms, "\n  +")))
    }
}
