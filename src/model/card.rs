//! A restriction card: the values that it gives to a model's parameters.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::builder::Builder;
use crate::error::{Error, Result};
use crate::syntax::Source;
use crate::syntax::slha::{self, Block};

/// Stands for a width that is `auto`: not zero, and unlikely to cancel anything.
const AUTO_WIDTH: f64 = 0.731_058_578_630_004_9;

/// Where a card has a parameter.
pub(super) struct Address<'a> {
    pub block: &'a str,
    pub code: Vec<i64>,
}

/// The card's file name, and a digest of its text.
fn describe(card: &Source) -> [String; 2] {
    let name = Path::new(&card.name).file_name().unwrap_or_default().to_string_lossy();
    [
        name.into_owned(),
        Sha256::digest(&card.text)[..12].iter().map(|byte| format!("{byte:02x}")).collect(),
    ]
}

pub(super) struct Card<'a> {
    source: &'a Source,
    blocks: Vec<Block<'a>>,
    /// The entries of each block that some parameter is in.
    entries: Vec<Vec<slha::Entry<'a>>>,
}

impl<'a> Card<'a> {
    pub fn read(builder: &mut Builder, source: &'a Source, addresses: &[&Address]) -> Result<Self> {
        let (blocks, mut entries, mut unknown) = (slha::blocks(source)?, Vec::new(), Vec::new());
        for block in &blocks {
            let lengths: Vec<usize> =
                addresses.iter().filter(|it| block.is(it.block)).map(|it| it.code.len()).collect();
            let found = if lengths.is_empty() { Vec::new() } else { block.entries(source)? };
            if let Some(odd) = found.iter().find(|entry| !lengths.contains(&entry.code.len())) {
                let message = format!(
                    "an entry of `{}` is {} whole number(s) and a value",
                    block.name, lengths[0]
                );
                return Err(source.error(odd.line, message));
            } else if lengths.is_empty() && !block.is_descriptive() && !block.is("decay") {
                unknown.push(block.name);
            }
            entries.push(found);
        }
        if let Some(first) = unknown.first() {
            builder.warn(|| {
                source.error(
                    first,
                    format!("no parameter of the model is in: {}", unknown.join(", ")),
                )
            });
        }
        builder.contents.ufo.card = Some(describe(source));
        Ok(Self { source, blocks, entries })
    }

    /// Each entry in a block that the model knows, with that block.
    fn entries(&self) -> impl Iterator<Item = (&Block<'a>, &slha::Entry<'a>)> {
        let blocks = self.blocks.iter().zip(&self.entries);
        blocks.flat_map(|(block, entries)| entries.iter().map(move |entry| (block, entry)))
    }

    pub fn has(&self, address: &Address) -> bool {
        self.entries().any(|(block, entry)| block.is(address.block) && entry.code == address.code)
    }

    /// The lines that give a value other than 0 to none of these.
    pub fn unused_lines(&self, addresses: &[&Address]) -> Vec<&'a str> {
        let is_unused = |(block, entry): &(&Block, &slha::Entry)| {
            entry.value != Some(0.0)
                && !addresses.iter().any(|it| block.is(it.block) && it.code == entry.code)
        };
        self.entries().filter(is_unused).map(|(_, entry)| entry.line).collect()
    }

    pub fn value(&self, name: &str, address: &Address) -> Result<f64> {
        let blocks =
            || self.blocks.iter().zip(&self.entries).filter(|(block, _)| block.is(address.block));
        let mut found =
            blocks().flat_map(|(_, entries)| entries).filter(|entry| entry.code == address.code);
        let code = address.code.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        match (found.next(), blocks().next()) {
            (Some(first), _) => match found.find(|other| other.value != first.value) {
                Some(other) => {
                    Err(self.source.error(other.line, format!("`{name}` has two different values")))
                }
                None => Ok(first.value.unwrap_or(AUTO_WIDTH)),
            },
            (None, Some((block, _))) => Err(self.source.error(
                block.name,
                format!("`{}` has no entry {code}, for the parameter `{name}`", block.name),
            )),
            (None, None) => {
                let missing = Error::input(format!(
                    "the card has no block `{}`, whose entry {code} is `{name}`",
                    address.block
                ));
                // MadGraph takes the Z mass for a renormalisation scale that a card leaves out.
                let z_mass = || self.value(name, &Address { block: "mass", code: vec![23] }).ok();
                let scale = address.block.eq_ignore_ascii_case("loop").then(z_mass).flatten();
                scale.ok_or_else(|| self.source.locate(self.source.end(), missing))
            }
        }
    }
}
