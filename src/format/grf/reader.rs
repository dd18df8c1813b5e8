//! The streaming `.grf` reader.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::node::{self, ParticleNames};
use super::scanner::Scanner;
use super::{Entry, Graph, Header, Leg};
use crate::error::{Error, Result};
use crate::syntax::text;
use crate::syntax::text::decompressed;

/// Other generators' graphs may be larger than ours.
pub(in crate::format) const MOST_NODES: usize = 128;
pub(in crate::format) const MOST_LINES: usize = 256;
const MOST_HEADER_STATEMENTS: usize = 10_000;
const MOST_WARNINGS: usize = 20;

/// The statements that give a file its structure. Any other is skipped.
#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Graph,
    Sfactor,
    Vertex,
    Vend,
    Gend,
    Gtype,
    Multiplicity,
    Process,
    External,
    Eend,
    Pend,
    End,
    Model,
    Version,
    /// A node or an external particle, which begins with its number.
    Numbered,
    /// The `...` by which the paper leaves graphs out.
    Elision,
    Other,
}

const KEYWORDS: [(&str, Keyword); 14] = [
    ("Graph", Keyword::Graph),
    ("Sfactor", Keyword::Sfactor),
    ("Vertex", Keyword::Vertex),
    ("Vend", Keyword::Vend),
    ("Gend", Keyword::Gend),
    ("Gtype", Keyword::Gtype),
    ("Multiplicity", Keyword::Multiplicity),
    ("Process", Keyword::Process),
    ("External", Keyword::External),
    ("Eend", Keyword::Eend),
    ("Pend", Keyword::Pend),
    ("End", Keyword::End),
    ("Model", Keyword::Model),
    ("Version", Keyword::Version),
];

/// Reads a `.grf` in constant memory, as an iterator of entries that ends at the first error.
///
/// It takes plain, gzip and Zstandard files, in the paper's dialect and in later GRACE's.
pub struct Reader<'a> {
    scanner: Scanner<'a>,
    keyword: Keyword,
    model: Option<String>,
    /// The file name and the digest of the model's card.
    pub(super) card: Option<[String; 2]>,
    /// The other statements before the first process, which say how the model was loaded.
    pub(super) preamble: Header,
    names: ParticleNames,
    warnings: Vec<Error>,
    /// Later GRACE states a version, and does not count graphs in `Pend`.
    has_version: bool,
    has_elision: bool,
    process: Option<Progress>,
    is_over: bool,
}

/// What has been read so far of the current process.
#[derive(Default)]
struct Progress {
    number: u64,
    externals: usize,
    graphs: u64,
    last_number: u64,
    topology: u64,
    last_shape: Vec<usize>,
}

impl Reader<'static> {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        Self::new(File::open(path).map_err(|cause| Error::reading(&name, &cause))?, &name)
    }
}

impl<'a> Reader<'a> {
    /// Reads up to the first process. `name` appears in messages.
    pub fn new(input: impl Read + Send + 'a, name: &str) -> Result<Self> {
        let mut input = decompressed(input)
            .map(text::transcoded)
            .map_err(|cause| Error::reading(name, &cause))?;
        let mut start = Vec::new();
        // The scanner meets any damage again, and knows its place.
        input.by_ref().take(1024).read_to_end(&mut start).ok();
        let head = String::from_utf8_lossy(&start).into_owned();
        let scanner = Scanner::new(Box::new(std::io::Cursor::new(start).chain(input)), name);
        let card = head.lines().take(3).find_map(|line| line.strip_prefix(super::layout::CARD));
        let card = card.unwrap_or_default().trim_end();
        let card = card.split_once(' ').map(|(digest, name)| [name, digest].map(str::to_owned));
        let names = ParticleNames::default();
        let warnings = Vec::new();
        let mut reader = Self {
            scanner,
            keyword: Keyword::Other,
            model: None,
            card,
            preamble: Header::default(),
            names,
            warnings,
            has_version: false,
            has_elision: false,
            process: None,
            is_over: false,
        };
        loop {
            match reader.advance()? {
                Keyword::Model => reader.model = Some(reader.value().trim_matches('"').to_owned()),
                Keyword::Version => reader.has_version = true,
                Keyword::Other if reader.preamble.statements.len() < MOST_HEADER_STATEMENTS => {
                    reader.preamble.statements.push(reader.scanner.statement.clone());
                }
                Keyword::Other => {}
                _ => return Ok(reader),
            }
        }
    }

