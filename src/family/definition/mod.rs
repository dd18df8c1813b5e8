//! What a family is: its propagators and its kinematics. Begin with [`families`].

mod families;
mod integral;
mod kinematics;
mod lending;
mod memory;
mod propagator;
mod realisation;

pub use families::Families;
pub(crate) use families::{Family, Stored};
pub(crate) use integral::{Powers, ScalarIntegral};
pub(crate) use kinematics::{Kinematics, RelatedLegs};
pub(crate) use memory::Memory;
pub(crate) use propagator::{Ordinary, Propagator, square_root};
pub(crate) use realisation::TopSector;
