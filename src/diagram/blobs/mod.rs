//! `Expand=No`: graphs whose loop parts are shrunk to blobs.
//!
//! Begin with [`skeleton`]. [`trees`] is a shortcut to the same skeletons, and [`graphs`] makes
//! graphs of them.

mod graphs;
mod skeleton;
mod trees;

pub(crate) use graphs::BlobGraphs;
pub(crate) use graphs::in_blob_order;
pub(crate) use skeleton::{Shrinker, Skeleton};
pub(crate) use trees::BlobTrees;
