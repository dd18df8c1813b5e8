//! Which graphs the page asks for.

#[derive(Default)]
pub(super) struct Wanted {
    pub particle: Option<String>,
    pub topology: Option<u64>,
    /// Whether one graph stands for its topology.
    pub is_one_each: bool,
}
