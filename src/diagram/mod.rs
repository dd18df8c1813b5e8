//! Particles on topologies: assignment, symmetry factors, signs and momenta.

mod assignment;
mod blobs;
mod counter_terms;
mod graph;
mod plan;
mod shortcuts;

pub(crate) use assignment::{Needs, Search, Walker};
pub(crate) use blobs::{BlobGraphs, BlobTrees, Shrinker, Skeleton};
pub(crate) use counter_terms::{CounterTermSearch, Orders};
pub(crate) use graph::{Diagram, End, FermionLines, Particles, Shape, StoredCheck};
pub use graph::{FermionLine, Graph, Line, Momentum, MomentumSymbol, Node};
pub(crate) use plan::Plan;
