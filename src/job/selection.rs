//! Which graphs a merge writes, and in which pieces.

use std::ops::{Range, RangeInclusive};

use super::output::{Series, Shard};
use super::part::Parts;
use crate::error::{Error, Result};

pub(super) struct MergeSelection {
    /// The positions of the graphs in each process, counted from 0.
    pub graphs: Vec<Range<u64>>,
    pub series: Option<Series>,
    /// Whether it is one file with everything.
    pub is_whole: bool,
}

impl MergeSelection {
    pub fn new(
        parts: &Parts,
        process: Option<usize>,
        numbers: Option<RangeInclusive<u64>>,
        split: Option<u64>,
        share: Option<Shard>,
    ) -> Result<Self> {
        let counts = parts.counts();
        let is_chosen = process.is_some() || numbers.is_some();
        let mut graphs: Vec<Range<u64>> = counts.iter().map(|&count| 0..count).collect();
        if is_chosen || share.is_some() {
            parts.positions(process.unwrap_or(1), ..)?;
        }
        if is_chosen {
            for (number, graphs) in (1..).zip(&mut graphs) {
                let is_wanted = process.is_none_or(|wanted| wanted == number);
                let numbers = numbers.clone().unwrap_or(1..=u64::MAX);
                *graphs = if is_wanted { parts.positions(number, numbers)? } else { 0..0 };
            }
            if graphs.iter().all(Range::is_empty) {
                let most = process.map_or(counts.iter().max(), |number| counts.get(number - 1));
                let most = most.unwrap_or(&0);
                return Err(Error::input(format!(
                    "the parts have none of those graphs: the last is number {most}"
                )));
            }
        }
        let series = split.map(|graphs| Series { graphs, first: 1, share, merge: 0 });
        let selection = Self { graphs, series, is_whole: !is_chosen && split.is_none() };
        match (share, series) {
            (None, _) => Ok(selection),
            (Some(share), Some(series)) => Ok(selection.share(share, series)),
            (Some(_), None) => Err(Error::input(
                "a share of a merge is some of its pieces, so --shard needs --split",
            )),
        }
    }

    /// Narrows the selection to one share, whose pieces follow each other. The last share is never empty.
    fn share(mut self, Shard { number, count }: Shard, series: Series) -> Self {
        let total: u64 = self.graphs.iter().map(|graphs| graphs.end - graphs.start).sum();
        let pieces = u128::from(total.div_ceil(series.graphs).max(1));
        let [first, end] = [number - 1, number]
            .map(|shares| (pieces * u128::from(shares) / u128::from(count)) as u64);
        let mut before = 0;
        for graphs in &mut self.graphs {
            let length = graphs.end - graphs.start;
            let place = |piece: u64| {
                graphs.start
                    + piece.saturating_mul(series.graphs).saturating_sub(before).min(length)
            };
            *graphs = place(first)..place(end);
            before += length;
        }
        Self { series: Some(Series { first: first + 1, ..series }).filter(|_| first < end), ..self }
    }
}
