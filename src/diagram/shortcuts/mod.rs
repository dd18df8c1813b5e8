//! Ways past parts of the search. None changes the graphs or their order.
//!
//! Each file is one shortcut, with the reason that it loses no graph. [`rules`] holds
//! what they know of a process, and [`counting`] the weights of those that only a count takes.

mod counting;
mod emissions;
mod fermion_loops;
mod forced_lines;
mod leg_orders;
mod like_legs;
mod like_particles;
mod line_covers;
mod open_cuts;
mod partial_topologies;
mod rules;
mod tails;
mod uniformity;

pub(crate) use counting::{Counting, Followed};
pub(crate) use emissions::Emissions;
pub(crate) use fermion_loops::{Chains, LoopRules};
pub(crate) use forced_lines::{force, keep_open};
pub(crate) use leg_orders::LegOrders;
pub(crate) use like_legs::LikeLegs;
pub(crate) use line_covers::{CoverRules, Covers};
pub(crate) use open_cuts::OpenCuts;
pub(crate) use partial_topologies::PartialTopologies;
pub(crate) use rules::Shortcuts;
pub(crate) use tails::{Tail, Tails};
pub(crate) use uniformity::{Filling, Fit};
