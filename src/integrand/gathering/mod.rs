//! Merges the graphs of a topology into integrands. Begin with the [`gatherer`].

mod changed_masses;
mod flavors;
mod flow;
mod gatherer;
mod lines;
mod measure;
mod order;
mod prefactor;
mod tables;
mod vertices;

pub(super) use gatherer::Gatherer;
pub(crate) use tables::Tables;
pub(crate) use vertices::{Placeholder, VertexRule};
