//! What can be drawn from start to end: a `.grf`, a `jsonl` file, or the sectors in a folder.

use std::path::Path;

use super::sectors::{Sectors, families_at};
use super::style::Styles;
use crate::error::{Error, Result};
use crate::format::Listing;
use crate::format::grf::Entry;

/// Entries that end at the first error.
pub(super) enum Input {
    Graphs(Listing),
    /// With the warnings.
    Sectors(std::vec::IntoIter<Entry>, Vec<Error>),
}

impl Input {
    pub fn open(path: &Path) -> Result<(Self, Styles)> {
        if let Some(folder) = families_at(path) {
            let Sectors { entries, styles, warnings } = Sectors::read(folder)?;
            return Ok((Self::Sectors(entries.into_iter(), warnings), styles));
        }
        let listing = Listing::open(path)?;
        let mut styles = Styles::for_file(path, listing.model_name());
        if let Listing::Jsonl(reader) = &listing {
            styles.couplings.clone_from(&reader.couplings);
        }
        Ok((Self::Graphs(listing), styles))
    }

    /// Lets the reader pass over the graphs for whose process and number `is_wanted` is false, where that saves time.
    pub fn may_skip(&mut self, is_wanted: impl Fn(u64, u64) -> bool + Send + 'static) {
        if let Self::Graphs(Listing::Jsonl(reader)) = self {
            reader.is_wanted = Some(Box::new(is_wanted));
        }
    }

    /// What was doubtful so far.
    pub fn warnings(&self) -> &[Error] {
        match self {
            Self::Graphs(listing) => listing.warnings(),
            Self::Sectors(_, warnings) => warnings,
        }
    }
}

impl Iterator for Input {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Graphs(listing) => listing.next(),
            Self::Sectors(entries, _) => entries.next().map(Ok),
        }
    }
}
