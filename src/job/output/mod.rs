//! Outputs: their names, and their files.
//!
//! Begin with the [`writer`]. It takes a [`buffer`] at a time to the [`sink`] that a
//! [`destination`] names: a stream, a file, or [`pieces`].

mod buffer;
mod compression;
mod destination;
mod disk;
mod earlier_pieces;
mod ledger;
mod pieces;
mod shard;
mod sink;
mod text_output;
mod writer;

pub(crate) use buffer::{Buffer, SpareBuffers};
pub(crate) use compression::{Compression, Compressor};
pub use destination::Destination;
pub(crate) use destination::{folder_of, is_null_device, with_suffix};
pub(crate) use disk::{
    WrittenSoFar, begins_with, inherit_permissions, lock, measure, rename_durably, sync_folder_of,
};
pub(crate) use pieces::Series;
pub use shard::Shard;
pub(crate) use text_output::{
    ControlOutputs, Layout, TextOutput, check_absence, check_replaceable, check_split,
};
pub(crate) use writer::{Writer, write_together};
