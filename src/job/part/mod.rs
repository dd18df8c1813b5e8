//! Part files: one shard's graphs, in compact form. Begin with [`set`], which reads them.
//!
//! After a line with the format version come frames: a tag, a length of four bytes (little-endian)
//! and that many bytes.
//!
//! | tag | contents |
//! |---|---|
//! | `H` | the [`Header`] |
//! | `G` | graphs of one process, after a skippable Zstandard frame with their [`index`] summary |
//! | `T` | the tally, which ends that process |
//! | `X`, `L` | after the last process: the [`index`], and its offset in eight bytes |
//! | `E` | the CRC-32 of all before it |
//!
//! `H`, `G`, `T` and `X` are compressed with Zstandard, and all of them but `G` hold JSON. A reader
//! must do without the summaries, `X` and `L`: a part that went through a pipe has no index, for example.

mod file;
mod frame;
mod header;
mod index;
mod interleave;
mod reader;
mod seek;
mod set;
pub(super) mod write;

pub(super) use file::{PartFile, is_part};
pub(crate) use header::Header;
pub use set::Parts;

pub(super) const BLOCK_GRAPHS: usize = 2048;
