//! What can be drawn from start to end: a `.grf`, a `jsonl` file, or the sectors in a folder.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::sectors::{Sectors, families_at};
use super::style::Styles;
use crate::error::{Error, Result};
use crate::format::JsonlReader;
use crate::format::grf::{Entry, Reader};
use crate::syntax::text::{decompressed, transcoded};

/// Entries that end at the first error.
pub(super) enum Input {
    Grf(Box<Reader<'static>>),
    Jsonl(Box<JsonlReader>),
    /// With the warnings.
    Sectors(std::vec::IntoIter<Entry>, Vec<Error>),
}

impl Input {
    pub fn open(path: &Path) -> Result<(Self, Styles)> {
        if let Some(folder) = families_at(path) {
            let Sectors { entries, styles, warnings } = Sectors::read(folder)?;
            return Ok((Self::Sectors(entries.into_iter(), warnings), styles));
        }
        let (name, mut start) = (path.display().to_string(), Vec::new());
        let text = File::open(path).and_then(decompressed).map(transcoded).and_then(|mut text| {
            text.by_ref().take(4096).read_to_end(&mut start)?;
            Ok(Cursor::new(start.clone()).chain(text))
        });
        let text = text.map_err(|cause| Error::reading(&name, &cause))?;
        if is_json(&start) {
            let reader = JsonlReader::new(Box::new(text), &name)?;
            let styles = Styles::for_file(path, Some(&reader.model));
            return Ok((Self::Jsonl(reader.into()), styles));
        }
        let reader = Reader::new(text, &name)?;
        let styles = Styles::for_file(path, reader.model());
        Ok((Self::Grf(reader.into()), styles))
    }

    /// What was doubtful so far.
    pub fn warnings(&self) -> &[Error] {
        match self {
            Self::Grf(reader) => reader.warnings(),
            Self::Jsonl(_) => &[],
            Self::Sectors(_, warnings) => warnings,
        }
    }
}

impl Iterator for Input {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Grf(reader) => reader.next(),
            Self::Jsonl(reader) => reader.next(),
            Self::Sectors(entries, _) => entries.next().map(Ok),
        }
    }
}

/// Whether the first line that is no comment begins as JSON does.
fn is_json(start: &[u8]) -> bool {
    let is_comment = |line: &&[u8]| line.is_empty() || b"%#/*".contains(&line[0]);
    let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start);
    lines.find(|line| !is_comment(line)).is_some_and(|line| b"{[".contains(&line[0]))
}
