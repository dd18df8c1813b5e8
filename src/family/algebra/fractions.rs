//! Partial fractions of denominators that have one momentum and several masses.
//!
//! With generic external momenta, a graph's denominators depend on each other in no other way.

use super::polynomial::Polynomial;
use super::vector::Denominator;

/// One term of a sum.
#[derive(Clone)]
pub(crate) struct Fraction {
    pub coefficient: i64,
    /// It is divided by each to this power.
    pub divisors: Vec<(Polynomial, u32)>,
    /// One for each momentum, with its power.
    pub denominators: Vec<(Denominator, u32)>,
}

/// The denominators are sorted and distinct.
pub(crate) fn partial_fractions(
    denominators: &[(Denominator, u32)],
    masses: &[Polynomial],
) -> Vec<Fraction> {
    let mut terms = vec![Fraction {
        coefficient: 1,
        divisors: Vec::new(),
        denominators: Vec::with_capacity(denominators.len()),
    }];
    for group in denominators.chunk_by(|one, other| one.0.momentum == other.0.momentum) {
        if let &[only] = group {
            terms.iter_mut().for_each(|term| term.denominators.push(only));
        } else {
            terms = terms
                .iter()
                .flat_map(|term| {
                    group.iter().flat_map(move |&pole| at_pole(term, pole, group, masses))
                })
                .collect();
        }
    }
    terms
}

/// With y for the pole's denominator, each other one is y + δ, and
/// (y + δ)^(−n) = Σ (−1)^r C(n + r − 1, r) y^r δ^(−n − r).
fn at_pole(
    term: &Fraction,
    (pole, power): (Denominator, u32),
    group: &[(Denominator, u32)],
    masses: &[Polynomial],
) -> Vec<Fraction> {
    let mut terms = vec![(term.clone(), power)];
    for &(other, own_power) in group.iter().filter(|(other, _)| *other != pole) {
        let difference =
            &masses[pole.max(other).mass_place()] - &masses[pole.min(other).mass_place()];
        for (term, left) in std::mem::take(&mut terms) {
            let mut binomial = 1;
            for order in 0..left {
                let (mut term, exponent) = (term.clone(), own_power + order);
                let flips = order + if pole.mass < other.mass { exponent } else { 0 };
                term.coefficient *= if flips % 2 == 1 { -binomial } else { binomial };
                match term.divisors.iter_mut().find(|(earlier, _)| *earlier == difference) {
                    Some((_, earlier)) => *earlier += exponent,
                    None => term.divisors.push((difference.clone(), exponent)),
                }
                terms.push((term, left - order));
                binomial = binomial * i64::from(exponent) / i64::from(order + 1);
            }
        }
    }
    let finished = |(mut term, power): (Fraction, u32)| {
        term.denominators.push((pole, power));
        term
    };
    terms.into_iter().map(finished).collect()
}
