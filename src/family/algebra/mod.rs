//! Momenta, denominators and polynomials, with no knowledge of graphs. Begin with [`vector`].

mod elimination;
mod fractions;
mod names;
mod polynomial;
mod shifts;
mod span;
mod vector;

pub(crate) use elimination::{Elimination, MOST_MOMENTA, Row};
pub(crate) use fractions::{Fraction, partial_fractions};
pub(crate) use names::{MOST_COEFFICIENT, Names};
pub(crate) use polynomial::{Budget, Monomial, Polynomial, Unsolved};
pub(crate) use shifts::{determinant, inverse_shift, is_unimodular};
pub(crate) use span::Span;
pub(crate) use vector::{
    CUT, Denominator, MASSLESS, MassId, Signed, Subsets, Sum, Vector, count_cuts,
};
