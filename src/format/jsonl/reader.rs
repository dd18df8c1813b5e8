//! Reads `jsonl` as the entries of a `.grf`, with the momenta that it states.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny, MapAccess, Visitor};

use crate::error::{Error, Place, Result};
use crate::format::grf::{
    Entry, Facts, Graph, Header, Leg, MOST_LINES, MOST_NODES, Node, UNASSIGNED, VertexFacts,
    color_sum,
};
use crate::process::Side;

const MOST_RECORD_BYTES: u64 = 256 << 20;
const BUFFER_BYTES: usize = 1 << 18;

#[derive(Deserialize)]
struct HeaderRecord {
    format: String,
    version: u32,
    model: String,
    couplings: Vec<String>,
    processes: Vec<ProcessRecord>,
    #[serde(default)]
    particles: Vec<ParticleRecord>,
    restriction: Option<String>,
    families: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct ProcessRecord {
    process: u64,
    initial: Vec<String>,
    r#final: Vec<String>,
    loops: u32,
    options: String,
    #[serde(default)]
    color_basis: Vec<String>,
}

#[derive(Deserialize)]
struct MassRecord {
    zero: bool,
}

#[derive(Deserialize)]
struct ParticleRecord {
    mass: Option<MassRecord>,
    name: String,
    antiparticle: String,
}

/// A record after the header: a graph, or the end of the file.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Record {
    r#type: String,
    process: u64,
    graph: u64,
    topology: u64,
    sfactor: i64,
    multiplicity: Option<u64>,
    nodes: Vec<NodeRecord>,
    lines: Vec<LineRecord>,
    cuts: Vec<CutRecord>,
    id: Option<String>,
    color: Vec<StructureRecord>,
}

#[derive(Deserialize)]
struct StructureRecord {
    terms: Vec<ColorTermRecord>,
}

#[derive(Deserialize)]
struct ColorTermRecord {
    basis: usize,
    factor: String,
    casimirs: Option<String>,
}

#[derive(Deserialize)]
struct CutRecord {
    lines: Vec<u8>,
}

#[derive(Deserialize)]
struct NodeRecord {
    vertex: Option<String>,
    pairs: Option<Vec<[u8; 2]>>,
    #[serde(default)]
    r#loop: u32,
    orders: Option<FxHashMap<String, i32>>,
    particles: Option<Vec<String>>,
    legs: Vec<usize>,
}

#[derive(Deserialize)]
struct LineRecord {
    from: usize,
    to: usize,
    #[serde(deserialize_with = "spelt_momentum")]
    momentum: String,
    particle: Option<String>,
}

/// Reads a momentum's object as a text such as `k1-p2`. A map would lose the order of the terms.
fn spelt_momentum<'de, D: serde::Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    struct Terms;
    impl<'de> Visitor<'de> for Terms {
        type Value = String;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("the coefficient of each momentum")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut terms: A) -> Result<String, A::Error> {
            let mut text = String::new();
            while let Some((name, factor)) = terms.next_entry::<String, i64>()? {
                let size = if factor.unsigned_abs() == 1 {
                    String::new()
                } else {
                    format!("{}*", factor.unsigned_abs())
                };
                text += &format!("{}{size}{name}", if factor < 0 { '-' } else { '+' });
            }
            Ok(if text.is_empty() { "0" } else { text.trim_start_matches('+') }.to_owned())
        }
    }
    input.deserialize_map(Terms)
}

/// Reads `jsonl` in constant memory, as an iterator of entries that ends at the first error.
pub(crate) struct JsonlReader {
    input: BufReader<Box<dyn Read + Send>>,
    name: String,
    line: usize,
    text: Vec<u8>,
    pub model: String,
    /// The name of the model's card.
    pub card: Option<String>,
    pub couplings: Vec<String>,
    pub has_families: bool,
    /// The particles whose masses the header states, each with whether that vanishes.
    pub zero_masses: Vec<(String, bool)>,
    /// If set, the graphs for whose process and number it is false may be passed over unread.
    pub is_wanted: Option<Box<dyn Fn(u64, u64) -> bool + Send>>,
    /// That of each process, by its number.
    color_bases: FxHashMap<u64, Vec<String>>,
    antiparticles: FxHashMap<String, String>,
    /// The processes that have not begun yet.
    headers: VecDeque<Header>,
    /// The number of the current process, which is 0 before the first.
    process: u64,
    /// The number of external legs of the current process.
    externals: usize,
    pending: VecDeque<Entry>,
    /// Whether the `end` record has been read.
    has_ended: bool,
    is_over: bool,
}

