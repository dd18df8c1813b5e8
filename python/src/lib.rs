//! `feyngrc._core`, the native part of the Python package. The package has the documentation.
//!
//! [`keywords`] fills the library's options from Python's keywords, and a [`run`] holds what those
//! have loaded. Anything that may take long is a [`task`], so that Python hears Ctrl-C.

mod arrays;
mod color;
mod computing;
mod errors;
mod families;
mod graph;
mod keywords;
mod loading;
mod model;
mod reduction;
mod reports;
mod run;
mod stored;
mod task;
mod writing;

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
        arrays::arrays,
        command,
        computing::{Coefficient, compute},
        families::Families,
        graph::{Graph, restore_graph},
        loading::{Editor, Files, load_model},
        model::{Model, built_in_models},
        reduction::{apply, export},
        run::Run,
        stored::{merge, read},
        task::Task,
        writing::{Drawing, Excerpt, graph_numbers},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
