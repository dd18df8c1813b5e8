//! `apply` and `export`, which begin with the folder of a finished result.

use std::path::PathBuf;

use feyngrc::Result;
use feyngrc::amplitudes::{Export, Exporter, Reduced, Reduction};
use feyngrc::options::ThreadOptions;
use pyo3::prelude::*;

use crate::task::Task;

/// The keywords of Python's `apply`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ApplySettings {
    tables: Vec<PathBuf>,
    masters: Vec<PathBuf>,
    unit: Option<String>,
    at: Option<String>,
    eps_order: Option<i16>,
    export: Vec<String>,
    overwrite: bool,
    threads: Option<usize>,
}

/// The fields of Python's `Reduced`.
#[derive(IntoPyObject)]
struct ReducedRow {
    integrals: usize,
    rules: usize,
    masters: Vec<String>,
}

fn exports(names: &[String]) -> Result<Vec<Export>> {
    names.iter().map(|name| name.trim().parse()).collect()
}

#[pyfunction]
pub fn apply(folder: PathBuf, output: PathBuf, settings: ApplySettings) -> PyResult<Task> {
    Task::spawn(move |link| {
        let mut reduction = Reduction::new(folder);
        reduction.tables = settings.tables;
        reduction.masters = settings.masters;
        reduction.unit = settings.unit;
        reduction.eps_order = settings.eps_order;
        reduction.exports = exports(&settings.export)?;
        reduction.overwrite = settings.overwrite;
        reduction.threads = ThreadOptions { threads: settings.threads }.count();
        reduction.interrupt = link.interrupt.clone();
        if let Some(point) = &settings.at {
            reduction.set_point(point)?;
        }
        let row =
            |Reduced { integrals, rules, masters, .. }| ReducedRow { integrals, rules, masters };
        let processes = reduction.write(output, |event| link.observe(event))?;
        Ok(Vec::from_iter(processes.into_iter().map(row)))
    })
}

#[pyfunction]
pub fn export(
    folder: PathBuf,
    programs: Vec<String>,
    overwrite: bool,
    threads: Option<usize>,
) -> PyResult<Task> {
    Task::spawn(move |link| {
        let mut exporter = Exporter::new(folder, &exports(&programs)?);
        exporter.overwrite = overwrite;
        exporter.threads = ThreadOptions { threads }.count();
        exporter.interrupt = link.interrupt.clone();
        exporter.write(|event| link.observe(event))
    })
}
