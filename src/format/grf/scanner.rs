//! Splits a stream of any length into statements, without their comments.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};

use crate::error::{Error, Place, Result};
use crate::syntax::{punctuation, text};

const LONGEST_STATEMENT: usize = 1 << 16;

/// The bytes that mean something to the scanner.
const IS_SPECIAL: [bool; 256] = {
    let (mut table, special, mut index) = ([false; 256], b";[]\"%\n\r", 0);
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
    /// The line and column of the next byte, and of the statement's first.
    position: (usize, usize),
    start: (usize, usize),
    after_return: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(input: Box<dyn Read + Send + 'a>, name: &str) -> Self {
        let input = BufReader::with_capacity(1 << 16, input);
        Self {
            input,
            name: name.to_owned(),
            bytes: Vec::new(),
            statement: String::new(),
            position: (1, 1),
            start: (1, 1),
            after_return: false,
        }
    }

    /// An error that marks the current statement.
    pub fn error(&self, message: impl Into<String>) -> Error {
        let (line, column) = self.start;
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
        let (mut in_brackets, mut in_string, mut in_comment) = (false, false, false);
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
                        self.start = (self.position.0, self.position.1 + plain.len() - kept.len());
                    }
                    self.bytes.extend_from_slice(kept);
                }
                used += plain.len();
                self.position.1 += plain.len();
                self.after_return &= plain.is_empty();
                let Some(&byte) = buffer.get(used) else { break };
                used += 1;
                self.position.1 += 1;
                let continues_word =
                    self.bytes.last().is_some_and(|last| !b" \t,{}]=\xa0".contains(last));
                match byte {
                    b'\n' | b'\r' => {
                        self.position =
                            (self.position.0 + usize::from(byte == b'\r' || !self.after_return), 1);
                        (in_comment, in_string) = (false, false);
                        self.bytes.extend((!self.bytes.is_empty()).then_some(b' '));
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
                        in_brackets = if in_string {
                            in_brackets
                        } else {
                            byte == b'[' || (in_brackets && byte != b']')
                        };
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
