//! Works integrands out: from tensors and γ matrices to the coefficients of scalar integrals.
//!
//! Nothing here knows particles, files or threads. Begin with the [`calculation`]. It makes a
//! [`network`] of each integrand, has the [`contraction`] turn that into a polynomial in the family's
//! denominators, and adds the polynomial to the [`sum`]. A tree at one point is evaluated with
//! [`explicit`] matrices instead.

mod calculation;
mod contraction;
mod explicit;
mod network;
mod routing;
mod sum;
mod template;

pub(crate) use calculation::{Calculation, Calculator, RuleBook, Task};
pub(crate) use explicit::HelicityAmplitudes;
pub(crate) use routing::Routing;
pub(crate) use sum::{Algebra, Exponents, Fraction, Integral, Object, Part, Row, Rows};
