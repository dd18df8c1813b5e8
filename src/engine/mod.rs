//! Runs the search on many threads, and hands the graphs on in search order.
//!
//! Workers search units of work into compact [`chunk`](blocks::chunk)s. The [`sequence`](blocks::sequence) puts those in order,
//! numbers the graphs and cuts them into blocks of a fixed size, which the workers then format.
//! Where a block begins depends on nothing but the graphs, so the bytes never depend on threads,
//! shards or interruptions.

mod blocks;
mod collector;
mod counter_terms;
mod estimate;
mod generator;
mod graph_filter;
mod leading_color;
mod owned;
mod sample;
mod search;
mod snapshot;
mod stealing;
mod stream;
mod tally;
mod threads;

pub(crate) use blocks::chunk::{Chunk, Run};
pub(crate) use blocks::decoder::Decoder;
pub(crate) use blocks::sequence::{Block, Blocking, Place};
pub(crate) use collector::{Collector, Ending, Onlooker, Request, Status};
pub(crate) use counter_terms::Settled;
pub use estimate::{Estimate, Uncertain};
pub use generator::Generator;
pub(crate) use graph_filter::{GraphFilter, Test, Tests};
pub(crate) use owned::Record;
pub use owned::{Context, OwnedGraph};
pub(crate) use sample::{Extent, choose_share};
pub(crate) use search::{Pass, Source};
pub(crate) use snapshot::Snapshot;
pub use stealing::Simulation;
pub(crate) use stream::{Stream, blob_chunks};
pub use tally::Statistics;
pub(crate) use tally::{Tally, check_count};
pub use threads::default_threads;
pub(crate) use threads::{check_threads, thread_pool};
