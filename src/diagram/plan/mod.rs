//! What a process demands of an assignment, worked out before the search.
//!
//! Begin with [`demands`]. The [`table`] holds the vertices, and [`steps`] the order of the lines.

mod bridges;
mod budget;
mod demands;
mod line_counts;
mod steps;
mod stock;
mod subsets;
mod table;

pub(crate) use budget::{Cost, at_most, grown};
pub(crate) use demands::Plan;
pub(crate) use line_counts::CountedSteps;
pub(crate) use steps::{States, Step, link_steps, mark_bridges, plan_steps};
pub(crate) use stock::Stock;
pub(crate) use table::{DEAD, State, Table, kind_of};
