//! The sums of one family under one crossing: a row of terms for each integral.
//!
//! A task touches thousands of rows, which together are far larger than the processor's cache. So a
//! row at first only notes its *share* of each task, and later adds up many shares at once.

use std::hash::BuildHasher;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::algebra::{Monomial, Value};
use crate::algebra::Integer;
use crate::lock::locked;
use crate::numerator::contraction::Numerator;
use crate::numerator::table::Sum;

/// Shares may take this many bytes more than the terms that have been added up.
const SPARE_BYTES: usize = 4 << 20;

/// What tells the rows of one family and one crossing apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Integral {
    /// The power of each of the family's denominators. A tree has none.
    pub powers: SmallVec<[i16; 16]>,
    /// The loops on the left and on the right of the cut.
    pub cut: Option<[u32; 2]>,
}

/// A packed [`Monomial`] with its coefficient.
type Term = ([u64; 1], Integer);

/// The table in which one thread adds up rows.
pub(crate) type RowSum = Sum<[u64; 1], Integer>;

/// What one task adds to all rows.
struct Contribution {
    /// Each is a multiple of one of the values.
    terms: Vec<(u32, Integer)>,
    values: Vec<Vec<Term>>,
    /// What the terms are multiplied by, as a numerator and a denominator, for each degree that they have.
    fractions: Vec<[Integer; 2]>,
}

/// The terms of a contribution that have one integral.
struct Share {
    contribution: Arc<Contribution>,
    terms: Range<u32>,
    /// The place of their fraction.
    fraction: usize,
}

/// The coefficient of one integral: its terms over its denominator, plus its shares.
pub(crate) struct Row {
    denominator: Integer,
    terms: Vec<Term>,
    shares: Vec<Share>,
}

#[derive(Default)]
struct Shelf {
    rows: FxHashMap<Integral, Row>,
    bytes_of_terms: usize,
    bytes_of_shares: usize,
}

/// The rows are spread over several locks, so that threads seldom wait for each other.
pub(crate) struct Rows {
    shelves: Vec<Mutex<Shelf>>,
    bytes: AtomicUsize,
}

impl Contribution {
    /// Each variable for a denominator stands for that over the `scale`.
    fn new(
        terms: Vec<(u32, Integer)>,
        values: Vec<Value>,
        degrees: RangeInclusive<i32>,
        scale: &Integer,
    ) -> Self {
        let denominator =
            values.iter().fold(Integer::ONE, |common, value| common.lcm(&value.denominator));
        let packed = |mut value: Value| {
            value.expand_to(&denominator);
            value.terms.into_iter().map(|(own, factor)| ([own.packed()], factor)).collect()
        };
        let fraction = |degree: i32| {
            let [above, below] =
                [degree.min(0), degree.max(0)].map(|own| scale.power(own.unsigned_abs()));
            [above, denominator.times(&below)]
        };
        Self {
            terms,
            values: values.into_iter().map(packed).collect(),
            fractions: degrees.map(fraction).collect(),
        }
    }
}

impl Row {
    fn add_up_shares(&mut self, sum: &mut RowSum) {
        let mut common = self.denominator.clone();
        for Share { contribution, fraction, .. } in &self.shares {
            let [_, denominator] = &contribution.fractions[*fraction];
            if common != *denominator && common.divided_by(denominator).is_none() {
                common = common.lcm(denominator);
            }
        }
        sum.add(&self.terms, [0], &common.over(&self.denominator));
        for share in self.shares.drain(..) {
            let Contribution { terms, values, fractions } = &*share.contribution;
            let [numerator, denominator] = &fractions[share.fraction];
            let factor = numerator.times(&common.over(denominator));
            for (value, multiple) in &terms[share.terms.start as usize..share.terms.end as usize] {
                sum.add(&values[*value as usize], [0], &multiple.times(&factor));
            }
        }
        self.denominator = common;
    }

