//! Runs to files: compression, pieces, checkpoints, shards and merging.

mod advice;
mod assembly;
mod checkpoint;
mod compression;
mod control;
mod destination;
mod disk;
mod encoding;
mod execution;
mod first_release;
mod forecast;
mod identity;
mod merge;
mod monitor;
mod parcel;
mod part;
mod pieces;
mod preparation;
mod report;
mod resume;
mod selection;
mod settings;
mod shard;
mod sink;
mod store;
mod target;

pub use control::ControlFile;
pub use destination::Destination;
pub use merge::Merge;
pub use part::Parts;
pub use report::{Event, Progress, Report};
pub use settings::Job;
pub use shard::Shard;
pub(crate) use sink::write_whole;
pub(crate) use {encoding::Encoding, target::Layout, target::Target};
