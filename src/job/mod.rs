//! Runs to files: compression, pieces, checkpoints, shards and merging.

mod actions;
mod checkpoint;
mod control;
mod folder;
mod merge;
mod output;
mod owned;
mod part;
mod progress;
mod run;
mod selection;
mod survey;
mod writing;

pub use control::ControlFile;
pub use folder::Folder;
pub use merge::Merge;
pub use output::{Destination, Shard};
pub(crate) use output::{Layout, Target, write_together};
pub use part::Parts;
pub use progress::{Event, Progress, Report};
pub use run::Job;
pub use survey::Survey;
pub(crate) use writing::Encoding;
