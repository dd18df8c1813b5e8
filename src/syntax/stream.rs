//! Reads a text that is too long to hold, a word or a term at a time, and knows the place of each.
//!
//! White space is free between tokens. FORM and Mathematica break a long number with a backslash, so
//! that is dropped together with the white space after it.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::source::Source;
use super::text::{decompressed, transcoded};
use crate::error::{Error, Result};
use crate::limits;

const BUFFER_BYTES: usize = 1 << 16;

const SOME_TERMS_BYTES: usize = 1 << 20;

/// How much of a formula is read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// The factors of a product that come before the first one in brackets.
    LeadingFactors,
    /// A product, up to the sign of the next term.
    Product,
    /// A sum, or as many terms of a long one as are convenient to hold.
    SomeTerms,
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// Gives an error the place of `part`, a slice of the `text` that begins here in `file`.
    pub fn locate(self, file: &str, text: &str, part: &str, error: Error) -> Error {
        let start = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize).min(text.len());
        // A space in the place of each `\r` keeps the offsets.
        let source = Source::new(file, &text.replace('\r', " "));
        let mut place = source.place(&source.text[start..(start + part.len()).min(text.len())]);
        if place.line == 1 {
            place.column += self.column as usize - 1;
        }
        place.line += self.line as usize - 1;
        error.at(place)
    }

    /// Gives an error this place in `file`.
    pub fn mark(self, file: &str, error: Error) -> Error {
        self.locate(file, "", "", error)
    }

    #[inline]
    fn pass(&mut self, byte: u8) {
        if byte == b'\n' {
            *self = Self { line: self.line.saturating_add(1), column: 1 };
        } else {
            self.column = self.column.saturating_add(1);
        }
    }
}

pub(crate) struct Stream {
    pub name: String,
    input: BufReader<Box<dyn Read + Send>>,
    position: Position,
}

