//! Work on a parsed coefficient, without multiplying it out.
//!
//! [`printing`] writes one in a result's notation. [`parts`] splits it by its couplings and colours,
//! and [`series`] expands what is left in ε.

mod parts;
mod printing;
mod series;

pub(super) use parts::{Outer, Parts, Splitter, Text};
pub(super) use printing::write_product;
pub(super) use series::{Evaluator, Series};
