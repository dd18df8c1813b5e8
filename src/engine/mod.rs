//! Runs the search on many threads, and hands the graphs on in search order.
//!
//! Workers search units of work into compact [`chunk`]s. The [`sequence`] puts those in order,
//! numbers the graphs and cuts them into blocks of a fixed size, which the workers then format.
//! Where a block begins depends on nothing but the graphs, so the bytes never depend on threads,
//! shards or interruptions.

mod board;
mod chunk;
mod counter_terms;
mod estimate;
mod generator;
mod pool;
mod sample;
mod schedule;
mod sequence;
pub(crate) mod simulate;
mod tally;
mod work;

pub(crate) use board::Snapshot;
pub(crate) use chunk::Run;
pub(crate) use counter_terms::Settled;
pub use estimate::{Estimate, Uncertain};
pub(crate) use generator::check_threads;
pub use generator::{Generator, default_threads};
pub(crate) use pool::{Collector, Ending, Request, Status, thread_pool};
pub(crate) use sample::{Extent, choose_share};
pub(crate) use sequence::{Block, Decoder};
pub use tally::Statistics;
pub(crate) use tally::{Tally, check_count};
pub(crate) use work::{Done, Pass, Source, run_blobs, run_stream};
