//! What takes a writer's bytes: a stream, or a file under a temporary name.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use super::disk::{self, WrittenSoFar};

/// What takes the bytes of a writer. The defaults are those of a stream, which cannot be resumed.
pub(crate) trait Sink: Send {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Returns once everything written is on the disk.
    fn sync(&mut self) -> io::Result<()>;

    /// The file that is being written, if there is one.
    fn file(&self) -> Option<&File> {
        None
    }

    /// Drops what an earlier run left.
    fn restart(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Goes on after the mark, or returns false if what is there does not begin as it did.
    fn resume(&mut self, _mark: WrittenSoFar) -> io::Result<bool> {
        Ok(false)
    }

    /// Ends the current piece, if the output is in pieces.
    fn next_piece(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Gives everything its final name.
    fn commit(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Removes what has been written under a temporary name.
    fn discard(&mut self) {}
}

/// Standard output, a pipe or a device.
pub(crate) struct Stream<W>(pub W);

impl<W: Write + Send> Sink for Stream<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A file that is written as `partial`, and renamed to `path` when it is complete.
pub(crate) struct StagedFile {
    pub file: File,
    pub partial: PathBuf,
    pub path: PathBuf,
}

impl Sink for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.file.sync_data()?;
        disk::check_held(&self.file, &self.partial)
    }

    fn file(&self) -> Option<&File> {
        Some(&self.file)
    }

    fn restart(&mut self) -> io::Result<()> {
        disk::cut(&self.file, 0)
    }

    fn resume(&mut self, mark: WrittenSoFar) -> io::Result<bool> {
        let is_intact = disk::measure((&self.file).take(mark.length))? == mark;
        if is_intact {
            disk::cut(&self.file, mark.length)?;
        }
        Ok(is_intact)
    }

    fn commit(&mut self) -> io::Result<()> {
        disk::inherit_permissions(&self.partial, &self.path);
        disk::rename_durably(&self.partial, &self.path)
    }

    fn discard(&mut self) {
        if disk::check_held(&self.file, &self.partial).is_ok() {
            fs::remove_file(&self.partial).ok();
        }
    }
}
