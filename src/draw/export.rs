//! Draws chosen graphs into a file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::artist::{Artist, Look};
use super::captions::title;
use super::input::Input;
use super::numbers::GraphNumbers;
use super::render::Document;
use super::sectors::families_at;
use super::style::Styles;
use crate::engine::{OwnedGraph, check_threads, default_threads, thread_pool};
use crate::error::{Error, Result};
use crate::format::grf::{Entries, Entry, Graph, Header};
use crate::job::{Destination, Parts, write_together};
use crate::process::KNOWN_FAULT;
use crate::syntax::unknown;

const EXTENSIONS: [&str; 5] = ["ps", "pdf", "svg", "tex", "html"];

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
    /// Whether a graph with several cuts is drawn once for each.
    pub each_cut: bool,
    /// The number of workers.
    pub threads: usize,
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
            each_cut: false,
            threads: default_threads(),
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
        check_threads(self.threads)?;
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
        self.render(extension, &chosen, &Artist::new(styles))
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
        let artist = Artist::new(styles);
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
        let has_cuts =
            chosen.iter().flat_map(|(_, graphs)| graphs).any(|graph| !graph.cuts.is_empty());
        let idle = (self.each_cut && !has_cuts)
            .then(|| Error::input("--each-cut has no effect here: the graphs have no cuts"));
        let bytes = self.render(&extension, &chosen, &artist)?;
        write_together(vec![(destination, bytes)])?;
        let warnings = artist.styles.warning.into_iter().chain(doubts).chain(damage).chain(idle);
        Ok(Exported { graphs, warnings: warnings.collect() })
    }

    fn choose_from_parts(&self, parts: &Parts) -> Result<Chosen> {
        let (entries, mut chosen, mut total) =
            (Entries::new(parts.setups[0].model()), Chosen::new(), 0);
        let ranges = self.graphs.clone().unwrap_or_else(GraphNumbers::all).ascending();
        for (number, setup) in (1..)
            .zip(&parts.setups)
            .filter(|(number, _)| self.process.is_none_or(|it| it == *number as u64))
        {
            let mut graphs = Vec::<Graph>::new();
            for range in &ranges {
                let mut last = None;
                parts.for_each_owned(number, range.clone(), |graph| {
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
        let (process, numbers) = (self.process, self.graphs.clone());
        let last = numbers
            .iter()
            .flat_map(GraphNumbers::ranges)
            .map(|range| *range.end())
            .max()
            .unwrap_or(u64::MAX);
        // The graphs after the last one of a chosen process end the reading, so they are not skipped.
        input.may_skip(move |own, number| match process {
            Some(process) if own != process => own > process,
            _ => {
                (process.is_some() && number > last)
                    || numbers.as_ref().is_none_or(|own| own.contains(number))
            }
        });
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
                    } else if self
                        .graphs
                        .as_ref()
                        .is_none_or(|numbers| numbers.contains(graph.number))
                    {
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

    fn render(&self, extension: &str, chosen: &Chosen, artist: &Artist) -> Result<Vec<u8>> {
        let look = Look {
            internal_names: self.internal_names,
            titles: self.titles,
            momenta: self.momenta,
            keeps_sides: self.fixed_sides,
            ..Look::default()
        };
        let count: usize = chosen.iter().map(|(_, graphs)| graphs.len()).sum();
        let pool = thread_pool(self.threads.clamp(1, count.max(1)))?;
        let mut processes = Vec::new();
        for (header, graphs) in chosen {
            let mut figures = Vec::new();
            for graph in graphs {
                if self.each_cut && !graph.cuts.is_empty() {
                    figures.extend(
                        (0..graph.cuts.len()).map(|cut| (graph, Look { cut: Some(cut), ..look })),
                    );
                } else {
                    figures.push((graph, look));
                }
            }
            processes
                .push((title(header, &artist.styles), artist.pictures(header, &figures, &pool)?));
        }
        let has_fault = chosen.iter().any(|(header, _)| header.value(KNOWN_FAULT).is_some());
        let has_several = processes.iter().flat_map(|(_, pictures)| pictures).nth(1).is_some();
        let document = Document {
            name: &self.input.file_name().unwrap_or_default().to_string_lossy(),
            processes: &processes,
            columns: self.columns,
            has_headings: has_fault || (self.titles && has_several),
        };
        document.bytes(extension, &pool)
    }
}

fn too_many(input: &Path, most: usize) -> Error {
    Error::input(format!("more than {most} graphs of {} would be drawn", input.display()))
        .with_help("choose some with --graphs and --process, or raise --max-graphs")
}
