//! The scheduler: each worker has a deque of units, and steals when it has none.
//!
//! A worker runs a unit for a budget of steps, and keeps what is left of it in its deque as new
//! units. So splitting reaches any depth, and needs no knowledge of sizes. No worker takes a lock.
//!
//! | | a count | a listing |
//! |---|---|---|
//! | who takes which unit | [`largest_first`] | [`earliest_first`] |
//! | the threads | [`counting`] | [`listing`], with [`order`] on the collector |
//!
//! The two policies never wait, so that [`simulate`] can drive them too. Waiting is in [`crew`].

mod counting;
mod crew;
mod earliest_first;
mod largest_first;
mod listing;
mod order;
mod shared;
mod simulate;
#[cfg_attr(test, path = "threading_model.rs")]
mod threading;
mod unit;

#[cfg(test)]
mod tests;

pub(super) use counting::count;
pub(super) use listing::list;
pub use simulate::Simulation;
pub(super) use simulate::{simulate_counting, simulate_listing};
pub(super) use unit::{Done, STEADY_STEPS};
