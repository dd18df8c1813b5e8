//! The sector of a graph.
//!
//! Begin with [`canonical`], which names it. [`scale`] says whether it vanishes, and [`embedding`]
//! finds it in a [`target`] that has all its [`features`]. [`lines`] and [`setting`] give the denominators of a process's graphs.

mod canonical;
mod crossing;
mod dependence;
mod embedding;
mod features;
mod invariants;
mod lines;
mod poles;
mod relations;
mod routing;
mod scale;
mod setting;
mod skeleton;
mod squares;
mod symanzik;
mod target;

pub(crate) use canonical::{Canonizer, Sector};
pub(crate) use crossing::Crossing;
pub(crate) use embedding::Pattern;
pub(crate) use features::FeatureIndex;
pub(crate) use invariants::declare;
pub(crate) use lines::{Lines, MOST_PATTERNS, Masses};
pub(crate) use poles::Poles;
pub(crate) use scale::{ScaleTest, TableScaleTest};
pub(crate) use setting::{Setting, off_shell_legs};
pub(crate) use squares::{squared_mass, value};
pub(crate) use symanzik::{CanonicalForm, Symanzik};
pub(crate) use target::Target;
