//! A decoded input file, which can point at any slice of itself.

use std::cell::OnceCell;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{foreign, text};
use crate::error::{Error, Place, Result};
use crate::limits;

/// Characters shown on each side of a marker.
const EXCERPT_REACH: usize = 100;

pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Where the second and later lines begin.
    line_starts: OnceCell<Vec<usize>>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            text: text::cleaned(text.as_bytes()).into_owned(),
            line_starts: OnceCell::new(),
        }
    }

    /// As `new`, for a text that is copied to the output and so keeps its punctuation.
    pub fn verbatim(name: &str, text: &str) -> Self {
        let text = text::with_plain_line_ends(text.as_bytes());
        Self { name: name.to_owned(), text, line_starts: OnceCell::new() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::read_as(path, |bytes| text::cleaned(bytes).into_owned())
    }

    pub fn read_verbatim(path: &Path) -> Result<Self> {
        Self::read_as(path, text::with_plain_line_ends)
    }

    fn read_as(path: &Path, decode: fn(&[u8]) -> String) -> Result<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(text::transcoded)
            .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::reading(&name, &cause))?;
        if let Some(refusal) = foreign::refusal(&name, &bytes) {
            return Err(refusal);
        }
        if bytes.len() as u64 > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            return Err(Error::input(format!("{name} is larger than the limit of {limit} MiB")));
        }
        Ok(Self { name, text: decode(&bytes), line_starts: OnceCell::new() })
    }

    /// An input error that marks `part`, a slice of this text.
    pub fn error(&self, part: &str, message: impl Into<String>) -> Error {
        self.locate(part, Error::input(message))
    }

    /// Gives a place to an error that has none.
    pub fn locate(&self, part: &str, error: Error) -> Error {
        error.at(self.place(part))
    }

    pub fn place(&self, part: &str) -> Place {
        let offset = (part.as_ptr() as usize).wrapping_sub(self.text.as_ptr() as usize);
        let start = offset.min(self.text.trim_end().len());
        let starts = self
            .line_starts
            .get_or_init(|| self.text.match_indices('\n').map(|(end, _)| end + 1).collect());
        let earlier_lines = starts.partition_point(|&line_start| line_start <= start);
        let left = &self.text[earlier_lines.checked_sub(1).map_or(0, |line| starts[line])..start];
        let column = left.chars().count() + 1;
        let shown = |letter: char| if letter.is_control() { ' ' } else { letter };
        let skipped = column.saturating_sub(EXCERPT_REACH);
        let mut excerpt: String = left.chars().skip(skipped).map(shown).collect();
        let from = excerpt.len();
        let mut right = self.text[start..]
            .chars()
            .take_while(|&letter| letter != '\n')
            .take(EXCERPT_REACH)
            .map(shown);
        excerpt.extend(right.by_ref().take(part.chars().take(EXCERPT_REACH).count()));
        let marked = from..excerpt.len();
        excerpt.extend(right);
        Place { file: self.name.clone(), line: earlier_lines + 1, column, excerpt, marked }
    }

    /// The empty slice at the end of the text.
    pub fn end(&self) -> &str {
        &self.text[self.text.len()..]
    }
}
