//! Runs to files: compression, pieces, checkpoints, shards and merging.
//!
//! What a user calls is here, beginning with a job's [`actions`]. The command line and Python fill the
//! [`options`], which load the [`workload`] of any command. Each room uses only those before it:
//! [`progress`], [`output`], [`checkpoint`], [`part`], [`writing`] and [`run`]. They ask [`stored`]
//! about the files of earlier releases.

mod actions;
mod amplitudes;
mod checkpoint;
mod compute;
mod control;
mod excerpt;
mod folder;
mod merge;
mod networks;
pub mod options;
mod output;
mod owned;
mod part;
mod progress;
mod reduction;
mod run;
mod saved_model;
mod selection;
mod stored;
mod survey;
mod workload;
mod writing;

pub use amplitudes::{Amplitudes, Written};
pub use compute::{Computation, Computed, Summary};
pub use control::ControlFile;
pub use excerpt::Excerpt;
pub use folder::Folder;
pub use merge::Merge;
pub use networks::Networks;
pub use output::{Destination, Shard};
pub(crate) use output::{Layout, TextOutput, write_together};
pub use part::Parts;
pub use progress::{Event, Progress, Report};
pub use reduction::{Exporter, Reduced, Reduction};
pub use run::Job;
pub use survey::Survey;
pub(crate) use writing::Encoding;
