//! The error type of the nom parsers: where they stopped, and what they expected there.

use nom::Parser;
use nom::error::{ErrorKind, ParseError};

use super::Source;
use super::text::UNDECODED;
use crate::error::Result;
use crate::limits;

pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T, Failure<'a>>;

pub(super) struct Failure<'a> {
    at: &'a str,
    cause: String,
}

impl<'a> ParseError<&'a str> for Failure<'a> {
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        Self { at, cause: String::new() }
    }

    fn append(_: &'a str, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

/// Stops the whole parse at `at`.
pub(super) fn fail<'a, T>(at: &'a str, cause: impl Into<String>) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Failure { at, cause: cause.into() }))
}

/// Runs a parser that has no alternative, so that its failure is the user's error.
pub(super) fn expect<'a, T>(
    input: &'a str,
    what: &str,
    mut parser: impl Parser<&'a str, Output = T, Error = Failure<'a>>,
) -> Parsed<'a, T> {
    match parser.parse(input) {
        Err(nom::Err::Error(_)) => match input.chars().next() {
            Some(found) => {
                fail(input, format!("expected {what}, found `{}`", found.escape_debug()))
            }
            None => fail(input, format!("expected {what}, but the file ends")),
        },
        other => other,
    }
}

/// Stops at a byte of a word or string that could not be decoded. The source names that cause.
pub(super) fn check_decoded(token: &str) -> Parsed<'_, ()> {
    match token.find(UNDECODED) {
        Some(place) => fail(&token[place..], ""),
        None => Ok((token, ())),
    }
}

pub(super) fn check_depth(at: &str, depth: usize) -> Parsed<'_, ()> {
    if depth > limits::NESTING {
        return fail(at, format!("brackets nest deeper than the limit of {}", limits::NESTING));
    }
    Ok((at, ()))
}

/// Runs a parser for one statement at the start of `input`, a slice of the source's text.
pub(super) fn parse_statement<'a, T>(
    source: &Source,
    input: &'a str,
    parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
) -> Result<(&'a str, T)> {
    let length = (0..=limits::STATEMENT_BYTES.min(input.len()))
        .rfind(|&end| input.is_char_boundary(end))
        .unwrap_or(0);
    let first_letter = |text: &'a str| &text[..text.chars().next().map_or(0, char::len_utf8)];
    let parsed = parser(&input[..length]);
    // A string that the limit has cut fails where it begins, on the last line that was read.
    let reached_limit = match &parsed {
        Ok((rest, _)) => rest.is_empty(),
        Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => !failure.at.contains('\n'),
        Err(nom::Err::Incomplete(_)) => false,
    };
    match parsed {
        _ if reached_limit && length < input.len() => {
            let limit = limits::STATEMENT_BYTES >> 20;
            Err(source.error(
                first_letter(input),
                format!("this statement is longer than the limit of {limit} MiB"),
            ))
        }
        Ok((rest, found)) => Ok((&input[length - rest.len()..], found)),
        Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => {
            Err(source.error(first_letter(failure.at), failure.cause))
        }
        Err(nom::Err::Incomplete(_)) => Err(source.error(source.end(), "the file ends too early")),
    }
}

/// Skips white space, and comments from one of `markers` to the end of the line.
pub(super) fn skip_blank<'a>(input: &'a str, markers: &[char]) -> &'a str {
    let mut rest = input.trim_start();
    while rest.starts_with(markers) {
        rest = rest.trim_start_matches(|letter| letter != '\n').trim_start();
    }
    rest
}
