//! A folder's `feyngrc.json`, which has the digest of each file as it was written.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::family::{RECORD_FILE, Remembered};
use crate::job::output::{WrittenSoFar, measure};
use crate::job::stored;
use crate::syntax::Source;

/// The digests of files, by their names relative to the folder.
pub(crate) type Digests = BTreeMap<String, String>;

/// One folder may hold both families and amplitudes, and each command renews only its own files.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Record {
    #[serde(rename = "written", skip_serializing_if = "Digests::is_empty")]
    pub families: Digests,
    #[serde(skip_serializing_if = "Digests::is_empty")]
    pub amplitudes: Digests,
    /// The files for the programs that take a result.
    #[serde(skip_serializing_if = "Digests::is_empty")]
    pub exports: Digests,
    #[serde(flatten)]
    pub remembered: Remembered,
}

impl Record {
    /// A folder without a record has an empty one. So has one whose record is foreign, with `overwrite`.
    pub fn read(folder: &Path, overwrite: bool) -> Result<Self> {
        let path = folder.join(RECORD_FILE);
        let Ok(bytes) = fs::read(&path) else { return Ok(Self::default()) };
        let parsed = match stored::folders::bare_digests(&bytes) {
            Some(amplitudes) => Ok(Self { amplitudes, ..Self::default() }),
            None => serde_json::from_slice(&bytes),
        };
        let mut record = match parsed {
            Ok(record) => record,
            Err(_) if overwrite => Self::default(),
            Err(_) => return Err(not_replaced(&path)),
        };
        // The recorded files may be removed, so none may lie outside the folder.
        let is_inside = |name: &String| {
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        };
        for digests in [&mut record.families, &mut record.amplitudes, &mut record.exports] {
            digests.retain(|name, _| is_inside(name));
        }
        Ok(record)
    }

    pub fn text(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

/// The refusal to replace or remove a user's file.
pub(crate) fn not_replaced(path: &Path) -> Error {
    let path = path.display();
    Error::input(format!("{path} was written or edited by someone else, so it is not replaced"))
        .with_help("-o names another folder, and --overwrite replaces the file")
}

fn digest_of(contents: impl Read) -> Option<String> {
    let WrittenSoFar { length, checksum, .. } = measure(contents).ok()?;
    Some(format!("{checksum:08x}-{length}"))
}

pub(super) fn digest_of_text(text: &str) -> String {
    digest_of(text.as_bytes()).unwrap_or_default()
}

/// `None` if the file cannot be read.
pub(crate) fn digest_of_file(path: &Path) -> Option<String> {
    digest_of(File::open(path).ok()?)
}

/// Whether the text is the one whose digest was recorded.
pub(super) fn is_text_with_digest(text: &str, recorded: &str) -> bool {
    if stored::folders::is_hash_of_text(recorded) {
        return stored::folders::hash_of_text(text) == recorded;
    }
    digest_of_text(text) == recorded
}

/// Whether the file is as it was when this digest was recorded.
pub(crate) fn is_file_with_digest(path: &Path, recorded: &str) -> bool {
    if stored::folders::is_hash_of_text(recorded) {
        return Source::read(path).is_ok_and(|source| is_text_with_digest(&source.text, recorded));
    }
    digest_of_file(path).is_some_and(|present| present == recorded)
}
