//! A restriction card: the values that it gives to a model's parameters.

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::model::loading::builder::Builder;
use crate::model::{Mass, Particle};
use crate::syntax::slha::{self, Block, Entry};
use crate::syntax::{Source, resembling};

/// Stands for a width that is `auto`: not zero, and unlikely to cancel anything.
const AUTO_WIDTH: f64 = 0.731_058_578_630_004_9;

/// A mass that a card repeats may differ by this fraction, since it is rounded there.
const MASS_TOLERANCE: f64 = 1e-5;

/// Where a card has a parameter.
pub(in crate::model) struct Address<'a> {
    pub block: &'a str,
    pub code: Vec<i64>,
}

impl Address<'_> {
    fn is_of(&self, block: &Block, entry: &Entry) -> bool {
        block.is(self.block) && entry.code == self.code
    }
}

pub(in crate::model) struct Card<'a> {
    source: &'a Source,
    blocks: Vec<Block<'a>>,
    /// The entries of each block that some parameter is in.
    entries: Vec<Vec<Entry<'a>>>,
}

impl<'a> Card<'a> {
    /// Reads a card for a model whose inputs have these addresses.
    pub fn read(source: &'a Source, addresses: &[&Address]) -> Result<Self> {
        let blocks = slha::blocks(source)?;
        if blocks.is_empty() {
            return Err(source.error(source.end(), "the card is empty"));
        }
        let mut entries = Vec::new();
        for block in &blocks {
            let lengths: Vec<usize> = addresses
                .iter()
                .filter(|address| block.is(address.block))
                .map(|address| address.code.len())
                .collect();
            let found = if lengths.is_empty() { Vec::new() } else { block.entries(source)? };
            if let Some(odd) = found.iter().find(|entry| !lengths.contains(&entry.code.len())) {
                let message = format!(
                    "an entry of `{}` is {} whole number(s) and a value",
                    block.name, lengths[0]
                );
                return Err(source.error(odd.line, message));
            }
            entries.push(found);
        }
        Ok(Self { source, blocks, entries })
    }

    /// The card's file name, and a digest of its text.
    pub fn description(&self) -> [String; 2] {
        let name = Path::new(&self.source.name).file_name().unwrap_or_default().to_string_lossy();
        let hash = Sha256::digest(self.source.lexed());
        [name.into_owned(), hash[..12].iter().map(|byte| format!("{byte:02x}")).collect()]
    }

    /// Each entry in a block that the model knows, with that block.
    fn entries(&self) -> impl Iterator<Item = (&Block<'a>, &Entry<'a>)> {
        let blocks = self.blocks.iter().zip(&self.entries);
        blocks.flat_map(|(block, entries)| entries.iter().map(move |entry| (block, entry)))
    }

    /// The value of the parameter `name`, if the card has it.
    pub fn value(&self, name: &str, address: &Address) -> Result<Option<f64>> {
        let mut found = self.entries().filter(|(block, entry)| address.is_of(block, entry));
        let Some((_, first)) = found.next() else { return Ok(None) };
        if let Some((_, other)) = found.find(|(_, other)| other.value != first.value) {
            return Err(self
                .source
                .error(other.line, format!("`{name}` has two different values")));
        }
        Ok(Some(first.value.unwrap_or(AUTO_WIDTH)))
    }

    /// Looks at what the card has besides the model's inputs. A real card has much of that, so it is an
    /// error only if it would have been an input but for a slip, or if it contradicts the model.
    pub fn check_unused(
        &self,
        builder: &mut Builder,
        addresses: &[&Address],
        value_of: impl Fn(&Mass) -> Option<f64>,
    ) -> Result<()> {
        self.check_block_names(addresses)?;
        let unknown = self.unknown_blocks(addresses);
        if let Some(first) = unknown.first() {
            let names = Vec::from_iter(unknown.iter().map(|block| block.name)).join(", ");
            let message = format!("no parameter of the model is in: {names}");
            builder.warn(|| self.source.error(first.name, message));
        }

        let mut unused = Vec::new();
        for (block, entry) in self.entries() {
            // No result depends on a width.
            if block.is("decay") || addresses.iter().any(|address| address.is_of(block, entry)) {
                continue;
            }
            let has_code =
                |particle: &&Particle| particle.pdg_code() == entry.code.first().copied();
            match builder.contents.particles.iter().find(has_code).filter(|_| block.is("mass")) {
                Some(particle) => self.check_mass(entry, particle, &value_of)?,
                None if entry.value != Some(0.0) => unused.push(entry.line),
                None => {}
            }
        }
        if let Some(first) = unused.first() {
            let message = match unused.len() - 1 {
                0 => "the model has no input for this entry, so it is not used".to_owned(),
                more => format!(
                    "the model has no input for this entry or for {more} more, so they are not used"
                ),
            };
            builder.warn(|| self.source.error(first, message));
        }
        Ok(())
    }

    fn unknown_blocks(&self, addresses: &[&Address]) -> Vec<&Block<'_>> {
        let is_unknown = |block: &&Block| {
            !addresses.iter().any(|address| block.is(address.block))
                && !block.is_descriptive()
                && !block.is("decay")
        };
        self.blocks.iter().filter(is_unknown).collect()
    }

    /// Fails if the name of a block is misspelt, since its inputs would keep their defaults.
    pub fn check_block_names(&self, addresses: &[&Address]) -> Result<()> {
        for block in self.unknown_blocks(addresses) {
            self.check_spelling(block, addresses)?;
        }
        Ok(())
    }

    /// Fails if an unknown block has an input that the card lacks, under nearly the right name.
    fn check_spelling(&self, block: &Block, addresses: &[&Address]) -> Result<()> {
        let entries = block.entries(self.source).unwrap_or_default();
        for address in addresses {
            let is_meant = resembling(block.name, [address.block]).is_some()
                && entries.iter().any(|entry| entry.code == address.code)
                && !self.entries().any(|(known, entry)| address.is_of(known, entry));
            if is_meant {
                let error =
                    Error::input(format!("the model has no block `{}`", block.name)).with_help(
                        format!("did you mean `{}`? If not, remove the block", address.block),
                    );
                return Err(self.source.locate(block.name, error));
            }
        }
        Ok(())
    }

    /// A card may repeat a mass that follows from the inputs, but it cannot change it.
    fn check_mass(
        &self,
        entry: &Entry,
        particle: &Particle,
        value_of: impl Fn(&Mass) -> Option<f64>,
    ) -> Result<()> {
        let own = particle
            .mass()
            .and_then(|mass| if mass.is_zero() { Some(0.0) } else { value_of(mass) });
        let Some((own, given)) = own.zip(entry.value) else { return Ok(()) };
        if (own.abs() - given.abs()).abs() <= MASS_TOLERANCE * own.abs() {
            return Ok(());
        }
        let error = Error::input(format!(
            "the mass of `{}` is no input of the model, which makes it {own}",
            particle.name()
        ));
        Err(self.source.locate(
            entry.line,
            error.with_help("remove this entry, and change the inputs that the mass follows from"),
        ))
    }
}
