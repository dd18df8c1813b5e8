//! The external momenta and their scalar products.

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use serde::{Deserialize, Serialize};

use crate::family::algebra::{Monomial, Names, Polynomial, Sum, Unsolved, Vector};
use crate::limits;

/// Keeps the square of a momentum within 63 bits.
const MOST_ENTRY: i64 = 1 << 40;

/// The legs of a process whose momenta are related.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RelatedLegs {
    /// What enters by each, in terms of what enters by those of the basis.
    #[serde(with = "coefficients")]
    pub entering: Vec<Sum>,
    pub basis: Vec<usize>,
    pub initial: usize,
    /// Whether the graphs are cut, so that a crossing must keep what the initial legs bring.
    pub are_cut: bool,
}

/// A folder's record spells the sums out.
mod coefficients {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Sum;

    pub fn serialize<S: Serializer>(sums: &[Sum], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(sums.iter().map(|sum| Vec::from_iter(sum.terms())))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<Sum>, D::Error> {
        let add = |sum, (place, factor): (usize, i8)| sum + Sum::unit(place % 8) * factor.into();
        let all = Vec::<Vec<(usize, i8)>>::deserialize(from)?;
        Ok(all.into_iter().map(|terms| terms.into_iter().fold(Sum::ZERO, add)).collect())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Kinematics {
    /// The momenta that are listed, the incoming ones first, and their values.
    pub momenta: Vec<String>,
    values: Vec<Sum>,
    pub incoming: usize,
    /// Which of those follows from the others. If none does, one more leg has no name.
    pub eliminated: Option<usize>,
    pub independent: Vec<String>,
    /// The momentum that enters by each leg.
    pub legs: Vec<Sum>,
    /// Each independent momentum is what enters by this leg, with this sign.
    pub basis: Vec<(usize, i64)>,
    /// If the legs are those of a process, and not those of Kira's file.
    pub related: Option<RelatedLegs>,
    /// The invariant that a reduction sets to 1.
    pub unit: Option<String>,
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
        let signs =
            Vec::from_iter((0..momenta.len()).map(|index| if index < incoming { 1 } else { -1 }));
        Self::with_signs(momenta, incoming, eliminated, &signs)
    }

    /// `signs` say of each momentum whether it enters or leaves, whatever list it is in.
    pub fn with_signs(
        momenta: Vec<String>,
        incoming: usize,
        eliminated: Option<usize>,
        signs: &[i64],
    ) -> Self {
        let mut own = Self { momenta, incoming, eliminated, ..Self::default() };
        for (index, name) in own.momenta.iter().enumerate().filter(|it| Some(it.0) != eliminated) {
            own.legs.push(Sum::unit(own.independent.len()) * signs[index]);
            own.basis.push((index, signs[index]));
            own.independent.push(name.clone());
        }
        let total = own.legs.iter().fold(Sum::ZERO, |total, &leg| total + leg);
        if !own.momenta.is_empty() {
            own.legs.insert(eliminated.unwrap_or(own.legs.len()), -total);
        }
        own.values = own.legs.iter().zip(signs).map(|(&leg, &sign)| leg * sign).collect();
        own
    }

    /// One more name, for a sum of the others that is no leg.
    pub fn abbreviate(&mut self, name: String, value: Sum) {
        self.eliminated = Some(self.momenta.len());
        self.momenta.push(name);
        self.values.push(value);
    }

    /// With a process's legs. Those of its basis have the independent momenta, in their order.
    pub fn with_legs(&self, related: &RelatedLegs) -> Option<Self> {
        let images =
            Vec::from_iter(self.basis.iter().enumerate().map(|(own, it)| Sum::unit(own) * it.1));
        let is_unit =
            |(own, &leg): (usize, &usize)| related.entering.get(leg) == Some(&Sum::unit(own));
        let is_sound = related.basis.len() == images.len()
            && (related.initial..=limits::FAMILY_LEGS).contains(&related.entering.len())
            && related.basis.iter().enumerate().all(is_unit);
        is_sound.then(|| Self {
            legs: related.entering.iter().map(|leg| leg.substituted(&images)).collect(),
            basis: related.basis.iter().zip(&self.basis).map(|(&leg, it)| (leg, it.1)).collect(),
            related: Some(related.clone()),
            ..self.clone()
        })
    }

    /// The number of legs that count as initial.
    pub fn initial(&self) -> usize {
        self.related.as_ref().map_or(self.incoming, |it| it.initial)
    }

    /// The name that a leg's momentum is listed by, with its value.
    pub fn name_of_leg(&self, leg: usize) -> Option<(&str, Sum)> {
        let value = self
            .values
            .get(leg)
            .filter(|it| self.related.is_none() && it.abs() == self.legs[leg].abs())?;
        Some((&self.momenta[leg], *value))
    }

    /// The value of a listed momentum.
    pub fn momentum(&self, index: usize) -> Sum {
        self.values[index]
    }

    /// A square in which the unit is back where it was set to 1, by the dimension of each term.
    pub fn with_unit(&self, square: &Polynomial) -> Polynomial {
        let dimension = |name: &str| self.invariants.iter().find(|it| it.0 == name).map(|it| it.1);
        let unit =
            self.unit.as_ref().and_then(|unit| Some((unit, dimension(unit).filter(|&it| it > 0)?)));
        let Some((unit, own)) = unit else { return square.clone() };
        square.replaced(|monomial| {
            let missing =
                2_u32.checked_sub(monomial.iter().map(|it| dimension(it)).sum::<Option<u32>>()?)?;
            let units =
                Polynomial::term(vec![unit.clone(); (missing / own) as usize], BigRational::one());
            Some(&units * &Polynomial::term(monomial.clone(), BigRational::one()))
        })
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

    pub fn product(&self, one: Sum, other: Sum) -> Polynomial {
        self.reduced(&(self.polynomial(one) * self.polynomial(other)))
    }

    pub fn square(&self, momentum: Sum) -> Polynomial {
        self.product(momentum, momentum)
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
