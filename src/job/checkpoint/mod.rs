//! Checkpoints. Begin with the [`mod@file`]; a run may [`resume`] from one that has its
//! [`identity`].

mod file;
mod identity;
pub(super) mod resume;

pub(crate) use file::{Checkpoint, CheckpointFile, version_fault};
pub(crate) use identity::{Identity, digest, model_digest};
pub(crate) use resume::known_fault_warning;
