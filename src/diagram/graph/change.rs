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
    pub const NOTHING: Self = Self { line: usize::MAX, node: usize::MAX };

    /// For a graph with so many external legs, whose nodes never change.
    pub fn all(externals: usize) -> Self {
        Self { line: 0, node: externals }
    }

    /// What either has changed, among the lines and the vertices of this shape.
    #[inline(always)]
    pub fn or(self, other: Self, shape: &Shape) -> Self {
        let node = self.node.min(other.node).min(shape.nodes).max(shape.externals);
        Self { line: self.line.min(other.line).min(shape.lines), node }
    }
}
