//! What takes a writer's bytes: a stream, or a file under a temporary name.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use super::disk::{self, Mark};

pub(crate) trait Medium: Send {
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
    fn resume(&mut self, _mark: Mark) -> io::Result<bool> {
        Ok(false)
    }

    fn next_piece(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Gives everything its final name.
    fn commit(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn discard(&mut self) {}
}

pub(crate) struct Stream<W>(pub W);

impl<W: Write + Send> Medium for Stream<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(crate) struct Staged {
    pub file: File,
    pub partial: PathBuf,
    pub path: PathBuf,
}

impl Medium for Staged {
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

    fn resume(&mut self, mark: Mark) -> io::Result<bool> {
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
