//! Amplitudes as programs for FORM, which does their algebra. Nothing here has threads or files.
//!
//! Begin with the [`program`], which makes the text of each file. It has the [`rules`] of the vertices,
//! and for each [`graph`] the order in which they are multiplied in. The procedures that these call are
//! the files in `library/`.

mod expansion;
mod graph;
mod names;
mod point;
mod program;
mod projector;
mod request;
mod rules;
mod square;

pub(crate) use program::Program;
pub use request::{AmplitudeOptions, Projector};
