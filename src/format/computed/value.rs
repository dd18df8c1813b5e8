//! The terms of a computed amplitude, as values for the libraries' users.

use std::fmt;
use std::sync::Arc;

use num_rational::BigRational;

use super::printer::{PieceName, Printer};
use crate::numerator::{Algebra, Fraction, Integral, Part};

/// One scalar integral with its coefficient. The result of a tree is a term without a family.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IntegralTerm {
    /// The name of the integral's family.
    pub family: Option<Arc<str>>,
    /// The power of each of the family's denominators. A negative one is a numerator.
    pub powers: Vec<i32>,
    /// For each leg of the family, the one that takes its place, counted from 1.
    pub crossing: Vec<u32>,
    /// The loops on the left and on the right of the cut, if the process has one.
    pub cut: Option<[u32; 2]>,
    /// The number of the form factor that it is a term of, counted from 1.
    pub form_factor: Option<usize>,
    /// What the integral is multiplied by.
    pub coefficient: Coefficient,
}

/// A sum of monomials. It prints as in `result.jsonl`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coefficient {
    monomials: Vec<Monomial>,
    text: String,
}

/// An exact number times powers of factors.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Monomial {
    /// The number.
    pub number: BigRational,
    /// Each factor with its power. A factor is spelt as in `result.jsonl`: `I`, a symbol such as `gs`,
    /// a function such as `sqrt(2)`, a product of colour tensors, or a denominator such as `(D-1)`.
    pub factors: Vec<(Arc<str>, i32)>,
}

impl Coefficient {
    /// The terms of the sum, in a fixed order.
    pub fn monomials(&self) -> &[Monomial] {
        &self.monomials
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Printer<'_> {
    /// The printer must be one for `jsonl`.
    pub fn value(
        &mut self,
        algebra: &Algebra,
        piece: &PieceName,
        integral: &Integral,
        coefficient: &Fraction,
    ) -> IntegralTerm {
        let mut text = String::new();
        let mut monomials = Vec::new();
        self.write_fraction(algebra, coefficient, &mut text);
        for product in &coefficient.products {
            for (objects, multiple) in &product.objects {
                let number = BigRational::new(
                    multiple.big().into_owned(),
                    coefficient.denominator.big().into_owned(),
                );
                monomials.extend(
                    product
                        .parts
                        .iter()
                        .flat_map(|part| self.monomials(algebra, *objects, &number, part)),
                );
            }
        }
        IntegralTerm {
            family: piece.family.as_ref().map(|(_, name)| name.clone()),
            powers: integral.powers.iter().map(|&power| power.into()).collect(),
            crossing: piece.crossing.clone(),
            cut: integral.cut,
            form_factor: piece.form_factor,
            coefficient: Coefficient { monomials, text: text.trim_start_matches('+').to_owned() },
        }
    }

    fn monomials(
        &self,
        algebra: &Algebra,
        objects: u32,
        number: &BigRational,
        part: &Part,
    ) -> Vec<Monomial> {
        let mut common = Vec::new();
        for &(outer, power) in [(objects, 1)].iter().chain(&part.poles) {
            for (object, own_power) in algebra.objects(outer) {
                let (text, unit) = self.names.object(object);
                common.push((Arc::from(text), unit * own_power * power));
            }
        }
        let variables =
            Vec::from_iter(self.variables.iter().map(|name| Arc::<str>::from(name.as_str())));
        let mut monomials = Vec::new();
        for (exponents, coefficient) in &part.terms {
            let powers = variables.iter().zip(exponents).filter(|&(_, &power)| power != 0);
            monomials.push(Monomial {
                number: number * &*coefficient.big(),
                factors: common
                    .iter()
                    .cloned()
                    .chain(powers.map(|(name, &power)| (name.clone(), power.into())))
                    .collect(),
            });
        }
        monomials
    }
}
