//! Where bytes go. A file is written under a temporary name and renamed when it is complete.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};

use super::destination::{Destination, folder_of, with_suffix};
use super::parcel::Parcel;
use crate::error::{Error, Result};

/// How much has been written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Mark {
    pub length: u64,
    pub checksum: u32,
}

enum Target {
    Stream(Box<dyn Write + Send>),
    Staged { file: File, partial: PathBuf, path: PathBuf },
}

pub(crate) struct Sink {
    target: Target,
    name: String,
    length: u64,
    checksum: Hasher,
    /// Whether the temporary file outlives a failure, because a checkpoint refers to it.
    pub(super) is_precious: bool,
    /// Whether no earlier run left a temporary file. One may be empty, as a prologue may.
    pub(super) is_new: bool,
}

impl Sink {
    /// Opens the destination. A temporary file keeps its contents until `restart` or `resume`.
    pub fn open(destination: &Destination) -> Result<Self> {
        let name = destination
            .path()
            .map_or("standard output".to_owned(), |path| path.display().to_string());
        let unwritable = |cause: io::Error| Error::input(format!("cannot write {name}: {cause}"));
        let mut is_new = true;
        let target = match (destination.regular_file(), destination.path()) {
            (Some(path), _) => {
                let partial = with_suffix(&path, ".partial");
                is_new = !partial.exists();
                let busy = || {
                    Error::run(format!(
                        "another run is writing {name}: it holds {}",
                        partial.display()
                    ))
                };
                Target::Staged {
                    file: lock(&partial).map_err(unwritable)?.ok_or_else(busy)?,
                    partial,
                    path,
                }
            }
            (None, Some(path)) if !destination.is_stdout() => Target::Stream(Box::new(
                File::options().append(true).open(path).map_err(unwritable)?,
            )),
            (None, _) => Target::Stream(Box::new(io::stdout())),
        };
        Ok(Self { target, name, length: 0, checksum: Hasher::new(), is_precious: false, is_new })
    }

    fn failed(&self, cause: &io::Error) -> Error {
        Error::writing(&self.name, cause)
    }

    pub fn restart(&mut self) -> Result<()> {
        self.cut_to(Mark::default())
    }

    /// Goes on after the mark, or returns false if the temporary file does not begin as it did.
    pub(super) fn resume(&mut self, mark: Mark) -> Result<bool> {
        let Target::Staged { file, .. } = &self.target else { return Ok(false) };
        let intact = measure(file.take(mark.length)).map_err(|cause| self.failed(&cause))? == mark;
        if intact {
            self.cut_to(mark)?;
        }
        Ok(intact)
    }

    fn cut_to(&mut self, mark: Mark) -> Result<()> {
        (self.length, self.checksum) =
            (mark.length, Hasher::new_with_initial_len(mark.checksum, mark.length));
        let Target::Staged { file, .. } = &mut self.target else { return Ok(()) };
        let cut =
            file.set_len(mark.length).and_then(|()| file.seek(io::SeekFrom::Start(mark.length)));
        cut.map(drop).map_err(|cause| self.failed(&cause))
    }

    pub fn write(&mut self, parcel: &Parcel) -> Result<()> {
        let written = match &mut self.target {
            Target::Stream(stream) => stream.write_all(parcel.bytes()),
            Target::Staged { file, .. } => file.write_all(parcel.bytes()),
        };
        self.length += parcel.bytes().len() as u64;
        parcel.checksum.iter().for_each(|checksum| self.checksum.combine(checksum));
        written.map_err(|cause| self.failed(&cause))
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { length: self.length, checksum: self.checksum.clone().finalize() }
    }

    /// The bytes that the file system has left for this file.
    pub(super) fn free_space(&self) -> Option<u64> {
        #[cfg(unix)]
        if let Target::Staged { file, .. } = &self.target {
            let found = rustix::fs::fstatvfs(file).ok().filter(|found| found.f_blocks > 0)?;
            return Some(found.f_bavail.saturating_mul(found.f_frsize));
        }
        None
    }

    /// Returns once everything written is on the disk.
    pub(super) fn sync(&mut self) -> Result<()> {
        let synced = match &mut self.target {
            Target::Stream(stream) => stream.flush(),
            Target::Staged { file, .. } => file.sync_data(),
        };
        synced.map_err(|cause| self.failed(&cause))
    }

    /// Gives the file its final name, and the permissions of the one that it replaces.
    pub fn finish(mut self) -> Result<()> {
        self.sync()?;
        if let Target::Staged { file, partial, path } = &self.target {
            if let Ok(earlier) = fs::metadata(path) {
                file.set_permissions(earlier.permissions()).ok();
            }
            rename_durably(partial, path).map_err(|cause| self.failed(&cause))?;
        }
        self.is_precious = true;
        Ok(())
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        if let (Target::Staged { partial, .. }, false) = (&self.target, self.is_precious) {
            fs::remove_file(partial).ok();
        }
    }
}

/// Returns once the new name is on the disk.
pub(super) fn rename_durably(from: &Path, to: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    fs::rename(from, to)?;
    // A folder may be writable and not readable, and some file systems cannot sync one.
    match File::open(folder_of(to)).map(|folder| folder.sync_all()) {
        Ok(Err(cause)) if !matches!(cause.kind(), InvalidInput | Unsupported) => Err(cause),
        _ => Ok(()),
    }
}

/// The length and the checksum of all that the input has.
pub(super) fn measure(mut input: impl Read) -> io::Result<Mark> {
    let (mut buffer, mut hasher, mut length) = (vec![0; 1 << 20], Hasher::new(), 0);
    loop {
        match input.read(&mut buffer)? {
            0 => return Ok(Mark { length, checksum: hasher.finalize() }),
            read => {
                hasher.update(&buffer[..read]);
                length += read as u64;
            }
        }
    }
}

/// Opens and locks the file, or returns `None` if another run has it.
fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Ok(None),
        // The other run may have renamed the file to its final name just before it let go.
        Ok(()) => Ok(is_at(&file, path).then_some(file)),
        // Some cluster file systems have no locks; that must not stop the one run.
        Err(TryLockError::Error(_)) => Ok(Some(file)),
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity =
        |found: io::Result<fs::Metadata>| found.ok().map(|found| (found.dev(), found.ino()));
    identity(file.metadata()) == identity(fs::symlink_metadata(path))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

/// Writes a whole file at once, or leaves the earlier one.
pub(crate) fn write_whole(destination: &Destination, bytes: Vec<u8>) -> Result<()> {
    let mut sink = Sink::open(destination)?;
    sink.restart()?;
    sink.write(&Parcel::new(bytes))?;
    sink.finish()
}
