//! Text to syntax trees. Nothing here knows any physics.

pub(crate) mod arithmetic;
pub(crate) mod brackets;
pub(crate) mod control;
pub(crate) mod expression;
mod failure;
mod held;
pub(crate) mod punctuation;
pub(crate) mod python;
pub(crate) mod slha;
mod source;
pub(crate) mod statements;
pub(crate) mod stream;
pub(crate) mod style;
mod suggest;
pub(crate) mod text;
mod words;
pub(crate) mod yaml;

pub use held::HeldFiles;
pub(crate) use source::Source;
pub(crate) use suggest::{nearest, resembling, unknown};
pub(crate) use words::words;
