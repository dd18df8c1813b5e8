//! Exact polynomials, and the multiplying out of a parsed formula. Nothing here knows any physics.
//!
//! The kinematics, the couplings and the Feynman rules are all a [`Polynomial`], each with atoms
//! and coefficients of its own.

mod expansion;
mod integer;
mod laurent;
mod matrix;
mod number;
mod polynomial;

pub(crate) use expansion::{Notation, multiply_out};
pub(crate) use integer::Integer;
pub(crate) use laurent::Laurent;
pub(crate) use matrix::{adjugate, determinant, rank, row_reduced, signed_orders};
pub(crate) use number::{Number, exact, fraction};
pub(crate) use polynomial::{Atom, Coefficient, Polynomial};
