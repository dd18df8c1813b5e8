//! Keeps the texts of the files that were read, so that reading them again gives the same.
//!
//! A Python model or run must not change when its files do. It is built again when it is sent to
//! another process, or given another option for loading, and then reads the texts that it holds.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};

thread_local! {
    /// The files that answer for the disk on this thread, during [`HeldFiles::during`].
    static ACTIVE: RefCell<Option<HeldFiles>> = const { RefCell::new(None) };
}

/// The texts of some input files, by the paths under which they were read. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct HeldFiles {
    /// The text of each file.
    pub texts: BTreeMap<PathBuf, Arc<str>>,
    /// Whether it is an error to read any other file. That is for repeating a load exactly.
    pub is_complete: bool,
}

impl HeldFiles {
    /// Runs `load`, which takes its input files from here. Any other that it reads is added.
    pub fn during<T>(&mut self, load: impl FnOnce() -> Result<T>) -> Result<T> {
        /// Hands the files back, also after a panic.
        struct Loan<'a>(&'a mut HeldFiles);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                *self.0 = ACTIVE.take().unwrap_or_default();
            }
        }
        self.check_present()?;
        ACTIVE.set(Some(std::mem::take(self)));
        let _loan = Loan(self);
        load()
    }

    /// Adds a file that may be needed later. One that cannot be read is left for that time.
    pub fn add(&mut self, path: &Path) {
        let _ = self.during(|| super::Source::read(path));
    }

    /// A name is still looked up on the disk. Without its file it could lead to a built-in model.
    fn check_present(&self) -> Result<()> {
        match self.texts.keys().find(|path| !path.exists()) {
            Some(path) => Err(Error::input(format!(
                "{} was read for this model or run, and is no longer there",
                path.display()
            ))
            .with_help("it may have other contents by now, but it must still exist")),
            None => Ok(()),
        }
    }
}

/// The text of a file: the held one if there is one, and else what `read` gives.
pub(super) fn text_of(path: &Path, read: impl FnOnce() -> Result<String>) -> Result<String> {
    ACTIVE.with_borrow_mut(|active| {
        let Some(files) = active else { return read() };
        if let Some(text) = files.texts.get(path) {
            return Ok(text.to_string());
        }
        if files.is_complete {
            return Err(Error::input(format!(
                "{} was not there when this model or run was first loaded, and would change it",
                path.display()
            )));
        }
        let text = read()?;
        files.texts.insert(path.to_owned(), text.as_str().into());
        Ok(text)
    })
}
