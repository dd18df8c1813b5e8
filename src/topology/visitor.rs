//! Whoever takes the topologies of a search.

use super::census::Census;
use super::class_order::Twins;
use super::cursor::Cursor;
use super::graph::{Graph, Partial};
use super::symmetry::Symmetry;

/// How a visitor lets the search of a census save work.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shortcut {
    None,
    /// It can tell of some partial graphs that they lead nowhere.
    Pruning,
    /// It only needs the number of topologies.
    Counting,
}

/// Receives each topology once.
pub(crate) trait Visitor {
    fn topology(
        &mut self,
        census: &Census,
        graph: &Graph,
        symmetry: &Symmetry,
        cursor: &mut Cursor,
    );

    /// Sees each labelled graph that passed the class-ordering condition, before the orderly check.
    #[inline]
    fn candidate(&mut self, _graph: &Graph, _twins: Twins, _cursor: &Cursor) {}

    fn shortcut(&self) -> Shortcut {
        Shortcut::None
    }

    /// For [`Shortcut::Pruning`]. It is asked of each `node` of a path in turn.
    fn may_complete(&mut self, _partial: &Partial, _node: usize) -> bool {
        true
    }

    /// For [`Shortcut::Counting`]: takes some topologies by their number, and returns all so far.
    fn count(&mut self, _topologies: u64) -> u64 {
        0
    }
}
