//! The files of a folder of amplitudes, which replace the earlier ones together.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::family::RECORD_FILE;
use crate::job::output::{Mark, folder_of, measure};

/// What FORM and `make` leave besides the pieces, which would pass for the results of new files.
const RESULTS: [&str; 4] = ["result.h", "integrals.txt", "jobs.yaml", "sum.log"];

/// New files, which wait beside the folder's own until all are complete.
pub(super) struct Draft {
    folder: tempfile::TempDir,
    names: Vec<String>,
}

impl Draft {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix(".partial").tempdir_in(folder)?;
        Ok(Self { folder, names: Vec::new() })
    }

    pub fn create(&mut self, name: String) -> io::Result<BufWriter<File>> {
        let path = self.folder.path().join(&name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        self.names.push(name);
        File::create(path).map(BufWriter::new)
    }

    pub fn add(&mut self, name: String, text: &str) -> io::Result<()> {
        self.create(name)
            .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.flush()))
    }

    /// A file that would not change stays, with the user's edits. One that would must be as it was written.
    pub fn commit(self, folder: &Path, overwrite: bool) -> Result<()> {
        let record_path = folder.join(RECORD_FILE);
        let record = fs::read(&record_path)
            .ok()
            .map(|bytes| serde_json::from_slice::<BTreeMap<String, String>>(&bytes).ok());
        let foreign = |path: &Path| {
            Error::input(format!(
                "{} was written or edited by someone else, so it is not replaced",
                path.display()
            ))
            .with_help("-o names another folder, and --overwrite replaces the file")
        };
        if matches!(record, Some(None)) && !overwrite {
            return Err(foreign(&record_path));
        }
        let mut earlier = record.flatten().unwrap_or_default();
        earlier.retain(|name, _| {
            Path::new(name).components().all(|it| matches!(it, std::path::Component::Normal(_)))
        });
        let new = BTreeMap::from_iter(self.names.iter().map(|name| {
            (name.clone(), fingerprint(&self.folder.path().join(name)).unwrap_or_default())
        }));
        // FORM would write over these, and they are not the results of an earlier run.
        let first = new.keys().filter(|it| it.ends_with("run.frm") && !earlier.contains_key(*it));
        let mut theirs = first.flat_map(|name| results_beside(folder.join(name)));
        if let Some(path) = theirs.next().filter(|_| !overwrite) {
            return Err(foreign(&path));
        }
        let mut changed: Vec<&String> = Vec::new();
        for name in new.keys().chain(earlier.keys().filter(|name| !new.contains_key(*name))) {
            let present = fingerprint(&folder.join(name));
            let stays = present.as_ref() == new.get(name)
                || (present.is_some() && earlier.get(name) == new.get(name) && !overwrite);
            if !stays && present.is_some() && present.as_ref() != earlier.get(name) && !overwrite {
                return Err(foreign(&folder.join(name)));
            }
            changed.extend((!stays).then_some(name));
        }
        let replace = || -> io::Result<()> {
            let homes =
                earlier.keys().filter(|name| name.ends_with("run.frm") && !changed.is_empty());
            for stale in homes.flat_map(|name| results_beside(folder.join(name))) {
                fs::remove_file(stale)?;
            }
            for &name in &changed {
                let path: PathBuf = folder.join(name);
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                if new.contains_key(name) {
                    fs::rename(self.folder.path().join(name), path)?
                } else {
                    fs::remove_file(path)?
                }
            }
            fs::write(&record_path, serde_json::to_string_pretty(&new)? + "\n")
        };
        replace().map_err(|cause| Error::writing(folder.display(), &cause))
    }
}

fn is_result(name: &str) -> bool {
    let of_piece = name.strip_prefix("piece.").and_then(|rest| rest.split_once('.'));
    RESULTS.contains(&name)
        || of_piece.is_some_and(|(number, ending)| {
            number.parse::<u64>().is_ok() && ["h", "log"].contains(&ending)
        })
}

fn results_beside(program: PathBuf) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder_of(&program)).into_iter().flatten().flatten();
    let results = entries.filter(|it| it.file_name().to_str().is_some_and(is_result));
    let mut paths = Vec::from_iter(results.map(|it| it.path()));
    paths.sort();
    paths
}

fn fingerprint(path: &Path) -> Option<String> {
    let Mark { length, checksum, .. } = File::open(path).and_then(measure).ok()?;
    Some(format!("{checksum:08x}-{length}"))
}
