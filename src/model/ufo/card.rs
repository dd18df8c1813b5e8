//! Finds a restriction card, and the values that it gives to the external parameters.

use std::path::{Path, PathBuf};

use super::objects::{Object, integer};
use crate::error::{Error, Result};
use crate::model::builder::Builder;
use crate::syntax::slha::{self, Block};
use crate::syntax::{Source, unknown};

/// Stands for a width that is `auto`: not zero, and unlikely to cancel anything.
const AUTO_WIDTH: f64 = 0.731_058_578_630_004_9;

/// The names of the cards in a folder, without `restrict_` and `.dat`.
pub(super) fn names(folder: &Path) -> Vec<String> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let name = |file: &str| Some(file.strip_prefix("restrict_")?.strip_suffix(".dat")?.to_owned());
    let mut names: Vec<String> = files.filter_map(|file| name(file.to_str()?)).collect();
    names.sort();
    names
}

/// The card that a name or a path stands for. As in MadGraph, `full` is none.
pub(super) fn find(folder: &Path, wanted: &Path) -> Result<Option<PathBuf>> {
    let name = wanted.to_string_lossy();
    let found =
        [folder.join(format!("restrict_{name}.dat")), wanted.to_owned(), folder.join(wanted)];
    match found.into_iter().find(|path| path.exists() && !path.is_dir()) {
        None if name != "full" => {
            Err(unknown("restriction card", &name, names(folder).iter().map(String::as_str)))
        }
        found => Ok(found),
    }
}

/// Where a card has a parameter.
pub(super) struct Address<'a> {
    block: &'a str,
    code: Vec<i64>,
}

impl<'a> Address<'a> {
    /// `None` for an internal parameter.
    pub fn of(parameter: &'a Object) -> Result<Option<Self>> {
        if parameter.text("nature")? != "external" {
            return Ok(None);
        }
        let index = |item| {
            integer(item)
                .map(i64::from)
                .ok_or_else(|| parameter.source.error(item.text, "expected a whole number"))
        };
        let code = parameter.list("lhacode")?.iter().map(index).collect::<Result<_>>()?;
        Ok(Some(Self { block: parameter.text("lhablock")?, code }))
    }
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
        Ok(Self { source, blocks, entries })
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
