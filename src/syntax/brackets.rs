//! The `[a, b, -; name=value]` syntax of QGRAF model files.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::char;
use nom::combinator::opt;

use super::failure::{Parsed, check_decoded, expect, fail, parse_statement, skip_blank};
use super::{Source, punctuation};
use crate::error::Result;

const COMMENT_MARKERS: [char; 3] = ['%', '#', '*'];

/// One pair of square brackets.
#[derive(Default)]
pub(crate) struct Entry<'a> {
    pub opening: &'a str,
    /// The word before it, as in `sector[s]`.
    pub prefix: Option<&'a str>,
    /// The words before a `::`, as in `[ integer v_functions :: g ]`.
    pub declares: Option<Vec<&'a str>>,
    pub words: Vec<&'a str>,
    pub semicolons: usize,
    pub properties: Vec<Property<'a>>,
}

#[derive(Clone)]
pub(crate) struct Property<'a> {
    pub name: &'a str,
    /// One value, or those for a particle and the antiparticle.
    pub values: Vec<String>,
    /// Whether they are in parentheses, as a field function's are.
    pub is_list: bool,
}

/// Whether the text is in this syntax, judged by its first character outside comments.
pub(crate) fn recognised(text: &str) -> bool {
    blank(&punctuation::in_ascii(text)).starts_with('[')
}

/// The entries of a file, up to the first error.
pub(crate) fn entries(source: &Source) -> impl Iterator<Item = Result<Entry<'_>>> {
    let mut rest = source.lexed();
    std::iter::from_fn(move || {
        let start = Some(blank(std::mem::take(&mut rest))).filter(|start| !start.is_empty())?;
        Some(parse_statement(source, start, entry).map(|(after, found)| {
            rest = after;
            found
        }))
    })
}

pub(super) fn blank(input: &str) -> &str {
    skip_blank(input, &COMMENT_MARKERS)
}

fn word(input: &str) -> Parsed<'_, &str> {
    let is_part = |letter: char| !letter.is_whitespace() && !"[](),;='\"%#".contains(letter);
    let (_, whole) = take_while1(is_part).parse(input)?;
    check_decoded(whole)?;
    let length = whole.find("::").filter(|&length| length > 0).unwrap_or(whole.len());
    Ok((&input[length..], &input[..length]))
}

/// Strings that follow each other, joined. A doubled quote stands for one.
pub(super) fn strings(input: &str) -> Parsed<'_, String> {
    let (mut rest, mut text) = (input, String::new());
    while let Some(quote) = rest.chars().next().filter(|letter| "'\"".contains(*letter)) {
        let Some(length) =
            rest[1..].find([quote, '\n']).filter(|&at| rest[1 + at..].starts_with(quote))
        else {
            return fail(rest, "this string has no closing quote on its line");
        };
        check_decoded(&rest[1..=length])?;
        text += &rest[1..=length];
        rest = &rest[length + 2..];
        if rest.starts_with(quote) {
            text.push(quote);
        } else if blank(rest).starts_with(quote) {
            rest = blank(rest);
        }
    }
    Ok((rest, text))
}

fn atom(input: &str) -> Parsed<'_, String> {
    if input.starts_with(['\'', '"']) {
        return strings(input);
    }
    expect(input, "a value", word).map(|(rest, word)| (rest, word.to_owned()))
}

fn property<'a>(name: &'a str, input: &'a str) -> Parsed<'a, Property<'a>> {
    let Some(mut rest) = input.strip_prefix('(').map(blank) else {
        let (rest, value) = atom(input)?;
        return Ok((rest, Property { name, values: vec![value], is_list: false }));
    };
    let mut values = Vec::new();
    while !rest.starts_with(')') {
        let (after, value) = atom(rest)?;
        values.push(value);
        rest = blank(after);
        if !rest.starts_with(')') {
            rest = blank(expect(rest, "`,` or `)`", char(','))?.0);
        }
    }
    Ok((&rest[1..], Property { name, values, is_list: true }))
}

fn entry(input: &str) -> Parsed<'_, Entry<'_>> {
    let (rest, prefix) = opt(alt((tag("submodel"), tag("sector"), tag("end")))).parse(input)?;
    let opening = blank(rest);
    let mut rest = blank(expect(opening, "`[`", char('['))?.0);
    let mut found = Entry { opening: &opening[..1], prefix, ..Entry::default() };
    loop {
        while let Some(after) = rest.strip_prefix(';') {
            (rest, found.semicolons) = (blank(after), found.semicolons + 1);
        }
        if let Some(after) = rest.strip_prefix(']') {
            return Ok((after, found));
        }
        if let Some(earlier) =
            found.properties.last().filter(|it| it.is_list && rest.starts_with('('))
        {
            // A default has a form for neutral fields and one for the others.
            let (after, second) = property(earlier.name, rest)?;
            found.properties.push(second);
            rest = blank(after);
        } else {
            let (after, name) = expect(rest, "a name or `]`", word)?;
            rest = blank(after);
            if found.semicolons > 0 || rest.starts_with('=') {
                let (after, property) = property(name, blank(expect(rest, "`=`", char('='))?.0))?;
                found.properties.push(property);
                rest = blank(after);
            } else {
                found.words.push(name);
            }
        }
        if let Some(after) = rest.strip_prefix("::").filter(|_| found.declares.is_none()) {
            (rest, found.declares) = (blank(after), Some(std::mem::take(&mut found.words)));
        } else if !rest.starts_with([';', ']']) && !begins_declaration(&found, rest) {
            rest = blank(expect(rest, "`,`, `;` or `]`", char(','))?.0);
        }
    }
}

/// Whether this is between the two words of `integer v_functions ::`.
fn begins_declaration(entry: &Entry, rest: &str) -> bool {
    entry.words == ["integer"] && word(rest).is_ok_and(|(after, _)| blank(after).starts_with("::"))
}
