//! The parts of what a process asks for: its [`options`], the [`bound`]s on what it can [`count`],
//! its [`filter`]s, its [`cut`], and its [`color`] and [`masses`].

pub(super) mod bound;
pub(super) mod color;
pub(super) mod count;
pub(super) mod cut;
pub(super) mod filter;
pub(super) mod groups;
pub(super) mod masses;
pub(super) mod options;
