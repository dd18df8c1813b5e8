//! Keeps the texts of many coefficients in a temporary file, from which any thread can read one back.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use positioned_io::ReadAt;

use crate::error::{Error, Result};
use crate::syntax::arithmetic::{Fault, Sum};
use crate::syntax::stream::Position;

pub(crate) struct Spool {
    file: BufWriter<File>,
    length: u64,
    /// The names of the files that the texts came from.
    sources: Vec<String>,
}

/// Where one text is in the spool, and where it came from.
#[derive(Clone, Copy)]
pub(super) struct Spooled {
    offset: u64,
    pub length: u32,
    source: u32,
    position: Position,
}

/// A text that was read back.
pub(super) struct Loaded<'a> {
    pub text: String,
    source: &'a str,
    position: Position,
}

fn failure(cause: &io::Error) -> Error {
    Error::writing("a temporary file for the coefficients", cause)
}

impl Spool {
    /// The file is made in this folder, since `/tmp` is often small. It has no name, so it is never left behind.
    pub fn new(folder: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|cause| failure(&cause))?;
        Ok(Self { file: BufWriter::with_capacity(1 << 20, file), length: 0, sources: Vec::new() })
    }

    /// Says which file the next texts come from.
    pub(super) fn begin(&mut self, source: &str) {
        self.sources.push(source.to_owned());
    }

    pub(super) fn add(&mut self, text: &str, position: Position) -> Result<Spooled> {
        crate::interrupt::check()?;
        self.file.write_all(text.as_bytes()).map_err(|cause| failure(&cause))?;
        let source = self.sources.len() as u32 - 1;
        let spooled = Spooled { offset: self.length, length: text.len() as u32, source, position };
        self.length += text.len() as u64;
        Ok(spooled)
    }

    /// Must be called before the new texts are read.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| failure(&cause))
    }

    pub(super) fn load(&self, spooled: Spooled) -> Result<Loaded<'_>> {
        let mut bytes = vec![0; spooled.length as usize];
        self.file
            .get_ref()
            .read_exact_at(spooled.offset, &mut bytes)
            .map_err(|cause| failure(&cause))?;
        let text = String::from_utf8(bytes).map_err(|cause| failure(&io::Error::other(cause)))?;
        Ok(Loaded {
            text,
            source: &self.sources[spooled.source as usize],
            position: spooled.position,
        })
    }
}

impl Loaded<'_> {
    pub fn parse(&self) -> Result<Sum<'_>> {
        Sum::parse(&self.text).map_err(|fault| self.blame(fault))
    }

    /// The error for a fault in this text, with its place in the user's file.
    pub fn blame(&self, fault: Fault) -> Error {
        self.position.locate(self.source, &self.text, fault.at, Error::input(fault.message))
    }
}
