//! A hidden file that lists what `grc` wrote under names that the user did not give.
//!
//! Such a file may later be replaced or removed. The text of a style has no mark of its maker, and
//! a user's own file may have the name of a piece, so neither name nor contents would tell.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::destination::hidden_beside;

/// A file is known by its length and by so many of its first bytes, so that none is read in full.
const SAMPLED_BYTES: u64 = 1 << 16;

pub(super) struct Ledger {
    path: PathBuf,
    entries: BTreeSet<String>,
}

/// The line for the piece of this number. An output in one file has the number 0.
fn entry(number: u64, path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut start = Vec::new();
    file.take(SAMPLED_BYTES).read_to_end(&mut start)?;
    Ok(format!("{number} {length} {:08x}", crc32fast::hash(&start)))
}

impl Ledger {
    /// The ledger of this output. One that cannot be read counts as empty.
    pub fn of(output: &Path) -> Self {
        let path = hidden_beside(output, ".written");
        let text = fs::read_to_string(&path).unwrap_or_default();
        Self { path, entries: text.lines().map(str::to_owned).collect() }
    }

    /// Whether the file is the piece of this number, as `grc` wrote it.
    pub fn has(&self, number: u64, file: &Path) -> bool {
        file.is_file() && entry(number, file).is_ok_and(|entry| self.entries.contains(&entry))
    }

    /// Whether it lists a piece of this number, whatever has become of the file.
    pub fn lists(&self, number: u64) -> bool {
        let start = format!("{number} ");
        self.entries.range(start.clone()..).next().is_some_and(|entry| entry.starts_with(&start))
    }

    /// Forgets all files.
    pub fn clear(&mut self) -> io::Result<()> {
        self.entries.clear();
        File::create(&self.path).map(drop)
    }

    /// Adds files, each with its number. Returns once that is on the disk.
    pub fn add(&mut self, files: impl IntoIterator<Item = (u64, PathBuf)>) -> io::Result<()> {
        // A kill may have cut the last line short, so the new ones begin on a line of their own.
        let mut text = String::from("\n");
        for (number, path) in files {
            let entry = entry(number, &path)?;
            text.extend([&entry, "\n"]);
            self.entries.insert(entry);
        }
        let mut ledger = File::options().append(true).create(true).open(&self.path)?;
        ledger.write_all(text.as_bytes())?;
        ledger.sync_data()
    }
}
