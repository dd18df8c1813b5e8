//! Exact colour factors for SU(N). Nothing here has threads or files.
//!
//! Each of the [`vertices`] has a few colour [`tensor`]s. One choice at every vertex of a graph is a
//! *structure*, and joined along the lines they make a [`network`]. Its [`canonical`] form is looked
//! up, and only a new one goes through the [`contraction`], to a [`value`] in the trace [`basis`].
//! Begin with the [`evaluator`], which takes these steps, unless the graph is among the [`repeats`].

mod basis;
mod cache;
mod canonical;
mod casimirs;
mod contraction;
mod distinct;
mod evaluator;
mod invariants;
mod network;
mod polynomial;
mod repeats;
mod selection;
mod strands;
mod structures;
mod tensor;
mod value;
mod vertices;

pub use basis::Basis;
pub(crate) use distinct::{Labelled, NetworkFinder};
pub use evaluator::{Evaluator, Structure, Term};
pub(crate) use invariants::Invariant;
pub(crate) use network::{Index, Kind, port};
pub use polynomial::Polynomial;
pub(crate) use selection::{Selector, highest_possible_power};
pub(crate) use vertices::tensors_of;