impl JsonlReader {
    pub fn new(input: Box<dyn Read + Send>, name: &str) -> Result<Self> {
        let mut reader = Self {
            input: BufReader::with_capacity(BUFFER_BYTES, input),
            name: name.to_owned(),
            line: 0,
            text: Vec::new(),
            model: String::new(),
            card: None,
            couplings: Vec::new(),
            has_families: false,
            zero_masses: Vec::new(),
            is_wanted: None,
            color_bases: FxHashMap::default(),
            antiparticles: FxHashMap::default(),
            headers: VecDeque::new(),
            process: 0,
            externals: 0,
            pending: VecDeque::new(),
            has_ended: false,
            is_over: false,
        };
        let header: HeaderRecord = reader.record()?;
        if header.format != "feyngrc" || header.version != 1 {
            return Err(reader.error(1, "this is not version 1 of feyngrc's jsonl"));
        }
        reader.model = header.model;
        reader.card = header.restriction;
        reader.couplings = header.couplings;
        let masses = header
            .particles
            .iter()
            .filter_map(|own| Some((own.name.clone(), own.mass.as_ref()?.zero)));
        reader.zero_masses = masses.collect();
        reader.has_families = header.families.is_some();
        reader.color_bases =
            header.processes.iter().map(|own| (own.process, own.color_basis.clone())).collect();
        reader.antiparticles = header
            .particles
            .into_iter()
            .map(|particle| (particle.name, particle.antiparticle))
            .collect();
        reader.headers = header
            .processes
            .into_iter()
            .map(|process| stated(process, &reader.couplings))
            .collect();
        Ok(reader)
    }

    fn error(&self, column: usize, message: impl Into<String>) -> Error {
        let start = String::from_utf8_lossy(&self.text[..self.text.len().min(100)]);
        let excerpt = start.trim_end().replace(char::is_control, " ");
        Error::input(message).at(Place {
            file: self.name.clone(),
            line: self.line,
            column,
            marked: 0..excerpt.len(),
            excerpt,
        })
    }

    /// Reads the next line that is not blank, and returns whether there is one.
    fn next_line(&mut self) -> Result<bool> {
        loop {
            self.line += 1;
            self.text.clear();
            match self.input.by_ref().take(MOST_RECORD_BYTES).read_until(b'\n', &mut self.text) {
                Err(cause) => return Err(self.error(1, format!("cannot read on: {cause}"))),
                Ok(0) => return Ok(false),
                Ok(_) if self.text.trim_ascii().is_empty() || self.is_unwanted_graph() => {}
                Ok(_) => return Ok(true),
            }
        }
    }

