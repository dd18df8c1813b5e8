//! What a run tells its caller, in a [`report`], and the [`forecast`] of how much is left.

mod forecast;
mod report;

pub(crate) use forecast::Forecast;
pub use report::{Event, Progress, Report};
