//! The external momenta and their scalar products.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::family::algebra::{Monomial, Names, Polynomial, Sum, Unsolved, Vector};

/// Keeps the square of a momentum within 63 bits.
const MOST_ENTRY: i64 = 1 << 40;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Kinematics {
    /// The momenta that are listed, the incoming ones first.
    pub momenta: Vec<String>,
    pub incoming: usize,
    /// Which of those follows from the others. If none does, one more leg has no name.
    pub eliminated: Option<usize>,
    pub independent: Vec<String>,
    /// The momentum that enters by each leg.
    pub legs: Vec<Sum>,
    /// Each with its mass dimension.
    pub invariants: Vec<(String, u32)>,
    /// Two momenta, and their product.
    pub rules: Vec<([Sum; 2], Polynomial)>,
    /// Each product of two independent momenta, with its value.
    pub products: Vec<(Monomial, Polynomial)>,
    /// For each monomial of the invariants, a multiple of its coefficients in those products.
    forms: Vec<Vec<(usize, usize, i64)>>,
}

impl Kinematics {
    /// It has no rules yet.
    pub fn new(momenta: Vec<String>, incoming: usize, eliminated: Option<usize>) -> Self {
        let (mut independent, mut legs, mut total) = (Vec::new(), Vec::new(), Sum::ZERO);
        for (index, name) in
            momenta.iter().enumerate().filter(|&(index, _)| Some(index) != eliminated)
        {
            legs.push(Sum::unit(independent.len()) * if index < incoming { 1 } else { -1 });
            total = total + legs[independent.len()];
            independent.push(name.clone());
        }
        if !momenta.is_empty() {
            legs.insert(eliminated.unwrap_or(legs.len()), -total);
        }
        Self { momenta, incoming, eliminated, independent, legs, ..Self::default() }
    }

    /// The value of a listed momentum.
    pub fn momentum(&self, index: usize) -> Sum {
        self.legs[index] * if index < self.incoming { 1 } else { -1 }
    }

    pub fn names(&self, loops: Vec<String>) -> Names {
        Names { loops, external: self.independent.clone() }
    }

    fn polynomial(&self, momentum: Sum) -> Polynomial {
        self.names(Vec::new()).polynomial(Vector::of_external(momentum))
    }

    /// Works out the products from the rules. The error has the product that stays open.
    pub fn solve(&mut self) -> Result<(), (Unsolved, Monomial)> {
        let count = self.independent.len();
        let pairs: Vec<(usize, usize)> =
            (0..count).flat_map(|one| (one..count).map(move |other| (one, other))).collect();
        let monomial = |&(one, other): &(usize, usize)| {
            let mut names = vec![self.independent[one].clone(), self.independent[other].clone()];
            names.sort();
            names
        };
        let unknowns: Vec<Monomial> = pairs.iter().map(monomial).collect();
        let equation = |([one, other], value): &([Sum; 2], Polynomial)| {
            &(&self.polynomial(*one) * &self.polynomial(*other)) - value
        };
        let values = Polynomial::solve(&Vec::from_iter(self.rules.iter().map(equation)), &unknowns)
            .map_err(|failure| {
                let open = if let Unsolved::Open(index) = failure {
                    unknowns[index].clone()
                } else {
                    Vec::new()
                };
                (failure, open)
            })?;
        let mut monomials: Vec<&Monomial> =
            values.iter().flat_map(|value| value.terms().map(|(monomial, _)| monomial)).collect();
        monomials.sort();
        monomials.dedup();
        let form = |monomial: &Monomial| {
            let factors: Vec<BigRational> =
                values.iter().map(|value| value.coefficient(&Vec::from_iter(monomial))).collect();
            let scale =
                factors.iter().fold(BigRational::from_integer(1.into()), |scale, factor| {
                    BigRational::from_integer((factor * &scale).denom().clone()) * scale
                });
            let entry = |(&(one, other), factor): (&(usize, usize), &BigRational)| {
                let entry = (factor * &scale).to_i64().filter(|entry| entry.abs() < MOST_ENTRY)?;
                Some((one, other, if one == other { entry } else { 2 * entry }))
            };
            pairs.iter().zip(&factors).map(entry).collect::<Option<Vec<_>>>()
        };
        // Without the forms, squares are worked out as polynomials.
        self.forms = monomials.into_iter().map(form).collect::<Option<_>>().unwrap_or_default();
        self.products = unknowns.into_iter().zip(values).collect();
        Ok(())
    }

    /// With the products of external momenta replaced by their values.
    pub fn reduced(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.replaced(|monomial| {
            self.products
                .iter()
                .find(|(product, _)| product == monomial)
                .map(|(_, value)| value.clone())
        })
    }

    pub fn square(&self, momentum: Sum) -> Polynomial {
        let momentum = self.polynomial(momentum);
        self.reduced(&(&momentum * &momentum))
    }

    /// Whether the square vanishes.
    pub fn is_null(&self, momentum: Sum) -> bool {
        if self.forms.is_empty() {
            return self.square(momentum).is_zero();
        }
        let digits = momentum.digits().map(i64::from);
        self.forms.iter().all(|form| {
            form.iter().map(|&(one, other, entry)| digits[one] * digits[other] * entry).sum::<i64>()
                == 0
        })
    }
}
