//! Reads the `name = Class(key=value)` statements of a UFO file as data. Nothing is executed.
//!
//! Any expression that is not a literal becomes [`Data::Other`], so that it is an error only for
//! a reader that needs its value.

use super::Source;
use super::failure::{Parsed, check_depth, fail, parse_statement};
use super::text::UNDECODED;
use crate::error::Result;

pub(crate) struct Expression<'a> {
    pub text: &'a str,
    pub data: Data<'a>,
}

pub(crate) enum Data<'a> {
    /// A number or a dotted name such as `P.u`: see `text`.
    Word,
    Text(String),
    /// A list or a tuple.
    List(Vec<Expression<'a>>),
    Dictionary(Vec<(Expression<'a>, Expression<'a>)>),
    Call(&'a str, Vec<Argument<'a>>),
    Other,
}

pub(crate) struct Argument<'a> {
    pub name: Option<&'a str>,
    pub value: Expression<'a>,
}

/// One statement, or the header of a block.
pub(crate) struct Line<'a> {
    pub text: &'a str,
    /// Greater within a block than at its header, also where both share a line.
    pub indent: usize,
    /// The keyword that opens a block. `value` is then what stands before the colon.
    pub header: Option<&'a str>,
    pub target: Option<&'a str>,
    pub value: Expression<'a>,
}

const HEADERS: [&str; 11] =
    ["if", "elif", "else", "try", "except", "finally", "for", "while", "with", "def", "class"];

/// Hands over each statement of the file in turn.
pub(crate) fn for_each_line<'a>(
    source: &'a Source,
    mut visit: impl FnMut(Line<'a>) -> Result<()>,
) -> Result<()> {
    let text = source.lexed();
    let (mut rest, mut indent) = (blank(text, true), 0);
    while !rest.is_empty() {
        let before = &text[..text.len() - rest.len()];
        let margin = before.trim_end_matches([' ', '\t']);
        if margin.is_empty() || margin.ends_with('\n') {
            let advance = |column, letter| column + if letter == '\t' { 8 - column % 8 } else { 1 };
            indent = before[margin.len()..].chars().fold(0, advance);
        }
        let (after_word, first) = word(rest);
        let header = Some(first).filter(|first| HEADERS.contains(first));
        let (after, target, ends) = match (header, keyword(rest, false)) {
            (Some(_), _) => (blank(after_word, false), None, ['\n', ':']),
            (None, (after, target)) => (after, target, ['\n', ';']),
        };
        let (after, value) = parse_statement(source, after, |input| expression(input, 0, &ends))?;
        visit(Line { text: &rest[..rest.len() - after.len()], indent, header, target, value })?;
        indent += usize::from(header.is_some());
        rest = blank(after.strip_prefix(ends).unwrap_or(after), true);
    }
    Ok(())
}

/// Skips spaces, comments and continuations, and line ends too if `across_lines`.
fn blank(mut input: &str, across_lines: bool) -> &str {
    loop {
        input = match input.as_bytes() {
            [b' ' | b'\t' | b'\x0c', ..] => &input[1..],
            [b'\n', ..] if across_lines => &input[1..],
            [b'\\', ..] if input[1..].trim_start_matches([' ', '\t']).starts_with('\n') => {
                input[1..].trim_start()
            }
            [b'#', ..] => &input[input.find('\n').unwrap_or(input.len())..],
            _ => return input,
        };
    }
}

fn word(input: &str) -> (&str, &str) {
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '.';
    let (word, rest) = input.split_at(input.find(|letter| !is_part(letter)).unwrap_or(input.len()));
    (rest, word)
}

/// Takes a leading `name =`, if there is one.
fn keyword(input: &str, nested: bool) -> (&str, Option<&str>) {
    let (rest, name) = word(input);
    match blank(rest, nested).strip_prefix('=') {
        Some(rest) if !name.is_empty() && !rest.starts_with('=') => {
            (blank(rest, nested), Some(name))
        }
        _ => (input, None),
    }
}

