//! An amplitude as data: its integrands, the Feynman rules that they use, and what is made of them.
//!
//! Nothing here has threads, or the syntax of another program. Begin with [`Amplitude`], which takes
//! graphs and gives [`Integrand`]s. The room [`rules`] states each piece of physics once: vertices,
//! propagators, projectors and sums over spins. The room [`gathering`] merges graphs into integrands,
//! and [`form_factors`] finds a basis of tensors for the legs.

mod amplitude;
mod form_factors;
mod gamma_five;
mod gathering;
mod request;
mod rules;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use amplitude::{Amplitude, Closing};
pub(crate) use form_factors::{Helicity, TensorBasis};
pub(crate) use gathering::{Placeholder, Tables, VertexRule};
pub use request::{AmplitudeOptions, ColorBasis, Gamma5, Projector};
pub(crate) use rules::{
    Factor, Frame, FrameVector, Label, LegStates, Point, Scalar, SpinSum, Structure, Symbol,
    Symbols,
};
pub(crate) use value::{CutTerm, IntegralTerm, Integrand, Prefactor, Term};
