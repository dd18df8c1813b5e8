//! Particles on topologies: assignment, symmetry factors, signs and momenta.
//!
//! Each room uses only those before it: [`graph`], [`plan`], [`shortcuts`], [`assignment`],
//! [`counter_terms`] and [`blobs`]. The paper's algorithm is in `assignment/lines.rs`.

mod assignment;
mod blobs;
mod counter_terms;
mod graph;
mod plan;
mod shortcuts;

pub(crate) use assignment::{Consumer, Needs, Search, Walker};
pub(crate) use blobs::in_blob_order;
pub(crate) use blobs::{BlobGraphs, BlobTrees, Shrinker, Skeleton};
pub(crate) use counter_terms::{CounterTermSearch, Orders};
pub(crate) use graph::{
    Changed, Diagram, End, FermionLines, FirstEnds, NO_END, Pairs, Particles, Partition, Shape,
    StoredCheck,
};
pub use graph::{Cut, CutLine, FermionLine, Graph, Line, Momentum, MomentumSymbol, Node};
pub(crate) use plan::Plan;
pub(crate) use shortcuts::LegOrders;