impl Stream {
    /// The file may be compressed.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let input = File::open(path).and_then(decompressed);
        let input = transcoded(input.map_err(|cause| Error::reading(&name, &cause))?);
        let input = BufReader::with_capacity(BUFFER_BYTES, Box::new(input) as Box<dyn Read + Send>);
        Ok(Self { name, input, position: Position { line: 1, column: 1 } })
    }

    /// Shows `belongs` one byte after another until it refuses one, and appends those that it takes to `text`.
    #[inline]
    fn pass_while(
        &mut self,
        mut text: Option<&mut Vec<u8>>,
        mut belongs: impl FnMut(u8) -> bool,
    ) -> Result<Option<u8>> {
        loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok(None),
                Ok(buffer) => buffer,
                Err(cause) => {
                    let error = Error::input(format!("the file cannot be read on: {cause}"));
                    return Err(self.position.mark(&self.name, error));
                }
            };
            let length = buffer.iter().position(|&byte| !belongs(byte)).unwrap_or(buffer.len());
            let (taken, refused) = (&buffer[..length], buffer.get(length).copied());
            if taken.contains(&b'\n') {
                taken.iter().for_each(|&byte| self.position.pass(byte));
            } else {
                self.position.column = self.position.column.saturating_add(length as u32);
            }
            if let Some(text) = &mut text {
                text.extend_from_slice(taken);
            }
            self.input.consume(length);
            if text.as_ref().is_some_and(|text| text.len() > limits::TERM_BYTES) {
                let limit = limits::TERM_BYTES >> 20;
                return Err(self.error(format!("one term is longer than the limit of {limit} MiB")));
            }
            if refused.is_some() {
                return Ok(refused);
            }
        }
    }

    /// As [`Stream::pass_while`], across broken lines. `belongs` must refuse a backslash.
    fn take_while(&mut self, mut belongs: impl FnMut(u8) -> bool) -> Result<String> {
        let mut text = Vec::new();
        while self.pass_while(Some(&mut text), &mut belongs)? == Some(b'\\') {
            self.peek()?;
        }
        Ok(String::from_utf8(text)
            .unwrap_or_else(|bytes| String::from_utf8_lossy(bytes.as_bytes()).into_owned()))
    }

    /// The next byte that is not white space, or `None` at the end of the file.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        self.pass_while(None, |byte| byte.is_ascii_whitespace() || byte == b'\\')
    }

    /// Where the next token begins.
    pub fn position(&mut self) -> Result<Position> {
        self.peek()?;
        Ok(self.position)
    }

    /// Passes this byte if it comes next.
    pub fn accept(&mut self, wanted: u8) -> Result<bool> {
        let is_there = self.peek()? == Some(wanted);
        if is_there {
            self.input.consume(1);
            self.position.pass(wanted);
        }
        Ok(is_there)
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        for byte in token.bytes() {
            if !self.accept(byte)? {
                return Err(self.expected(&format!("`{token}`")));
            }
        }
        Ok(())
    }

    pub fn expect_end(&mut self) -> Result<()> {
        match self.peek()? {
            None => Ok(()),
            Some(_) => Err(self.expected("the end of the file")),
        }
    }

    /// The error for a token that is not the wanted one.
    pub fn expected(&mut self, wanted: &str) -> Error {
        match self.peek() {
            Ok(Some(_)) => self.error(format!("expected {wanted}")),
            Ok(None) => self.error(format!("the file is cut short: expected {wanted}")),
            Err(error) => error,
        }
    }

    /// An error at the next byte, which shows the text from there on.
    pub fn error(&self, message: String) -> Error {
        let rest = self.input.buffer();
        let rest = String::from_utf8_lossy(&rest[..rest.len().min(200)]);
        let first = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
        self.position.locate(&self.name, &rest, first, Error::input(message))
    }

    /// Letters, digits and underscores. It is empty if something else comes next.
    pub fn word(&mut self) -> Result<String> {
        self.peek()?;
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    /// A whole number, which may have a minus.
    pub fn integer<T: TryFrom<i64>>(&mut self) -> Result<T> {
        let sign = if self.accept(b'-')? { -1 } else { 1 };
        if !self.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number"));
        }
        let position = self.position;
        let size = self.word()?.parse::<i64>().ok();
        size.and_then(|size| T::try_from(sign * size).ok()).ok_or_else(|| {
            position.mark(&self.name, Error::input("this is no whole number of a possible size"))
        })
    }

    /// Calls `item` for each entry of a list in these brackets, with commas between the entries.
    pub fn list(
        &mut self,
        [opening, closing]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.expect(opening)?;
        self.skip_comments()?;
        if self.peek()? != closing.bytes().next() {
            item(self)?;
            while self.accept(b',')? {
                self.skip_comments()?;
                item(self)?;
            }
        }
        if self.peek()? != closing.bytes().next() {
            return Err(self.expected(&format!("`,` or `{closing}`")));
        }
        self.expect(closing)
    }

    /// The text up to the end of the line.
    pub fn rest_of_line(&mut self) -> Result<String> {
        let mut text = Vec::new();
        self.pass_while(Some(&mut text), |byte| !matches!(byte, b'\n' | b'\r'))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// The text of one of Mathematica's comments, whose `(*` has been passed.
    pub fn rest_of_comment(&mut self) -> Result<String> {
        let (mut text, mut last) = (Vec::new(), 0);
        self.pass_while(Some(&mut text), |byte| {
            std::mem::replace(&mut last, byte) != b'*' || byte != b')'
        })?;
        self.expect(")")?;
        text.pop();
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Passes the comments of FORM and of Mathematica, where no formula can come next.
    pub fn skip_comments(&mut self) -> Result<()> {
        loop {
            if self.accept(b'*')? {
                self.rest_of_line()?;
            } else if self.accept(b'(')? {
                self.expect("*")?;
                self.rest_of_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    /// The text up to the next quotation mark.
    pub fn until_quote(&mut self) -> Result<String> {
        self.take_while(|byte| !matches!(byte, b'"' | b'\\' | b'{' | b'}'))
    }

    /// The text of a formula, or of its first part.
    pub fn formula(&mut self, extent: Extent) -> Result<String> {
        let (mut depth, mut last, mut length) = (0_u32, 0, 0);
        self.take_while(|byte| {
            length += 1;
            let takes_next_term = extent == Extent::SomeTerms && length <= SOME_TERMS_BYTES;
            match byte {
                // These stand in no formula, so a lost bracket cannot swallow the rest of the file.
                b';' | b'{' | b'}' | b'=' | b'>' | b'\\' | 0 => return false,
                b'(' if depth == 0
                    && extent == Extent::LeadingFactors
                    && matches!(last, 0 | b'*') =>
                {
                    return false;
                }
                b'(' | b'[' => depth += 1,
                b')' | b']' if depth > 0 => depth -= 1,
                _ if depth > 0 || byte.is_ascii_whitespace() => return true,
                b')' | b']' | b',' => return false,
                b'+' | b'-' if !matches!(last, b'*' | b'/' | b'^') && !takes_next_term => {
                    return false;
                }
                _ => {}
            }
            last = byte;
            true
        })
    }
}
