//! Reading and writing GRACE's `.grf` files, one graph at a time.
//!
//! ```
//! use feyngrc::grf::{Entry, Reader};
//!
//! let text = "Model=\"phi3.mdl\"; Process=1; External=1; 0= initial phi; Eend; Loop=1;
//!     Graph=1; Sfactor=2; Vertex=1; 0={1[phi]}; 1={1[phi], 2[phi], 2[phi]}; Vend; Gend;
//!     Pend=1; End=1;";
//! let mut factors = Vec::new();
//! for entry in Reader::new(text.as_bytes(), "tadpole.grf")? {
//!     if let Entry::Graph(graph) = entry? {
//!         factors.push(graph.sfactor);
//!     }
//! }
//! assert_eq!(factors, [2]);
//! # Ok::<(), feyngrc::Error>(())
//! ```

mod alike;
mod entries;
mod facts;
mod layout;
mod loading;
mod momenta;
mod node;
mod options;
mod outline;
mod printer;
mod reader;
mod resolver;
mod scanner;
mod stream;
mod writer;

use std::sync::Arc;

pub(crate) use entries::Entries;
pub(crate) use facts::{Facts, VertexFacts, color_sum};
pub(crate) use loading::{Loaded, ModelStatement};
pub(crate) use momenta::Momenta;
pub(super) use printer::Grf;
pub use reader::Reader;
pub(super) use reader::{MOST_LINES, MOST_NODES};
pub(crate) use resolver::resolved;
pub use stream::Graphs;
pub use writer::Writer;

use crate::process::Side;

/// The name of the particle on each leg of a topology.
pub(crate) const UNASSIGNED: &str = "undef";

/// What a file holds: each process, followed by its graphs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The beginning of a process.
    Process(Header),
    /// A graph of the latest process.
    Graph(Graph),
}

/// The description of a process.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The number that the file gives it.
    pub number: u64,
    /// The external particles, which are the first nodes of each graph.
    pub externals: Vec<(Side, String)>,
    /// Orders and options as written, such as `Loop=1`.
    pub statements: Vec<String>,
}

impl Header {
    /// The value of the statement with this key, whatever its case.
    pub(crate) fn value(&self, key: &str) -> Option<&str> {
        let mut pairs = self.statements.iter().filter_map(|statement| statement.split_once('='));
        pairs.find(|(own, _)| own.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
    }

    /// Whether its vertices with loops are blobs, and not counter terms.
    pub(crate) fn has_blobs(&self) -> bool {
        self.value("Expand").is_some_and(|answer| answer.eq_ignore_ascii_case("No"))
    }
}

/// One graph as a file states it. Each of its lines has exactly two ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Graph {
    /// The number that the file gives it.
    pub number: u64,
    /// Its `Gtype`, or else a number that grows by one whenever the topology changes.
    pub topology: u64,
    /// The signed symmetry factor.
    pub sfactor: i64,
    /// The size of its class, if external legs were symmetrized.
    pub multiplicity: Option<u64>,
    /// The number of external legs.
    pub externals: usize,
    /// The external legs, then the vertices.
    pub nodes: Vec<Node>,
    /// The numbers of the lines of each of its cuts.
    pub cuts: Vec<Vec<u32>>,
    /// For each vertex, which of the model's it is among those that fit its node, counted from 1.
    /// Empty where the file does not say.
    pub(crate) choices: Vec<u32>,
    /// Only `jsonl` has these.
    pub(crate) facts: Option<Box<Facts>>,
}

/// An external leg or a vertex.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The loops inside a counter term or a blob.
    pub loops: u32,
    /// The order in each coupling. Empty where the file gives none.
    pub orders: Vec<i32>,
    /// The ends of lines at this node, in the order in which the file lists them.
    pub legs: Vec<Leg>,
}

/// One end of a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leg {
    /// The line's number, from 1.
    pub line: u32,
    /// The particle that enters the node, or `undef`.
    pub particle: Arc<str>,
    /// The momentum that enters the node. Only `jsonl` and families give it, at one end of each
    /// line.
    pub(crate) momentum: Option<Arc<str>>,
}

impl Graph {
    /// Each line's two ends, as a node's index and its leg, in the order of the lines' numbers.
    pub fn lines(&self) -> Vec<[(usize, &Leg); 2]> {
        let ends = self
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(index, node)| node.legs.iter().map(move |leg| (index, leg)));
        let mut ends: Vec<_> = ends.collect();
        ends.sort_by_key(|(_, leg)| leg.line);
        ends.as_chunks().0.to_vec()
    }
}
