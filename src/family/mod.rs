//! Sectors, integral families, and the routing of a graph in its family. Nothing here has threads.
//!
//! A *denominator* is a momentum, up to its sign, with a squared mass. A *sector* is a graph's set of
//! those, up to changes of the loop momenta. [`canonical`] names it, [`scale`] says whether it
//! vanishes, and [`embedding`] finds it in a larger set. [`packing`] makes families for sectors, and
//! the [`mapper`] takes graphs to the families that [`kira`] has read.

mod atlas;
mod canonical;
mod completion;
mod crossing;
mod definition;
mod elimination;
mod embedding;
mod fractions;
mod kinematics;
mod kira;
mod lines;
mod mapper;
mod mapping;
mod maximal;
mod names;
mod packing;
mod polynomial;
mod propagator;
mod realisation;
mod scale;
mod setting;
mod skeleton;
mod span;
mod survey;
mod vector;

pub(crate) use atlas::Atlas;
pub(crate) use crossing::Crossing;
pub use definition::Families;
pub(crate) use definition::{Family, Stored};
pub(crate) use kinematics::Kinematics;
pub(crate) use kira::{FAMILIES_FILE, KINEMATICS_FILE};
pub use mapper::Mapper;
pub use mapping::{Integral, Mapping, Momentum};
pub(crate) use names::Names;
pub(crate) use polynomial::Polynomial;
pub(crate) use propagator::{Ordinary, Propagator};
pub(crate) use realisation::TopSector;
pub(crate) use setting::Setting;
pub use survey::Summary;
pub(crate) use survey::{Findings, Surveyor, design, summarise};
pub(crate) use vector::Vector;
