//! Errors and panics as the package's own exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use feyngrc::{Error, ErrorKind, Result};
use pyo3::prelude::*;

pub fn exception(py: Python, error: &Error) -> PyErr {
    let class = if error.kind() == ErrorKind::Input { "InputError" } else { "RunError" };
    let (file, line, column) = match error.place() {
        Some((file, line, column)) => (Some(file), Some(line), Some(column)),
        None => (None, None, None),
    };
    let arguments = (class, error.to_string(), file, line, column);
    let value =
        py.import("feyngrc._errors").and_then(|module| module.call_method1("native", arguments));
    value.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn unpanicking<T>(action: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(action)).unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Error::run(format!("a fault of feyngrc: {}", cause.unwrap_or("no cause is known"))))
    })
}

pub fn guarded<T>(py: Python, action: impl FnOnce() -> Result<T>) -> PyResult<T> {
    unpanicking(action).map_err(|error| exception(py, &error))
}
