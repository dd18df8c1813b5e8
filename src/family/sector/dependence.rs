//! Partial fractions of denominators that depend on each other, as related momenta make them.
//!
//! A relation Σ cᵢDᵢ = C is put in as 1 = Σ cᵢDᵢ/C, or where C is 0 as 1 = −Σ cᵢDᵢ/(c₀D₀). Each use
//! lowers a power among the Dᵢ, until one is gone. The relation depends only on which are left, so it ends.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::canonical::{Canonizer, Sector};
use super::setting::Setting;
use crate::bits::{below, bit, members};
use crate::error::{Error, Result};
use crate::family::algebra::{Denominator, Fraction, Polynomial, Span};

/// 1 = Σ factor × Dᵢ / divisor.
struct Identity {
    terms: Vec<(usize, BigRational)>,
    divisor: Divisor,
}

enum Divisor {
    Constant(Polynomial),
    Denominator(usize),
}

/// The powers of the denominators, and those of the constant divisors.
type Term = (Vec<u32>, BTreeMap<Polynomial, u32>);

impl Setting {
    fn span(&self, loops: usize) -> Span {
        Span::new(loops, self.kinematics.independent.len())
    }

    pub(crate) fn are_independent(&self, sector: &Sector) -> bool {
        self.span(sector.loops).admits(sector.denominators.iter().map(|it| it.momentum))
    }

    /// That of the first of those `present` which depends on the ones before it.
    fn identity(&self, sector: &Sector, present: u64) -> Option<Identity> {
        let (all, span) = (&sector.denominators, self.span(sector.loops));
        let whole = |number: i64| BigRational::from_integer(number.into());
        // Each row has the scalar products, and then how much of each denominator it is made of.
        let mut rows = Vec::<(usize, Vec<BigRational>)>::new();
        let mut factors = members(present)
            .find_map(|own| {
                let products = span.products(all[own].momentum);
                let made_of = (0..all.len()).map(|other| i64::from(other == own));
                let (width, mut row) = (
                    products.len(),
                    Vec::from_iter(products.into_iter().chain(made_of).map(whole)),
                );
                for (place, earlier) in &rows {
                    if !row[*place].is_zero() {
                        let factor = &row[*place] / &earlier[*place];
                        row.iter_mut()
                            .zip(earlier)
                            .filter(|it| !it.1.is_zero())
                            .for_each(|(own, other)| *own -= other * &factor);
                    }
                }
                let Some(place) = row[..width].iter().position(|it| !it.is_zero()) else {
                    return Some(row.split_off(width));
                };
                rows.push((place, row));
                None
            })?
            .into_iter()
            .enumerate()
            .filter(|it| !it.1.is_zero())
            .collect::<Vec<_>>();
        let constant = factors.iter().fold(Polynomial::default(), |sum, (own, factor)| {
            let rest = &self.kinematics.square(all[*own].momentum.external)
                - &self.masses[all[*own].mass_place()];
            &sum + &rest.scaled(factor)
        });
        let leading = constant.terms().next().map(|it| it.1.recip());
        let (divisor, scale) = match leading {
            Some(scale) => (Divisor::Constant(constant.scaled(&scale)), scale),
            None => {
                let (first, factor) = factors.remove(0);
                (Divisor::Denominator(first), -factor.recip())
            }
        };
        Some(Identity {
            terms: factors.into_iter().map(|(own, it)| (own, it * &scale)).collect(),
            divisor,
        })
    }

    /// The sectors that its partial fractions can have, whatever its powers, and that do not vanish.
    pub(crate) fn independent_parts(
        &self,
        sector: &Sector,
        canonizer: &mut Canonizer,
    ) -> Vec<Sector> {
        let all = &sector.denominators;
        if self.are_independent(sector) {
            return vec![sector.clone()];
        }
        let (mut pending, mut parts) = (BTreeSet::from([below(all.len())]), Vec::new());
        while let Some(present) = pending.pop_last() {
            match self.identity(sector, present) {
                Some(identity) => {
                    let lost = identity.terms.iter().filter(|it| !all[it.0].is_cut());
                    pending.extend(lost.map(|it| present & !bit(it.0)));
                }
                None => parts.push(canonizer.sector(members(present).map(|it| all[it]).collect())),
            }
        }
        parts.retain(|it| !it.is_scaleless(&self.kinematics));
        parts
    }

    /// `own` are a graph's denominators, in the order of its sector's. Terms that lose a cut one vanish.
    pub(crate) fn fractions(
        &self,
        sector: &Sector,
        own: &[(Denominator, u32)],
    ) -> Result<Vec<Fraction>> {
        let start: Term = (own.iter().map(|it| it.1).collect(), BTreeMap::new());
        let (mut pending, mut done) =
            (BTreeMap::from([(start, BigRational::one())]), BTreeMap::new());
        let mut identities = BTreeMap::new();
        while !pending.is_empty() {
            crate::interrupt::check()?;
            for (term, factor) in std::mem::take(&mut pending) {
                let present = (0..own.len()).filter(|&it| term.0[it] > 0).map(bit).sum();
                let identity =
                    identities.entry(present).or_insert_with(|| self.identity(sector, present));
                let Some(Identity { terms, divisor }) = identity else {
                    *done.entry(term).or_insert_with(BigRational::zero) += factor;
                    continue;
                };
                for (lowered, share) in
                    terms.iter().filter(|it| term.0[it.0] > 1 || !own[it.0].0.is_cut())
                {
                    let mut next = term.clone();
                    next.0[*lowered] -= 1;
                    match divisor {
                        Divisor::Denominator(raised) => next.0[*raised] += 1,
                        Divisor::Constant(value) if value.constant().is_some() => {}
                        Divisor::Constant(value) => *next.1.entry(value.clone()).or_default() += 1,
                    }
                    *pending.entry(next).or_insert_with(BigRational::zero) += &factor * share;
                }
            }
        }
        let fraction = |((powers, divisors), factor): (Term, BigRational)| {
            let [top, bottom] = [factor.numer(), factor.denom()].map(ToPrimitive::to_i64);
            let (coefficient, bottom) =
                top.zip(bottom).ok_or_else(|| Error::run("a partial fraction exceeds 63 bits"))?;
            let number = (bottom > 1).then(|| (Polynomial::number(bottom), 1));
            let mut denominators =
                Vec::from_iter(own.iter().map(|it| it.0).zip(powers).filter(|it| it.1 > 0));
            denominators.sort_unstable();
            Ok(Fraction {
                coefficient,
                divisors: number.into_iter().chain(divisors).collect(),
                denominators,
            })
        };
        done.into_iter().filter(|it| !it.1.is_zero()).map(fraction).collect()
    }
}
