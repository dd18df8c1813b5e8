//! Amplitudes as programs for FORM, which does their algebra. Nothing here has threads or files.
//!
//! Begin with the [`program`], which makes the text of each file. It gathers graphs into [`integrands`],
//! which are made of [`vertices`] and [`lines`]. The procedures that these call are the files in `library/`.

mod changed_masses;
mod coupling;
mod cuts;
mod expansion;
mod flavors;
mod flow;
mod integrands;
mod lines;
mod lorentz;
mod names;
mod point;
mod prefactor;
mod program;
mod projector;
mod request;
mod rules;
mod square;
mod vertices;

pub(crate) use integrands::Integrand;
pub(crate) use program::Program;
pub use request::{AmplitudeOptions, ColorBasis, Projector};
