//! Locks, checksums and renames that survive a crash.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};

use super::destination::folder_of;

/// How much of an output has been written, which is what a checkpoint records of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct WrittenSoFar {
    pub length: u64,
    pub checksum: u32,
    /// The pieces that are complete. Length and checksum run through all of them.
    #[serde(default)]
    pub pieces: u64,
}

impl WrittenSoFar {
    pub fn hasher(self) -> Hasher {
        Hasher::new_with_initial_len(self.checksum, self.length)
    }
}

/// Cuts the file to this length, and goes on writing at its new end.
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
pub(crate) fn measure(mut input: impl Read) -> io::Result<WrittenSoFar> {
    let mut buffer = vec![0; 1 << 20];
    let mut hasher = Hasher::new();
    let mut length = 0;
    loop {
        match input.read(&mut buffer)? {
            0 => return Ok(WrittenSoFar { length, checksum: hasher.finalize(), pieces: 0 }),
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
        Err(TryLockError::Error(_)) => take_over(file, path).map(Some),
    }
}

/// Some cluster file systems have no locks. There a run puts its own copy in the file's place, so
/// that two runs never write into one file. The earlier one stops at its next [`check_held`].
fn take_over(mut file: File, path: &Path) -> io::Result<File> {
    let mut copy = tempfile::NamedTempFile::new_in(folder_of(path))?;
    io::copy(&mut file, &mut copy)?;
    inherit_permissions(copy.path(), path);
    copy.as_file().sync_data()?;
    copy.rewind()?;
    Ok(copy.persist(path)?)
}

/// An error if the file that [`lock`] gave is no longer the one at this path.
pub(crate) fn check_held(file: &File, path: &Path) -> io::Result<()> {
    if is_at(file, path) {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "{} was removed, or another run has taken it over",
        path.display()
    )))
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

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn without_locks_the_later_run_gets_a_file_of_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.partial");
        let mut earlier = lock(&path).unwrap().unwrap();
        earlier.write_all(b"both").unwrap();
        let later = take_over(File::open(&path).unwrap(), &path).unwrap();
        earlier.write_all(b" earlier").unwrap();
        assert!(check_held(&earlier, &path).is_err() && check_held(&later, &path).is_ok());
        assert_eq!(io::read_to_string(&later).unwrap(), "both");
    }
}
