//! The `keyword=value;` syntax of `.mdl` and `.prc` files.

use std::fmt;
use std::ops::RangeInclusive;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::char;
use nom::combinator::{opt, value};

use super::Source;
use super::failure::{
    Parsed, check_decoded, check_depth, expect, fail, parse_statement, skip_blank,
};
use crate::error::Result;
use crate::limits;

/// `key;`, `key=value;` or `key[a, b]<=value;`.
pub(crate) struct Statement<'a> {
    pub key: &'a str,
    pub subjects: Vec<Value<'a>>,
    pub relation: Relation,
    pub value: Option<Value<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
}

/// A word or string with an optional part in brackets, or a list in braces.
pub(crate) struct Value<'a> {
    /// The word, the string without its quotes, or the opening brace.
    pub text: &'a str,
    pub option: Vec<Value<'a>>,
    pub items: Option<Vec<Value<'a>>>,
}

/// Whether `name` can stand unquoted in these files and in a `.grf`.
pub(crate) fn is_word(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('%') && name.chars().all(is_word_letter)
}

fn is_word_letter(letter: char) -> bool {
    !letter.is_whitespace() && !letter.is_control() && !";,={}[]\"".contains(letter)
}

fn blank(input: &str) -> &str {
    skip_blank(input, &['%'])
}

fn word(input: &str) -> Parsed<'_, &str> {
    let (rest, word) = take_while1(is_word_letter).parse(input)?;
    check_decoded(word)?;
    let before_relation = word.strip_suffix(['<', '>', '!']).filter(|_| rest.starts_with('='));
    let length = before_relation.map_or(word.len(), str::len);
    Ok((&input[length..], &input[..length]))
}

fn string(input: &str) -> Parsed<'_, &str> {
    let (rest, (_, text)) =
        (char('"'), take_till(|letter| letter == '"' || letter == '\n')).parse(input)?;
    check_decoded(text)?;
    match rest.strip_prefix('"') {
        Some(rest) => Ok((rest, text)),
        None => fail(input, "this string has no closing `\"` on its line"),
    }
}

/// The items between `open` and `close`, if the input begins with `open`.
fn list(input: &str, [open, close]: [char; 2], depth: usize) -> Parsed<'_, Option<Vec<Value<'_>>>> {
    let Some(mut rest) = input.strip_prefix(open).map(blank) else {
        return Ok((input, None));
    };
    check_depth(input, depth)?;
    let mut items = Vec::new();
    while !rest.starts_with(close) {
        let (after, item) = any_value(rest, depth + 1)?;
        items.push(item);
        rest = blank(after);
        // GRACE's own process files part some items by spaces alone.
        let is_spaced = rest.len() < after.len() && rest.starts_with(is_word_letter);
        if !rest.starts_with(close) && !is_spaced {
            let what = if close == '}' { "`,` or `}`" } else { "`,` or `]`" };
            rest = blank(expect(rest, what, char(','))?.0);
        }
    }
    Ok((&rest[1..], Some(items)))
}

fn any_value(input: &str, depth: usize) -> Parsed<'_, Value<'_>> {
    if let (rest, items @ Some(_)) = list(input, ['{', '}'], depth)? {
        return Ok((rest, Value { text: &input[..1], option: Vec::new(), items }));
    }
    let (rest, text) = expect(input, "a value", alt((string, word)))?;
    let (after, option) = list(blank(rest), ['[', ']'], depth)?;
    let rest = if option.is_some() { after } else { rest };
    Ok((rest, Value { text, option: option.unwrap_or_default(), items: None }))
}

fn statement(input: &str) -> Parsed<'_, Statement<'_>> {
    let (mut end, key) = expect(input, "a keyword", word)?;
    let (rest, subjects) = list(blank(end), ['[', ']'], 0)?;
    let (rest, relation) = opt(alt((
        value(Relation::Equal, tag("=")),
        value(Relation::Unequal, tag("!=")),
        value(Relation::AtMost, tag("<=")),
        value(Relation::AtLeast, tag(">=")),
    )))
    .parse(blank(rest))?;
    let (mut rest, mut value) = (rest, None);
    if relation.is_some() {
        let (after, found) = any_value(blank(rest), 0)?;
        (end, rest, value) = (after, blank(after), Some(found));
    }
    let Some(rest) = rest.strip_prefix(';') else {
        let shown: String = key.chars().take(40).collect();
        let expected = if relation.is_some() { "`;` to end" } else { "`=` or `;` after" };
        return fail(end, format!("expected {expected} `{shown}`"));
    };
    let relation = relation.unwrap_or(Relation::Equal);
    Ok((rest, Statement { key, subjects: subjects.unwrap_or_default(), relation, value }))
}

/// The statements of a file, one at a time.
pub(crate) struct Statements<'a> {
    pub source: &'a Source,
    rest: &'a str,
}

