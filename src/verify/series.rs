//! Polynomials in the couplings with exact coefficients, and multisets of legs.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::Zero;
use smallvec::SmallVec;

use crate::model::ParticleId;

pub(super) type Powers = SmallVec<[i32; 4]>;

/// Incoming particles, sorted.
pub(super) type Legs = SmallVec<[ParticleId; 12]>;

pub(super) type Shared = Rc<Series>;

#[derive(Clone, Default)]
pub(super) struct Series(pub BTreeMap<Powers, BigRational>);

pub(super) fn fraction(top: i128, bottom: i128) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

impl Series {
    pub fn monomial(powers: Powers) -> Self {
        Self(BTreeMap::from([(powers, fraction(1, 1))]))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds `factor × left × right`, without the terms that have a power above its ceiling.
    pub fn add_product(
        &mut self,
        factor: &BigRational,
        left: &Self,
        right: &Self,
        ceilings: &[i32],
    ) {
        for (left_powers, left_value) in &left.0 {
            for (right_powers, right_value) in &right.0 {
                let powers: Powers =
                    left_powers.iter().zip(right_powers).map(|(a, b)| a + b).collect();
                if powers.iter().zip(ceilings).all(|(power, ceiling)| power <= ceiling) {
                    *self.0.entry(powers).or_default() += factor * left_value * right_value;
                }
            }
        }
        self.0.retain(|_, value| !value.is_zero());
    }
}

pub(super) fn joined(one: impl IntoIterator<Item = ParticleId>, other: &[ParticleId]) -> Legs {
    let mut legs: Legs = one.into_iter().chain(other.iter().copied()).collect();
    legs.sort_unstable();
    legs
}

/// One way to divide distinguishable legs in two, with the number of ways that look the same.
pub(super) struct Split {
    pub taken: Legs,
    pub left: Legs,
    pub ways: i128,
}

pub(super) fn splits(legs: &[ParticleId]) -> Vec<Split> {
    let mut splits = vec![Split { taken: Legs::new(), left: Legs::new(), ways: 1 }];
    for equal in legs.chunk_by(|a, b| a == b) {
        let mut longer = Vec::with_capacity(splits.len() * (equal.len() + 1));
        for split in &splits {
            let mut binomial = 1;
            for count in 0..=equal.len() {
                let (taken, left) = equal.split_at(count);
                let extended =
                    |start: &Legs, more: &[ParticleId]| start.iter().chain(more).copied().collect();
                longer.push(Split {
                    taken: extended(&split.taken, taken),
                    left: extended(&split.left, left),
                    ways: split.ways * binomial,
                });
                binomial = binomial * (equal.len() - count) as i128 / (count + 1) as i128;
            }
        }
        splits = longer;
    }
    splits
}

/// One over the number of permutations of equal legs.
pub(super) fn inverse_symmetry(legs: &[ParticleId]) -> BigRational {
    fraction(1, legs.chunk_by(|a, b| a == b).flat_map(|equal| 1..=equal.len() as i128).product())
}
