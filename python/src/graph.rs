//! The class `Graph`. It makes Python's values only when they are asked for.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use feyngrc::{Context, Momentum, OwnedGraph, Particle, families};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyTuple};

use crate::color;
use crate::errors::guarded;
use crate::model::{Model, orders};

/// Bounds the values that are kept for being used again.
const MOST_MOMENTA: usize = 1 << 14;
const MOST_CONTEXTS: usize = 16;

type Value<'py> = PyResult<Bound<'py, PyAny>>;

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
}

/// The module with the small classes.
fn values(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE
        .get_or_try_init(py, || py.import("feyngrc._values").map(Bound::unbind))
        .map(|module| module.bind(py))
}

fn family_momentum<'py>(py: Python<'py>, momentum: &families::Momentum) -> Value<'py> {
    values(py)?.call_method1("Momentum", (Vec::from_iter(momentum.terms()),))
}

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

/// The latest contexts, each with its bytes. A pickle has equal objects only once.
static CONTEXTS: Mutex<Vec<(Context, Py<PyBytes>)>> = Mutex::new(Vec::new());

fn remembered<'py>(
    py: Python<'py>,
    is_it: impl Fn(&Context, &[u8]) -> bool,
    make: impl FnOnce() -> PyResult<(Context, Bound<'py, PyBytes>)>,
) -> PyResult<(Context, Bound<'py, PyBytes>)> {
    let contexts = || CONTEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((context, bytes)) =
        contexts().iter().find(|(context, bytes)| is_it(context, bytes.as_bytes(py)))
    {
        return Ok((context.clone(), bytes.bind(py).clone()));
    }
    let (context, bytes) = make()?;
    let mut contexts = contexts();
    contexts.insert(0, (context.clone(), bytes.clone().unbind()));
    contexts.truncate(MOST_CONTEXTS);
    Ok((context, bytes))
}

