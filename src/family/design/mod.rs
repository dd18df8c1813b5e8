//! Finds families for a process.
//!
//! Begin with the [`survey`], which takes the [`maximal`] sectors through [`packing`] and
//! [`completion`].

mod completion;
mod maximal;
mod packing;
mod survey;

pub use survey::Summary;
pub(crate) use survey::{Findings, Surveyor, design, summarise};
