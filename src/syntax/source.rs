//! A decoded input file, which can point at any slice of itself.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::text::{self, UNDECODED};
use super::{held, punctuation};
use crate::error::{Error, Place, Result};
use crate::limits;

/// Characters shown on each side of a marker.
const EXCERPT_REACH: usize = 100;

pub(crate) struct Source {
    pub name: String,
    /// The text as the user wrote it, with `\n` at the end of each line.
    pub text: String,
    /// The text with ASCII punctuation, once a lexer has asked for it. `None` if that is `text` itself.
    lexed: OnceCell<Option<String>>,
    /// Where the second and later lines begin, in the text that is being parsed.
    line_starts: OnceCell<Vec<usize>>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            lexed: OnceCell::new(),
            line_starts: OnceCell::new(),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = held::text_of(path, || read_text(path))?;
        Ok(Self::new(&path.display().to_string(), &text))
    }

    /// The text for a lexer, with [ASCII punctuation](punctuation). Errors then point into this text.
    pub fn lexed(&self) -> &str {
        let changed = self.lexed.get_or_init(|| match punctuation::in_ascii(&self.text) {
            Cow::Borrowed(_) => None,
            Cow::Owned(plain) => Some(plain),
        });
        changed.as_deref().unwrap_or(&self.text)
    }

    /// The text that is being parsed: that of the lexer if there is one, and else the user's own.
    fn parsed(&self) -> &str {
        self.lexed.get().and_then(Option::as_deref).unwrap_or(&self.text)
    }

    /// Refuses a slice of this text that has a byte which could not be decoded.
    pub fn check_decoded(&self, part: &str) -> Result<()> {
        match part.matches(UNDECODED).next() {
            Some(letter) => Err(text::undecodable().at(self.place(letter))),
            None => Ok(()),
        }
    }

    /// An input error that marks `part`, a slice of this text.
    pub fn error(&self, part: &str, message: impl Into<String>) -> Error {
        self.locate(part, Error::input(message))
    }

    /// Gives a place to an error that has none. If `part` could not be decoded, that is the real cause.
    pub fn locate(&self, part: &str, error: Error) -> Error {
        let error = if part.contains(UNDECODED) { text::undecodable() } else { error };
        error.at(self.place(part))
    }

    pub fn place(&self, part: &str) -> Place {
        let text = self.parsed();
        let offset = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
        let start = offset.min(text.trim_end().len());
        let starts = self
            .line_starts
            .get_or_init(|| text.match_indices('\n').map(|(end, _)| end + 1).collect());
        let earlier_lines = starts.partition_point(|&line_start| line_start <= start);
        let left = &text[earlier_lines.checked_sub(1).map_or(0, |line| starts[line])..start];
        let column = left.chars().count() + 1;
        let shown = |letter: char| if letter.is_control() { ' ' } else { letter };
        let skipped = column.saturating_sub(EXCERPT_REACH);
        let mut excerpt: String = left.chars().skip(skipped).map(shown).collect();
        let from = excerpt.len();
        let mut right = text[start..]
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
        let text = self.parsed();
        &text[text.len()..]
    }
}

fn read_text(path: &Path) -> Result<String> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::reading(&name, &cause))?;
    let text = text::decoded(&bytes);
    if text.contains('\0') {
        return Err(Error::input(format!("{name} is not a text file in UTF-8"))
            .with_help("unpack it if it is an archive, or save it with the encoding UTF-8"));
    }
    if bytes.len() as u64 > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(Error::input(format!("{name} is larger than the limit of {limit} MiB")));
    }
    Ok(text)
}
