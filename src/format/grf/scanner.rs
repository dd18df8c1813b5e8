//! Splits a stream of any length into statements, without their comments.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};

use crate::error::{Error, Place, Result};
use crate::syntax::{punctuation, text};

const LONGEST_STATEMENT: usize = 1 << 16;

/// The bytes that mean something to the scanner.
const IS_SPECIAL: [bool; 256] = {
    let mut table = [false; 256];
    let special = b";[]\"%\n\r";
    let mut index = 0;
    while index < special.len() {
        table[special[index] as usize] = true;
        index += 1;
    }
    table
};

pub(super) struct Scanner<'a> {
    input: BufReader<Box<dyn Read + Send + 'a>>,
    name: String,
    bytes: Vec<u8>,
    /// The current statement, trimmed and without its semicolon.
    pub statement: String,
    /// Where the next byte is.
    position: Position,
    /// Where the current statement begins.
    start: Position,
    /// Whether the last byte was a carriage return, after which a line feed begins no further line.
    after_return: bool,
}

/// A place in the input, counted from 1.
#[derive(Clone, Copy)]
struct Position {
    line: usize,
    column: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(input: Box<dyn Read + Send + 'a>, name: &str) -> Self {
        let input = BufReader::with_capacity(1 << 16, input);
        Self {
            input,
            name: name.to_owned(),
            bytes: Vec::new(),
            statement: String::new(),
            position: Position { line: 1, column: 1 },
            start: Position { line: 1, column: 1 },
            after_return: false,
        }
    }

    /// An error that marks the current statement.
    pub fn error(&self, message: impl Into<String>) -> Error {
        let Position { line, column } = self.start;
        let shown = self
            .statement
            .chars()
            .take(100)
            .map(|letter| if letter.is_control() { ' ' } else { letter });
        let excerpt: String = shown.collect();
        Error::input(message).at(Place {
            file: self.name.clone(),
            line,
            column,
            marked: 0..excerpt.len(),
            excerpt,
        })
    }

    /// Moves to the next statement. Returns false at the end of the input.
    pub fn advance(&mut self) -> Result<bool> {
        self.bytes.clear();
        self.statement.clear();
        let mut in_brackets = false;
        let mut in_string = false;
        let mut in_comment = false;
        let is_complete = 'statement: loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => break false,
                Ok(buffer) => buffer,
                Err(cause) => {
                    self.start = self.position;
                    return Err(self.error(format!("the file is cut or damaged here: {cause}")));
                }
            };
            let mut used = 0;
            while used < buffer.len() {
                let rest = &buffer[used..];
                let plain = &rest[..rest
                    .iter()
                    .position(|&byte| IS_SPECIAL[usize::from(byte)])
                    .unwrap_or(rest.len())];
                if !in_comment {
                    let kept = if self.bytes.is_empty() { plain.trim_ascii_start() } else { plain };
                    if self.bytes.is_empty() {
                        self.start = self.position;
                        self.start.column += plain.len() - kept.len();
                    }
                    self.bytes.extend_from_slice(kept);
                }
                used += plain.len();
                self.position.column += plain.len();
                self.after_return &= plain.is_empty();
                let Some(&byte) = buffer.get(used) else { break };
                used += 1;
                self.position.column += 1;
                let continues_word =
                    self.bytes.last().is_some_and(|last| !b" \t,{}]=\xa0".contains(last));
                match byte {
                    b'\n' | b'\r' => {
                        if byte == b'\r' || !self.after_return {
                            self.position.line += 1;
                        }
                        self.position.column = 1;
                        in_comment = false;
                        in_string = false;
                        if !self.bytes.is_empty() {
                            self.bytes.push(b' ');
                        }
                    }
                    _ if in_comment => {}
                    b'%' if !in_string && !continues_word => in_comment = true,
                    b';' if !in_string && !in_brackets => {
                        self.after_return = false;
                        self.input.consume(used);
                        break 'statement true;
                    }
                    _ => {
                        in_string ^= byte == b'"';
                        if !in_string {
                            in_brackets = byte == b'[' || (in_brackets && byte != b']');
                        }
                        self.bytes.push(byte);
                    }
                }
                self.after_return = byte == b'\r';
            }
            self.input.consume(used);
            if self.bytes.len() > LONGEST_STATEMENT {
                return Err(self.error(format!("a statement is longer than the limit of {LONGEST_STATEMENT} bytes; is this a .grf file?")));
            }
        };
        let decoded = String::from_utf8_lossy(&self.bytes);
        self.statement.push_str(punctuation::in_ascii(&decoded).trim());
        if matches!(decoded, Cow::Owned(_)) {
            return Err(self.error(text::undecodable().to_string()));
        }
        if !is_complete && !self.statement.is_empty() {
            return Err(
                self.error("the file ends within a statement: it is cut short, or not a .grf file")
            );
        }
        Ok(is_complete)
    }
}
