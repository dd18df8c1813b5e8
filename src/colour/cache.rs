//! A table of what is known of networks, which is emptied when it is full.

use rustc_hash::FxHashMap;

/// In monomials, each of which takes about 60 bytes.
const MOST_REMEMBERED: usize = 1 << 20;

pub(super) struct Cache<T> {
    pub entries: FxHashMap<Vec<u32>, T>,
    size: usize,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), size: 0 }
    }
}

impl<T> Cache<T> {
    pub fn make_room(&mut self, size: usize) {
        if self.size > MOST_REMEMBERED {
            *self = Self::default();
        }
        self.size += size;
    }

    pub fn insert(&mut self, key: &[u32], value: T, size: usize) {
        self.make_room(size);
        self.entries.insert(key.to_vec(), value);
    }
}