fn string(input: &str, raw: bool) -> Parsed<'_, String> {
    let tripled = input.starts_with("'''") || input.starts_with("\"\"\"");
    let (quote, mut rest) = input.split_at(if tripled { 3 } else { 1 });
    let mut text = String::new();
    loop {
        let plain = rest.find(['\\', '\n', '\'', '"']).unwrap_or(rest.len());
        text.push_str(&rest[..plain]);
        rest = &rest[plain..];
        if let Some(rest) = rest.strip_prefix(quote) {
            return Ok((rest, text));
        }
        let mut letters = rest.chars();
        match letters.next() {
            Some('\\') => match letters.next() {
                Some('\n') | None => {}
                Some(escaped @ ('\\' | '\'' | '"')) if !raw => text.push(escaped),
                Some(other) => text.extend(['\\', other]),
            },
            Some(letter) if tripled || letter != '\n' => text.push(letter),
            _ => return fail(input, "this string has no closing quote"),
        }
        rest = letters.as_str();
    }
}

/// The items up to the bracket that closes the one at the start, and whether a comma was seen.
fn items(input: &str, depth: usize) -> Parsed<'_, (Vec<Argument<'_>>, bool)> {
    check_depth(input, depth)?;
    let close = match input.as_bytes()[0] {
        b'(' => ')',
        b'[' => ']',
        _ => '}',
    };
    let (mut rest, mut found, mut comma) = (blank(&input[1..], true), Vec::new(), false);
    loop {
        if let Some(rest) = rest.strip_prefix(close) {
            return Ok((rest, (found, comma)));
        }
        if rest.is_empty() || rest.starts_with([')', ']', '}']) {
            return fail(input, format!("this bracket has no closing `{close}`"));
        }
        let (after, name) = keyword(rest, true);
        let (after, value) = expression(after, depth + 1, &[',', ':', ')', ']', '}'])?;
        found.push(Argument { name, value });
        comma |= after.starts_with(',');
        rest = blank(after.strip_prefix([',', ':']).unwrap_or(after), true);
    }
}

fn operand(input: &str, depth: usize) -> Parsed<'_, Data<'_>> {
    let (rest, name) = word(input);
    if rest.starts_with(['\'', '"'])
        && name.len() <= 2
        && name.chars().all(|letter| "rRuUbB".contains(letter))
    {
        let (rest, text) = string(rest, name.contains(['r', 'R']))?;
        // A docstring may be in any encoding. Only a reader that needs the value must refuse it.
        let data = if text.contains(UNDECODED) { Data::Other } else { Data::Text(text) };
        return Ok((rest, data));
    }
    if !name.is_empty() {
        let opening = blank(rest, depth > 0);
        if !opening.starts_with('(') {
            return Ok((rest, Data::Word));
        }
        let (rest, (arguments, _)) = items(opening, depth)?;
        return Ok((rest, Data::Call(name, arguments)));
    }
    if !input.starts_with(['(', '[', '{']) {
        return Ok((&input[input.chars().next().map_or(0, char::len_utf8)..], Data::Other));
    }
    let (rest, (found, comma)) = items(input, depth)?;
    let mut values = found.into_iter().map(|argument| argument.value);
    let data = match input.as_bytes()[0] {
        b'{' if values.len() % 2 == 0 => {
            Data::Dictionary(std::iter::from_fn(|| values.next().zip(values.next())).collect())
        }
        b'{' => Data::Other,
        b'(' if values.len() == 1 && !comma => match values.next().map(|inner| inner.data) {
            Some(Data::Word) | None => Data::Other,
            Some(inner) => inner,
        },
        _ => Data::List(values.collect()),
    };
    Ok((rest, data))
}

/// Everything up to the next separator. Strings that follow each other, or are added, are joined.
fn expression<'a>(input: &'a str, depth: usize, separators: &[char]) -> Parsed<'a, Expression<'a>> {
    let (mut rest, mut end, mut data) = (input, input, None);
    while !rest.is_empty() && !rest.starts_with(separators) {
        if let (Some(after), Some(Data::Text(_))) = (rest.strip_prefix('+'), &data) {
            rest = blank(after, depth > 0);
            continue;
        }
        let (after, next) = operand(rest, depth)?;
        data = Some(match (data, next) {
            (None, first) => first,
            (Some(Data::Text(left)), Data::Text(right)) => Data::Text(left + &right),
            _ => Data::Other,
        });
        (end, rest) = (after, blank(after, depth > 0));
    }
    let text = &input[..input.len() - end.len()];
    Ok((rest, Expression { text, data: data.unwrap_or(Data::Other) }))
}
