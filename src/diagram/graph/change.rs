//! How much of a graph is as in the one before.

/// The first line and the first node that are not. A line has changed with its particle or with the
/// topology, and a vertex with its id, its ends or their particles.
#[derive(Clone, Copy)]
pub(crate) struct Changed {
    pub line: usize,
    pub node: usize,
}

impl Changed {
    /// For a graph with so many external legs, whose nodes never change.
    pub fn all(externals: usize) -> Self {
        Self { line: 0, node: externals }
    }
}
