//! The sums of one family under one crossing: a row of terms for each integral.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::algebra::{Monomial, Value};
use crate::algebra::Integer;

/// What tells the rows of one family and one crossing apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Integral {
    /// The power of each of the family's denominators. A tree has none.
    pub powers: SmallVec<[i16; 16]>,
    /// The loops on the left and on the right of the cut.
    pub cut: Option<[u32; 2]>,
}

/// The coefficient of one integral, as far as it has been added up.
pub(crate) struct Row {
    pub(super) denominator: Integer,
    pub(super) terms: FxHashMap<Monomial, Integer>,
}

/// The rows are spread over several locks, so that threads seldom wait for each other.
pub(crate) struct Rows(Vec<Mutex<FxHashMap<Integral, Row>>>);

impl Row {
    fn bytes(&self) -> usize {
        size_of::<(Integral, Self)>()
            + self.terms.capacity() * (size_of::<(Monomial, Integer)>() + 1) * 8 / 7
    }

    /// Makes the row's denominator a multiple of this one, and returns their ratio.
    fn ratio_to(&mut self, denominator: &Integer) -> Integer {
        if let Some(ratio) = self.denominator.divided_by(denominator) {
            return ratio;
        }
        let common = self.denominator.lcm(denominator);
        let growth = common.over(&self.denominator);
        for coefficient in self.terms.values_mut() {
            *coefficient = coefficient.times(&growth);
        }
        self.denominator = common;
        self.denominator.over(denominator)
    }
}

impl Rows {
    pub fn for_threads(threads: usize) -> Self {
        let locks = if threads == 1 { 1 } else { 8 * threads };
        Self((0..locks).map(|_| Mutex::default()).collect())
    }

    /// Adds `factor` over `denominator` times a sum, whose terms are a coefficient times the numerator
    /// of a value. Returns by how many bytes the rows have grown.
    pub(crate) fn add<'v>(
        &self,
        integral: Integral,
        [factor, denominator]: [&Integer; 2],
        terms: impl Iterator<Item = (&'v Integer, &'v Value)>,
    ) -> usize {
        let lock = (FxBuildHasher.hash_one(&integral) >> 20) as usize % self.0.len();
        let mut rows = self.0[lock].lock().unwrap_or_else(PoisonError::into_inner);
        let new = || Row { denominator: denominator.clone(), terms: FxHashMap::default() };
        let row = rows.entry(integral).or_insert_with(new);
        let before = if row.terms.capacity() == 0 { 0 } else { row.bytes() };
        let factor = factor.times(&row.ratio_to(denominator));
        for (coefficient, value) in terms {
            let coefficient = coefficient.times(&factor);
            for (monomial, part) in &value.terms {
                row.terms.entry(*monomial).or_insert(Integer::ZERO).add_product(&coefficient, part);
            }
        }
        row.bytes() - before
    }

    /// All rows, in the order of their integrals.
    pub fn into_sorted(self) -> Vec<(Integral, Row)> {
        let tables = self
            .0
            .into_iter()
            .map(|rows| rows.into_inner().unwrap_or_else(PoisonError::into_inner));
        let mut rows = Vec::from_iter(tables.flatten());
        rows.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));
        rows
    }
}
