//! The search for topologies: sections 2 to 4 of the paper.
//!
//! Nodes are numbered as [`gsconn`] discovers them, level by level from a root. Two labellings of
//! one graph then differ only in the root and in the order of *twins*: nodes of one kind with the
//! same lines to the level before. [`class_order`] fixes the order of twins that [`refine`] can
//! tell apart, [`orderly`] that of the rest, and [`root`] the root.

mod census;
mod class_order;
mod completions;
mod cursor;
mod graph;
mod gsconn;
mod orderly;
mod refine;
mod root;
mod selecting;
mod share;
mod shell;
mod symmetry;
mod visitor;
mod walks;

pub(crate) use census::{Census, VertexKind, censuses};
pub(crate) use cursor::{Cursor, Path, Unit};
pub(crate) use graph::{Graph, Partial};
pub(crate) use gsconn::{Workspace, search};
pub(crate) use selecting::conditions::TopologyCondition;
pub(crate) use selecting::filters::Demands;
pub(crate) use share::Share;
pub(crate) use symmetry::{Symmetry, factorial};
pub(crate) use visitor::{Shortcut, Visitor};
pub(crate) use {class_order::Twins, orderly::is_canonical, refine::Classes};
