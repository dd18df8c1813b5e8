//! The size and the cost of a run, from a few seconds of sampling.

use std::time::{Duration, Instant};

use super::blocks::sequence::{Block, Blocking, Place, Sequencer};
use super::sample::{Breadth, Dice, Sample, Stop};
use super::search::Source;
use super::stealing::STEADY_STEPS;
use crate::error::{Error, ErrorKind, Result};
use crate::topology::Unit;

const SAMPLING_TIME: Duration = Duration::from_millis(2000);
const TIMING_TIME: Duration = Duration::from_millis(600);
/// Samples are made broader until one takes this long.
const SAMPLE_TIME: Duration = Duration::from_millis(100);
/// So many equal samples show that the whole tree fits into one.
const EQUAL_SAMPLES: usize = 8;
/// How far the speed of a few units is trusted to be that of the run.
const TIMING_ERROR: f64 = 0.2;
const SIZE_ERROR: f64 = 0.05;

/// An estimate, and a range that holds the true value about 19 times in 20.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Uncertain {
    /// The expected value. Infinite if the search is too large to sample.
    pub value: f64,
    /// The lower end of the range.
    pub low: f64,
    /// The upper end of the range.
    pub high: f64,
}

impl Uncertain {
    const UNKNOWN: Self = Self { value: f64::INFINITY, low: 0.0, high: f64::INFINITY };

    fn mean(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        let variance = samples.iter().map(|sample| (sample - value).powi(2)).sum::<f64>()
            / (count - 1.0).max(1.0);
        // Wider than for a normal distribution, since subtree sizes have a long tail.
        let error = 2.5 * (variance / count).sqrt();
        Self { value, low: (value - error).max(0.0), high: value + error }
    }

    /// The share that passes the tests of finished graphs, by those that some units kept and dropped.
    fn kept(self, units: &[[f64; 2]]) -> Self {
        let [kept, dropped] = [0, 1].map(|which| units.iter().map(|it| it[which]).sum::<f64>());
        if dropped == 0.0 {
            return self;
        }
        // Each unit is one draw, and those of a small run overlap.
        let (share, error) = (kept / (kept + dropped), 1.0 / (units.len() as f64).sqrt().min(8.0));
        Self {
            value: self.value * share,
            low: self.low * (share - error).max(0.0),
            high: self.high * (share + error).min(1.0),
        }
    }

    fn scaled(self, factor: f64, error: f64) -> Self {
        Self {
            value: self.value * factor,
            low: self.low * factor / (1.0 + error),
            high: self.high * factor * (1.0 + error),
        }
    }
}

/// What a run of one process is expected to take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number of graphs. With `Expand=No`, those that the search goes through.
    pub graphs: Uncertain,
    /// The size of the output.
    pub bytes: Uncertain,
    /// The time that one thread of this machine would need.
    pub cpu_seconds: Uncertain,
}

impl Source<'_> {
    /// `format` formats a block as the run would, and returns its size.
    pub(crate) fn estimate(
        self,
        block_graphs: usize,
        cancel: Stop,
        mut format: impl FnMut(Block) -> Result<usize>,
    ) -> Result<Estimate> {
        let (began, mut dice) = (Instant::now(), Dice(1));
        let (mut graphs, mut steps, mut places) = (Vec::new(), Vec::new(), Vec::new());
        let stop = || cancel() || began.elapsed() > SAMPLING_TIME;
        let mut next = Sample::broadest(&self, SAMPLE_TIME, &mut dice, &stop);
        let is_narrow = !matches!(next, Ok((_, Breadth::FULL)));
        while let Ok((sample, breadth)) = next {
            graphs.push(sample.graphs);
            steps.push(sample.steps(self.steps_for_graph()));
            places.extend(dice.thin(sample.visited, 64));
            next = if steps.len() >= EQUAL_SAMPLES && steps.iter().all(|&it| it == steps[0]) {
                Err(Error::cancelled())
            } else {
                Sample::take(&self, breadth, &mut dice, &stop).map(|sample| (sample, breadth))
            };
        }
        if cancel() {
            return Err(Error::cancelled());
        } else if let Some(failure) = next.err().filter(|it| it.kind() != ErrorKind::Cancelled) {
            return Err(failure);
        } else if graphs.len() < 2 || (is_narrow && graphs.iter().all(|&found| found == 0.0)) {
            let unknown = Uncertain::UNKNOWN;
            return Ok(Estimate { graphs: unknown, bytes: unknown, cpu_seconds: unknown });
        }
        let (graphs, steps) = (Uncertain::mean(&graphs), Uncertain::mean(&steps));

        // Real units, started where the work lies, give the time of a step and the size of a graph.
        let middle = Place { graphs: (graphs.value / 2.0).min(1e18) as u64, ..Place::default() };
        let mut sequencer = Sequencer::new(Blocking::even(block_graphs), middle);
        let (began, mut search) = (Instant::now(), self.searcher());
        let (mut timed_steps, mut formatted, mut bytes) = (0, 0, 0);
        let mut kept_shares = Vec::new();
        for turn in 0..places.len() {
            // A stride spreads the first units over all censuses.
            let place = &places[turn * 7919 % places.len()];
            let done = search(Unit { start: place.path(), floor: 0 }, STEADY_STEPS)?;
            timed_steps = done.tally.statistics.steps.saturating_add(timed_steps);
            kept_shares.push([done.tally.graphs as f64, done.dropped as f64]);
            sequencer.push(done.chunk);
            let is_last = began.elapsed() > TIMING_TIME || turn + 1 == places.len();
            if is_last {
                sequencer.close();
            }
            for block in sequencer.full.drain(..) {
                formatted += block.len();
                bytes += format(block)?;
            }
            if is_last {
                break;
            }
        }
        let cpu_seconds =
            steps.scaled(began.elapsed().as_secs_f64() / timed_steps.max(1) as f64, TIMING_ERROR);
        let graphs = graphs.kept(&kept_shares);
        Ok(Estimate {
            graphs,
            bytes: graphs.scaled(bytes as f64 / formatted.max(1) as f64, SIZE_ERROR),
            cpu_seconds,
        })
    }
}
