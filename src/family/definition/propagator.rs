//! The entries of a family.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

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
