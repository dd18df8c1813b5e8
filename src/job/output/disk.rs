//! Locks, checksums and renames that survive a crash.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};

use super::destination::folder_of;

/// How much has been written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub length: u64,
    pub checksum: u32,
    /// The pieces that are complete. Length and checksum run through all of them.
    #[serde(default)]
    pub pieces: u64,
}

impl Mark {
    pub fn hasher(self) -> Hasher {
        Hasher::new_with_initial_len(self.checksum, self.length)
    }
}

/// Drops what follows, and goes on writing there.
pub(crate) fn cut(mut file: &File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}

/// Whether there is an ordinary file at the path that begins with this text.
pub(crate) fn begins_with(path: &Path, text: &str) -> bool {
    let mut start = vec![0; text.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == text.as_bytes()
}

/// Gives a file the permissions of the one that it is to replace.
pub(crate) fn inherit_permissions(new: &Path, earlier: &Path) {
    if let Ok(earlier) = fs::metadata(earlier) {
        fs::set_permissions(new, earlier.permissions()).ok();
    }
}

/// Returns once the new name is on the disk.
pub(crate) fn rename_durably(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    sync_folder_of(to)
}

pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    // A folder may be writable and not readable, and some file systems cannot sync one.
    match File::open(folder_of(path)).map(|folder| folder.sync_all()) {
        Ok(Err(cause)) if !matches!(cause.kind(), InvalidInput | Unsupported) => Err(cause),
        _ => Ok(()),
    }
}

/// The length and the checksum of all that the input has.
pub(crate) fn measure(mut input: impl Read) -> io::Result<Mark> {
    let (mut buffer, mut hasher, mut length) = (vec![0; 1 << 20], Hasher::new(), 0);
    loop {
        match input.read(&mut buffer)? {
            0 => return Ok(Mark { length, checksum: hasher.finalize(), pieces: 0 }),
            read => {
                hasher.update(&buffer[..read]);
                length += read as u64;
            }
        }
    }
}

/// Opens and locks the file, or returns `None` if another run has it.
pub(crate) fn lock(path: &Path) -> io::Result<Option<File>> {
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