    /// Whether the line is a whole record that begins as ours do, with the numbers of a graph that is not wanted.
    fn is_unwanted_graph(&self) -> bool {
        let numbers = || {
            let rest = self
                .text
                .trim_ascii_end()
                .strip_suffix(b"}")?
                .strip_prefix(br#"{"type":"graph","process":"#)?;
            let mut fields =
                rest.split(|&byte| byte == b',').map(|field| str::from_utf8(field).ok());
            Some((
                fields.next()??.parse().ok()?,
                fields.next()??.strip_prefix(r#""graph":"#)?.parse().ok()?,
            ))
        };
        let is_wanted = self.is_wanted.as_ref().filter(|_| !self.has_ended);
        is_wanted.is_some_and(|is_wanted| {
            numbers().is_some_and(|(process, graph)| !is_wanted(process, graph))
        })
    }

    fn record<T: DeserializeOwned>(&mut self) -> Result<T> {
        if !self.next_line()? {
            return Err(self.error(1, "the file ends without its `end` record: it is cut short"));
        } else if !matches!(self.text.trim_ascii(), [b'{', _, ..]) {
            return Err(self.error(1, "expected JSON Lines: one object on each line, with no array around them and no comments"));
        }
        serde_json::from_slice(self.text.trim_ascii_end()).map_err(|cause| {
            let words = cause.to_string();
            self.error(
                cause.column().max(1),
                format!(
                    "this is not a record of jsonl: {}",
                    words.rsplit_once(" at line").map_or(&words[..], |(words, _)| words)
                ),
            )
        })
    }

    /// Reads the next record, and adds its entries to those that are pending.
    fn advance(&mut self) -> Result<()> {
        if self.has_ended {
            self.is_over = true;
            return match self.next_line()? {
                true => Err(self.error(
                    1,
                    "this follows the `end` record, and is not read: a file holds one run",
                )),
                false => Ok(()),
            };
        }
        let record: Record = self.record()?;
        match &record.r#type[..] {
            "end" => {
                self.pending.extend(self.headers.drain(..).map(Entry::Process));
                self.has_ended = true;
            }
            "graph" => {
                while self.process != record.process || record.process == 0 {
                    let header = self.headers.pop_front().ok_or_else(|| {
                        self.error(
                            1,
                            "this graph's process is not among those that are still to come",
                        )
                    })?;
                    self.process = header.number;
                    self.externals = header.externals.len();
                    self.pending.push_back(Entry::Process(header));
                }
                let graph = self.graph(&record).ok_or_else(|| {
                    self.error(1, "this graph's nodes and lines do not agree, or are too many")
                })?;
                self.pending.push_back(Entry::Graph(graph));
            }
            _ => {
                return Err(self.error(1, "expected a record of the type `graph` or `end`"));
            }
        }
        Ok(())
    }

    /// The graph that a record states, or `None` if its nodes and lines disagree or are too many.
    fn graph(&self, record: &Record) -> Option<Graph> {
        let externals = self.externals;
        // For each line, whether its start and its end have been met at a node.
        let mut seen = vec![[false; 2]; record.lines.len()];
        let mut nodes = Vec::new();
        for (index, node) in record.nodes.iter().enumerate() {
            let mut legs = Vec::new();
            for (place, &line) in node.legs.iter().enumerate() {
                let LineRecord { from, to, momentum, particle } = record.lines.get(line)?;
                let entering = node.particles.as_ref().and_then(|names| names.get(place));
                // Of a self-loop's two legs, the one that its particle enters by is its end.
                let is_end = *to == index
                    && (*from != index
                        || seen[line][0]
                        || (!seen[line][1] && entering == particle.as_ref()));
                if (!is_end && *from != index)
                    || std::mem::replace(&mut seen[line][usize::from(is_end)], true)
                {
                    return None;
                }
                let backward =
                    || particle.as_ref().map(|name| self.antiparticles.get(name).unwrap_or(name));
                let name = if is_end { particle.as_ref() } else { entering.or_else(backward) };
                legs.push(Leg {
                    line: line as u32 + 1,
                    particle: name.map_or(UNASSIGNED, String::as_str).into(),
                    momentum: is_end.then(|| Arc::from(&momentum[..])),
                });
            }
            let order = |orders: &FxHashMap<String, i32>| {
                self.couplings.iter().map(|name| orders.get(name).copied().unwrap_or(0)).collect()
            };
            nodes.push(Node {
                loops: node.r#loop,
                orders: node.orders.as_ref().map(order).unwrap_or_default(),
                legs,
            });
        }
        let is_whole = seen.iter().all(|ends| *ends == [true; 2])
            && nodes.get(..externals)?.iter().all(|node| node.legs.len() == 1);
        let &Record { graph: number, topology, sfactor, multiplicity, .. } = record;
        let numbers = |cut: &CutRecord| cut.lines.iter().map(|&line| u32::from(line) + 1).collect();
        let cuts = record.cuts.iter().map(numbers).collect();
        let is_within_limits = (1..=MOST_NODES).contains(&nodes.len()) && seen.len() <= MOST_LINES;
        if !is_whole || !is_within_limits || sfactor == 0 {
            return None;
        }
        Some(Graph {
            number,
            topology,
            sfactor,
            multiplicity,
            externals,
            nodes,
            cuts,
            choices: Vec::new(),
            facts: Some(self.facts(record).into()),
        })
    }

    fn facts(&self, record: &Record) -> Facts {
        let vertex = |node: &NodeRecord| {
            Some(VertexFacts { name: node.vertex.clone()?, pairs: node.pairs.clone() })
        };
        let basis = self.color_bases.get(&record.process).map_or(&[][..], Vec::as_slice);
        let sums = record.color.iter().map(|structure| {
            color_sum(structure.terms.iter().map(|term| {
                (
                    term.casimirs.as_deref().unwrap_or(&term.factor),
                    basis.get(term.basis).map_or("?", String::as_str),
                )
            }))
        });
        Facts {
            id: record.id.clone(),
            vertices: record.nodes.iter().filter_map(vertex).collect(),
            colors: sums.collect(),
        }
    }
}

/// The header of a process as a `.grf` has it: the orders first, then the loops, then the other
/// options.
fn stated(process: ProcessRecord, couplings: &[String]) -> Header {
    let statements = process
        .options
        .split(';')
        .map(|statement| statement.trim().to_owned())
        .filter(|statement| !statement.is_empty() && !statement.starts_with("Loop="));
    let is_order = |statement: &String| {
        couplings.iter().any(|name| statement.split(['<', '>', '=']).next() == Some(name))
    };
    let (orders, others): (Vec<String>, Vec<String>) = statements.partition(is_order);
    let sides = [(Side::Initial, process.initial), (Side::Final, process.r#final)];
    Header {
        number: process.process,
        externals: sides
            .into_iter()
            .flat_map(|(side, names)| names.into_iter().map(move |name| (side, name)))
            .collect(),
        statements: [orders, vec![format!("Loop={}", process.loops)], others].concat(),
    }
}

impl Iterator for JsonlReader {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.pending.is_empty() && !self.is_over {
            if let Err(damage) = self.advance() {
                self.is_over = true;
                self.pending.clear();
                return Some(Err(damage));
            }
        }
        self.pending.pop_front().map(Ok)
    }
}
