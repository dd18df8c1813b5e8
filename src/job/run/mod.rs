//! A job: its [`settings`], and their [`execution`], where to begin.
//!
//! [`checkpoint_1`] and [`checkpoint_2`] find the job that an older checkpoint was saved for.

pub(super) mod advice;
pub(super) mod checkpoint_1;
pub(super) mod checkpoint_2;
pub(super) mod execution;
pub(super) mod idle_settings;
pub(super) mod preparation;
mod settings;

pub use settings::Job;
