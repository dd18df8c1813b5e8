//! Renews the files of a folder together, under a lock.
//!
//! New files wait in a draft. Renaming the draft commits them: from then on a run that is killed is
//! completed by the next one. All outdated files go before the first new one comes, so the folder
//! never holds a mixture.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::family::RECORD_FILE;
use crate::job::output::{folder_of, inherit_permissions, lock, rename_durably, sync_folder_of};
use crate::job::stored::folders::is_unlocked_draft;

const LOCK: &str = ".feyngrc.lock";
const DRAFT: &str = ".feyngrc.draft";
/// FORM refuses to start while this exists.
const COMMITTED: &str = ".feyngrc.commit";
/// The file in a draft that holds its [`Changes`].
const CHANGES: &str = ".changes";

/// What a commit does. All names are relative to the folder.
#[derive(Default, Serialize, Deserialize)]
struct Changes {
    added: Vec<String>,
    removed: Vec<String>,
}

/// A locked folder with a draft. Dropping it before the commit leaves the folder as it was.
pub(crate) struct ManagedFolder {
    path: PathBuf,
    is_new: bool,
    changes: Changes,
    _lock: File,
}

impl ManagedFolder {
    /// Makes the folder if need be, locks it, and tidies up after a run that was killed.
    pub fn open(path: &Path) -> Result<Self> {
        let is_new = !path.exists();
        let shown = path.display();
        fs::create_dir_all(path)
            .map_err(|cause| Error::input(format!("cannot make the folder {shown}: {cause}")))?;
        let held = lock(&path.join(LOCK)).map_err(|cause| Error::writing(&shown, &cause))?;
        let Some(held) = held else {
            return Err(Error::run(format!("another run is writing the folder {shown}")));
        };
        let folder =
            Self { path: path.to_owned(), is_new, changes: Changes::default(), _lock: held };
        folder.begin_draft().map_err(|cause| folder.failure(&cause))?;
        Ok(folder)
    }

    /// Whether a run is carrying out its commit, or was killed while it did.
    pub fn is_half_renewed(path: &Path) -> bool {
        path.join(COMMITTED).exists()
    }

    fn begin_draft(&self) -> io::Result<()> {
        if self.path.join(COMMITTED).exists() {
            self.carry_out_commit()?;
        }
        for entry in fs::read_dir(&self.path)? {
            let entry = entry?;
            let name = entry.file_name();
            let is_draft = name == DRAFT || is_unlocked_draft(&name.to_string_lossy());
            if is_draft && entry.file_type()?.is_dir() {
                fs::remove_dir_all(entry.path())?;
            }
        }
        fs::create_dir(self.path.join(DRAFT))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The error for a failure to write in this folder.
    pub fn failure(&self, cause: &io::Error) -> Error {
        Error::writing(self.path.display(), cause)
    }

    /// The names of the files in the draft.
    pub fn drafted(&self) -> &[String] {
        &self.changes.added
    }

    pub fn path_in_draft(&self, name: &str) -> PathBuf {
        self.path.join(DRAFT).join(name)
    }

    /// Begins a file of the draft. The caller must flush it.
    pub fn create(&mut self, name: String) -> io::Result<BufWriter<File>> {
        let path = self.path_in_draft(&name);
        fs::create_dir_all(folder_of(&path))?;
        self.changes.added.push(name);
        File::create(path).map(BufWriter::new)
    }

    /// Adds a whole file to the draft.
    pub fn add(&mut self, name: String, text: &str) -> Result<()> {
        let written = self.create(name).and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            file.flush()
        });
        written.map_err(|cause| self.failure(&cause))
    }

    /// Adds text at the end of a file of the draft.
    pub fn append(&self, name: &str, text: &str) -> Result<()> {
        let file = File::options().append(true).open(self.path_in_draft(name));
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|cause| self.failure(&cause))
    }

    /// Withdraws the drafted files for which `stays` holds, so that the folder keeps its own.
    pub fn keep_present(&mut self, stays: impl Fn(&str) -> bool) {
        self.changes.added.retain(|name| !stays(name));
    }

    /// Has the commit remove a file of the folder.
    pub fn remove(&mut self, name: String) {
        self.changes.removed.push(name);
    }

    /// Returns once all changes are on the disk.
    pub fn commit(self) -> Result<()> {
        let committed = self.seal_draft().and_then(|()| self.carry_out_commit());
        committed.map_err(|cause| self.failure(&cause))
    }

    fn seal_draft(&self) -> io::Result<()> {
        for name in &self.changes.added {
            let drafted = self.path_in_draft(name);
            let target = self.path.join(name);
            // This would fail halfway through the commit, and again in every later run.
            if target.is_dir() || folder_of(&target).is_file() {
                return Err(io::Error::other(format!("something else is in the place of {name}")));
            }
            File::open(&drafted)?.sync_all()?;
            inherit_permissions(&drafted, &target);
        }
        let mut file = File::create(self.path_in_draft(CHANGES))?;
        file.write_all(&serde_json::to_vec(&self.changes)?)?;
        file.sync_all()?;
        sync_folders_of(&self.path.join(DRAFT), &self.changes.added)?;
        rename_durably(&self.path.join(DRAFT), &self.path.join(COMMITTED))
    }

    /// Each step may be repeated, so this also completes the commit of a run that was killed.
    fn carry_out_commit(&self) -> io::Result<()> {
        let committed = self.path.join(COMMITTED);
        let changes: Changes = match fs::read(committed.join(CHANGES)) {
            Ok(bytes) => serde_json::from_slice(&bytes)?,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Changes::default(),
            Err(cause) => return Err(cause),
        };
        // A record is replaced in one step, since a folder of families without one means something else.
        let waiting = changes.added.iter().filter(|name| committed.join(name).exists());
        let (records, others): (Vec<&String>, Vec<&String>) =
            waiting.partition(|name| name.ends_with(RECORD_FILE));
        for name in changes.removed.iter().chain(others.iter().copied()) {
            match fs::remove_file(self.path.join(name)) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
                _ => {}
            }
        }
        for name in records.into_iter().chain(others) {
            let target = self.path.join(name);
            fs::create_dir_all(folder_of(&target))?;
            fs::rename(committed.join(name), target)?;
        }
        sync_folders_of(&self.path, changes.added.iter().chain(&changes.removed))?;
        for name in &changes.removed {
            // Only a subfolder that is now empty can be removed, and any other should stay.
            for subfolder in Path::new(name).ancestors().skip(1) {
                let _ = fs::remove_dir(self.path.join(subfolder));
            }
        }
        fs::remove_dir_all(&committed)?;
        sync_folder_of(&committed)
    }
}

impl Drop for ManagedFolder {
    fn drop(&mut self) {
        // The next run removes whatever is left here. The run's own error is the one to report.
        let _ = fs::remove_dir_all(self.path.join(DRAFT));
        let _ = fs::remove_file(self.path.join(LOCK));
        if self.is_new {
            // This succeeds only for a failed run, which should leave no empty folder.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Syncs each folder that holds one of these files, once.
fn sync_folders_of<'a>(root: &Path, names: impl IntoIterator<Item = &'a String>) -> io::Result<()> {
    let mut synced = std::collections::BTreeSet::new();
    for name in names {
        if synced.insert(Path::new(name).parent()) {
            sync_folder_of(&root.join(name))?;
        }
    }
    Ok(())
}
