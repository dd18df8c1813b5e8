//! Turns data into text, and reads graphs back.
//!
//! A format of graphs is a [`Document`], which writes the text around the graphs, and a [`Printer`]
//! for the graphs themselves. [`dot`] is the simplest example. The printers that must be fast use
//! the tools in [`buffer`], which explains them.
//!
//! The files [`color`] and [`cuts`] have fragments that several formats share. [`families`] writes
//! integral families for other programs, and [`computed`] writes the result of a computation.

mod buffer;
mod color;
pub(crate) mod computed;
mod cuts;
mod dot;
pub(crate) mod families;
pub(crate) mod form;
pub mod grf;
mod jsonl;
mod listing;
mod recognition;
mod style;
pub(crate) mod text;

use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagram::{Changed, Graph};
use crate::error::{Error, Result};
use crate::family::{Mapping, SectorTable};
use crate::process::Setup;
use crate::syntax::unknown;
pub(crate) use buffer::page::Page;
pub use families::Program;
pub(crate) use form::names::shares_name_with_families;
pub(crate) use form::networks;
pub(crate) use listing::Listing;
pub(crate) use recognition::is_graph_file;
pub(crate) use style::Context as StyleContext;
pub use style::Style;

/// A format for graphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// GRACE's own format.
    #[default]
    Grf,
    /// JSON Lines, with momenta and fermion lines.
    Jsonl,
    /// FORM expressions, one fold for each graph.
    Form,
    /// Graphviz.
    Dot,
    /// As [`Format::Form`], with the vector `p0` for a zero momentum.
    Form2,
}

/// Each format with its name, which is also its first extension, and its other extensions.
const FORMATS: [(Format, &[&str]); 5] = [
    (Format::Grf, &["grf"]),
    (Format::Jsonl, &["jsonl", "ndjson", "json"]),
    (Format::Form, &["form", "frm", "h"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Form2, &["form2"]),
];

impl Format {
    /// The name, such as `jsonl`.
    pub fn name(self) -> &'static str {
        FORMATS[self as usize].1[0]
    }

    /// The format that a file's extension names, looking past `.gz` or `.zst`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = Self::ending(path)?;
        let found = FORMATS.iter().find(|(_, extensions)| extensions.contains(&extension.as_str()));
        found.map(|&(format, _)| format)
    }

    /// The note for a file whose extension names no format.
    pub(crate) fn unknown_ending(path: &Path) -> Option<String> {
        let ending = Self::ending(path).filter(|_| Self::of_path(path).is_none())?;
        Some(format!(
            "`.{ending}` names no format, so the output is a .grf; --format chooses another"
        ))
    }

    /// A file's extension in lower case, looking past `.gz` or `.zst`.
    fn ending(path: &Path) -> Option<String> {
        let last = path.extension()?.to_ascii_lowercase();
        let plain = if last == "gz" || last == "zst" { Path::new(path.file_stem()?) } else { path };
        Some(plain.extension()?.to_str()?.to_lowercase())
    }

    /// The number of graphs in a block, which is enough for about a megabyte. Each block is one
    /// compressed frame, so changing this changes the bytes of compressed files.
    pub(crate) fn block_graphs(self) -> usize {
        match self {
            Self::Grf => 1024,
            Self::Form | Self::Form2 | Self::Dot => 512,
            Self::Jsonl => 320,
        }
    }

    pub(crate) fn document(
        self,
        setups: &[&Setup],
        Extras { tables, ids }: &Extras,
    ) -> Result<Box<dyn Document>> {
        Ok(match self {
            Self::Grf => Box::new(grf::Grf),
            Self::Jsonl => Box::new(jsonl::Jsonl {
                families: tables.first().map(|sectors| sectors.families.clone()),
                ids: *ids,
                color_bases: color::bases(setups, |setup| {
                    setup.process.request.color.shows_factors
                })?,
            }),
            Self::Form => Box::new(form::Form::new(setups, tables, 1)?),
            Self::Form2 => Box::new(form::Form::new(setups, tables, 2)?),
            Self::Dot => Box::new(dot::Dot),
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let formats = FORMATS.map(|(format, _)| format);
        let found = formats.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("format", name, formats.map(Self::name)))
    }
}

/// What an output shows on request.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    /// The table of each process's integral families. It is empty in a run without families.
    pub tables: Vec<Arc<SectorTable>>,
    /// Whether each graph is written with its id.
    pub ids: bool,
}

/// Which graphs a file has.
#[derive(Clone, Copy)]
pub(crate) struct Contents<'a> {
    /// The range of each process's graphs that the file has, counted from 0.
    pub graphs: &'a [Range<u64>],
    /// Whether the run has other graphs too. The file then leaves out the processes of which it has
    /// none.
    pub is_excerpt: bool,
    /// For each process, the graphs' numbers if they have gaps. `graphs` then only counts them.
    pub scattered: &'a [Vec<u64>],
}

impl Contents<'_> {
    fn counts(self) -> Vec<u64> {
        self.graphs.iter().map(|graphs| graphs.end - graphs.start).collect()
    }
}

/// The text around the graphs. Processes are numbered from 1, and there is at least one.
pub(crate) trait Document: Sync {
    fn begin(&self, setups: &[&Setup]) -> String;

    fn begin_process(&self, _number: usize, _setup: &Setup) -> String {
        String::new()
    }

    /// Each worker has a printer of its own. The processes before this one had `earlier` graphs.
    fn printer<'a>(
        &'a self,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
    ) -> Box<dyn Printer + 'a>;

    fn end_process(&self, _graphs: u64) -> String {
        String::new()
    }

    fn end(&self, contents: Contents) -> String;
}

pub(crate) trait Printer {
    /// Begins a block. `last_shape` is the encoded shape of the graph before it, and is empty for a
    /// process's first block.
    fn begin_block(&mut self, _last_shape: &[u8]) {}

    /// Takes the momenta and the integrals of a graph's family, and returns what they change in its
    /// text. In a run with families, it is called before each graph whose topology or mapping is
    /// new.
    fn route(&mut self, graph: &Graph, _mapping: &Mapping) -> Result<Changed> {
        Ok(Changed::all(graph.externals()))
    }

    /// Whether the printer writes colour factors.
    fn shows_color(&self) -> bool {
        false
    }

    /// Works out a graph's colour factors. It is called before each graph if the printer shows
    /// them.
    fn evaluate_color(&mut self, _graph: &Graph) -> Result<()> {
        Ok(())
    }

    /// Adds a graph to the page. `changed` says where it differs from the last graph of this
    /// printer.
    fn print(&mut self, graph: &Graph, changed: Changed, page: &mut Page);
}
