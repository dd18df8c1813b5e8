//! The entries of a family.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::kinematics::Kinematics;
use crate::family::algebra::{MOST_COEFFICIENT, Names, Polynomial, Vector};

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

/// If the form is ±(q² − …): the sign, and the coefficient in q of each momentum.
pub(crate) fn square_root(
    form: &Polynomial,
    names: &Names,
) -> Option<(BigRational, impl Fn(&String) -> BigRational)> {
    let square = |name: &String| form.coefficient(&[name, name]);
    let pivot = names.loops.iter().find(|name| !square(name).is_zero())?;
    let sign = square(pivot).signum();
    let root = (1..=MOST_COEFFICIENT)
        .find(|root| square(pivot).abs() == BigRational::from_integer((root * root).into()))?;
    let root = BigRational::from_integer(root.into());
    Some((sign.clone(), move |name: &String| {
        if name == pivot {
            root.clone()
        } else {
            form.coefficient(&[pivot, name]) * &sign / (&root + &root)
        }
    }))
}

impl Propagator {
    /// q² − m², where q has a loop momentum.
    pub fn of_line(momentum: Vector, mass: Polynomial, names: &Names) -> Self {
        let linear = names.polynomial(momentum);
        let form = &(&linear * &linear) - &mass;
        Self { form, ordinary: Some(Ordinary { momentum: momentum.abs(), mass, sign: 1 }) }
    }

    pub fn new(form: Polynomial, names: &Names, kinematics: &Kinematics) -> Self {
        let ordinary = || {
            let (sign, coefficient) = square_root(&form, names)?;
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