    /// The model that the file names.
    pub fn model(&self) -> Option<&str> {
        self.model.as_deref()
    }

    /// What was doubtful so far, such as graphs that were taken out of a process.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Moves to the next statement, and returns its keyword.
    fn advance(&mut self) -> Result<Keyword> {
        if !self.scanner.advance()? {
            return Err(self
                .scanner
                .error("the file ends without `End`: it is cut short, or not a .grf file"));
        }
        Ok(self.classify())
    }

    fn classify(&mut self) -> Keyword {
        let statement = &self.scanner.statement;
        self.keyword = if statement.starts_with(|letter: char| letter.is_ascii_digit()) {
            Keyword::Numbered
        } else if statement.starts_with("...") {
            Keyword::Elision
        } else {
            let key = statement.split('=').next().unwrap_or_default().trim_end();
            KEYWORDS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(key))
                .map_or(Keyword::Other, |&(_, keyword)| keyword)
        };
        self.keyword
    }

    fn value(&self) -> &str {
        self.scanner.statement.split_once('=').map_or("", |(_, value)| value.trim_start())
    }

    fn number<T: FromStr>(&self) -> Result<T> {
        self.value()
            .parse()
            .map_err(|_| self.scanner.error("this statement needs a whole number in its range"))
    }

    fn numbers(&self, expected: &str) -> Result<Vec<u32>> {
        let words = self.value().trim_matches(['{', '}']).split(',');
        words.map(|word| word.trim().parse().map_err(|_| self.misplaced(expected))).collect()
    }

    fn misplaced(&self, expected: &str) -> Error {
        self.scanner.error(format!("expected {expected}: the file is damaged here"))
    }

    /// Reads the next entry, from the current statement on. Reading a graph stops at its `Gend`, so
    /// that damage after it does not lose the graph.
    fn entry(&mut self) -> Result<Option<Entry>> {
        loop {
            match (self.keyword, self.process.is_some()) {
                (Keyword::Process, false) => {
                    return self.header().map(|header| Some(Entry::Process(header)));
                }
                (Keyword::Graph, true) => match self.graph()? {
                    Some(graph) => return Ok(Some(Entry::Graph(graph))),
                    None => continue,
                },
                (Keyword::Elision, _) => {
                    self.has_elision = true;
                    self.scanner.statement =
                        self.scanner.statement.trim_start_matches(['.', ' ']).to_owned();
                    self.classify();
                    continue;
                }
                (Keyword::Pend, true) => self.end_process()?,
                (Keyword::End, false) if self.scanner.advance()? => {
                    return Err(self.misplaced("nothing after `End`"));
                }
                (Keyword::End, false) => return Ok(None),
                (Keyword::Other | Keyword::Version | Keyword::Model, _) => {}
                (_, true) => return Err(self.misplaced("`Graph` or `Pend`")),
                (_, false) => return Err(self.misplaced("`Process` or `End`")),
            }
            self.advance()?;
        }
    }

    fn header(&mut self) -> Result<Header> {
        let mut header = Header { number: self.number()?, ..Header::default() };
        let mut stated = None;
        let mut is_listed = false;
        loop {
            match self.advance()? {
                Keyword::External if stated.is_none() => stated = Some(self.number::<usize>()?),
                Keyword::Numbered if !is_listed && header.externals.len() < MOST_NODES => {
                    let (side, name) = self.value().split_once([' ', '\t']).unwrap_or_default();
                    let side = side
                        .parse()
                        .map_err(|_| self.misplaced("`initial` or `final` and a particle"))?;
                    header.externals.push((side, name.trim().to_owned()));
                }
                Keyword::Eend if stated == Some(header.externals.len()) => is_listed = true,
                Keyword::Other if header.statements.len() < MOST_HEADER_STATEMENTS => {
                    if !self.scanner.statement.is_empty() {
                        header.statements.push(self.scanner.statement.clone());
                    }
                }
                Keyword::Other | Keyword::Version | Keyword::Model => {}
                _ if is_listed => break,
                _ => return Err(self.misplaced("`External`, that many particles, and `Eend`")),
            }
        }
        self.process = Some(Progress {
            number: header.number,
            externals: header.externals.len(),
            ..Progress::default()
        });
        Ok(header)
    }

    /// Reads a graph, or returns `None` if the file leaves it out with `...`.
    fn graph(&mut self) -> Result<Option<Graph>> {
        let mut graph = Graph { number: self.number()?, ..Graph::default() };
        let mut vertices = None::<usize>;
        let mut topology = None;
        loop {
            match self.advance()? {
                Keyword::Numbered => {
                    let node = node::parse(&self.scanner.statement, &mut self.names);
                    let (number, node) = node.ok_or_else(|| {
                        self.misplaced("a node such as `4={1[electron], 2[positron]}`")
                    })?;
                    if number != graph.nodes.len() || number >= MOST_NODES {
                        return Err(self.misplaced(&format!(
                            "node {} of at most {MOST_NODES}",
                            graph.nodes.len()
                        )));
                    }
                    graph.nodes.push(node);
                }
                Keyword::Sfactor if graph.sfactor == 0 => graph.sfactor = self.number()?,
                Keyword::Multiplicity => graph.multiplicity = Some(self.number()?),
                Keyword::Gtype => topology = Some(self.number()?),
                Keyword::Vertex if vertices.is_none() => vertices = Some(self.number()?),
                Keyword::Other if self.scanner.statement.starts_with("Cut=") => {
                    graph.cuts.push(self.numbers("a cut such as `Cut={5,6}`")?);
                }
                Keyword::Other if self.scanner.statement.starts_with("Choice=") => {
                    graph.choices = self.numbers("a list such as `Choice={1,2}`")?;
                }
                Keyword::Vend | Keyword::Other => {}
                Keyword::Elision => return Ok(None),
                Keyword::Gend => break,
                _ => return Err(self.misplaced(&format!("the rest of graph {}", graph.number))),
            }
        }
        self.keyword = Keyword::Other;
        let process = self.process.get_or_insert_default();
        let externals = vertices.and_then(|vertices| graph.nodes.len().checked_sub(vertices));
        graph.externals = externals.unwrap_or(usize::MAX);
        let fits =
            graph.externals == process.externals || (self.has_elision && externals.is_some());
        let shape = if fits {
            shape(&graph)
        } else {
            Err("does not have the stated numbers of external legs and vertices")
        };
        let shape =
            shape.map_err(|fault| self.scanner.error(format!("graph {} {fault}", graph.number)))?;
        process.topology += u64::from(shape != process.last_shape);
        process.graphs += 1;
        process.last_number = graph.number;
        process.last_shape = shape;
        Ok(Some(Graph { topology: topology.unwrap_or(process.topology), ..graph }))
    }

    /// Checks the number in `Pend`, which may count the graphs or repeat the number of the process.
    fn end_process(&mut self) -> Result<()> {
        let Progress { number, graphs, last_number, .. } = self.process.take().unwrap_or_default();
        let stated =
            if self.has_version || self.value().is_empty() { graphs } else { self.number()? };
        let mismatch = || {
            self.scanner.error(format!(
                "process {number} has {graphs} graphs, but its `Pend` says {stated}"
            ))
        };
        if stated != graphs && stated != number {
            if stated != last_number && !self.has_elision {
                return Err(mismatch());
            }
            if self.warnings.len() < MOST_WARNINGS {
                self.warnings.push(mismatch());
            }
        }
        Ok(())
    }
}

