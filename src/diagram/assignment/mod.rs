//! Particle assignment: section 5 of the paper.
//!
//! Begin with [`lines`], the algorithm itself, and [`vertices`]. The [`search`] takes each topology
//! through its [`preparation`] to those, and each graph leaves by the [`output`].

mod automorphisms;
mod lines;
mod output;
mod preparation;
mod search;
mod shortcut_calls;
mod state;
mod vertices;

pub(crate) use output::{Consumer, Needs};
pub(crate) use search::{Search, Walker};
