//! Runs to files: compression, checkpoints, shards and merging.

mod assembly;
mod checkpoint;
mod compression;
mod identity;
mod merge;
mod monitor;
mod part;
mod report;
mod run;
mod shard;
mod sink;

pub use merge::Merge;
pub use report::{Event, Progress, Report};
pub use run::Job;
pub use shard::Shard;
pub use sink::Destination;
pub(crate) use sink::write_whole;
pub(crate) use {assembly::Encoding, compression::Compression};
