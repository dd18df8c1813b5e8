//! The syntax of QGRAF style files: three sections of text, `<keywords>`, `[functions]` and loops.

use super::Source;
use crate::error::Result;
use crate::limits;

const MARKERS: [&str; 4] = ["<prologue>", "<diagram>", "<epilogue>", "<exit>"];

pub(crate) enum Item<'a> {
    Text(&'a str),
    /// This and the following have their names without the brackets.
    Keyword(&'a str),
    Function(&'a str),
    Loop(&'a str, Vec<Item<'a>>),
}

/// The prologue, the diagram section and the epilogue.
pub(crate) fn sections(source: &Source) -> Result<[Vec<Item<'_>>; 3]> {
    let (mut sections, mut markers) = ([const { Vec::new() }; 3], 0);
    let mut section = Section { source, items: Vec::new(), open: Vec::new() };
    for line in source.text.lines() {
        let bare = line.trim_matches(|letter: char| {
            letter.is_whitespace() || "\u{feff}\u{1a}".contains(letter)
        });
        if MARKERS.get(markers) == Some(&bare) {
            if let Some(finished) = markers.checked_sub(1) {
                sections[finished] = section.finish()?;
            }
            markers += 1;
        } else if MARKERS.contains(&bare) {
            let order = MARKERS.join(", ");
            return Err(
                source.error(bare, format!("`{bare}` is out of place: the order is {order}"))
            );
        } else if (1..MARKERS.len()).contains(&markers) {
            source.check_decoded(line)?;
            section.add_line(line.trim_end_matches(' '))?;
        } else if !bare.is_empty() && !bare.starts_with(['%', '#', '*']) {
            let place = if markers == 0 { "before `<prologue>`" } else { "after `<exit>`" };
            return Err(source.error(bare, format!("only comments may stand {place}")));
        }
    }
    match MARKERS.get(markers) {
        Some(missing) => {
            Err(source.error(source.end(), format!("the style ends without a line `{missing}`")))
        }
        None => Ok(sections),
    }
}

struct Section<'a> {
    source: &'a Source,
    items: Vec<Item<'a>>,
    /// Each open loop, with the items that came before it.
    open: Vec<(&'a str, Vec<Item<'a>>)>,
}

impl<'a> Section<'a> {
    fn add_line(&mut self, mut rest: &'a str) -> Result<()> {
        while let Some(start) = rest.find(['<', '>', '[', ']']) {
            self.items.push(Item::Text(&rest[..start]));
            let (bracket, after) = rest[start..].split_at(1);
            let doubled = after.strip_prefix(bracket);
            rest = if doubled.is_some() || ">]".contains(bracket) {
                self.items.push(Item::Text(bracket));
                doubled.unwrap_or(after)
            } else {
                self.add_name(bracket, after)?
            };
        }
        self.items.extend([Item::Text(rest), Item::Text("\n")]);
        Ok(())
    }

    /// Returns what follows the closing bracket.
    fn add_name(&mut self, bracket: &'a str, text: &'a str) -> Result<&'a str> {
        let (source, close) = (self.source, if bracket == "<" { '>' } else { ']' });
        let rest = text
            .trim_start_matches(|letter: char| letter.is_alphanumeric() || "_-".contains(letter));
        let name = &text[..text.len() - rest.len()];
        let Some(rest) = rest.strip_prefix(close).filter(|_| !name.is_empty()) else {
            let error = source
                .error(bracket, format!("expected a name and `{close}` after this `{bracket}`"));
            return Err(error.with_help(format!("write `{bracket}{bracket}` to print it")));
        };
        match name {
            _ if close == ']' => self.items.push(Item::Function(name)),
            "end" => {
                let (opening, outer) = self
                    .open
                    .pop()
                    .ok_or_else(|| source.error(name, "this `<end>` closes no loop"))?;
                let body = std::mem::replace(&mut self.items, outer);
                self.items.push(Item::Loop(opening, body));
            }
            _ if !name.ends_with("_loop") => self.items.push(Item::Keyword(name)),
            _ if self.open.len() < limits::NESTING => {
                self.open.push((name, std::mem::take(&mut self.items)))
            }
            _ => {
                return Err(source.error(
                    name,
                    format!("loops nest deeper than the limit of {}", limits::NESTING),
                ));
            }
        }
        Ok(rest)
    }

    fn finish(&mut self) -> Result<Vec<Item<'a>>> {
        match self.open.last() {
            Some((name, _)) => Err(self
                .source
                .error(name, format!("this `<{name}>` has no `<end>` in its section"))),
            None => Ok(std::mem::take(&mut self.items)),
        }
    }
}
