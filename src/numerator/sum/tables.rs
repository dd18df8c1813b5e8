//! A table that gives equal values the same place in all threads.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub(super) struct Table<T> {
    values: Vec<T>,
    places: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Table<T> {
    /// The value has the place 0.
    pub fn beginning_with(first: T) -> Self {
        let mut table = Self { values: Vec::new(), places: FxHashMap::default() };
        table.place_of(&first);
        table
    }

    fn place_of(&mut self, value: &T) -> u32 {
        if let Some(&known) = self.places.get(value) {
            return known;
        }
        self.places.insert(value.clone(), self.values.len() as u32);
        self.values.push(value.clone());
        self.values.len() as u32 - 1
    }
}

/// One thread's copy of a shared table, which it brings up to date when it meets something new.
/// The places depend on the timing of the threads, so no order in a result may come from them.
pub(super) struct Mirror<'a, T> {
    shared: &'a Mutex<Table<T>>,
    own: Table<T>,
}

impl<'a, T: Clone + Eq + Hash> Mirror<'a, T> {
    pub fn new(shared: &'a Mutex<Table<T>>) -> Self {
        let mut mirror =
            Self { shared, own: Table { values: Vec::new(), places: FxHashMap::default() } };
        mirror.update();
        mirror
    }

    pub fn update(&mut self) {
        let shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        for value in &shared.values[self.own.values.len()..] {
            self.own.place_of(value);
        }
    }

    pub fn place_of(&mut self, value: &T) -> u32 {
        if let Some(&known) = self.own.places.get(value) {
            return known;
        }
        let place = self.shared.lock().unwrap_or_else(PoisonError::into_inner).place_of(value);
        self.update();
        place
    }

    /// The place must be one that this mirror has given out, or one from before its last update.
    #[inline]
    pub fn at(&self, place: u32) -> &T {
        &self.own.values[place as usize]
    }
}
