//! Runs the search on many threads, and hands the graphs on in search order.
//!
//! Workers search units of work into compact [`chunk`]s. The [`sequence`] puts those in order,
//! numbers the graphs and cuts them into blocks of a fixed size, which the workers then format.
//! Where a block begins depends on nothing but the graphs, so the bytes never depend on threads,
//! shards or interruptions.

mod chunk;
mod collector;
mod counter_terms;
mod decoder;
mod differences;
mod estimate;
mod generator;
mod graph_filter;
mod leading_color;
mod owned;
mod recorder;
mod sample;
mod search;
mod sequence;
mod snapshot;
mod stealing;
mod stream;
mod tally;
mod threads;

pub(crate) use chunk::{Chunk, Run};
pub(crate) use collector::{Collector, Ending, Onlooker, Request, Status};
pub(crate) use counter_terms::Settled;
pub(crate) use decoder::Decoder;
pub use estimate::{Estimate, Uncertain};
pub use generator::Generator;
pub(crate) use graph_filter::{GraphFilter, Test, Tests};
pub(crate) use owned::Record;
pub use owned::{Context, OwnedGraph};
pub(crate) use sample::{Extent, choose_share};
pub(crate) use search::{Pass, Source};
pub(crate) use sequence::{Block, Blocking, Place};
pub(crate) use snapshot::Snapshot;
pub use stealing::Simulation;
pub(crate) use stream::{Stream, blob_chunks};
pub use tally::Statistics;
pub(crate) use tally::{Tally, check_count};
pub use threads::default_threads;
pub(crate) use threads::{check_threads, thread_pool};
