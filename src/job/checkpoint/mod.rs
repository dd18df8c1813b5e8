//! Checkpoints. Begin with the [`mod@file`], from which a run of one [`identity`] may [`resume`].

mod file;
mod identity;
pub(super) mod resume;

pub(crate) use super::stored::digests::digest;
pub(crate) use file::{Checkpoint, CheckpointFile, version_fault};
pub(crate) use identity::{Identity, model_digest};
