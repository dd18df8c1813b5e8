//! Graphs to files: the formats, compression, shards, checkpoints, and the `.grf` reader.

mod assembly;
mod checkpoint;
mod compression;
mod dot;
mod form;
mod format;
pub mod grf;
mod identity;
mod job;
mod jsonl;
mod merge;
mod monitor;
mod part;
mod report;
mod sink;
mod text;

pub use format::Format;
pub use job::{Job, Shard};
pub use merge::Merge;
pub use report::{Event, Progress, Report};
pub use sink::Destination;
pub(crate) use sink::write_whole;
pub(crate) use {assembly::Encoding, compression::Compression};
