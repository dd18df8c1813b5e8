//! What becomes of a finished result: reduction tables go into it, or it goes to another program.
//!
//! A [`result`] and its [`tables`] may have gigabytes, so their coefficients wait in a [`spool`] as
//! text. The [`substitution`] decides which products of those belong to which master, and the
//! [`output`] works them out a few at a time, with the tools in [`formula`]. The [`exports`] read
//! results in the same way.

mod exports;
mod formula;
mod masters;
mod output;
mod result;
mod spool;
mod substitution;
mod tables;
mod vocabulary;

pub use exports::Export;
pub(crate) use exports::ExportSource;
pub(crate) use masters::{MASTERS_FILE, list_of_masters, read_masters};
pub(crate) use output::{Output, Point, SIMPLIFIED, simplifying_program};
pub(crate) use result::StoredResult;
pub(crate) use spool::Spool;
pub(crate) use substitution::Substitution;
pub(crate) use tables::{Tables, default_tables, reducers_work};
pub(crate) use vocabulary::Vocabulary;
