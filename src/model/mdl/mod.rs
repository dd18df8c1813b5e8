//! GRACE's `.mdl` files.

mod parameters;
mod reader;
mod writer;

pub(super) use reader::read;
