//! The `[a, b, -; name=value]` syntax of QGRAF model files.

use nom::Parser;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;

use super::Source;
use super::failure::{Parsed, expect, fail, parse_statement, skip_blank};
use crate::error::Result;

const COMMENT_MARKERS: [char; 3] = ['%', '#', '*'];

/// One pair of square brackets.
pub(crate) struct Entry<'a> {
    pub opening: &'a str,
    pub words: Vec<&'a str>,
    /// Each name with its value, or its values for a particle and the antiparticle.
    pub properties: Vec<(&'a str, Vec<&'a str>)>,
}

/// Whether the text is in this syntax, judged by its first character outside comments.
pub(crate) fn recognised(text: &str) -> bool {
    blank(text).starts_with('[')
}

/// The entries of a file, up to the first error.
pub(crate) fn entries(source: &Source) -> impl Iterator<Item = Result<Entry<'_>>> {
    let mut rest = source.text.as_str();
    std::iter::from_fn(move || {
        let start = Some(blank(std::mem::take(&mut rest))).filter(|start| !start.is_empty())?;
        Some(parse_statement(source, start, entry).map(|(after, found)| {
            rest = after;
            found
        }))
    })
}

fn blank(input: &str) -> &str {
    skip_blank(input, &COMMENT_MARKERS)
}

fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|letter: char| !letter.is_whitespace() && !"[](),;='\"%#".contains(letter))
        .parse(input)
}

/// A word or a quoted string, in which a doubled quote does not end it.
fn atom(input: &str) -> Parsed<'_, &str> {
    let Some(quote) = input.chars().next().filter(|letter| "'\"".contains(*letter)) else {
        return expect(input, "a value", word);
    };
    let mut end = 1;
    loop {
        match input[end..].find([quote, '\n']) {
            Some(length) if input[end + length..].starts_with(quote) => end += length + 1,
            _ => return fail(input, "this string has no closing quote on its line"),
        }
        if !input[end..].starts_with(quote) {
            return Ok((&input[end..], &input[1..end - 1]));
        }
        end += 1;
    }
}

fn values(input: &str) -> Parsed<'_, Vec<&str>> {
    let Some(mut rest) = input.strip_prefix('(').map(blank) else {
        return atom(input).map(|(rest, value)| (rest, vec![value]));
    };
    let mut found = Vec::new();
    while !rest.starts_with(')') {
        let (after, value) = atom(rest)?;
        found.push(value);
        rest = blank(after);
        if !rest.starts_with(')') {
            rest = blank(expect(rest, "`,` or `)`", char(','))?.0);
        }
    }
    Ok((&rest[1..], found))
}

fn entry(input: &str) -> Parsed<'_, Entry<'_>> {
    let mut rest = blank(expect(input, "`[`", char('['))?.0);
    let mut found = Entry { opening: &input[..1], words: Vec::new(), properties: Vec::new() };
    let mut in_properties = false;
    loop {
        if let Some(after) = rest.strip_prefix(';') {
            (rest, in_properties) = (blank(after), true);
        }
        if let Some(after) = rest.strip_prefix(']') {
            return Ok((after, found));
        }
        let (after, name) = expect(rest, "a name or `]`", word)?;
        rest = blank(after);
        if in_properties || rest.starts_with('=') {
            let (after, values) = values(blank(expect(rest, "`=`", char('='))?.0))?;
            found.properties.push((name, values));
            rest = blank(after);
        } else {
            found.words.push(name);
        }
        if !rest.starts_with([';', ']']) {
            rest = blank(expect(rest, "`,`, `;` or `]`", char(','))?.0);
        }
    }
}
