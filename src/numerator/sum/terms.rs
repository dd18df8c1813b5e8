//! Arithmetic with polynomials in the invariants and D, whose terms are kept in order.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::algebra::Exponents;
use crate::algebra::Integer;

/// A sum of products of the variables, without repeats and in descending order.
pub(super) type Terms = Vec<(Exponents, Integer)>;

/// Exponents with another's added, or with `sign` −1 subtracted.
fn shifted(exponents: &Exponents, other: &Exponents, sign: i16) -> Exponents {
    let mut sum = Exponents::from_slice(exponents);
    for (own, theirs) in sum.iter_mut().zip(other) {
        *own += sign * theirs;
    }
    sum
}

pub(super) fn sum(one: Terms, other: Terms) -> Terms {
    let mut sum = Terms::with_capacity(one.len() + other.len());
    let mut others = other.into_iter().peekable();
    for (exponents, mut coefficient) in one {
        while let Some((theirs, their_coefficient)) = others.peek() {
            match theirs.cmp(&exponents) {
                Ordering::Greater => sum.extend(others.next()),
                Ordering::Equal => {
                    coefficient.add_product(their_coefficient, &Integer::ONE);
                    others.next();
                }
                Ordering::Less => break,
            }
        }
        if !coefficient.is_zero() {
            sum.push((exponents, coefficient));
        }
    }
    sum.extend(others);
    sum
}

/// The second factor should be the shorter one.
pub(super) fn product(long: &Terms, short: &[(Exponents, Integer)]) -> Terms {
    match short {
        [] => Terms::new(),
        [(exponents, factor)] => long
            .iter()
            .map(|(own, coefficient)| (shifted(own, exponents, 1), coefficient.times(factor)))
            .collect(),
        _ => {
            let (first, second) = short.split_at(short.len() / 2);
            sum(product(long, first), product(long, second))
        }
    }
}

/// `None` unless the division leaves no rest. No variable may divide the divisor.
pub(super) fn quotient(dividend: &Terms, divisor: &Terms) -> Option<Terms> {
    let ((leading, leading_factor), lower) = divisor.split_first()?;
    let lowest = |variable: usize| dividend.iter().map(|(exponents, _)| exponents[variable]).min();
    let lowest = Vec::from_iter((0..leading.len()).map(lowest));
    let mut quotient = Terms::new();
    // What is still to be subtracted. The dividend's own terms are in order already, and stay where they are.
    let mut pending = BTreeMap::new();
    let mut own_terms = dividend.iter().peekable();
    loop {
        let highest_pending = pending.last_key_value().map(|(exponents, _)| exponents);
        let (exponents, coefficient) =
            match own_terms.next_if(|(own, _)| Some(own) >= highest_pending) {
                Some((own, coefficient)) => {
                    let mut sum = pending.remove(own).unwrap_or(Integer::ZERO);
                    sum.add_product(coefficient, &Integer::ONE);
                    (shifted(own, leading, -1), sum)
                }
                None => match pending.pop_last() {
                    Some((own, coefficient)) => (shifted(&own, leading, -1), coefficient),
                    None => return Some(quotient),
                },
            };
        if coefficient.is_zero() {
            continue;
        }
        if exponents.iter().zip(&lowest).any(|(&exponent, &lowest)| Some(exponent) < lowest) {
            return None;
        }
        let coefficient = coefficient.divided_by(leading_factor)?;
        for (own, factor) in lower {
            let sum = pending.entry(shifted(&exponents, own, 1)).or_insert(Integer::ZERO);
            sum.add_product(&coefficient.negated(), factor);
        }
        quotient.push((exponents, coefficient));
    }
}
