//! All that is known of earlier releases. No other folder tells one release from another.
//!
//! What they stored still opens. Nothing here repeats their mistakes: a [`fault`] is only detected.
//! A run or a merge can [`upgrade`] a sound checkpoint, and [`parts`] are checked when they are
//! opened. The [`digests`] of models stay those that earlier releases computed, and the
//! files in their [`folders`] are still told from a user's.

pub(super) mod digests;
mod fault;
pub(super) mod folders;
pub(super) mod parts;
mod release;
pub(super) mod upgrade;

pub(crate) use fault::KnownFault;
pub(crate) use release::Stamp;
