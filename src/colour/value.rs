//! The value of a colour network, as a sum of colour flows with polynomials in N.
//!
//! Networks come here in their canonical form, and each is worked out once for all threads.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use num_traits::{CheckedMul, Zero};

use super::cache::Cache;
use super::canonical::Canonical;
use super::casimirs;
use super::contraction::{Flow, contract, overflow};
use super::network::{Kind, Network};
use super::polynomial::{Laurent, Monomial, Number, add_to};
use super::strands::Product;
use crate::error::Result;
use crate::lock::locked;

/// The value of one network, for T_F = 1.
pub(super) struct Value {
    /// Each flow of colour between the open indices, with its polynomial in N. The list is empty if
    /// the network vanishes.
    pub terms: Vec<(Flow, Laurent)>,
    /// Whether all terms have a further factor i.
    pub is_imaginary: bool,
    /// The power of T_F in front of chains and traces of generators.
    pub power_of_tf: i32,
    /// Whether the network has an ε tensor. Those exist only for N = 3, so the polynomials are then
    /// numbers.
    pub has_epsilon: bool,
    /// The value in C_F and C_A, if it has one term and that has the same form for every group.
    pub casimirs: Option<Vec<Monomial>>,
}

type Entry = Arc<OnceLock<Result<Arc<Value>>>>;

/// The values that have been worked out, by the canonical code of their network. A code means the
/// same in every model and process.
static KNOWN: LazyLock<Mutex<Cache<Entry>>> = LazyLock::new(Mutex::default);

impl Value {
    /// The value of the network `given`. `canonical` must hold the canonical form of that network.
    pub fn of(canonical: &Canonical, given: &Network) -> Result<Arc<Self>> {
        let known = || locked(&KNOWN);
        let entry =
            known().get_or_insert_with(canonical.code.clone(), |_| Entry::default()).clone();
        let evaluate = || {
            let value = Self::evaluate(&canonical.network(given))?;
            known().reserve(value.size());
            Ok(value.into())
        };
        entry.get_or_init(evaluate).clone()
    }

    /// An estimate of the memory that the value takes, in monomials.
    pub fn size(&self) -> usize {
        8 + self.terms.iter().map(|(_, polynomial)| 1 + polynomial.len()).sum::<usize>()
    }

    /// The highest power of N, unless it vanishes.
    pub fn power(&self) -> Option<i32> {
        self.terms.iter().map(|(_, polynomial)| polynomial[0].0).max()
    }

    fn evaluate(network: &Network) -> Result<Self> {
        let structure_constants = network.count(Kind::F);
        let has_epsilon = network.count(Kind::Epsilon) + network.count(Kind::EpsilonBar) > 0;
        // Each f has a factor −i.
        let is_negative = matches!(structure_constants % 4, 1 | 2);
        let mut terms = polynomials(&Product::new(network), is_negative, has_epsilon)?;
        // A generator has no trace.
        terms.retain(|(flow, _)| (0..).zip(flow).all(|(own, &next)| own != next));
        // For N = 3 the flows are not independent, so only the norm tells whether they cancel.
        if has_epsilon
            && !terms.is_empty()
            && polynomials(&Product::norm(network), false, true)?.is_empty()
        {
            terms.clear();
        }
        let generators = structure_constants + network.count(Kind::T) + network.count(Kind::D);
        Ok(Self {
            casimirs: if let [(_, only)] = &terms[..] {
                casimirs::convert(network, only)
            } else {
                None
            },
            terms,
            is_imaginary: structure_constants % 2 == 1,
            power_of_tf: (generators as i32 - network.count(Kind::OpenOctet) as i32) / 2,
            has_epsilon,
        })
    }
}

/// Contracts a product to a polynomial in N for each flow, and leaves out the flows that vanish.
/// The result is negated if `is_negative`, and has N = 3 put in if `is_at_three`.
pub(super) fn polynomials(
    product: &Product,
    is_negative: bool,
    is_at_three: bool,
) -> Result<Vec<(Flow, Laurent)>> {
    let power = |base: i128, exponent: u32| base.checked_pow(exponent).ok_or_else(overflow);
    let scale = Number::new(if is_negative { -1 } else { 1 }, power(2, product.halvings)?);
    let mut terms = BTreeMap::<Flow, Laurent>::new();
    for (flow, exponent, coefficient) in contract(product)? {
        let mut exponent = exponent;
        // Most networks have no fraction, and a product of fractions looks for common divisors.
        let mut number = if scale.is_integer() {
            coefficient.checked_mul(*scale.numer()).map(Number::from)
        } else {
            scale.checked_mul(&coefficient.into())
        };
        if is_at_three {
            let size = Number::from(power(3, exponent.unsigned_abs())?);
            let factor = if exponent < 0 { size.recip() } else { size };
            number = number.and_then(|number| number.checked_mul(&factor));
            exponent = 0;
        }
        add_to(terms.entry(flow).or_default(), exponent, number).ok_or_else(overflow)?;
    }
    Ok(terms
        .into_iter()
        .filter(|(_, polynomial)| polynomial.iter().any(|(_, number)| !number.is_zero()))
        .collect())
}
