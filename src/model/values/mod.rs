//! The values that a model gives to its parameters, its fields and its vertices.
//!
//! A restriction [`card`] sets parameters, and [`evaluate`] works out the formulas that depend on
//! them. The [`functions`] are the properties that a QGRAF style or filter can ask for.

pub(super) mod card;
pub(super) mod evaluate;
pub(super) mod functions;
