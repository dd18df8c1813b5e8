//! How a model comes to be: found by name, read, built by a program, or restored from a stored run.
//!
//! Begin with the [`library`], which finds a model's files and picks the reader for their format.
//! Every reader, and the [`editor`], hands its particles and vertices to the [`builder`], which makes
//! the checks that all formats share.

pub(super) mod builder;
pub(super) mod editor;
pub(super) mod library;
pub(super) mod options;
pub(super) mod stored;
