//! The two command lines, for the binaries and for the Python package. This is not part of the API.

pub mod grc;
pub mod grcdraw;
