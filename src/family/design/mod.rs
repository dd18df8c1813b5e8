//! Finds families for a process.
//!
//! Begin with the [`survey`], which takes the [`maximal`] sectors through [`packing`] and
//! [`completion`].

mod completion;
mod maximal;
mod packing;
mod survey;

pub use survey::Summary;
pub(crate) use survey::{Demand, Design, Findings, Surveyor, summarise};

/// Is told what is being done, and how many of all its steps are. It may end the work.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(&str, usize, usize) -> crate::error::Result<()>;
