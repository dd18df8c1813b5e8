//! Takes graphs to given families.
//!
//! Begin with the [`mapper`]. It looks sectors up in the [`sector_table`], and gives [`integrals`].
//! After a reduction, [`equal_integrals`] takes the masters to the first family that has them.

mod equal_integrals;
mod integrals;
mod mapper;
mod sector_table;

pub(crate) use equal_integrals::{CrossedIntegral, names_of_integrals};
pub use integrals::{Integral, Mapping, Momentum};
pub use mapper::Mapper;
pub(crate) use sector_table::{SectorTable, pole_warning};
