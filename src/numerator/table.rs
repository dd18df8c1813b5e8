//! The hash table in which a polynomial is added up. Most of the arithmetic's time is spent here.
//!
//! Whether a monomial is new cannot be predicted, so both cases take the same instructions.

use super::packing::{Key, Word};
use crate::algebra::Integer;

/// A table has at least so many slots, and four for each term.
const LEAST_SLOTS: usize = 1 << 9;

pub(crate) struct Sum<K, W> {
    /// An empty slot has the key 0 and the coefficient 0. Only the first `size` slots are in use, so
    /// that a small sum stays in the processor's cache.
    slots: Vec<(K, W)>,
    size: usize,
    /// The slots that are taken are the first `count` of these.
    taken: Vec<u32>,
    count: usize,
    terms: Vec<(K, W)>,
}

impl<K, W> Default for Sum<K, W> {
    fn default() -> Self {
        Self { slots: Vec::new(), size: 0, taken: Vec::new(), count: 0, terms: Vec::new() }
    }
}

impl<K: Key, W: Word> Sum<K, W> {
    /// Adds a polynomial times one term.
    #[inline]
    pub fn add(&mut self, polynomial: &[(K, W)], step: K, factor: &W) {
        if 4 * (self.count + polynomial.len()) >= self.size {
            self.grow(polynomial.len());
        }
        let slots = &mut self.slots[..self.size];
        let (last, shift) = (slots.len() - 1, u64::BITS - slots.len().trailing_zeros());
        let taken = &mut self.taken[..];
        let mut count = self.count;
        for (key, coefficient) in polynomial {
            let key = key.plus(step);
            let mut place = (key.scrambled() >> shift) as usize & last;
            while slots[place].0.is_third_to(key) {
                place = (place + 1) & last;
            }
            let (known, sum) = &mut slots[place];
            taken[count] = place as u32;
            count += (!known.word(0) & 1) as usize;
            *known = key;
            sum.increase(coefficient, factor);
        }
        self.count = count;
    }

    fn grow(&mut self, more: usize) {
        let size = (16 * (self.count + more)).next_power_of_two().max(LEAST_SLOTS);
        // A large table is left fuller, since it then costs more in memory than in collisions.
        let size = if size > 1 << 16 { size / 2 } else { size };
        let kept = self.take().len();
        let terms = std::mem::take(&mut self.terms);
        self.size = size;
        if self.slots.len() < size {
            self.slots.resize(size, (K::default(), W::ZERO));
            self.taken.resize(size / 4 + 1, 0);
        }
        self.add(&terms[..kept], K::default(), &W::from_integer(&Integer::ONE));
        self.terms = terms;
    }

    /// The terms that do not vanish. The table is then empty again.
    pub fn take(&mut self) -> &[(K, W)] {
        if self.terms.len() < self.count {
            self.terms.resize(self.count, (K::default(), W::ZERO));
        }
        let mut kept = 0;
        for &place in &self.taken[..self.count] {
            let term = std::mem::replace(&mut self.slots[place as usize], (K::default(), W::ZERO));
            let is_kept = !term.1.vanishes();
            self.terms[kept] = term;
            kept += usize::from(is_kept);
        }
        self.count = 0;
        self.size = 0;
        &self.terms[..kept]
    }
}
