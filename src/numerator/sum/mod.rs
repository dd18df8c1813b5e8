//! Adds up the contracted integrands by their integrals, and brings each coefficient to lowest terms.
//!
//! A monomial has two parts. The *inner* one is a product of the invariants and D, in which the
//! coefficients are rational functions. The *outer* one has everything else, and the denominators.
//! The [`algebra`] knows both by their places in shared [`tables`]. The [`rows`] hold the sums. Each
//! becomes a [`fraction`], in which [`poles`] cancels what can be cancelled.

mod algebra;
mod fraction;
mod poles;
mod residues;
mod rows;
mod tables;
mod terms;

pub(super) use algebra::Symbolics;
pub(super) use algebra::Value;
pub(crate) use algebra::{Algebra, Exponents, Object};
pub(crate) use fraction::{Fraction, Product};
pub(crate) use poles::Part;
pub(super) use rows::RowSum;
pub(crate) use rows::{Integral, Row, Rows};
