//! Replays the sums of an amplitude on many imaginary workers.
//!
//! Each unit is really performed, on this thread, and takes its measured time on the worker that is
//! free first. Memory bandwidth, shared caches, waits for the rows' locks and the disk are not modelled.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::time::{Duration, Instant};

use super::Computation;
use super::folder::print_rows;
use super::gathering::{Gathered, Source};
use super::summing::{Converter, Summing};
use crate::engine::{Simulation, thread_pool};
use crate::error::Result;

/// Every unit is charged as if it had been stolen.
const STEAL: Duration = Duration::from_micros(1);

impl Computation {
    /// Simulates the first process on so many workers. The time for its graphs, its families and its
    /// integrands, which are found on one thread here, is given as the serial one and is in no other.
    pub(crate) fn simulate(&self, workers: usize) -> Result<Simulation> {
        let began = Instant::now();
        let alone = Self { threads: 1, ..self.clone() };
        let (families, generator) =
            alone.prepare(1, &alone.checked_processes()?[0], &mut |_| {})?;
        let setup = &generator.search.plan.setup;
        let source = Source::All(&generator);
        let gathered = Gathered::new(
            &alone,
            setup,
            &families,
            source,
            self.format,
            &thread_pool(1)?,
            &mut |_| {},
        )?;
        let pieces = gathered.pieces();
        let mut result = Simulation { serial: began.elapsed(), ..Simulation::default() };

        let many = Self { threads: workers, memory: u64::MAX, ..self.clone() };
        let pieces = Vec::from_iter(&pieces);
        let convert: Converter<_> =
            &|printer, algebra, piece, rows| print_rows(printer, algebra, piece, rows, self.pieces);
        let summing = Summing::new(&many, &gathered, &pieces, convert);
        // The units by the time from which they can begin, and then in the order in which they came.
        let mut ready = BTreeMap::from_iter(
            (0..).map(|number| (Duration::ZERO, number)).zip(summing.open_further_pieces()),
        );
        let mut count = ready.len();
        let mut free_from = BinaryHeap::from(vec![Reverse(Duration::ZERO); workers]);
        let mut ends_of_pieces = vec![Duration::ZERO; pieces.len()];
        while let Some(((earliest, _), unit)) = ready.pop_first() {
            let end_of_piece = &mut ends_of_pieces[unit.place()];
            let began = Instant::now();
            let outcome = summing.perform(unit, 0)?;
            let time = began.elapsed();
            let Reverse(free) = free_from.pop().unwrap_or_default();
            let end = free.max(earliest) + STEAL + time;
            free_from.push(Reverse(end));
            // The next stage begins once all units of this one have ended.
            *end_of_piece = end.max(*end_of_piece);
            for unit in outcome.next {
                ready.insert((*end_of_piece, count), unit);
                count += 1;
            }
            let chunks = outcome.finished.iter().flat_map(|(_, chunks)| chunks);
            result.bytes +=
                chunks.flat_map(|chunk| &chunk.text).map(|text| text.len() as u64).sum::<u64>();
            result.work += time;
            result.units += 1;
            result.elapsed = result.elapsed.max(end);
        }
        Ok(result)
    }
}
