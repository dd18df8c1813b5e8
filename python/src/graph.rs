//! The class `Graph`. It makes Python's values only when they are asked for.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use feyngrc::{Context, Momentum, OwnedGraph, Particle, families};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::color;
use crate::errors::guarded;
use crate::model::{Model, orders};

/// The most momenta whose Python objects are kept for being used again.
const MOST_MOMENTA: usize = 1 << 14;
/// The most contexts whose pickled bytes are kept.
const MOST_CONTEXTS: usize = 16;

type Value<'py> = PyResult<Bound<'py, PyAny>>;
type Tuple<'py> = PyResult<Bound<'py, PyTuple>>;

/// One Feynman graph, as a value that never changes.
///
/// Two graphs are equal if their ids are, whatever their numbers and their momenta.
#[pyclass(frozen, module = "feyngrc")]
pub struct Graph {
    pub owned: OwnedGraph,
    /// The files that it was read from, which it must not be written over.
    pub sources: Option<Arc<[PathBuf]>>,
    id: OnceLock<String>,
}

impl Graph {
    pub fn new(owned: OwnedGraph, sources: Option<Arc<[PathBuf]>>) -> Self {
        Self { owned, sources, id: OnceLock::new() }
    }

    /// The terms of its sum of integrals. There are none in a run without families.
    fn terms(&self) -> &[families::Integral] {
        match self.owned.mapping() {
            Some(mapping) => &mapping.integrals,
            None => &[],
        }
    }
}

/// The Python module with the small classes that a graph is made of, such as `Line` and `Momentum`.
fn values(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE
        .get_or_try_init(py, || py.import("feyngrc._values").map(Bound::unbind))
        .map(|module| module.bind(py))
}

/// A momentum in a family's routing, as a Python `Momentum`.
fn family_momentum<'py>(py: Python<'py>, momentum: &families::Momentum) -> Value<'py> {
    values(py)?.call_method1("Momentum", (Vec::from_iter(momentum.terms()),))
}

/// One term of a graph's sum of integrals, as a Python `Integral`.
fn integral<'py>(py: Python<'py>, term: &families::Integral) -> Value<'py> {
    let mut shift = Vec::new();
    for (name, image) in term.shift.iter() {
        shift.push((name, family_momentum(py, image)?));
    }
    let family = term.family.as_deref();
    let fields = (family, &term.powers, &term.crossing, term.coefficient, &term.divisors, shift);
    values(py)?.call_method1("integral", fields)
}

/// A momentum in the generator's own routing, as a Python `Momentum`.
///
/// A run has few distinct momenta, so each is made once. Python is never called under the lock.
fn own_momentum<'py>(py: Python<'py>, momentum: Momentum) -> Value<'py> {
    static KNOWN: Mutex<Option<HashMap<Momentum, Py<PyAny>>>> = Mutex::new(None);
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(value) = known().get_or_insert_default().get(&momentum) {
        return Ok(value.bind(py).clone());
    }
    let terms =
        Vec::from_iter(momentum.terms().map(|(symbol, factor)| (symbol.to_string(), factor)));
    let value = values(py)?.call_method1("Momentum", (terms,))?;
    if let Some(known) = known().as_mut().filter(|known| known.len() < MOST_MOMENTA) {
        known.entry(momentum).or_insert_with(|| value.clone().unbind());
    }
    Ok(value)
}

/// A context, which is the model and the process of some graphs, with the bytes that a pickle has for it.
struct PickledContext {
    context: Context,
    bytes: Py<PyBytes>,
}

/// The latest contexts. Graphs of one context share one `bytes` object, which a pickle then stores once.
static CONTEXTS: Mutex<Vec<PickledContext>> = Mutex::new(Vec::new());

fn known_contexts() -> MutexGuard<'static, Vec<PickledContext>> {
    CONTEXTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remember(context: &Context, bytes: &Bound<PyBytes>) {
    let mut known = known_contexts();
    known.insert(0, PickledContext { context: context.clone(), bytes: bytes.clone().unbind() });
    known.truncate(MOST_CONTEXTS);
}

