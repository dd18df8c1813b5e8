//! The names of the momenta, and momenta as text and as polynomials in them.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::polynomial::{Monomial, Polynomial};
use super::vector::{Sum, Vector};

/// Sums of eight momenta with such coefficients still fit a [`Sum`].
pub(crate) const MOST_COEFFICIENT: i64 = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Names {
    pub loops: Vec<String>,
    /// The independent ones.
    pub external: Vec<String>,
}

impl Names {
    pub fn terms(&self, momentum: Vector) -> impl Iterator<Item = (&str, i64)> {
        let loops = momentum.loops.terms().map(|(index, factor)| (&self.loops[index][..], factor));
        loops.chain(
            momentum.external.terms().map(|(index, factor)| (&self.external[index][..], factor)),
        )
    }

    pub fn polynomial(&self, momentum: Vector) -> Polynomial {
        Polynomial::linear(self.terms(momentum))
    }

    /// Such as `k1-2*p1`, or `0`.
    pub fn spell(&self, momentum: Vector) -> String {
        let mut text = String::new();
        self.write(momentum, false, &mut text);
        if text.is_empty() { "0".to_owned() } else { text }
    }

    /// Appends the terms, with or without a plus before a first one that is positive.
    pub fn write(&self, momentum: Vector, mut has_plus: bool, text: &mut String) {
        for (name, factor) in self.terms(momentum) {
            if factor < 0 {
                text.push('-');
            } else if has_plus {
                text.push('+');
            }
            if factor.abs() > 1 {
                text.extend([itoa::Buffer::new().format(factor.abs()), "*"]);
            }
            text.push_str(name);
            has_plus = true;
        }
    }

    /// The momentum with these coefficients, if they are small whole numbers.
    pub(crate) fn vector(&self, coefficient: impl Fn(&String) -> BigRational) -> Option<Vector> {
        let sum = |names: &[String]| {
            names.iter().enumerate().try_fold(Sum::ZERO, |sum, (index, name)| {
                let factor = Some(coefficient(name)).filter(BigRational::is_integer)?.to_i64();
                Some(
                    sum + Sum::unit(index)
                        * factor.filter(|factor| {
                            (-MOST_COEFFICIENT..=MOST_COEFFICIENT).contains(factor)
                        })?,
                )
            })
        };
        Some(Vector { loops: sum(&self.loops)?, external: sum(&self.external)? })
    }

    /// The momentum that a polynomial is, if it is one.
    pub fn linear(&self, polynomial: &Polynomial) -> Option<Vector> {
        self.vector(|name| polynomial.coefficient(&[name]))
            .filter(|&it| self.polynomial(it) == *polynomial)
    }

    /// How many of a monomial's symbols are momenta.
    pub fn degree(&self, monomial: &[String]) -> usize {
        monomial
            .iter()
            .filter(|name| self.loops.contains(name) || self.external.contains(name))
            .count()
    }

    /// The scalar products that have a loop momentum.
    pub fn products(&self) -> Vec<Monomial> {
        let partners = |index: usize| self.loops[index..].iter().chain(&self.external);
        let product =
            |one: &String, other: &String| vec![one.min(other).clone(), one.max(other).clone()];
        self.loops
            .iter()
            .enumerate()
            .flat_map(|(index, one)| partners(index).map(move |other| product(one, other)))
            .collect()
    }
}
