//! Decides which topologies a process keeps: the options of section 5 of the paper, QGRAF's
//! [`filters`], and the [`conditions`] on a graph's [`bridges`].

pub(super) mod branches;
pub(super) mod bridges;
pub(super) mod conditions;
pub(super) mod filters;