/// The bytes of a context for a pickle.
fn pickled<'py>(py: Python<'py>, context: &Context) -> Bound<'py, PyBytes> {
    if let Some(known) = known_contexts().iter().find(|known| known.context == *context) {
        return known.bytes.bind(py).clone();
    }
    let bytes = PyBytes::new(py, &context.to_bytes());
    remember(context, &bytes);
    bytes
}

/// The context that these bytes of a pickle stand for.
fn unpickled(pickled: &Bound<PyBytes>) -> PyResult<Context> {
    let py = pickled.py();
    let bytes = pickled.as_bytes();
    let is_same =
        |known: &&PickledContext| known.bytes.is(pickled) || known.bytes.as_bytes(py) == bytes;
    if let Some(known) = known_contexts().iter().find(is_same) {
        return Ok(known.context.clone());
    }
    let context = guarded(py, || Context::from_bytes(bytes))?;
    remember(&context, pickled);
    Ok(context)
}

/// Makes a graph again from a pickle. Pickles name this function, so it keeps its name and its arguments.
#[pyfunction]
pub fn restore_graph(py: Python, context: Bound<PyBytes>, graph: &[u8]) -> PyResult<Graph> {
    let context = unpickled(&context)?;
    guarded(py, || {
        let owned = OwnedGraph::from_bytes(context, graph)?;
        // Damaged bytes should fail here, where that is caught, and not in a later use of the graph.
        owned.view(|graph| graph.nodes().count());
        Ok(Graph::new(owned, None))
    })
}

#[pymethods]
impl Graph {
    /// The number of its process, from 1.
    #[getter]
    fn process(&self) -> usize {
        self.owned.process()
    }

    /// Its number within its process, from 1.
    #[getter]
    fn number(&self) -> u64 {
        self.owned.view(|graph| graph.number())
    }

    /// The number of its topology, from 1.
    #[getter]
    fn topology(&self) -> u64 {
        self.owned.view(|graph| graph.topology())
    }

    /// The order of its symmetry group, with the sign.
    #[getter]
    fn sfactor(&self) -> i64 {
        self.owned.view(|graph| graph.sfactor())
    }

