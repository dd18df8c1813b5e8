//! Finds families for a process.
//!
//! Begin with the [`survey`], which takes the [`maximal`] sectors through [`packing`] and
//! [`completion`].

mod completion;
mod growth;
mod maximal;
mod packing;
mod survey;
mod workers;

pub use survey::Summary;
pub(crate) use survey::{Demand, Design, Findings, Surveyor, summarise};

pub(crate) use workers::Workers;
