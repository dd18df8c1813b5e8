//! Feynman rules: as the model [states](stated) them, and multiplied out into [`Tensor`]s.
//!
//! A rule's text is parsed once, by [`formula`]. [`pairings`] finds in it which fermions are joined,
//! and [`lorentz`] turns each of its terms into tensors.

mod formula;
mod lorentz;
mod pairings;
mod stated;
mod tensor;

pub(crate) use formula::{Factor, Formula, expand};
pub(crate) use lorentz::TermReader;
pub(super) use pairings::{pairings, part_with, undirected};
pub(crate) use stated::{Definition, Term, Value};
pub(crate) use tensor::{Gamma, Index, Placement, Tensor, move_gamma_five_to_end, summed_indices};
