//! The graphs of a `.grf` or of `jsonl`, one after the other, as the generator gives them.

use std::collections::VecDeque;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Entry;
use super::loading::Loaded;
use super::resolver::Resolver;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::format::Listing;
use crate::model::{Dialect, Model};
use crate::process::KNOWN_FAULT;

/// The graphs of a `.grf` or of `jsonl` as the generator gives them, with momenta, vertices and fermion lines.
/// It ends at the first error.
pub struct Graphs {
    reader: Listing,
    name: String,
    resolver: Resolver,
    /// Whether the graphs are wanted even if they may not be those of their run.
    is_as_stored: bool,
    /// What may be wrong with the graphs, if they are wanted all the same.
    doubt: Option<String>,
    /// The graphs that have been read and checked, and not yet handed on.
    checked: VecDeque<OwnedGraph>,
    /// The graph after the checked ones, if it has been read.
    ahead: Option<Result<OwnedGraph>>,
    has_failed: bool,
}

impl Graphs {
    /// Opens a file. By default the model is the one that the file names, which is looked for
    /// beside it first. Any model gets the card and the options that the file states, and must not
    /// contradict them.
    pub fn open(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        Self::open_with(path.as_ref(), model, false)
    }

    /// As [`Graphs::open`], but does without a lost card, takes the first vertex where several fit,
    /// and accepts a known fault. The header of any file that the graphs go into records the doubt.
    pub fn open_as_stored(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        Self::open_with(path.as_ref(), model, true)
    }

    fn open_with(path: &Path, given: Option<Model>, is_as_stored: bool) -> Result<Self> {
        let reader = Listing::open(path)?;
        let Loaded { model, difference } = reader.load_model(path, given)?;
        let mut graphs = Self {
            reader,
            name: path.display().to_string(),
            resolver: Resolver::new(model, is_as_stored),
            is_as_stored,
            doubt: None,
            checked: VecDeque::new(),
            ahead: None,
            has_failed: false,
        };
        if let Some(difference) = difference {
            graphs.doubt(&difference, "give the model that it was made with")?;
        }
        Ok(graphs)
    }

    /// What may be wrong with the graphs so far, in a file that was opened as stored. If nothing
    /// is, the warning says whether graphs were taken out of the file.
    pub fn warning(&self) -> Option<String> {
        let guess = self.resolver.guess.as_ref().map(|vertex| {
            format!("{} cannot tell the vertex {vertex} from another, so its graphs may have the wrong one", self.name)
        });
        self.doubt
            .clone()
            .or(guess)
            .or_else(|| {
                let has_families = matches!(&self.reader, Listing::Jsonl(reader) if reader.has_families);
                has_families.then(|| {
                    format!("{} was written with families, but its graphs are read with the plain routing and no integrals; parts keep those", self.name)
                })
            })
            .or_else(|| self.reader.warnings().first().map(Error::to_string))
    }

    /// Notes a fault if the graphs are wanted as stored, and fails with it otherwise.
    fn doubt(&mut self, fault: &str, remedy: &str) -> Result<()> {
        let message = format!("{} {fault}", self.name);
        if !self.is_as_stored {
            return Err(Error::input(message).with_help(format!(
                "{remedy}, or give --as-stored to take the graphs as they are"
            )));
        }
        self.doubt.get_or_insert(message);
        Ok(())
    }

    fn read(&mut self) -> Result<Option<OwnedGraph>> {
        while let Some(entry) = self.reader.next() {
            match entry? {
                Entry::Process(header) => {
                    if let Some(fault) = header.value(KNOWN_FAULT) {
                        self.doubt(&format!("records the known fault `{fault}`"), "run it again")?;
                    }
                    self.resolver.begin_process(header);
                }
                Entry::Graph(graph) => {
                    let place = format_args!("graph {} of {}", graph.number, self.name);
                    return self
                        .resolver
                        .resolve(&graph)
                        .map(Some)
                        .map_err(|error| error.while_doing(place));
                }
            }
        }
        Ok(None)
    }

    /// Adds the next graph to those that are checked, if there is one.
    ///
    /// A file need not say that its run kept vertices apart which the model shows as one. It then
    /// lists such a graph several times, among the neighbours that have the same lines. So those
    /// neighbours are compared before any of them is handed on.
    fn check_more(&mut self) -> Result<()> {
        let first = match self.ahead.take() {
            Some(ahead) => Some(ahead?),
            None => self.read()?,
        };
        let Some(first) = first else { return Ok(()) };
        self.checked.push_back(first.clone());
        if !has_merged_vertex(&first) {
            return Ok(());
        }
        let mut seen = FxHashSet::from_iter([first.record.vertices.clone()]);
        loop {
            match self.read().transpose() {
                Some(Ok(next)) if has_same_lines(&first, &next) => {
                    if !seen.insert(next.record.vertices.clone()) {
                        let fault = format!(
                            "repeats a graph as its graph {}, so it was made with --split-vertices",
                            next.record.number
                        );
                        self.doubt(&fault, "write it again")?;
                    }
                    self.checked.push_back(next);
                }
                other => {
                    self.ahead = other;
                    return Ok(());
                }
            }
        }
    }
}

/// Whether one of its vertices stands for several of a UFO, whose names it has joined by `+`.
fn has_merged_vertex(graph: &OwnedGraph) -> bool {
    let setup = &graph.context().0;
    let is_merged = |&id| setup.vertex(id).name.contains('+');
    setup.model().dialect() == Some(Dialect::Ufo) && graph.record.vertices.iter().any(is_merged)
}

fn has_same_lines(one: &OwnedGraph, other: &OwnedGraph) -> bool {
    let (one, other) = (&one.record, &other.record);
    one.process == other.process && one.shape == other.shape && one.particles == other.particles
}

impl Iterator for Graphs {
    type Item = Result<OwnedGraph>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.checked.is_empty()
            && !self.has_failed
            && let Err(error) = self.check_more()
        {
            self.checked.clear();
            self.has_failed = true;
            return Some(Err(error));
        }
        self.checked.pop_front().map(Ok)
    }
}
