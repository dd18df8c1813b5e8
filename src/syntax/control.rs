//! The `name = value ;` syntax of QGRAF control files.

use nom::Parser;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;

use super::Source;
use super::brackets::{blank, strings};
use super::failure::{Parsed, check_decoded, expect, fail, parse_statement};
use crate::error::{Error, Result};

const SIGNS: &str = ",[]()^";

#[derive(Clone)]
enum Token<'a> {
    /// A name, a number or a sign.
    Word(&'a str),
    /// Where a string begins, and its contents.
    Text(&'a str, String),
}

pub(crate) struct Statement<'a> {
    pub name: &'a str,
    /// Its lines as they were typed, without comments and trailing blanks.
    pub lines: Vec<String>,
    tokens: Vec<Token<'a>>,
    /// Its semicolon.
    end: &'a str,
}

pub(crate) fn statements(source: &Source) -> Result<Vec<Statement<'_>>> {
    let (text, mut found) = (source.lexed(), Vec::new());
    let mut rest = blank(text);
    while !rest.is_empty() {
        let (after, mut statement) = parse_statement(source, rest, statement)?;
        let margin = text[..text.len() - rest.len()].trim_end_matches([' ', '\t']);
        let begins_line = margin.is_empty() || margin.ends_with('\n');
        let typed = &text[if begins_line { margin.len() } else { text.len() - rest.len() }
            ..text.len() - after.len()];
        let lines = typed.lines().filter(|line| !blank(line).is_empty());
        statement.lines = lines.map(|line| line.trim_end().to_owned()).collect();
        found.push(statement);
        rest = blank(after);
    }
    Ok(found)
}

fn word(input: &str) -> Parsed<'_, &str> {
    let is_part = |letter: char| {
        !letter.is_whitespace() && !SIGNS.contains(letter) && !";='\"%#".contains(letter)
    };
    let (_, whole) = take_while1(is_part).parse(input)?;
    check_decoded(whole)?;
    let length = whole.find("//").map_or(whole.len(), |at| if at == 0 { 2 } else { at });
    Ok((&input[length..], &input[..length]))
}

fn statement(input: &str) -> Parsed<'_, Statement<'_>> {
    let (rest, name) = expect(input, "the name of a statement", word)?;
    let (mut end, _) = expect(blank(rest), "`=`", char('='))?;
    let (mut tokens, mut earlier_end) = (Vec::new(), end);
    loop {
        let rest = blank(end);
        let (after, token) = match rest.chars().next() {
            Some(';') => {
                return Ok((
                    &rest[1..],
                    Statement { name, lines: Vec::new(), tokens, end: &rest[..1] },
                ));
            }
            // The last word was the name of the next statement.
            Some('=') => return fail(earlier_end, format!("expected `;` to end `{name}`")),
            Some('\'' | '"') => {
                strings(rest).map(|(after, text)| (after, Token::Text(&rest[..1], text)))?
            }
            Some(sign) if SIGNS.contains(sign) => (&rest[1..], Token::Word(&rest[..1])),
            _ => expect(rest, "`;`", word).map(|(after, word)| (after, Token::Word(word)))?,
        };
        tokens.push(token);
        (earlier_end, end) = (end, after);
    }
}

impl<'a> Statement<'a> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Reads the value with `read`, which must take all of it.
    pub fn read<T>(
        &self,
        source: &Source,
        read: impl FnOnce(&mut Value<'a, '_>) -> Result<T>,
    ) -> Result<T> {
        let mut value = Value { source, tokens: &self.tokens, end: self.end };
        let found = read(&mut value).map_err(|error| source.locate(self.name, error))?;
        if value.is_over() { Ok(found) } else { Err(value.expected("`;`")) }
    }
}

/// What is left of a statement's value.
pub(crate) struct Value<'a, 's> {
    pub source: &'s Source,
    tokens: &'s [Token<'a>],
    end: &'a str,
}

impl<'a> Value<'a, '_> {
    pub fn is_over(&self) -> bool {
        self.tokens.is_empty()
    }

    /// The next token, as a place in the file.
    pub fn place(&self) -> &'a str {
        self.tokens.first().map_or(self.end, |(Token::Word(at) | Token::Text(at, _))| at)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.source.error(self.place(), format!("expected {what}, found `{}`", self.place()))
    }

    pub fn is_followed_by(&self, sign: &str) -> bool {
        matches!(self.tokens, [_, Token::Word(second), ..] if *second == sign)
    }

    pub fn take(&mut self, word: &str) -> bool {
        let found =
            matches!(self.tokens, [Token::Word(next), ..] if next.eq_ignore_ascii_case(word));
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    pub fn require(&mut self, sign: &str) -> Result<()> {
        if self.take(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        match self.tokens {
            [Token::Word(word), rest @ ..] if !SIGNS.contains(word) => {
                self.tokens = rest;
                Ok(word)
            }
            _ => Err(self.expected(what)),
        }
    }

    /// A string, or else a word. Nothing at all is the empty string.
    pub fn text(&mut self) -> Result<String> {
        match self.tokens {
            [] => Ok(String::new()),
            [Token::Text(_, text), rest @ ..] => {
                self.tokens = rest;
                Ok(text.clone())
            }
            _ => self.word("a string").map(str::to_owned),
        }
    }

    /// Items parted by commas. There may be none.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !matches!(self.tokens, [] | [Token::Word("]"), ..]) {
            items.push(item(self)?);
            if !self.take(",") {
                break;
            }
        }
        Ok(items)
    }
}
