//! The texts of momenta, kept because the graphs of a run have few.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagram::Momentum;
use crate::family::{Names, Vector};

/// Bounds the memory of one worker.
const MOST_MOMENTA: usize = 1 << 12;

pub(super) struct Spellings<T> {
    plain: FxHashMap<Momentum, T>,
    /// The one that was last handed over for each line.
    of_lines: Vec<Momentum>,
    /// Most families name their momenta alike, and then share a table.
    named: Vec<(Arc<Names>, FxHashMap<Vector, T>)>,
}

impl<T> Default for Spellings<T> {
    fn default() -> Self {
        Self { plain: FxHashMap::default(), of_lines: Vec::new(), named: Vec::new() }
    }
}

impl<T> Spellings<T> {
    /// Hands over the text of a momentum of the generator's own routing, unless the line has it already.
    /// The lines come in their order.
    #[inline(always)]
    pub fn with_plain(
        &mut self,
        line: usize,
        momentum: &Momentum,
        spell: impl FnOnce() -> T,
        take: impl FnOnce(&T),
    ) {
        match self.of_lines.get_mut(line) {
            Some(last) if last == momentum => return,
            Some(last) => *last = *momentum,
            None => self.of_lines.push(*momentum),
        }
        match self.plain.get(momentum) {
            Some(known) => take(known),
            None => take(bounded(&mut self.plain).entry(*momentum).or_insert_with(spell)),
        }
    }

    pub fn with_names(&mut self, names: &Arc<Names>) -> &mut FxHashMap<Vector, T> {
        self.of_lines.clear();
        let index = self.named.iter().position(|(known, _)| known == names).unwrap_or_else(|| {
            self.named.push((names.clone(), FxHashMap::default()));
            self.named.len() - 1
        });
        bounded(&mut self.named[index].1)
    }
}

fn bounded<K, T>(table: &mut FxHashMap<K, T>) -> &mut FxHashMap<K, T> {
    if table.len() > MOST_MOMENTA {
        table.clear();
    }
    table
}
