//! The syntax of parameter cards (SLHA): blocks of entries, each some whole numbers and a value.

use super::{Source, resembling};
use crate::error::Result;

pub(crate) struct Block<'a> {
    /// As it is written. Each `DECAY` line is a block of that name with one entry.
    pub name: &'a str,
    /// Its lines, without comments. They are only parsed if the block is needed.
    lines: Vec<&'a str>,
}

pub(crate) struct Entry<'a> {
    pub line: &'a str,
    pub code: Vec<i64>,
    /// `None` for a width that is `auto`.
    pub value: Option<f64>,
}

/// The blocks of a card, which may stand within the `<slha>` of a MadGraph run's banner.
pub(crate) fn blocks(source: &Source) -> Result<Vec<Block<'_>>> {
    let within_banner =
        source.lexed().split_once("<slha>").and_then(|(_, rest)| rest.split_once("</slha>"));
    let text = within_banner.map_or(source.lexed(), |(card, _)| card);
    let mut blocks = Vec::<Block>::new();
    // Branching ratios follow a width, and cross sections their `XSECTION`. Neither is needed.
    let mut is_skipping = false;
    for line in text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()) {
        let Some(first) = line.split_whitespace().next() else { continue };
        let rest = line[first.len()..].trim_start();
        match (first.to_lowercase().as_str(), blocks.last_mut()) {
            ("xsection", _) => is_skipping = true,
            ("block", _) => {
                let name = rest.split_whitespace().next();
                let name = name.ok_or_else(|| source.error(first, "this block has no name"))?;
                source.check_decoded(name)?;
                blocks.push(Block { name, lines: Vec::new() });
                is_skipping = false;
            }
            ("decay", _) => {
                let entry = if rest.is_empty() { line } else { rest };
                blocks.push(Block { name: first, lines: vec![entry] });
                is_skipping = true;
            }
            _ if is_skipping && !first.starts_with(char::is_alphabetic) => {}
            // This is a misspelt `Block`, and what follows it would go to the wrong one.
            (_, Some(block)) if !is_skipping && resembling(first, ["block"]).is_none() => {
                block.lines.push(line)
            }
            _ => return Err(source.error(first, "expected `Block` or `DECAY`")),
        }
    }
    Ok(blocks)
}

impl<'a> Block<'a> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Whether it describes the card or the particles, and holds no parameters.
    pub fn is_descriptive(&self) -> bool {
        self.is("qnumbers") || self.name.to_lowercase().contains("info")
    }

    pub fn entries(&self, source: &Source) -> Result<Vec<Entry<'a>>> {
        let entry = |&line: &&'a str| {
            let mut words: Vec<&str> = line.split_whitespace().collect();
            let last = words.pop().unwrap_or(line);
            let index = |word: &&str| {
                word.parse().map_err(|_| {
                    source.error(word, format!("expected a whole number, found `{word}`"))
                })
            };
            let code = words.iter().map(index).collect::<Result<_>>()?;
            let value =
                last.replace(['D', 'd'], "e").parse::<f64>().ok().filter(|value| value.is_finite());
            if value.is_none() && !(self.is("decay") && last.to_lowercase().starts_with("auto")) {
                return Err(source.error(last, format!("expected a number, found `{last}`")));
            }
            Ok(Entry { line, code, value })
        };
        self.lines.iter().map(entry).collect()
    }
}
