//! Reads processes from text: a [`reaction`], a [`prc`] file with its [`block`]s, or a QGRAF
//! [`control`] file. All of them build the same [`Process`](super::Process).

pub(super) mod block;
pub(super) mod control;
pub(super) mod grace;
pub(super) mod madgraph;
pub(super) mod prc;
pub(super) mod reaction;
pub(super) mod restated;
pub(super) mod select;
