//! Finds a restriction card, and the place in it of each external parameter.

use std::path::{Path, PathBuf};

use super::objects::{Object, integer};
use crate::error::Result;
use crate::model::card::Address;
use crate::syntax::unknown;

/// The names of the cards in a folder, without `restrict_` and `.dat`.
pub(super) fn names(folder: &Path) -> Vec<String> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let name = |file: &str| Some(file.strip_prefix("restrict_")?.strip_suffix(".dat")?.to_owned());
    let mut names: Vec<String> = files.filter_map(|file| name(file.to_str()?)).collect();
    names.sort();
    names
}

/// The card that a name or a path stands for. As in MadGraph, `full` is none.
pub(super) fn find(folder: &Path, wanted: &Path) -> Result<Option<PathBuf>> {
    let name = wanted.to_string_lossy();
    let found =
        [folder.join(format!("restrict_{name}.dat")), wanted.to_owned(), folder.join(wanted)];
    match found.into_iter().find(|path| path.exists() && !path.is_dir()) {
        None if name != "full" => {
            Err(unknown("restriction card", &name, names(folder).iter().map(String::as_str)))
        }
        found => Ok(found),
    }
}

impl<'a> Address<'a> {
    /// `None` for an internal parameter.
    pub(super) fn of(parameter: &'a Object) -> Result<Option<Self>> {
        if parameter.text("nature")? != "external" {
            return Ok(None);
        }
        let index = |item| {
            integer(item)
                .map(i64::from)
                .ok_or_else(|| parameter.source.error(item.text, "expected a whole number"))
        };
        let code = parameter.list("lhacode")?.iter().map(index).collect::<Result<_>>()?;
        Ok(Some(Self { block: parameter.text("lhablock")?, code }))
    }
}
