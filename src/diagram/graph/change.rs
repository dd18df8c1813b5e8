//! How much of a graph is as in the one before.

use super::shape::Shape;

/// The first line and the first node that are not. A line has changed with its particle or with the
/// topology, and a vertex with its id, its ends or their particles.
#[derive(Clone, Copy)]
pub(crate) struct Changed {
    pub line: usize,
    pub node: usize,
}

impl Changed {
    #[inline(always)]
    pub fn nothing(shape: &Shape) -> Self {
        Self { line: shape.lines, node: shape.nodes }
    }

    /// For a graph with so many external legs, whose nodes never change.
    pub fn all(externals: usize) -> Self {
        Self { line: 0, node: externals }
    }

    /// What either has changed.
    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self { line: self.line.min(other.line), node: self.node.min(other.node) }
    }
}
