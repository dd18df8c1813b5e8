//! Reads a file of graphs, whether it is a `.grf` or `jsonl`.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::grf::{Entry, Loaded, ModelStatement, Reader};
use super::jsonl::JsonlReader;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::syntax::text::{decompressed, transcoded};

/// Entries that end at the first error.
pub(crate) enum Listing {
    Grf(Box<Reader<'static>>),
    Jsonl(Box<JsonlReader>),
}

impl Listing {
    pub fn open(path: &Path) -> Result<Self> {
        let (name, mut start) = (path.display().to_string(), Vec::new());
        let mut text = File::open(path)
            .and_then(decompressed)
            .map(transcoded)
            .map_err(|cause| Error::reading(&name, &cause))?;
        // The readers meet any damage again, and know its place.
        text.by_ref().take(4096).read_to_end(&mut start).ok();
        let is_json = is_json(&start);
        let text = Cursor::new(start).chain(text);
        Ok(if is_json {
            Self::Jsonl(JsonlReader::new(Box::new(text), &name)?.into())
        } else {
            Self::Grf(Reader::new(text, &name)?.into())
        })
    }

    /// The name of the model, if the file has one.
    pub fn model_name(&self) -> Option<&str> {
        match self {
            Self::Grf(reader) => reader.model(),
            Self::Jsonl(reader) => Some(&reader.model),
        }
    }

    /// The given model, or else the one that the file at `path` names, as the graphs were made with it.
    pub fn load_model(&self, path: &Path, given: Option<Model>) -> Result<Loaded> {
        let statement = match self {
            Self::Grf(reader) => ModelStatement::of_grf(reader)?,
            Self::Jsonl(reader) => {
                ModelStatement::of_jsonl(&reader.model, reader.card.as_deref(), &reader.zero_masses)
            }
        };
        statement.load(path, given)
    }

    /// What was doubtful so far.
    pub fn warnings(&self) -> &[Error] {
        match self {
            Self::Grf(reader) => reader.warnings(),
            Self::Jsonl(_) => &[],
        }
    }
}

impl Iterator for Listing {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Grf(reader) => reader.next(),
            Self::Jsonl(reader) => reader.next(),
        }
    }
}

/// Whether the first line that is no comment begins as JSON does.
fn is_json(start: &[u8]) -> bool {
    let is_comment = |line: &&[u8]| line.is_empty() || b"%#/*".contains(&line[0]);
    let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start);
    lines.find(|line| !is_comment(line)).is_some_and(|line| b"{[".contains(&line[0]))
}