    pub(in crate::numerator) fn into_value(mut self, sum: &mut RowSum) -> Value {
        self.add_up_shares(sum);
        let unpacked =
            |([key], coefficient): &Term| (Monomial::unpacked(*key), coefficient.clone());
        Value { denominator: self.denominator, terms: sum.take().iter().map(unpacked).collect() }
    }
}

impl Shelf {
    fn bytes(&self) -> usize {
        self.bytes_of_terms
            + self.bytes_of_shares
            + self.rows.len() * 2 * size_of::<(Integral, Row)>()
    }

    fn add_up_shares(&mut self, sum: &mut RowSum) {
        for row in self.rows.values_mut().filter(|row| !row.shares.is_empty()) {
            row.add_up_shares(sum);
            self.bytes_of_terms -= size_of_val(&row.terms[..]);
            row.terms = sum.take().to_vec();
            self.bytes_of_terms += size_of_val(&row.terms[..]);
        }
        self.bytes_of_shares = 0;
    }
}

impl Rows {
    pub fn for_threads(threads: usize) -> Self {
        let shelves = if threads == 1 { 1 } else { 4 * threads };
        Self { shelves: (0..shelves).map(|_| Mutex::default()).collect(), bytes: 0.into() }
    }

    /// The memory that the rows take, roughly.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Adds a numerator, given the value of each of its rests. Each variable for a denominator stands
    /// for that over the `scale`.
    pub(in crate::numerator) fn add(
        &self,
        numerator: Numerator,
        values: Vec<Value>,
        scale: &Integer,
        sum: &mut RowSum,
    ) {
        let Numerator { groups, terms, .. } = numerator;
        let degrees = groups.iter().map(|group| group.degree);
        let (Some(lowest), Some(highest)) = (degrees.clone().min(), degrees.max()) else { return };
        let contribution = Arc::new(Contribution::new(terms, values, lowest..=highest, scale));
        let bytes_of_values: usize =
            contribution.values.iter().map(|own| size_of_val(&own[..])).sum();
        let bytes_of_share = 2 * size_of::<Share>() + bytes_of_values / groups.len();

        let mut on_shelves = Vec::from_iter(self.shelves.iter().map(|_| Vec::new()));
        if let [only] = &mut on_shelves[..] {
            *only = groups;
        } else {
            for group in groups {
                let hash = FxBuildHasher.hash_one(&group.integral);
                on_shelves[(hash >> 20) as usize % self.shelves.len()].push(group);
            }
        }
        for (shelf, groups) in
            self.shelves.iter().zip(on_shelves).filter(|(_, own)| !own.is_empty())
        {
            let mut shelf = locked(shelf);
            let before = shelf.bytes();
            for group in groups {
                shelf.bytes_of_shares += bytes_of_share + group.terms.len() * size_of::<Term>();
                let new =
                    || Row { denominator: Integer::ONE, terms: Vec::new(), shares: Vec::new() };
                shelf.rows.entry(group.integral).or_insert_with(new).shares.push(Share {
                    contribution: contribution.clone(),
                    terms: group.terms.start as u32..group.terms.end as u32,
                    fraction: (group.degree - lowest) as usize,
                });
            }
            if shelf.bytes_of_shares > shelf.bytes_of_terms + SPARE_BYTES / self.shelves.len() {
                shelf.add_up_shares(sum);
            }
            // The difference may be negative, and the addition then wraps round to the right value.
            self.bytes.fetch_add(shelf.bytes().wrapping_sub(before), Relaxed);
        }
    }

    /// Takes all rows out, in the order of their integrals.
    pub fn take_sorted(&self) -> Vec<(Integral, Row)> {
        let rows_of = |shelf: &Mutex<Shelf>| std::mem::take(&mut locked(shelf).rows);
        let mut rows = Vec::from_iter(self.shelves.iter().flat_map(rows_of));
        rows.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));
        rows
    }
}
