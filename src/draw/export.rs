//! Draws chosen graphs into a file.

use std::ops::{ControlFlow, RangeInclusive};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::artist::{Artist, Look};
use super::captions::title;
use super::input::Input;
use super::render::{pdf, postscript, svg, tikz};
use super::scene::Scene;
use super::sectors::families_at;
use super::sheet::{sheet, stacked};
use super::style::Styles;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::format::grf::{Entries, Entry, Graph, Header};
use crate::interrupt;
use crate::job::{Destination, Parts, write_together};
use crate::process::KNOWN_FAULT;
use crate::syntax::unknown;

const EXTENSIONS: [&str; 5] = ["ps", "pdf", "svg", "tex", "html"];

/// A choice of graphs by number. Make one with `"1-20,35".parse()`; `100-` runs to the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphNumbers(Vec<RangeInclusive<u64>>);

impl FromStr for GraphNumbers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let (first, last) = (
                first.trim().parse().ok()?,
                if last.trim().is_empty() { u64::MAX } else { last.trim().parse().ok()? },
            );
            Some(first..=last).filter(|_| 0 < first && first <= last)
        };
        let ranges = text.split(',').map(range).collect::<Option<_>>();
        ranges
            .map(Self)
            .ok_or_else(|| Error::input("expected graph numbers from 1, such as 1-20,35"))
    }
}

impl GraphNumbers {
    /// The ranges of numbers, as they were given.
    pub fn ranges(&self) -> &[RangeInclusive<u64>] {
        &self.0
    }
}

/// Draws graphs as PostScript, PDF, SVG, TikZ or HTML, by the extension of the output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// A `.grf` or `jsonl` file, a part of a sharded run, a folder of parts, or a folder of families.
    pub input: PathBuf,
    /// The other parts, if the input is one.
    pub other_parts: Vec<PathBuf>,
    /// A name that ends in `.ps`, `.pdf`, `.svg`, `.tex` or `.html`.
    pub output: PathBuf,
    /// The process to draw. By default all.
    pub process: Option<u64>,
    /// The graphs to draw from each process. By default all.
    pub graphs: Option<GraphNumbers>,
    /// A page has this many graphs across, and as many down.
    pub columns: usize,
    /// More graphs than this are an error, so that a slip does not fill the disk.
    pub most_graphs: usize,
    /// Whether internal lines are labelled.
    pub internal_names: bool,
    /// Whether external legs are labelled, and graphs have captions.
    pub titles: bool,
    /// Whether lines show their momenta. Those of families always do.
    pub momenta: bool,
    /// Whether initial legs are on the left and final ones on the right, even if lines then cross.
    pub fixed_sides: bool,
    /// Whether only the first chosen graph of each topology is drawn.
    pub topologies: bool,
    /// Whether the graphs before any damage to the input are drawn, and parts with a
    /// [known fault](Parts::known_fault), which the headings then name.
    pub as_stored: bool,
}

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The number of graphs drawn.
    pub graphs: usize,
    /// A missing model, or what [`Export::as_stored`] has let pass.
    pub warnings: Vec<Error>,
}

type Chosen = Vec<(Header, Vec<Graph>)>;

