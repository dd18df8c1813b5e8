//! A table that gives equal values the same place in all threads.

use std::cmp::Ordering;
use std::hash::Hash;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::lock::locked;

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
    /// The places that have been ranked, in the order of their values, and where each stands in that order.
    sorted: Vec<u32>,
    ranks: Vec<u32>,
}

impl<'a, T: Clone + Ord + Hash> Mirror<'a, T> {
    pub fn new(shared: &'a Mutex<Table<T>>) -> Self {
        let own = Table { values: Vec::new(), places: FxHashMap::default() };
        let mut mirror = Self { shared, own, sorted: Vec::new(), ranks: Vec::new() };
        mirror.update();
        mirror
    }

    fn update(&mut self) {
        let shared = locked(self.shared);
        for value in &shared.values[self.own.values.len()..] {
            self.own.place_of(value);
        }
    }

    pub fn place_of(&mut self, value: &T) -> u32 {
        if let Some(&known) = self.own.places.get(value) {
            return known;
        }
        let place = locked(self.shared).place_of(value);
        self.update();
        place
    }

    /// Brings the mirror up to date, and gives each value a number that orders it.
    pub fn rank_all(&mut self) {
        self.update();
        let values = &self.own.values;
        if self.sorted.len() == values.len() {
            return;
        }
        // This sort takes little time for the part that is in order already.
        self.sorted.extend(self.sorted.len() as u32..values.len() as u32);
        self.sorted.sort_by_key(|&place| &values[place as usize]);
        self.ranks.resize(values.len(), 0);
        for (rank, &place) in (0..).zip(&self.sorted) {
            self.ranks[place as usize] = rank;
        }
    }

    pub fn has_ranked(&self, place: u32) -> bool {
        (place as usize) < self.ranks.len()
    }

    /// The place must be one from before the last [ranking](Mirror::rank_all).
    pub fn rank(&self, place: u32) -> u32 {
        self.ranks[place as usize]
    }

    /// The order of the values at two places.
    pub fn compare(&self, one: u32, other: u32) -> Ordering {
        match (self.ranks.get(one as usize), self.ranks.get(other as usize)) {
            (Some(one), Some(other)) => one.cmp(other),
            _ => self.at(one).cmp(self.at(other)),
        }
    }

    /// The place must be one that this mirror has given out, or one from before its last update.
    #[inline]
    pub fn at(&self, place: u32) -> &T {
        &self.own.values[place as usize]
    }
}
