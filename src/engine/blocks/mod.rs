//! Graphs on their way from the search to the printers.
//!
//! The [`recorder`] packs them into a [`chunk`]. The [`sequence`] puts the chunks in order and cuts
//! them into blocks, which the [`decoder`] unpacks.

pub(super) mod chunk;
pub(super) mod decoder;
pub(super) mod differences;
pub(super) mod recorder;
pub(super) mod sequence;