/// Pickles name this function, so it keeps its name and its arguments.
#[pyfunction]
pub fn restore_graph(py: Python, context: Bound<PyBytes>, graph: &[u8]) -> PyResult<Graph> {
    let bytes = context.as_bytes();
    let read = || Ok((guarded(py, || Context::from_bytes(bytes))?, context.clone()));
    let (context, _) =
        remembered(py, |_, known| std::ptr::eq(known, bytes) || known == bytes, read)?;
    guarded(py, || {
        let owned = OwnedGraph::from_bytes(context, graph)?;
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
    fn particles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        self.owned.view(|graph| {
            PyTuple::new(py, graph.lines().map(|line| line.particle.map(Particle::name)))
        })
    }

    /// Each line's mass in this run: "0" if it vanishes, and None if the model gives none.
    ///
    /// It is the model's symbol, unless the keyword `mass` gives a square. "m^2" then makes it "m",
    /// and "m2" makes it "sqrt(m2)".
    #[getter]
    fn masses<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.owned.view(|graph| graph.masses()))
    }

    /// The momentum along each line, in its family's routing if the run has families.
    #[getter]
    fn momenta<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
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
    fn lines<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let py = slf.py();
        let own = slf.get();
        let class = values(py)?.getattr(intern!(py, "Line"))?;
        let new = py.get_type::<PyTuple>().getattr(intern!(py, "__new__"))?;
        let momenta = own.momenta(py)?;
        own.owned.view(|graph| {
            let line = |(line, momentum): (feyngrc::Line, _)| {
                let fields = (line.from, line.to, line.particle.map(Particle::name), momentum);
                let line = new.call1((&class, fields))?;
                line.setattr(intern!(py, "graph"), slf).map(|()| line)
            };
            PyTuple::new(py, graph.lines().zip(&momenta).map(line).collect::<PyResult<Vec<_>>>()?)
        })
    }

    /// The external legs, then the vertices.
    #[getter]
    fn nodes<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let py = slf.py();
        slf.get().owned.view(|graph| {
            let model = graph.process().model();
            let initial = graph.process().externals(feyngrc::Side::Initial).len();
            let node = |(index, node): (usize, feyngrc::Node)| {
                let side = (index < graph.externals()).then_some(if index < initial {
                    "initial"
                } else {
                    "final"
                });
                let orders = node.vertex.map(|vertex| orders(model, vertex)).unwrap_or_default();
                values(py)?.call_method1(
                    "node",
                    (
                        slf,
                        index,
                        side,
                        node.vertex.map(|vertex| vertex.name()),
                        node.loops,
                        orders,
                        node.legs,
                    ),
                )
            };
            PyTuple::new(py, graph.nodes().enumerate().map(node).collect::<PyResult<Vec<_>>>()?)
        })
    }

    /// The nodes that are no external legs.
    #[getter]
    fn vertices<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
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
    fn bridges<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.owned.view(|graph| graph.bridges()))
    }

    /// Independent loops, each as the indices of its lines in the order of a walk around it.
    #[getter]
    fn cycles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let cycles = self.owned.view(|graph| graph.cycles());
        let cycles = cycles.into_iter().map(|cycle| PyTuple::new(py, cycle));
        PyTuple::new(py, cycles.collect::<PyResult<Vec<_>>>()?)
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
    fn fermion_lines<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let chain = |chain: feyngrc::FermionLine| {
            values(py)?.call_method1(
                "FermionLine",
                (chain.closed, PyTuple::new(py, chain.nodes)?, PyTuple::new(py, chain.lines)?),
            )
        };
        PyTuple::new(
            py,
            self.owned
                .view(|graph| graph.fermion_lines())
                .into_iter()
                .map(chain)
                .collect::<PyResult<Vec<_>>>()?,
        )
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
    fn integrals<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let integral = |term: &families::Integral| {
            let shift =
                term.shift.iter().map(|(name, image)| Ok((name, family_momentum(py, image)?)));
            let shift = shift.collect::<PyResult<Vec<_>>>()?;
            values(py)?.call_method1(
                "integral",
                (
                    term.family.as_deref(),
                    &term.powers,
                    &term.crossing,
                    term.coefficient,
                    &term.divisors,
                    shift,
                ),
            )
        };
        let integrals = self.owned.mapping().into_iter().flat_map(|mapping| &mapping.integrals);
        PyTuple::new(py, integrals.map(integral).collect::<PyResult<Vec<_>>>()?)
    }

    /// The cuts that the keyword `cut` asks for. Each has the graph's factor.
    #[getter]
    fn cuts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let all = self.integrals(py)?;
        let terms = self.owned.mapping().map(|mapping| &mapping.integrals[..]);
        let cut = |(place, cut): (usize, feyngrc::Cut)| {
            let line = |line: &feyngrc::CutLine| {
                (
                    line.line,
                    line.direction,
                    line.particle.map(|particle| particle.name().to_owned()),
                    line.raised,
                )
            };
            let own = all
                .iter()
                .zip(terms.unwrap_or_default())
                .filter(|(_, term)| term.cut == Some(place));
            let lines = Vec::from_iter(cut.lines.iter().map(line));
            let own = Vec::from_iter(own.map(|(integral, _)| integral));
            values(py)?.call_method1("cut", (lines, (cut.loops[0], cut.loops[1]), cut.left, own))
        };
        let cuts = self.owned.view(|graph| {
            graph.cuts().into_iter().enumerate().map(cut).collect::<PyResult<Vec<_>>>()
        });
        PyTuple::new(py, cuts?)
    }

    /// Its colour structures, those that vanish too: one for each choice of a tensor at every vertex.
    #[getter]
    fn color<'py>(&self, py: Python<'py>) -> Value<'py> {
        let rows = guarded(py, || color::structures(&self.owned))?;
        py.import("feyngrc._color")?.call_method1("structures", (rows,))
    }

    /// The traces and chains of generators that the colour factors of its process are sums of.
    #[getter]
    fn color_basis<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, guarded(py, || color::basis(&self.owned))?)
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
        let own = self.owned.context();
        let (_, context) = remembered(
            py,
            |known, _| known == own,
            || Ok((own.clone(), PyBytes::new(py, &own.to_bytes()))),
        )?;
        Ok((
            py.import("feyngrc._core")?.getattr("restore_graph")?,
            PyTuple::new(py, [context, PyBytes::new(py, &self.owned.to_bytes())])?,
        ))
    }
}
