//! The texts of momenta, kept because the graphs of a family have few.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::family::{Names, Vector};

/// Scaleless graphs keep the generator's routing, which has many more momenta.
const MOST_MOMENTA: usize = 1 << 12;

/// Most families name their momenta alike, and then share a table.
pub(in crate::format) struct Spellings<T>(Vec<(Arc<Names>, FxHashMap<Vector, T>)>);

impl<T> Default for Spellings<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Spellings<T> {
    pub fn with_names(&mut self, names: &Arc<Names>) -> &mut FxHashMap<Vector, T> {
        let index = self.0.iter().position(|(known, _)| known == names).unwrap_or_else(|| {
            self.0.push((names.clone(), FxHashMap::default()));
            self.0.len() - 1
        });
        let table = &mut self.0[index].1;
        if table.len() > MOST_MOMENTA {
            table.clear();
        }
        table
    }
}
