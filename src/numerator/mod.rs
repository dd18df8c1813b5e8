//! Works integrands out: from tensors and γ matrices to the coefficients of scalar integrals.
//!
//! Nothing here knows particles, files or threads. Begin with the [`calculator`]. It makes a
//! [`network`] of each integrand's [`sites`], has the [`contraction`] turn that into a polynomial in the
//! family's denominators, and adds the polynomial to the [`sum`]. A tree at one point is evaluated
//! with [`explicit`] matrices instead.

mod calculation;
mod calculator;
mod contraction;
mod explicit;
mod network;
mod packing;
mod routing;
mod sites;
mod sum;
mod table;
mod template;

pub(crate) use calculation::{Calculation, RuleBook, Task};
pub(crate) use calculator::Calculator;
pub(crate) use explicit::HelicityAmplitudes;
pub(crate) use routing::Routing;
pub(crate) use sum::{Algebra, Exponents, Fraction, Integral, Object, Part, Product, Row, Rows};
