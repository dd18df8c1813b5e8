//! What a family is: its propagators and its kinematics. Begin with [`families`].

mod families;
mod kinematics;
mod propagator;
mod realisation;

pub use families::Families;
pub(crate) use families::{Family, Stored};
pub(crate) use kinematics::Kinematics;
pub(crate) use propagator::{Ordinary, Propagator};
pub(crate) use realisation::TopSector;
