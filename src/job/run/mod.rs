//! A job: its [`settings`], and their [`execution`], where to begin.

pub(super) mod advice;
pub(super) mod execution;
pub(super) mod idle_settings;
pub(super) mod preparation;
mod settings;

pub use settings::Job;
