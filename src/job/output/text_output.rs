//! What a run writes, and where.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::compression::Compression;
use super::destination::{Destination, piece_path};
use crate::error::{Error, Result};
use crate::format::{Document, Extras, Format, Style};
use crate::process::Setup;

/// As for a format, this is part of a compressed output's bytes.
const STYLED_BLOCK_GRAPHS: usize = 512;

#[derive(Clone)]
pub(crate) enum Layout {
    Format(Format),
    Style(Style),
}

impl Layout {
    /// A style if there is one, else the format, else what the name says, else `otherwise`.
    pub(crate) fn choose(
        style: &Option<Style>,
        format: Option<Format>,
        output: &Option<Destination>,
        otherwise: Self,
    ) -> Self {
        let format =
            format.or(output.as_ref().and_then(Destination::path).and_then(Format::of_path));
        style.clone().map(Self::Style).or(format.map(Self::Format)).unwrap_or(otherwise)
    }

    pub fn document(&self, setups: &[&Setup], extras: &Extras) -> Result<Box<dyn Document>> {
        match (self, &setups[0].process.request.known_fault) {
            (Self::Format(format), _) => format.document(setups, extras),
            (Self::Style(style), None) => style.document(setups, &extras.tables),
            (Self::Style(_), Some(fault)) => Err(Error::input(format!(
                "a style has no header in which to record the known fault `{fault}`"
            ))
            .with_help("choose a format, such as --format form2")),
        }
    }

    pub(crate) fn has_momenta(&self) -> bool {
        !matches!(self, Self::Format(Format::Grf))
    }

    pub fn block_graphs(&self) -> usize {
        if let Self::Format(format) = self { format.block_graphs() } else { STYLED_BLOCK_GRAPHS }
    }

    pub(crate) fn style(&self) -> Option<&Style> {
        if let Self::Style(style) = self { Some(style) } else { None }
    }
}

/// One output of text.
#[derive(Clone)]
pub(crate) struct TextOutput {
    pub destination: Destination,
    pub layout: Layout,
}

impl TextOutput {
    pub(crate) fn new(output: &Option<Destination>, layout: Layout) -> Self {
        let ending = if let Layout::Format(format) = layout { format.name() } else { "txt" };
        let default = || Destination::File(format!("out.{ending}").into());
        Self { destination: output.clone().unwrap_or_else(default), layout }
    }

    pub(crate) fn check(&self, inputs: &[&PathBuf], is_split: bool) -> Result<()> {
        self.destination.check(inputs.iter().copied())?;
        if is_split { self.destination.check_pieces(inputs.iter().copied()) } else { Ok(()) }
    }

    pub fn compression(&self) -> Compression {
        self.destination.path().map_or(Compression::None, Compression::of_path)
    }
}

/// The outputs that a QGRAF control file names. Parts store them, for the merge to write.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Listings {
    pub files: Vec<(PathBuf, Style)>,
    pub may_replace: bool,
}

impl Listings {
    pub fn outputs(&self) -> Vec<TextOutput> {
        let output = |(path, style): &(PathBuf, Style)| TextOutput {
            destination: Destination::File(path.clone()),
            layout: Layout::Style(style.clone()),
        };
        self.files.iter().map(output).collect()
    }

    /// Whether both name the same files, and may replace them alike.
    pub fn has_files_of(&self, other: &Self) -> bool {
        let paths =
            |listings: &Self| Vec::from_iter(listings.files.iter().map(|(path, _)| path.clone()));
        paths(self) == paths(other) && self.may_replace == other.may_replace
    }

    /// Of the outputs, or of their pieces of this number.
    pub fn check_absence(&self, piece: Option<u64>) -> Result<()> {
        let name = |path: &PathBuf| piece.map_or(path.clone(), |number| piece_path(path, number));
        self.files.iter().try_for_each(|(path, _)| check_absence(&name(path), self.may_replace))
    }
}

pub(crate) fn check_split(split: Option<u64>) -> Result<()> {
    if split == Some(0) {
        Err(Error::input("--split needs a number of graphs from 1"))
    } else {
        Ok(())
    }
}

/// QGRAF replaces no file unless it is told to.
pub(crate) fn check_absence(path: &Path, may_replace: bool) -> Result<()> {
    if may_replace || !Destination::File(path.to_owned()).is_file() || !path.exists() {
        return Ok(());
    }
    Err(Error::input(format!("the output {} exists already", path.display()))
        .with_help("remove it, or begin the control file with `config = delete ;`"))
}
