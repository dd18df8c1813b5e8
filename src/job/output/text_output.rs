//! What a run writes, and where.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::compression::Compression;
use super::destination::{Destination, piece_path};
use super::ledger::Ledger;
use crate::error::{Error, Result};
use crate::format::{Document, Extras, Format, Style, is_graph_file};
use crate::process::Setup;

/// The graphs in a block of a style. Each block is a frame, so this decides a compressed output's bytes.
const STYLED_BLOCK_GRAPHS: usize = 512;

/// How graphs are turned into text.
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
        if let Some(style) = style {
            return Self::Style(style.clone());
        }
        let of_name = output.as_ref().and_then(Destination::path).and_then(Format::of_path);
        format.or(of_name).map_or(otherwise, Self::Format)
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
    /// Whether the user left the name to `grc`.
    has_default_name: bool,
}

impl TextOutput {
    pub(crate) fn new(output: &Option<Destination>, layout: Layout) -> Self {
        let ending = if let Layout::Format(format) = layout { format.name() } else { "txt" };
        let default = || Destination::File(format!("out.{ending}").into());
        Self {
            destination: output.clone().unwrap_or_else(default),
            layout,
            has_default_name: output.is_none(),
        }
    }

    pub(crate) fn check(&self, inputs: &[&PathBuf], is_split: bool) -> Result<()> {
        self.destination.check(inputs.iter().copied())?;
        if is_split {
            self.destination.check_pieces(inputs.iter().copied())
        } else {
            self.check_default_name()
        }
    }

    /// The file of a name that the user did not give, if this output has one.
    fn default_file(&self) -> Option<PathBuf> {
        self.destination.regular_file().filter(|_| self.has_default_name)
    }

    fn check_default_name(&self) -> Result<()> {
        let Some(path) = self.default_file() else { return Ok(()) };
        let is_earlier_output = |path: &Path| match self.layout {
            Layout::Format(_) => is_graph_file(path),
            Layout::Style(_) => Ledger::of(path).has(0, path),
        };
        check_replaceable(&path, is_earlier_output)
    }

    /// Notes in the ledger that `grc` wrote this output, if a later run could not tell that from its text.
    pub(crate) fn note_as_written(&self) {
        if let (Some(path), Layout::Style(_)) = (self.default_file(), &self.layout) {
            let mut ledger = Ledger::of(&path);
            // The output is complete. Without the note a later run only asks to have it named.
            let _ = ledger.clear().and_then(|()| ledger.add([(0, path)]));
        }
    }

    pub fn compression(&self) -> Compression {
        self.destination.path().map_or(Compression::None, Compression::of_path)
    }
}

/// The outputs that a QGRAF control file names. Parts store them, for the merge to write.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ControlOutputs {
    pub files: Vec<(PathBuf, Style)>,
    pub may_replace: bool,
}

impl ControlOutputs {
    pub fn outputs(&self) -> Vec<TextOutput> {
        let output = |(path, style): &(PathBuf, Style)| TextOutput {
            destination: Destination::File(path.clone()),
            layout: Layout::Style(style.clone()),
            has_default_name: false,
        };
        self.files.iter().map(output).collect()
    }

    /// Whether both name the same files, and may replace them alike.
    pub fn has_files_of(&self, other: &Self) -> bool {
        let paths =
            |listings: &Self| Vec::from_iter(listings.files.iter().map(|(path, _)| path.clone()));
        paths(self) == paths(other) && self.may_replace == other.may_replace
    }

    /// Refuses outputs that exist and may not be replaced. With `piece`, it looks for the pieces of that number.
    pub fn check_absence(&self, piece: Option<u64>) -> Result<()> {
        let name = |path: &PathBuf| piece.map_or(path.clone(), |number| piece_path(path, number));
        for (path, _) in &self.files {
            check_absence(&name(path), self.may_replace)?;
        }
        Ok(())
    }
}

pub(crate) fn check_split(split: Option<u64>) -> Result<()> {
    if split == Some(0) {
        Err(Error::input("--split needs a number of graphs from 1"))
    } else {
        Ok(())
    }
}

/// An output that the user did not name replaces only an earlier output, or an empty file.
pub(crate) fn check_replaceable(
    path: &Path,
    is_earlier_output: impl Fn(&Path) -> bool,
) -> Result<()> {
    let has_contents = path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    if !has_contents || is_earlier_output(path) {
        return Ok(());
    }
    let name = path.display();
    Err(Error::input(format!(
        "the default output {name} exists, and is not known to be an earlier output"
    ))
    .with_help(format!("name another output with -o, or give -o {name} to replace it")))
}

/// QGRAF replaces no file unless it is told to.
pub(crate) fn check_absence(path: &Path, may_replace: bool) -> Result<()> {
    if may_replace || !Destination::File(path.to_owned()).is_file() || !path.exists() {
        return Ok(());
    }
    Err(Error::input(format!("the output {} exists already", path.display()))
        .with_help("remove it, or begin the control file with `config = delete ;`"))
}
