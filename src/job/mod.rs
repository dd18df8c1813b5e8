//! Runs to files: compression, checkpoints, shards and merging.

mod advice;
mod assembly;
mod checkpoint;
mod compression;
mod control;
mod destination;
mod encoding;
mod first_release;
mod forecast;
mod identity;
mod merge;
mod monitor;
mod parcel;
mod part;
mod preparation;
mod report;
mod resume;
mod run;
mod shard;
mod sink;
mod target;

pub use control::ControlFile;
pub use destination::Destination;
pub use merge::Merge;
pub use report::{Event, Progress, Report};
pub use run::Job;
pub use shard::Shard;
pub(crate) use sink::write_whole;
pub(crate) use {encoding::Encoding, target::Layout, target::Target};
