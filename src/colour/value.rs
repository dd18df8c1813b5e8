//! What a network in canonical form is worth. Each is worked out once, for all threads.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use num_traits::{CheckedMul, Zero};

use super::cache::Cache;
use super::canonical::Canonical;
use super::casimirs;
use super::contraction::{Flow, contract, overflow};
use super::network::{Kind, Network};
use super::polynomial::{Laurent, Monomial, Number, add_to};
use super::strands::Product;
use crate::error::Result;

/// With T_F = 1.
pub(super) struct Value {
    /// None if the network vanishes.
    pub terms: Vec<(Flow, Laurent)>,
    pub is_imaginary: bool,
    /// The power of T_F in front of chains and traces of generators.
    pub power_of_tf: i32,
    /// Epsilons exist for N = 3 alone, so the terms are numbers then.
    pub has_epsilon: bool,
    /// The one term in C_F and C_A, if it is that for every group.
    pub casimirs: Option<Vec<Monomial>>,
}

type Entry = Arc<OnceLock<Result<Arc<Value>>>>;

/// A code means the same in every model and process.
static KNOWN: LazyLock<Mutex<Cache<Entry>>> = LazyLock::new(Mutex::default);

impl Value {
    /// `canonical` was last found for `given`.
    pub fn of(canonical: &Canonical, given: &Network) -> Result<Arc<Self>> {
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let entry =
            known().get_or_insert_with(canonical.code.clone(), |_| Entry::default()).clone();
        let evaluate = || {
            let value = Self::evaluate(&canonical.network(given))?;
            known().reserve(value.size());
            Ok(value.into())
        };
        entry.get_or_init(evaluate).clone()
    }

    /// About the memory that it takes, in monomials.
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

pub(super) fn polynomials(
    product: &Product,
    is_negative: bool,
    is_at_three: bool,
) -> Result<Vec<(Flow, Laurent)>> {
    let power = |base: i128, exponent: u32| base.checked_pow(exponent).ok_or_else(overflow);
    let scale = Number::new(if is_negative { -1 } else { 1 }, power(2, product.halvings)?);
    let mut terms = BTreeMap::<Flow, Laurent>::new();
    for (flow, exponent, coefficient) in contract(product)? {
        let (mut exponent, mut number) = (exponent, scale.checked_mul(&coefficient.into()));
        if is_at_three {
            let size = Number::from(power(3, exponent.unsigned_abs())?);
            number = number
                .and_then(|it| it.checked_mul(&if exponent < 0 { size.recip() } else { size }));
            exponent = 0;
        }
        add_to(terms.entry(flow).or_default(), exponent, number).ok_or_else(overflow)?;
    }
    Ok(terms
        .into_iter()
        .filter(|(_, polynomial)| polynomial.iter().any(|it| !it.1.is_zero()))
        .collect())
}
