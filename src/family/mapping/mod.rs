//! Takes graphs to given families.
//!
//! Begin with the [`mapper`]. It looks sectors up in the [`sector_table`], and gives [`integrals`].

mod integrals;
mod mapper;
mod sector_table;

pub use integrals::{Integral, Mapping, Momentum};
pub use mapper::Mapper;
pub(crate) use sector_table::{SectorTable, pole_warning};
