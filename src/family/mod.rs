//! Sectors, integral families, and the routing of a graph in its family. Nothing here has threads.
//!
//! A *denominator* is a momentum, up to its sign, with a squared mass. A *sector* is a graph's set of
//! those, up to changes of the loop momenta. Each room uses only those before it: [`algebra`],
//! [`definition`], [`sector`], [`kira`], [`mapping`] and [`design`].

mod algebra;
mod definition;
mod design;
mod kira;
mod mapping;
mod sector;

pub(crate) use algebra::{Elimination, Monomial, Names, Polynomial, Sum, Vector};
pub use definition::Families;
pub(crate) use definition::{
    Family, Kinematics, Memory, Ordinary, Powers, Propagator, ScalarIntegral, Stored, TopSector,
};
pub use design::Summary;
pub(crate) use design::{Demand, Design, Findings, Surveyor, Workers, summarise};
pub(crate) use kira::{FAMILIES_FILE, KINEMATICS_FILE, RECORD_FILE, Remembered, View};
pub(crate) use mapping::{CrossedIntegral, SectorTable, names_of_integrals, pole_warning};
pub use mapping::{Integral, Mapper, Mapping, Momentum};
pub(crate) use sector::{
    Crossing, Poles, ScaleTest, Setting, TableScaleTest, off_shell_legs, squared_mass, value,
};