impl<'a> Statements<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: source.lexed() }
    }

    pub fn read(&mut self) -> Result<Option<Statement<'a>>> {
        self.rest = blank(self.rest);
        while let Some(rest) = self.rest.strip_prefix(';') {
            self.rest = blank(rest);
        }
        if self.rest.is_empty() {
            return Ok(None);
        }
        let (rest, found) = parse_statement(self.source, self.rest, statement)?;
        self.rest = rest;
        Ok(Some(found))
    }

    /// The statements from `opening` to `end`, each key once. Keys in `starts` begin another block.
    pub fn block(
        &mut self,
        opening: &Statement<'a>,
        end: &str,
        starts: &[&str],
    ) -> Result<Vec<Statement<'a>>> {
        let mut block: Vec<Statement<'a>> = Vec::new();
        let mut seen = rustc_hash::FxHashMap::<_, usize>::default();
        loop {
            let found = self.read()?.filter(|found| !starts.iter().any(|start| found.is(start)));
            let Some(found) = found else {
                let message = format!("this `{}` has no closing `{end};`", opening.key);
                return Err(self.source.error(opening.key, message));
            };
            if found.is(end) {
                return Ok(block);
            }
            let subjects: Vec<String> = found.subjects.iter().map(Value::to_string).collect();
            // Any number of values can be ruled out.
            let ruled_out = (found.relation == Relation::Unequal).then(|| found.written());
            let identity = (found.key.to_lowercase(), subjects, found.relation as u8, ruled_out);
            let index = *seen.entry(identity).or_insert(block.len());
            match block.get(index) {
                None if index == limits::STATEMENTS => {
                    let message = format!("a block has more statements than the limit of {index}");
                    return Err(self.source.error(found.key, message));
                }
                None => block.push(found),
                Some(first) if first.written() == found.written() => {}
                Some(first) => {
                    let (key, one, other) = (found.key, first.written(), found.written());
                    let message = format!("`{key}` is given twice, as `{one}` and as `{other}`");
                    return Err(self.source.error(found.key, message));
                }
            }
        }
    }
}

impl<'a> Statement<'a> {
    pub fn is(&self, keyword: &str) -> bool {
        self.key.eq_ignore_ascii_case(keyword)
    }

    /// The value as text, empty if there is none.
    pub fn written(&self) -> String {
        self.value.as_ref().map(Value::to_string).unwrap_or_default()
    }

    /// The value of a plain `key=value;`.
    pub fn assigned(&self, source: &Source) -> Result<&Value<'a>> {
        let plain = self.relation == Relation::Equal && self.subjects.is_empty();
        let missing = || source.error(self.key, format!("write this as `{}=value;`", self.key));
        self.value.as_ref().filter(|_| plain).ok_or_else(missing)
    }

    /// The value of `key=word;`.
    pub fn word(&self, source: &Source) -> Result<&'a str> {
        self.assigned(source)?.word(source)
    }

    /// The value of `key=Yes;` or `key=No;`.
    pub fn answer(&self, source: &Source) -> Result<bool> {
        let word = self.word(source)?;
        match word.to_lowercase().as_str() {
            "yes" => Ok(true),
            "no" => Ok(false),
            _ => Err(source.error(word, format!("expected `Yes` or `No`, found `{word}`"))),
        }
    }

    /// The words of `key={a, b};`, or the one of `key=a;`.
    pub fn words(&self, source: &Source) -> Result<Vec<&'a str>> {
        self.assigned(source)?.words(source)
    }
}

impl<'a> Value<'a> {
    pub fn word(&self, source: &Source) -> Result<&'a str> {
        if self.items.is_some() || !self.option.is_empty() {
            return Err(source.error(self.text, "expected a single name or number"));
        }
        Ok(self.text)
    }

    pub fn words(&self, source: &Source) -> Result<Vec<&'a str>> {
        let items = self.items.as_deref().unwrap_or(std::slice::from_ref(self));
        items.iter().map(|item| item.word(source)).collect()
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined =
            |items: &[Value]| items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match &self.items {
            Some(items) => write!(f, "{{{}}}", joined(items)),
            None if self.option.is_empty() => f.write_str(self.text),
            None => write!(f, "{}[{}]", self.text, joined(&self.option)),
        }
    }
}

/// Reads a whole number from 0 to `most`.
pub(crate) fn count(source: &Source, word: &str, what: &str, most: i64) -> Result<i64> {
    whole_number(source, word, what, 0..=most)
}

/// Reads a whole number in a range that begins at 0 or below.
pub(crate) fn whole_number(
    source: &Source,
    word: &str,
    what: &str,
    range: RangeInclusive<i64>,
) -> Result<i64> {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    let cause = match word.parse::<i64>() {
        Ok(number) if range.contains(&number) => return Ok(number),
        _ if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            "must be a whole number".to_owned()
        }
        _ if !word.starts_with('-') => format!("is past the limit of {}", range.end()),
        _ if *range.start() == 0 => "cannot be negative".to_owned(),
        _ => format!("is past the limit of {}", range.start()),
    };
    Err(source.error(word, format!("{what} {cause}")))
}
