//! From blocks of graphs to outputs, for a run or a merge.
//!
//! Begin with [`assembly`]. The workers do the [`encoding`], and the [`monitor`] saves checkpoints
//! meanwhile.

mod assembly;
mod encoding;
mod monitor;
mod printing;

pub(crate) use assembly::{Assembly, Position};
pub(crate) use encoding::Encoding;
pub(crate) use monitor::{CHECKPOINT_INTERVAL, Monitor};
pub(crate) use printing::{PagePrinter, compression_failed};
