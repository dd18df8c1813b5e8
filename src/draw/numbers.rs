//! A choice of graphs by their numbers.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::format::text::joined;

/// A choice of graphs by number. Make one with `"1-20,35".parse()`; `100-` runs to the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphNumbers(Vec<RangeInclusive<u64>>);

impl FromStr for GraphNumbers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let first = first.trim().parse().ok()?;
            let last = if last.trim().is_empty() { u64::MAX } else { last.trim().parse().ok()? };
            Some(first..=last).filter(|_| 0 < first && first <= last)
        };
        let ranges = text.split(',').map(range).collect::<Option<_>>();
        ranges
            .map(Self)
            .ok_or_else(|| Error::input("expected graph numbers from 1, such as 1-20,35"))
    }
}

impl fmt::Display for GraphNumbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |range: &RangeInclusive<u64>| match (*range.start(), *range.end()) {
            (first, u64::MAX) => format!("{first}-"),
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        f.write_str(&joined(self.0.iter().map(text), ","))
    }
}

impl GraphNumbers {
    /// The ranges of numbers, as they were given.
    pub fn ranges(&self) -> &[RangeInclusive<u64>] {
        &self.0
    }

    pub(super) fn all() -> Self {
        Self(vec![1..=u64::MAX])
    }

    pub(super) fn contains(&self, number: u64) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }

    /// The same numbers, as ranges that ascend and do not overlap.
    pub(super) fn ascending(&self) -> Vec<RangeInclusive<u64>> {
        let mut ranges = self.0.clone();
        ranges.sort_by_key(|range| *range.start());
        ranges.dedup_by(|later, earlier| {
            let overlaps = later.start() <= earlier.end();
            if overlaps {
                *earlier = *earlier.start()..=*earlier.end().max(later.end());
            }
            overlaps
        });
        ranges
    }
}
