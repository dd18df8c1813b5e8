//! Where bytes go. Nothing has its final name until it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crc32fast::Hasher;

use super::buffer::Buffer;
use super::destination::{Destination, with_suffix};
use super::disk::{self, Mark};
use super::sink::{Medium, Staged, Stream};
use super::pieces::{Pieces, Series};
use crate::error::{Error, Result};

pub(crate) struct Writer {
    medium: Box<dyn Medium>,
    name: String,
    /// The file or the folder that has the bytes until they are complete. A stream has none.
    temporary_path: Option<PathBuf>,
    series: Option<Series>,
    destination: Destination,
    length: u64,
    checksum: Hasher,
    pieces: u64,
    /// Whether the temporary file outlives a failure, because a checkpoint refers to it.
    pub is_precious: bool,
    /// Whether no earlier run left a temporary file. One may be empty, as a prologue may.
    pub is_new: bool,
}

impl Writer {
    /// Opens the destination. A temporary file keeps its contents until `restart` or `resume`.
    pub fn open(destination: &Destination, series: Option<Series>) -> Result<Self> {
        let name = destination
            .path()
            .map_or("standard output".to_owned(), |path| path.display().to_string());
        let unwritable = |cause: io::Error| Error::input(format!("cannot write {name}: {cause}"));
        let (mut is_new, mut is_precious, mut temporary_path) = (true, false, None);
        let medium: Box<dyn Medium> = match (destination.regular_file(), destination.path()) {
            (Some(path), _) => {
                let partial =
                    series.map_or_else(|| with_suffix(&path, ".partial"), |it| it.folder(&path));
                let stem = series.map_or(path.clone(), |series| series.stem(&path));
                is_new = !partial.exists();
                is_precious = !is_new && with_suffix(&stem, ".resume").exists();
                temporary_path = Some(partial.clone());
                let busy = Error::run(format!(
                    "another run is writing {name}: it holds {}",
                    partial.display()
                ));
                match series {
                    Some(series) => {
                        Box::new(Pieces::open(path, series).map_err(unwritable)?.ok_or(busy)?)
                    }
                    None => {
                        let file = disk::lock(&partial).map_err(unwritable)?.ok_or(busy)?;
                        Box::new(Staged { file, partial, path })
                    }
                }
            }
            (None, Some(path)) if !destination.is_stdout() => {
                Box::new(Stream(File::options().append(true).open(path).map_err(unwritable)?))
            }
            (None, _) => Box::new(Stream(io::stdout())),
        };
        Ok(Self {
            medium,
            name,
            temporary_path,
            series,
            destination: destination.clone(),
            length: 0,
            checksum: Hasher::new(),
            pieces: 0,
            is_precious,
            is_new,
        })
    }

    fn act<T>(&mut self, action: impl FnOnce(&mut dyn Medium) -> io::Result<T>) -> Result<T> {
        action(&mut *self.medium).map_err(|cause| Error::writing(&self.name, &cause))
    }

    pub fn temporary_path(&self) -> Option<&Path> {
        self.temporary_path.as_deref()
    }

    /// Keeps what an earlier run has written under a name with this suffix, and opens anew.
    pub fn set_aside(&mut self, suffix: &str) -> Result<()> {
        let Some(path) = self.temporary_path.as_ref().filter(|_| !self.is_new) else {
            return Ok(());
        };
        disk::rename_durably(path, &with_suffix(path, suffix))
            .map_err(|cause| Error::writing(path.display(), &cause))?;
        // Dropping the old writer must not remove the new one's file, which has the same name.
        self.is_precious = true;
        *self = Self::open(&self.destination, self.series)?;
        Ok(())
    }

    /// Starts from nothing. That is an error if a checkpoint refers to what is there.
    pub fn restart(&mut self) -> Result<()> {
        if self.is_precious {
            return Err(Error::input(format!("{} is the output of an unfinished run", self.name))
                .with_help("finish that run, choose another output, or remove its .resume file"));
        }
        self.act(|medium| medium.restart())
    }

    /// Goes on after the mark, or returns false if the temporary file does not begin as it did.
    pub fn resume(&mut self, mark: Mark) -> Result<bool> {
        (self.length, self.checksum, self.pieces) = (mark.length, mark.hasher(), mark.pieces);
        self.act(|medium| medium.resume(mark))
    }

    pub fn write(&mut self, buffer: &Buffer) -> Result<()> {
        self.length += buffer.bytes().len() as u64;
        buffer.checksum.iter().for_each(|checksum| self.checksum.combine(checksum));
        self.act(|medium| medium.write(buffer.bytes()))
    }

    pub fn next_piece(&mut self) -> Result<()> {
        self.pieces += 1;
        self.act(|medium| medium.next_piece())
    }

    pub fn mark(&self) -> Mark {
        Mark {
            length: self.length,
            checksum: self.checksum.clone().finalize(),
            pieces: self.pieces,
        }
    }

    /// Lets `read` look at what has been written, if that is a file.
    pub fn reread<T>(&mut self, read: impl FnOnce(&File) -> io::Result<T>) -> Result<Option<T>> {
        let length = self.length;
        let reread = |file| read(file).and_then(|found| disk::cut(file, length).map(|()| found));
        self.medium
            .file()
            .map(reread)
            .transpose()
            .map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// The bytes that the file system has left for this file.
    pub fn free_space(&self) -> Option<u64> {
        #[cfg(unix)]
        if let Some(file) = self.medium.file() {
            let found = rustix::fs::fstatvfs(file).ok().filter(|found| found.f_blocks > 0)?;
            return Some(found.f_bavail.saturating_mul(found.f_frsize));
        }
        None
    }

    /// Returns once everything written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.act(|medium| medium.sync())
    }

    pub fn finish(mut self) -> Result<()> {
        self.sync()?;
        self.act(|medium| medium.commit())?;
        self.is_precious = true;
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if !self.is_precious {
            self.medium.discard();
        }
    }
}

/// Writes whole files at once. None replaces an earlier one until all are on the disk.
pub(crate) fn write_together(files: Vec<(Destination, Vec<u8>)>) -> Result<()> {
    let write = |(destination, bytes)| {
        let mut writer = Writer::open(&destination, None)?;
        writer.restart()?;
        writer.write(&Buffer::new(bytes))?;
        writer.sync().map(|()| writer)
    };
    files
        .into_iter()
        .map(write)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .try_for_each(Writer::finish)
}