/// The loops of each node and the nodes of each line, or what is wrong with the graph.
fn shape(graph: &Graph) -> Result<Vec<usize>, &'static str> {
    let lines = graph.lines();
    let ends = graph.nodes.iter().map(|node| node.legs.len()).sum::<usize>();
    let number = |[(_, leg), _]: &[(usize, &Leg); 2]| leg.line;
    let is_paired = lines.iter().all(|[(_, one), (_, other)]| one.line == other.line)
        && lines.windows(2).all(|pair| number(&pair[0]) != number(&pair[1]));
    if graph.sfactor == 0 {
        Err("has no `Sfactor`")
    } else if ends % 2 == 1 || !is_paired {
        Err("has a line that does not have two ends")
    } else if lines.len() > MOST_LINES {
        Err("has more lines than the limit of 256")
    } else if graph.nodes.len() != 1
        && graph.nodes.iter().map(|node| node.legs.len()).min().unwrap_or(0) == 0
    {
        Err("has no nodes, or one without legs")
    } else if graph.nodes[..graph.externals].iter().any(|node| node.legs.len() != 1) {
        Err("has an external node that does not have one leg")
    } else {
        let loops = graph.nodes.iter().map(|node| node.loops as usize);
        Ok(loops.chain(lines.iter().flatten().map(|&(node, _)| node)).collect())
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        let entry = if self.is_over { None } else { self.entry().transpose() };
        self.is_over = !matches!(entry, Some(Ok(_)));
        entry
    }
}
