//! Merges the graphs of a topology into integrands. Begin with the [`gatherer`].

mod changed_masses;
mod chirality;
mod flavors;
mod flow;
mod gatherer;
mod lines;
mod measure;
mod order;
mod prefactor;
mod spinor_lines;
mod tables;
mod vertices;

pub(super) use chirality::Chirality;
pub(super) use gatherer::Gatherer;
pub(crate) use tables::Tables;
pub(crate) use vertices::{Placeholder, VertexRule};