    /// Its sign and symmetry factor, 1/sfactor, as a Fraction.
    #[getter]
    fn factor<'py>(&self, py: Python<'py>) -> Value<'py> {
        values(py)?.call_method1(intern!(py, "factor"), (self.sfactor(),))
    }

    /// The number of graphs that it stands for, when legs are symmetrized.
    #[getter]
    fn multiplicity(&self) -> u64 {
        self.owned.view(|graph| graph.multiplicity())
    }

    /// The number of external legs. They are the first nodes, and theirs are the first lines.
    #[getter]
    fn externals(&self) -> usize {
        self.owned.view(|graph| graph.externals())
    }

    /// 32 hexadecimal digits that depend on the graph alone, in every run and release.
    #[getter]
    fn id(&self) -> &str {
        self.id.get_or_init(|| self.owned.view(|graph| graph.id()))
    }

    /// The name of the particle that flows along each line. None in a topology.
    #[getter]
    fn particles<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        self.owned.view(|graph| {
            PyTuple::new(py, graph.lines().map(|line| line.particle.map(Particle::name)))
        })
    }

    /// Each line's mass in this run: "0" if it vanishes, and None if the model gives none.
    ///
    /// It is the model's symbol, unless the keyword `mass` gives a square. "m^2" then makes it "m",
    /// and "m2" makes it "sqrt(m2)".
    #[getter]
    fn masses<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        PyTuple::new(py, self.owned.view(|graph| graph.masses()))
    }

    /// The momentum along each line, in its family's routing if the run has families.
    #[getter]
    fn momenta<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        let momenta: PyResult<Vec<_>> = match self.owned.mapping() {
            Some(mapping) => {
                mapping.momenta().map(|momentum| family_momentum(py, &momentum)).collect()
            }
            None => self
                .owned
                .view(|graph| graph.lines().map(|line| own_momentum(py, line.momentum)).collect()),
        };
        PyTuple::new(py, momenta?)
    }

    /// The external lines, then the internal ones.
    #[getter]
    fn lines<'py>(slf: &Bound<'py, Self>) -> Tuple<'py> {
        let py = slf.py();
        let own = slf.get();
        let class = values(py)?.getattr(intern!(py, "Line"))?;
        // A `Line` is a tuple, and making it as one avoids a call of Python code for each line.
        let new_tuple = py.get_type::<PyTuple>().getattr(intern!(py, "__new__"))?;
        let momenta = own.momenta(py)?;
        own.owned.view(|graph| {
            let mut lines = Vec::with_capacity(momenta.len());
            for (line, momentum) in graph.lines().zip(&momenta) {
                let fields = (line.from, line.to, line.particle.map(Particle::name), momentum);
                let line = new_tuple.call1((&class, fields))?;
                line.setattr(intern!(py, "graph"), slf)?;
                lines.push(line);
            }
            PyTuple::new(py, lines)
        })
    }

    /// The external legs, then the vertices.
    #[getter]
    fn nodes<'py>(slf: &Bound<'py, Self>) -> Tuple<'py> {
        let py = slf.py();
        slf.get().owned.view(|graph| {
            let model = graph.process().model();
            let initial = graph.process().externals(feyngrc::Side::Initial).len();
            let mut nodes = Vec::new();
            for (index, node) in graph.nodes().enumerate() {
                let side = if index < initial {
                    Some("initial")
                } else if index < graph.externals() {
                    Some("final")
                } else {
                    None
                };
                let name = node.vertex.map(|vertex| vertex.name());
                let orders = node.vertex.map(|vertex| orders(model, vertex)).unwrap_or_default();
                let fields = (slf, index, side, name, node.loops, orders, node.legs);
                nodes.push(values(py)?.call_method1("node", fields)?);
            }
            PyTuple::new(py, nodes)
        })
    }

    /// The nodes that are no external legs.
    #[getter]
    fn vertices<'py>(slf: &Bound<'py, Self>) -> Tuple<'py> {
        Ok(Self::nodes(slf)?.get_slice(slf.get().externals(), usize::MAX))
    }

    /// The number of loops, with those inside counter terms and blobs.
    #[getter]
    fn loops(&self) -> u32 {
        self.owned.view(|graph| graph.loops())
    }

    /// The total order in each coupling of the model. Empty for a topology.
    #[getter]
    fn orders<'py>(&self, py: Python<'py>) -> Value<'py> {
        self.owned.view(|graph| {
            let names = graph.process().model().couplings().iter();
            let orders = Vec::from_iter(names.zip(graph.orders().unwrap_or_default()));
            values(py)?.call_method1("Frozen", (orders,))
        })
    }

    /// The indices of the internal lines that are in no loop.
    #[getter]
    fn bridges<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        PyTuple::new(py, self.owned.view(|graph| graph.bridges()))
    }

    /// Independent loops, each as the indices of its lines in the order of a walk around it.
    #[getter]
    fn cycles<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        let mut cycles = Vec::new();
        for cycle in self.owned.view(|graph| graph.cycles()) {
            cycles.push(PyTuple::new(py, cycle)?);
        }
        PyTuple::new(py, cycles)
    }

    /// The lines of a particle or its antiparticle, given by any of its names or by its PDG code.
    fn lines_of<'py>(slf: &Bound<'py, Self>, particle: Bound<'py, PyAny>) -> Value<'py> {
        values(slf.py())?.call_method1("lines_of", (slf, particle))
    }

    /// One row of a table, with plain values. `pandas.DataFrame` takes a list of them.
    fn to_dict<'py>(slf: &Bound<'py, Self>) -> Value<'py> {
        values(slf.py())?.call_method1("to_dict", (slf,))
    }

    /// Its picture for a LaTeX document that uses TikZ. `feyngrc.tikz` takes options.
    fn to_tikz<'py>(slf: &Bound<'py, Self>) -> Value<'py> {
        slf.py().import("feyngrc._drawing")?.call_method1("tikz", (slf,))
    }

    fn _model(&self) -> Model {
        Model(self.owned.view(|graph| graph.process().model().clone()))
    }

    /// The open chains of fermions or ghosts, then the closed loops.
    #[getter]
    fn fermion_lines<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        let mut chains = Vec::new();
        for chain in self.owned.view(|graph| graph.fermion_lines()) {
            let nodes = PyTuple::new(py, chain.nodes)?;
            let lines = PyTuple::new(py, chain.lines)?;
            chains.push(values(py)?.call_method1("FermionLine", (chain.closed, nodes, lines))?);
        }
        PyTuple::new(py, chains)
    }

    /// Whether it vanishes for lack of a scale. None unless the run has families.
    #[getter]
    fn scaleless(&self) -> Option<bool> {
        self.owned.mapping().map(|mapping| mapping.is_scaleless)
    }

    /// The name of the family whose routing it has, if there is one.
    #[getter]
    fn family(&self) -> Option<&str> {
        self.owned.mapping()?.integrals.first()?.family.as_deref()
    }

    /// Its denominators, as a sum of integrals of the run's families.
    #[getter]
    fn integrals<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        let mut integrals = Vec::new();
        for term in self.terms() {
            integrals.push(integral(py, term)?);
        }
        PyTuple::new(py, integrals)
    }

    /// The cuts that the keyword `cut` asks for. Each has the graph's factor.
    #[getter]
    fn cuts<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        self.owned.view(|graph| {
            let mut cuts = Vec::new();
            for (place, cut) in graph.cuts().into_iter().enumerate() {
                let mut lines = Vec::new();
                for line in &cut.lines {
                    lines.push((
                        line.line,
                        line.direction,
                        line.particle.map(Particle::name),
                        line.raised,
                    ));
                }
                let mut integrals = Vec::new();
                for term in self.terms().iter().filter(|term| term.cut == Some(place)) {
                    integrals.push(integral(py, term)?);
                }
                let [left_loops, right_loops] = cut.loops;
                let fields = (lines, (left_loops, right_loops), &cut.left, integrals);
                cuts.push(values(py)?.call_method1("cut", fields)?);
            }
            PyTuple::new(py, cuts)
        })
    }

    /// Its colour structures, those that vanish too: one for each choice of a tensor at every vertex.
    #[getter]
    fn color<'py>(&self, py: Python<'py>) -> Value<'py> {
        let rows = guarded(py, || color::structures(&self.owned))?;
        py.import("feyngrc._color")?.call_method1("structures", (rows,))
    }

    /// The traces and chains of generators that the colour factors of its process are sums of.
    #[getter]
    fn color_basis<'py>(&self, py: Python<'py>) -> Tuple<'py> {
        PyTuple::new(py, guarded(py, || color::basis(&self.owned))?)
    }

    /// Its amplitude, with its sign and symmetry factor. It takes the keywords of `Graphs.compute`.
    #[pyo3(signature = (**options))]
    fn compute<'py>(slf: &Bound<'py, Self>, options: Option<&Bound<'py, PyDict>>) -> Value<'py> {
        slf.py().import("feyngrc._amplitude")?.call_method("compute_graphs", ([slf],), options)
    }

    /// A networkx.MultiDiGraph, whose edges have the lines' indices as their keys.
    fn to_networkx<'py>(slf: &Bound<'py, Self>) -> Value<'py> {
        values(slf.py())?.call_method1("to_networkx", (slf,))
    }

    fn _repr_svg_<'py>(slf: &Bound<'py, Self>) -> Value<'py> {
        slf.py().import("feyngrc._drawing")?.call_method1("svg", (slf,))
    }

    fn __repr__(&self) -> String {
        self.owned.view(|graph| {
            format!(
                "<Graph {} of {}, sfactor {}>",
                graph.number(),
                graph.process(),
                graph.sfactor()
            )
        })
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.id() == other.id()
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.id().hash(&mut hasher);
        hasher.finish()
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let restore = py.import("feyngrc._core")?.getattr("restore_graph")?;
        let context = pickled(py, self.owned.context());
        let graph = PyBytes::new(py, &self.owned.to_bytes());
        Ok((restore, PyTuple::new(py, [context, graph])?))
    }
}
