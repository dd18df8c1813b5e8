//! Finds particles and couplings by name: exactly, or else without case if that is unique.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Particle;
use crate::error::{Error, Result};
use crate::syntax::unknown;

/// Names with their indices, grouped by their lower case.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, SmallVec<[(String, usize); 1]>>);

impl Names {
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all = Self::default();
        for (index, name) in names.into_iter().enumerate() {
            all.insert(name, index);
        }
        all
    }

    pub fn of_particles(particles: &[Particle]) -> Self {
        let mut all = Self::default();
        for (index, particle) in particles.iter().enumerate() {
            for name in particle.names() {
                all.insert(name, index);
            }
        }
        all
    }

    /// Adds a name if it is new, and returns the index that has it.
    pub fn insert(&mut self, name: &str, index: usize) -> usize {
        let alike = self.0.entry(name.to_lowercase()).or_default();
        if let Some(&(_, owner)) = alike.iter().find(|(known, _)| known == name) {
            return owner;
        }
        alike.push((name.to_owned(), index));
        index
    }

    /// Whether any name is this one, in some case.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(&name.to_lowercase())
    }

    /// The index of a name. `what` says in an error what kind of thing was sought.
    pub fn find(&self, what: &str, name: &str) -> Result<usize> {
        let Some(alike) = self.0.get(&name.to_lowercase()) else {
            let mut known: Vec<&(String, usize)> = self.0.values().flatten().collect();
            known.sort_by_key(|(name, index)| (index, name));
            return Err(unknown(what, name, known.into_iter().map(|(name, _)| name.as_str())));
        };
        let (first, index) = alike.iter().find(|(known, _)| known == name).unwrap_or(&alike[0]);
        match alike.iter().find(|(_, other)| first != name && other != index) {
            Some((second, _)) => {
                Err(Error::input(format!("the {what} `{name}` could be `{first}` or `{second}`")))
            }
            None => Ok(*index),
        }
    }
}
