//! A table of results that is emptied when it is full.
//!
//! The graphs of a run come in an order in which neighbours are alike. So starting afresh costs
//! little, and a look-up need not keep track of which entries were used last.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Remembers values by their keys, and forgets all of them once their size has reached `MOST`.
///
/// An entry has the size 1, unless [`BoundedCache::reserve`] is told that it has more.
#[derive(Clone)]
pub(crate) struct BoundedCache<K, V, const MOST: usize> {
    entries: FxHashMap<K, V>,
    /// The size of the entries beyond 1 for each.
    extra_size: usize,
}

impl<K, V, const MOST: usize> Default for BoundedCache<K, V, MOST> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), extra_size: 0 }
    }
}

impl<K: Hash + Eq, V, const MOST: usize> BoundedCache<K, V, MOST> {
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.entries.get(key)
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        self.clear_if_full();
        self.entries.insert(key, value);
    }

    /// The value of the key, which is made now if it is not known.
    #[inline]
    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce(&K) -> V) -> &V {
        self.clear_if_full();
        self.entries.entry(key).or_insert_with_key(make)
    }

    /// Counts the size of a large value towards the bound.
    pub fn reserve(&mut self, size: usize) {
        self.clear_if_full();
        self.extra_size += size;
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.extra_size = 0;
    }

    #[inline]
    fn clear_if_full(&mut self) {
        if self.entries.len() + self.extra_size >= MOST {
            self.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cache_starts_afresh() {
        let mut squares = BoundedCache::<u32, u32, 3>::default();
        for number in 1..=3 {
            squares.insert(number, number * number);
        }
        assert_eq!(squares.get(&1), Some(&1));
        assert_eq!(*squares.get_or_insert_with(4, |number| number * number), 16);
        assert_eq!(squares.get(&1), None);
        squares.reserve(2);
        squares.insert(5, 25);
        assert_eq!((squares.get(&4), squares.get(&5)), (None, Some(&25)));
    }
}
