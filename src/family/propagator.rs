//! The entries of a family, and the names of their momenta.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use super::kinematics::Kinematics;
use super::polynomial::{Monomial, Polynomial};
use super::vector::{Sum, Vector};

/// Sums of eight momenta with such coefficients still fit a [`Sum`].
const MOST_COEFFICIENT: i64 = 8;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
        let term = |(name, factor)| &Polynomial::symbol(name) * &Polynomial::number(factor);
        self.terms(momentum).map(term).fold(Polynomial::default(), |sum, term| &sum + &term)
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
            push_short(text, name);
            has_plus = true;
        }
    }

    /// The momentum with these coefficients, if they are small whole numbers.
    fn vector(&self, coefficient: impl Fn(&String) -> BigRational) -> Option<Vector> {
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

/// For a few letters, this is quicker than the call that a copy makes.
#[inline(always)]
pub(crate) fn push_short(text: &mut String, ascii: &str) {
    for byte in ascii.bytes() {
        text.push(char::from(byte & 0x7f));
    }
}

/// ±(q² − m²).
#[derive(Clone, Debug)]
pub(crate) struct Ordinary {
    pub momentum: Vector,
    pub mass: Polynomial,
    pub sign: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Propagator {
    /// In scalar products, which are monomials of two momenta.
    pub form: Polynomial,
    /// `None` if no line of a graph can be this entry.
    pub ordinary: Option<Ordinary>,
}

impl Propagator {
    pub fn new(form: Polynomial, names: &Names, kinematics: &Kinematics) -> Self {
        let ordinary = || {
            let square = |name: &String| form.coefficient(&[name, name]);
            let pivot = names.loops.iter().find(|name| !square(name).is_zero())?;
            let sign = square(pivot).signum();
            let root = (1..=MOST_COEFFICIENT)
                .find(|root| square(pivot).abs().to_i64() == Some(root * root))?;
            let root = BigRational::from_integer(root.into());
            let coefficient = |name: &String| {
                if name == pivot {
                    root.clone()
                } else {
                    form.coefficient(&[pivot, name]) * &sign / (&root + &root)
                }
            };
            let momentum = names.vector(coefficient)?;
            let linear = names.polynomial(momentum);
            let mass = kinematics.reduced(&(&(&linear * &linear) - &form.scaled(&sign)));
            let is_constant = mass.terms().all(|(monomial, _)| names.degree(monomial) == 0);
            is_constant.then(|| Ordinary {
                momentum,
                mass,
                sign: if sign.is_negative() { -1 } else { 1 },
            })
        };
        Self { ordinary: ordinary(), form }
    }
}
