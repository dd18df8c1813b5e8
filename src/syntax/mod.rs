//! Text to syntax trees. Nothing here knows any physics.

pub(crate) mod brackets;
mod failure;
pub(crate) mod python;
mod source;
pub(crate) mod statements;
mod suggest;
pub(crate) mod text;

pub(crate) use source::Source;
pub(crate) use suggest::{nearest, unknown};
