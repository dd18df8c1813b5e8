//! `feyngrc._core`. The package beside it has the documentation, and turns keywords into flags.

mod actions;
mod arrays;
mod color;
mod errors;
mod graph;
mod loading;
mod model;
mod task;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use feyngrc::cli::{grc, grcdraw};
use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs `grc` or `grcdraw`, and returns its exit status.
#[pyfunction]
fn command(py: Python, name: &str, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    let run = || {
        if name == "grc" { grc::main(arguments, Some(program)) } else { grcdraw::main(arguments) }
    };
    // The panic has been printed, and this is the status that a Rust program then has.
    let status = py.detach(|| std::panic::catch_unwind(run)).unwrap_or(101.into());
    (0..=u8::MAX).find(|&number| status == ExitCode::from(number)).unwrap_or(1)
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        actions::{
            Excerpt, Families, amplitudes, draw, graph_numbers, merge, networks, read, start,
            survey,
        },
        arrays::arrays,
        command,
        graph::{Graph, restore_graph},
        loading::load_model,
        model::{Model, built_in_models},
        task::Task,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
