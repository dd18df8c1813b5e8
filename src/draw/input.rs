//! What can be drawn from start to end: a `.grf`, a `jsonl` file, or the top sectors of families.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::captions::FAMILY;
use super::style::Styles;
use crate::error::{Error, Result};
use crate::family::{FAMILIES_FILE, Families, TopSector};
use crate::format::JsonlReader;
use crate::format::grf::{Entry, Graph, Header, Leg, Node, Reader, UNASSIGNED};
use crate::process::Side;
use crate::syntax::text::{decompressed, transcoded};

/// Entries that end at the first error.
pub(super) enum Input {
    Grf(Box<Reader<'static>>),
    Jsonl(Box<JsonlReader>),
    /// With the warnings.
    Sectors(std::vec::IntoIter<Entry>, Vec<Error>),
}

/// The folder of the families that a path names, if it does.
pub(super) fn families_at(path: &Path) -> Option<&Path> {
    let folder = if path.ends_with(FAMILIES_FILE) { path.parent()? } else { path };
    [folder.join(FAMILIES_FILE), folder.join("config").join(FAMILIES_FILE)]
        .iter()
        .any(|file| file.exists())
        .then_some(folder)
}

impl Input {
    pub fn open(path: &Path) -> Result<(Self, Styles)> {
        if let Some(folder) = families_at(path) {
            return Ok(sectors(&Families::read(folder)?));
        }
        let (name, mut start) = (path.display().to_string(), Vec::new());
        let text = File::open(path).and_then(decompressed).map(transcoded).and_then(|mut text| {
            text.by_ref().take(4096).read_to_end(&mut start)?;
            Ok(Cursor::new(start.clone()).chain(text))
        });
        let text = text.map_err(|cause| Error::reading(&name, &cause))?;
        if is_json(&start) {
            let reader = JsonlReader::new(Box::new(text), &name)?;
            let styles = Styles::for_file(path, Some(&reader.model));
            return Ok((Self::Jsonl(reader.into()), styles));
        }
        let reader = Reader::new(text, &name)?;
        let styles = Styles::for_file(path, reader.model());
        Ok((Self::Grf(reader.into()), styles))
    }

    /// What was doubtful so far.
    pub fn warnings(&self) -> &[Error] {
        match self {
            Self::Grf(reader) => reader.warnings(),
            Self::Jsonl(_) => &[],
            Self::Sectors(_, warnings) => warnings,
        }
    }
}

impl Iterator for Input {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Grf(reader) => reader.next(),
            Self::Jsonl(reader) => reader.next(),
            Self::Sectors(entries, _) => entries.next().map(Ok),
        }
    }
}

/// Whether the first line that is no comment begins as JSON does.
fn is_json(start: &[u8]) -> bool {
    let is_comment = |line: &&[u8]| line.is_empty() || b"%#/*".contains(&line[0]);
    let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start);
    lines.find(|line| !is_comment(line)).is_some_and(|line| b"{[".contains(&line[0]))
}

/// A family is a process, and a sector a graph with its number.
fn sectors(families: &Families) -> (Input, Styles) {
    let (mut entries, mut warnings, mut styles) = (Vec::new(), Vec::new(), Styles::default());
    let kinematics = &families.kinematics;
    let side = |leg: usize| if leg < kinematics.initial() { Side::Initial } else { Side::Final };
    let externals: Vec<(Side, String)> =
        (0..kinematics.legs.len()).map(|leg| (side(leg), UNASSIGNED.to_owned())).collect();
    for (number, family) in (1..).zip(&*families.list) {
        let (sectors, unrealised) = family.top_sectors(kinematics);
        warnings.extend(unrealised.iter().map(|top| {
            Error::input(format!("no graph was found for the sector {top} of {}", family.name))
        }));
        entries.push(Entry::Process(Header {
            number,
            externals: externals.clone(),
            statements: vec![format!("{FAMILY}={}", family.name)],
        }));
        for (topology, TopSector { number, nodes, lines }) in (1..).zip(sectors) {
            let mut graph = Graph {
                number,
                topology,
                sfactor: 1,
                multiplicity: None,
                externals: externals.len(),
                nodes: vec![Node::default(); nodes],
                ..Graph::default()
            };
            for (line, own) in (1..).zip(lines) {
                let particle = own.place.map_or(UNASSIGNED.into(), |place| {
                    styles.add_denominator(place + 1, own.mass.as_deref())
                });
                graph.nodes[own.ends[0]].legs.push(Leg {
                    line,
                    particle: particle.clone(),
                    momentum: None,
                });
                graph.nodes[own.ends[1]].legs.push(Leg {
                    line,
                    particle,
                    momentum: Some(own.momentum.into()),
                });
            }
            entries.push(Entry::Graph(graph));
        }
    }
    (Input::Sectors(entries.into_iter(), warnings), styles)
}
