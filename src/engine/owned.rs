//! A graph that outlives its run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagram::{Diagram, Graph, Particles, Shape, StoredCheck};
use crate::error::{Error, Result};
use crate::family::{Families, Mapping};
use crate::limits;
use crate::model::{Details, Model, ParticleId, Vertex, VertexId};
use crate::process::{Request, Setup};

/// A graph that can be kept and sent to other threads. It takes a few hundred bytes.
#[derive(Clone)]
pub struct OwnedGraph {
    context: Context,
    pub(crate) record: Record,
    /// Those of its mapping. Its bytes do not have them.
    pub(crate) families: Option<Arc<Families>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub process: usize,
    pub number: u64,
    pub topology: u64,
    pub sfactor: i64,
    pub multiplicity: u64,
    pub shape: Vec<u8>,
    /// Along each line. Empty in a topology, as the vertices are.
    pub particles: Vec<ParticleId>,
    pub vertices: Vec<VertexId>,
    pub mapping: Option<Arc<Mapping>>,
}

/// What the graphs of one process share: the process, its model and its counter terms.
#[derive(Clone)]
pub struct Context(pub(crate) Arc<Setup>);

/// Two are equal when one is a clone of the other.
impl PartialEq for Context {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// JSON after its checksum. Users keep these bytes, so a new field needs a default.
fn packed(value: &impl Serialize) -> Vec<u8> {
    let json = serde_json::to_vec(value).unwrap_or_default();
    [&crc32fast::hash(&json).to_le_bytes()[..], &json].concat()
}

fn unpacked<T: for<'a> Deserialize<'a>>(bytes: &[u8]) -> Result<T> {
    let json = bytes
        .split_first_chunk()
        .filter(|(checksum, json)| crc32fast::hash(json).to_le_bytes() == **checksum);
    let contents = json.and_then(|(_, json)| serde_json::from_slice(json).ok());
    contents.ok_or_else(damaged)
}

fn damaged() -> Error {
    Error::input("the bytes of a graph are damaged")
}

impl Record {
    /// `shape` is its own, decoded.
    pub fn view<T>(&self, setup: &Setup, shape: &Shape, look: impl FnOnce(&Graph) -> T) -> T {
        let mut particles = Particles::default();
        for (ends, &particle) in particles.by_line_mut().iter_mut().zip(&self.particles) {
            *ends = setup.ends[usize::from(particle)];
        }
        let Self { number, topology, sfactor, multiplicity, ref vertices, .. } = *self;
        let diagram =
            Diagram { setup, shape, particles: &particles, vertices, sfactor, multiplicity };
        look(&Graph { diagram, number, topology })
    }

    /// A graph that was read from another program's file may have any number of loops.
    fn is_sound(&self, setup: &Setup) -> bool {
        let mut check = StoredCheck::new(setup, limits::LOOPS);
        let lines = Shape::internal_lines(&self.shape) + setup.process.request.externals.len();
        check.begin_shape(&self.shape) == Some([self.particles.len(), self.vertices.len()])
            && check.is_graph(
                self.sfactor,
                self.particles.iter().copied(),
                self.vertices.iter().copied(),
            )
            && self.mapping.as_ref().is_none_or(|mapping| mapping.is_sound(lines))
    }
}

impl Context {
    /// Bytes from which [`Context::from_bytes`] makes it again.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Setup { process, loops, extra, .. } = &*self.0;
        packed(&(process.model(), process.model().details(), &process.request, loops, extra))
    }

    /// Reads what [`Context::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (model, details, request, loops, extra): (
            Model,
            Option<Details>,
            Request,
            u32,
            Vec<Vertex>,
        ) = unpacked(bytes)?;
        let setup =
            model.restored(details).and_then(|model| Setup::restore(&model, request, loops, extra));
        Ok(Self(setup.ok_or_else(damaged)?.into()))
    }
}

impl OwnedGraph {
    /// A copy of a graph of the process with this number, with its place in the families if it has one.
    pub fn new(process: usize, graph: &Graph, mapping: Option<Arc<Mapping>>) -> Self {
        let (diagram, mut shape) = (&graph.diagram, Vec::new());
        diagram.shape.encode(&mut shape);
        let record = Record {
            process,
            number: graph.number,
            topology: graph.topology,
            sfactor: diagram.sfactor,
            multiplicity: diagram.multiplicity,
            shape,
            particles: (0..diagram.shape.lines).filter_map(|line| diagram.particle(line)).collect(),
            vertices: diagram.vertices.to_vec(),
            mapping,
        };
        Self { context: Context(diagram.setup.shared()), record, families: None }
    }

    pub(crate) fn from_record(setup: Arc<Setup>, record: Record) -> Self {
        Self { context: Context(setup), record, families: None }
    }

    /// The number of its process, from 1.
    pub fn process(&self) -> usize {
        self.record.process
    }

    /// Its routing and its integrals, if the run had families.
    pub fn mapping(&self) -> Option<&Mapping> {
        self.record.mapping.as_deref()
    }

    /// The families that its mapping refers to. A graph that was made from bytes does not have them.
    pub fn families(&self) -> Option<&Families> {
        self.families.as_deref()
    }

    /// Lends the graph.
    pub fn view<T>(&self, look: impl FnOnce(&Graph) -> T) -> T {
        let mut shape = Shape::default();
        shape.decode(&self.record.shape);
        self.record.view(&self.context.0, &shape, look)
    }

    /// What it shares with the other graphs of its process.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The rest of it, for [`OwnedGraph::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        packed(&self.record)
    }

    /// Makes a graph again from its context and its bytes.
    pub fn from_bytes(context: Context, bytes: &[u8]) -> Result<Self> {
        let record = Some(unpacked::<Record>(bytes)?).filter(|it| it.is_sound(&context.0));
        Ok(Self { record: record.ok_or_else(damaged)?, context, families: None })
    }
}
