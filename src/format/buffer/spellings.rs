//! The texts of momenta, kept because the graphs of a run have few.

use std::hash::Hash;
use std::sync::Arc;

use crate::cache::BoundedCache;
use crate::diagram::Momentum;
use crate::family::{Names, Vector};

/// Bounds the memory of one worker.
const MOST_MOMENTA: usize = 1 << 12;

pub(in crate::format) struct Spellings<T> {
    plain: Table<Momentum, T>,
    /// Most families name their momenta alike, and then share a table. The last one used is first.
    named: Vec<(Arc<Names>, Table<Vector, T>)>,
}

pub(in crate::format) struct Table<M, T> {
    texts: BoundedCache<M, T, MOST_MOMENTA>,
    /// The momentum whose text each line has, as far as that is from this table.
    of_lines: Vec<M>,
}

impl<T> Default for Spellings<T> {
    fn default() -> Self {
        Self { plain: Table::new(), named: Vec::new() }
    }
}

impl<T> Spellings<T> {
    /// For the generator's own routing.
    #[inline(always)]
    pub fn plain(&mut self) -> &mut Table<Momentum, T> {
        self.named.first_mut().into_iter().for_each(|it| it.1.of_lines.clear());
        &mut self.plain
    }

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

    /// Hands over the text of a line's momentum, unless the line has it already. The lines come in
    /// their order, from 0.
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
