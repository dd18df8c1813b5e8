//! The texts of momenta. The graphs of a run have few distinct momenta, so each is spelt once.

use std::hash::Hash;
use std::sync::Arc;

use crate::cache::BoundedCache;
use crate::diagram::Momentum;
use crate::family::{Names, Vector};

/// Bounds the memory of one worker.
const MOST_MOMENTA: usize = 1 << 12;

/// The spelt momenta, in one table for each way of naming them.
pub(in crate::format) struct Spellings<T> {
    plain: Table<Momentum, T>,
    /// Most families name their momenta alike, and then share a table. The last one used is first.
    named: Vec<(Arc<Names>, Table<Vector, T>)>,
}

/// The text `T` of each momentum `M` that has been spelt.
pub(in crate::format) struct Table<M, T> {
    texts: BoundedCache<M, T, MOST_MOMENTA>,
    /// The momentum whose text each line of the printer now has. It is empty if another table was
    /// used last.
    of_lines: Vec<M>,
}

impl<T> Default for Spellings<T> {
    fn default() -> Self {
        Self { plain: Table::new(), named: Vec::new() }
    }
}

impl<T> Spellings<T> {
    /// The table for the generator's own routing of momenta.
    #[inline(always)]
    pub fn plain(&mut self) -> &mut Table<Momentum, T> {
        if let Some((_, last_used)) = self.named.first_mut() {
            last_used.of_lines.clear();
        }
        &mut self.plain
    }

    /// The table for the momenta of the families that have these names.
    #[inline]
    pub fn with_names(&mut self, names: &Arc<Names>) -> &mut Table<Vector, T> {
        self.plain.of_lines.clear();
        let index = self.named.iter().position(|(known, _)| known == names).unwrap_or_else(|| {
            self.named.push((names.clone(), Table::new()));
            self.named.len() - 1
        });
        if index > 0 {
            self.named[0].1.of_lines.clear();
            self.named.swap(0, index);
        }
        &mut self.named[0].1
    }
}

impl<M: Copy + Eq + Hash, T> Table<M, T> {
    fn new() -> Self {
        Self { texts: BoundedCache::default(), of_lines: Vec::new() }
    }

    /// Gives `take` the text of a line's momentum, unless the line has that text already. The lines
    /// must come in their order, from 0.
    #[inline(always)]
    pub fn renew(
        &mut self,
        line: usize,
        momentum: &M,
        spell: impl FnOnce() -> T,
        take: impl FnOnce(&T),
    ) {
        match self.of_lines.get_mut(line) {
            Some(last) if last == momentum => return,
            Some(last) => *last = *momentum,
            None => self.of_lines.push(*momentum),
        }
        match self.texts.get(momentum) {
            Some(known) => take(known),
            None => take(self.add(*momentum, spell)),
        }
    }

    #[cold]
    fn add(&mut self, momentum: M, spell: impl FnOnce() -> T) -> &T {
        self.texts.get_or_insert_with(momentum, |_| spell())
    }
}
