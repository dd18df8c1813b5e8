//! Where bytes go. Nothing has its final name until it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crc32fast::Hasher;

use super::buffer::Buffer;
use super::destination::{Destination, with_suffix};
use super::disk::{self, WrittenSoFar};
use super::pieces::{Pieces, Series};
use super::sink::{Sink, StagedFile, Stream};
use crate::error::{Error, Result};

/// Writes one output, and keeps the length and the checksum that a checkpoint records.
pub(crate) struct Writer {
    sink: Box<dyn Sink>,
    name: String,
    /// The file or the folder that has the bytes until they are complete. A stream has none.
    temporary_path: Option<PathBuf>,
    series: Option<Series>,
    destination: Destination,
    length: u64,
    checksum: Hasher,
    pieces: u64,
    /// Whether the temporary file outlives a failure, because a checkpoint refers to it.
    pub keeps_unfinished_output: bool,
    /// Whether no earlier run left a temporary file. An empty one counts, since a style's opening may be empty.
    pub is_new: bool,
}

impl Writer {
    /// Opens the destination. A temporary file keeps its contents until `restart` or `resume`.
    pub fn open(destination: &Destination, series: Option<Series>) -> Result<Self> {
        let name = match destination.path() {
            Some(path) => path.display().to_string(),
            None => "standard output".to_owned(),
        };
        let unwritable = |cause: io::Error| Error::input(format!("cannot write {name}: {cause}"));
        let mut is_new = true;
        let mut keeps_unfinished_output = false;
        let mut temporary_path = None;
        let sink: Box<dyn Sink> = if let Some(path) = destination.regular_file() {
            let (partial, stem) = match series {
                Some(series) => (series.folder(&path), series.stem(&path)),
                None => (with_suffix(&path, ".partial"), path.clone()),
            };
            is_new = !partial.exists();
            keeps_unfinished_output = !is_new && with_suffix(&stem, ".resume").exists();
            temporary_path = Some(partial.clone());
            let busy = Error::run(format!(
                "another run is writing {name}: it holds {}",
                partial.display()
            ));
            if let Some(series) = series {
                Box::new(Pieces::open(path, series).map_err(unwritable)?.ok_or(busy)?)
            } else {
                let file = disk::lock(&partial).map_err(unwritable)?.ok_or(busy)?;
                Box::new(StagedFile { file, partial, path })
            }
        } else if let Some(device) = destination.path().filter(|_| !destination.is_stdout()) {
            Box::new(Stream(File::options().append(true).open(device).map_err(unwritable)?))
        } else {
            Box::new(Stream(io::stdout()))
        };
        Ok(Self {
            sink,
            name,
            temporary_path,
            series,
            destination: destination.clone(),
            length: 0,
            checksum: Hasher::new(),
            pieces: 0,
            keeps_unfinished_output,
            is_new,
        })
    }

    /// Does something to the sink, and names the output if that fails.
    fn act<T>(&mut self, action: impl FnOnce(&mut dyn Sink) -> io::Result<T>) -> Result<T> {
        action(&mut *self.sink).map_err(|cause| Error::writing(&self.name, &cause))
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
        self.keeps_unfinished_output = true;
        *self = Self::open(&self.destination, self.series)?;
        Ok(())
    }

    /// Starts from nothing. That is an error if a checkpoint refers to what is there.
    pub fn restart(&mut self) -> Result<()> {
        if self.keeps_unfinished_output {
            return Err(Error::input(format!("{} is the output of an unfinished run", self.name))
                .with_help("finish that run, choose another output, or remove its .resume file"));
        }
        self.act(|sink| sink.restart())
    }

    /// Goes on after the mark, or returns false if the temporary file does not begin as it did.
    pub fn resume(&mut self, mark: WrittenSoFar) -> Result<bool> {
        self.length = mark.length;
        self.checksum = mark.hasher();
        self.pieces = mark.pieces;
        self.act(|sink| sink.resume(mark))
    }

    pub fn write(&mut self, buffer: &Buffer) -> Result<()> {
        self.length += buffer.bytes().len() as u64;
        if let Some(checksum) = &buffer.checksum {
            self.checksum.combine(checksum);
        }
        self.act(|sink| sink.write(buffer.bytes()))
    }

    pub fn next_piece(&mut self) -> Result<()> {
        self.pieces += 1;
        self.act(|sink| sink.next_piece())
    }

    pub fn mark(&self) -> WrittenSoFar {
        WrittenSoFar {
            length: self.length,
            checksum: self.checksum.clone().finalize(),
            pieces: self.pieces,
        }
    }

    /// Lets `read` look at what has been written, if that is a file.
    pub fn reread<T>(&mut self, read: impl FnOnce(&File) -> io::Result<T>) -> Result<Option<T>> {
        let Some(file) = self.sink.file() else { return Ok(None) };
        let failed = |cause| Error::writing(&self.name, &cause);
        let found = read(file).map_err(failed)?;
        // Reading has moved the file's position, and writing must go on at the end.
        disk::cut(file, self.length).map_err(failed)?;
        Ok(Some(found))
    }

    /// The bytes that the file system has left for this file.
    pub fn free_space(&self) -> Option<u64> {
        #[cfg(unix)]
        if let Some(file) = self.sink.file() {
            let found = rustix::fs::fstatvfs(file).ok().filter(|found| found.f_blocks > 0)?;
            return Some(found.f_bavail.saturating_mul(found.f_frsize));
        }
        None
    }

    /// Returns once everything written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.act(|sink| sink.sync())
    }

    /// Gives the complete output its final name.
    pub fn finish(mut self) -> Result<()> {
        self.sync()?;
        self.act(|sink| sink.commit())?;
        self.keeps_unfinished_output = true;
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if !self.keeps_unfinished_output {
            self.sink.discard();
        }
    }
}

/// Writes whole files at once. None replaces an earlier one until all are on the disk.
pub(crate) fn write_together(files: Vec<(Destination, Vec<u8>)>) -> Result<()> {
    let mut writers = Vec::new();
    for (destination, bytes) in files {
        let mut writer = Writer::open(&destination, None)?;
        writer.restart()?;
        writer.write(&Buffer::new(bytes))?;
        writer.sync()?;
        writers.push(writer);
    }
    for writer in writers {
        writer.finish()?;
    }
    Ok(())
}