impl Export {
    /// An export with the defaults of `grcdraw`.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self {
            input: input.into(),
            other_parts: Vec::new(),
            output: output.into(),
            process: None,
            graphs: None,
            columns: 4,
            most_graphs: 5000,
            internal_names: true,
            titles: true,
            momenta: false,
            fixed_sides: false,
            topologies: false,
            as_stored: false,
        }
    }

    /// Whether the name of a file ends as that of a drawing does.
    pub fn is_drawing(path: impl AsRef<Path>) -> bool {
        path.as_ref()
            .extension()
            .is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    }

    /// Whether a graph of this topology is left out after those.
    fn is_repeat(&self, earlier: &[Graph], topology: u64) -> bool {
        self.topologies && earlier.iter().rev().any(|graph| graph.topology == topology)
    }

    fn extension(&self) -> Result<String> {
        super::check_columns(self.columns)?;
        let extension =
            self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !EXTENSIONS.contains(&extension.as_str()) {
            return Err(unknown("extension for a drawing", &extension, EXTENSIONS));
        }
        Ok(extension)
    }

    /// What the output would have with these graphs, in place of those of the input.
    pub fn draw(&self, graphs: &[OwnedGraph]) -> Result<Vec<u8>> {
        self.draw_as(&self.extension()?, graphs)
    }

    /// The graphs as TikZ pictures after their styles, to put into a document that uses TikZ.
    pub fn tikz(&self, graphs: &[OwnedGraph]) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.draw_as("tikz", graphs)?).into_owned())
    }

    fn draw_as(&self, extension: &str, graphs: &[OwnedGraph]) -> Result<Vec<u8>> {
        let (mut styles, mut chosen) = (Styles::default(), Chosen::new());
        if graphs.is_empty() {
            return Err(Error::input("there are no graphs to draw"));
        } else if graphs.len() > self.most_graphs {
            return Err(too_many(&self.input, self.most_graphs));
        }
        for group in graphs.chunk_by(|one, other| one.context() == other.context()) {
            let setup = &group[0].context().0;
            let (entries, header) =
                (Entries::new(setup.model()), Header::of(group[0].process(), setup));
            styles.add(setup.model());
            if chosen.last().is_none_or(|(last, _)| *last != header) {
                chosen.push((header, Vec::new()));
            }
            for graph in group {
                let graph = entries.routed(graph);
                chosen
                    .last_mut()
                    .into_iter()
                    .filter(|(_, own)| !self.is_repeat(own, graph.topology))
                    .for_each(|(_, own)| own.push(graph.clone()));
            }
        }
        self.render(extension, &chosen, &mut Artist::new(styles))
    }

    /// Writes what [`Export::draw`] gives. A failure leaves an earlier output as it was.
    pub fn write(&self, graphs: &[OwnedGraph]) -> Result<()> {
        write_together(vec![(Destination::File(self.output.clone()), self.draw(graphs)?)])
    }

    /// Reads, draws and writes. A failure leaves an earlier output as it was.
    pub fn run(&self) -> Result<Exported> {
        let extension = self.extension()?;
        let destination = Destination::File(self.output.clone());
        let inputs = || [&self.input].into_iter().chain(&self.other_parts);
        destination.check(inputs())?;
        let (styles, (chosen, damage), doubts) = if !self.other_parts.is_empty()
            || (families_at(&self.input).is_none() && Parts::are_at(&self.input))
        {
            let parts = if self.as_stored {
                Parts::open_as_stored(inputs())
            } else {
                Parts::open(inputs())
            }?;
            let faults = parts.known_fault().map(Error::input).into_iter().collect();
            (Styles::of(parts.setups[0].model()), (self.choose_from_parts(&parts)?, None), faults)
        } else {
            let (mut input, styles) = Input::open(&self.input)?;
            (styles, self.choose(&mut input)?, input.warnings().to_vec())
        };
        let mut artist = Artist::new(styles);
        let graphs = chosen.iter().map(|(_, graphs)| graphs.len()).sum();
        if graphs == 0 {
            return Err(damage.unwrap_or_else(|| {
                Error::input(format!(
                    "{} has none of the graphs that were asked for",
                    self.input.display()
                ))
            }));
        }
        if let Some(damage) = damage.clone().filter(|_| !self.as_stored) {
            return Err(damage.with_help("--as-stored draws the graphs before this place"));
        }
        let bytes = self.render(&extension, &chosen, &mut artist)?;
        write_together(vec![(destination, bytes)])?;
        let warnings = artist.styles.warning.into_iter().chain(doubts).chain(damage);
        Ok(Exported { graphs, warnings: warnings.collect() })
    }

    fn choose_from_parts(&self, parts: &Parts) -> Result<Chosen> {
        let (entries, mut chosen, mut total) =
            (Entries::new(parts.setups[0].model()), Chosen::new(), 0);
        let mut ranges = self.graphs.clone().map_or(vec![1..=u64::MAX], |numbers| numbers.0);
        ranges.sort_by_key(|range| *range.start());
        for (number, setup) in (1..)
            .zip(&parts.setups)
            .filter(|(number, _)| self.process.is_none_or(|it| it == *number as u64))
        {
            let mut graphs = Vec::<Graph>::new();
            for range in &ranges {
                let first = graphs.last().map_or(0, |last| last.number + 1).max(*range.start());
                let mut last = None;
                parts.for_each_owned(number, first..=*range.end(), |graph| {
                    let topology = graph.record.topology;
                    if !self.topologies
                        || (last.replace(topology) != Some(topology)
                            && !self.is_repeat(&graphs, topology))
                    {
                        graphs.push(entries.routed(&graph));
                        total += 1;
                    }
                    if total > self.most_graphs {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?;
                if total > self.most_graphs {
                    return Err(too_many(&self.input, self.most_graphs));
                }
            }
            if !graphs.is_empty() {
                chosen.push((Header::of(number, setup), graphs));
            }
        }
        Ok(chosen)
    }

    /// The graphs before any damage, and the damage.
    fn choose(&self, input: &mut Input) -> Result<(Chosen, Option<Error>)> {
        let last = self
            .graphs
            .iter()
            .flat_map(|numbers| &numbers.0)
            .map(|range| *range.end())
            .max()
            .unwrap_or(u64::MAX);
        let (mut chosen, mut header, mut total) = (Chosen::new(), None, 0);
        let mut is_wanted = false;
        for entry in input {
            match entry {
                Err(damage) => return Ok((chosen, Some(damage))),
                Ok(Entry::Process(_)) if self.process.is_some() && !chosen.is_empty() => break,
                Ok(Entry::Process(found)) => {
                    (is_wanted, header) =
                        (self.process.is_none_or(|number| number == found.number), Some(found))
                }
                Ok(Entry::Graph(graph)) if is_wanted => {
                    if self.process.is_some() && graph.number > last {
                        break;
                    } else if header.is_none()
                        && chosen.last().is_some_and(|(_, own)| self.is_repeat(own, graph.topology))
                    {
                        continue;
                    } else if self.graphs.as_ref().is_none_or(|numbers| {
                        numbers.0.iter().any(|range| range.contains(&graph.number))
                    }) {
                        total += 1;
                        if total > self.most_graphs {
                            return Err(too_many(&self.input, self.most_graphs));
                        }
                        chosen.extend(header.take().map(|header| (header, Vec::new())));
                        chosen
                            .last_mut()
                            .into_iter()
                            .for_each(|(_, graphs)| graphs.push(graph.clone()));
                    }
                }
                Ok(Entry::Graph(_)) => {}
            }
        }
        Ok((chosen, None))
    }

    fn render(&self, extension: &str, chosen: &Chosen, artist: &mut Artist) -> Result<Vec<u8>> {
        let look = Look {
            internal_names: self.internal_names,
            titles: self.titles,
            node_numbers: false,
            momenta: self.momenta,
            keeps_sides: self.fixed_sides,
        };
        let mut draw = |header: &Header, graphs: &[Graph]| {
            let title = title(header, &artist.styles);
            let picture = |graph| interrupt::check().map(|()| artist.picture(header, graph, look));
            Ok((title, graphs.iter().map(picture).collect::<Result<Vec<_>>>()?))
        };
        let most = chosen.iter().map(|(_, graphs)| graphs.len()).max().unwrap_or(1);
        let columns = self.columns.min(most);
        let has_fault = chosen.iter().any(|(header, _)| header.value(KNOWN_FAULT).is_some());
        let with_heading = has_fault || (self.titles && (most > 1 || chosen.len() > 1));
        if ["tex", "tikz", "html"].contains(&extension) {
            let processes: Vec<_> = chosen
                .iter()
                .map(|(header, graphs)| draw(header, graphs))
                .collect::<Result<_>>()?;
            let name = self.input.file_name().unwrap_or_default().to_string_lossy();
            return Ok(match extension {
                "tex" => tikz::document(&processes, self.columns),
                "tikz" => tikz::fragment(&processes),
                _ => svg::html(&name, &processes, self.columns),
            }
            .into());
        }
        let on_page = if extension == "svg" { most } else { self.columns.pow(2) };
        let pages = chosen.iter().flat_map(|(header, graphs)| {
            graphs.chunks(on_page).map(move |graphs| (header, graphs))
        });
        let pages: Vec<Scene> = pages
            .map(|(header, graphs)| {
                let (title, pictures) = draw(header, graphs)?;
                Ok(sheet(with_heading.then_some(&title), &pictures, columns))
            })
            .collect::<Result<_>>()?;
        match extension {
            "pdf" => {
                pdf::document(&pages).map_err(|cause| Error::writing(self.output.display(), &cause))
            }
            "ps" => Ok(postscript::document(&pages).into()),
            _ => Ok(svg::element(&stacked(pages)).into()),
        }
    }
}

fn too_many(input: &Path, most: usize) -> Error {
    Error::input(format!("more than {most} graphs of {} would be drawn", input.display()))
        .with_help("choose some with --graphs and --process, or raise --max-graphs")
}
