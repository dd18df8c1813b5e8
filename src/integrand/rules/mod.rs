//! Each piece of an amplitude's physics, stated once as a typed expression.
//!
//! A [`Scalar`] is a polynomial in [`Symbol`]s, and a [`Structure`] is a sum of products of tensors
//! with such coefficients. Vertices, propagators, projectors and sums over spins are all structures.

mod frame;
mod larin;
mod legs;
mod point;
mod projectors;
mod propagators;
mod scalar;
mod spin_sums;
mod structure;
mod symbols;
mod vertex;

pub(super) use frame::gram_matrix;
pub(crate) use frame::{Frame, FrameVector};
pub(super) use larin::in_larins_scheme;
pub(crate) use legs::Legs;
pub(crate) use point::{LegStates, Point};
pub(super) use projectors::projector;
pub(super) use propagators::Propagator;
pub(crate) use scalar::{Dimension, Scalar, Symbol};
pub(crate) use spin_sums::SpinSum;
pub(super) use spin_sums::{reference_momentum, spin_sums};
pub(crate) use structure::{Factor, Label, Structure};
pub(super) use structure::{chain, component, metric, rational, scalar, slash_plus_mass};
pub(super) use symbols::Mass;
pub(crate) use symbols::Symbols;
pub(super) use vertex::{Rule, RuleReader, spinor_pairs, title, twice_spin};
