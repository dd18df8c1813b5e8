//! The class `Families`.

use std::path::PathBuf;

use feyngrc::{Result, families};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::task::Task;

#[pyclass(frozen, from_py_object, module = "feyngrc._core")]
#[derive(Clone)]
pub struct Families(pub families::Families);

#[pymethods]
impl Families {
    #[new]
    fn new(py: Python, families: &str, kinematics: &str, record: &str) -> PyResult<Self> {
        guarded(py, || {
            Ok(Self(families::Families::parse(families, kinematics)?.with_record(record)))
        })
    }

    fn record(&self) -> String {
        self.0.record()
    }

    fn has_crossings(&self) -> bool {
        self.0.has_crossings()
    }

    #[staticmethod]
    fn read(folder: PathBuf) -> PyResult<Task> {
        Task::spawn(|_| families::Families::read(folder).map(Self))
    }

    fn names(&self) -> Vec<&str> {
        self.0.names().collect()
    }

    fn texts(&self) -> (&str, &str) {
        self.0.texts().into()
    }

    fn write(
        &self,
        folder: PathBuf,
        programs: Vec<String>,
        crossings: bool,
        overwrite: bool,
    ) -> PyResult<Task> {
        let families = self.0.clone().with_crossings(crossings);
        Task::spawn(move |_| {
            let programs =
                programs.iter().map(|name| name.trim().parse()).collect::<Result<Vec<_>>>()?;
            let mut folder = families::Folder::new(folder, &programs);
            folder.overwrite = overwrite;
            folder.write(&families)
        })
    }
}
