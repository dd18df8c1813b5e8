//! GRACE's `.mdl` files. The [`reader`] takes their statements, and [`parameters`] applies a card.

mod parameters;
mod reader;
mod writer;

pub(super) use reader::read;
