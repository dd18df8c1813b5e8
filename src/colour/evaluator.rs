//! The colour factors of graphs, in the basis of their process.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::CheckedMul;

use super::basis::Basis;
use super::cache::Cache;
use super::contraction::{Flow, NONE, overflow};
use super::distinct::network_name;
use super::invariants::{self, InvariantSum};
use super::polynomial::{Laurent, Number, Polynomial, add_to, write_monomial};
use super::repeats::Repeats;
use super::structures::{Choice, Structures};
use super::value::Value;
use super::vertices::tensors_of;
use crate::diagram::{Diagram, Graph};
use crate::error::{Error, Result};
use crate::process::Process;

/// One element of the [`Basis`], with its coefficient.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The element's place, from 0.
    pub basis: usize,
    /// Its coefficient for SU(N). With an epsilon in the structure, N is 3.
    pub factor: Polynomial,
    /// The same in `CF`, `CA`, `TF` and the dimensions `N` and `NA`, where that holds for any group.
    pub casimirs: Option<String>,
}

#[derive(Debug)]
struct Factor {
    terms: Vec<Term>,
    network: String,
    /// What a printer has made of it.
    text: OnceLock<String>,
    invariants: Option<InvariantSum>,
}

/// One choice of a colour tensor at each vertex of a graph, with its factor.
#[derive(Clone, Debug)]
pub struct Structure {
    choice: Choice,
    factor: Arc<Factor>,
}

impl Structure {
    /// For each vertex in the order of the nodes, the place of its tensor in [`Evaluator::tensors`].
    pub fn choice(&self) -> &[u32] {
        &self.choice
    }

    /// The factor is the sum of these. There are none if it vanishes.
    pub fn terms(&self) -> &[Term] {
        &self.factor.terms
    }

    /// The structure as a multiple of one of the [`Networks`](crate::color::Networks), such as `-color0f3a…`.
    pub fn network(&self) -> &str {
        &self.factor.network
    }

    /// The text of its network and its terms, which is made once for all structures that have them.
    pub(crate) fn text(&self, make: impl FnOnce() -> String) -> &str {
        self.factor.text.get_or_init(make)
    }

    /// The only term's coefficient for any group, without its factor i, if the evaluator was asked
    /// for that and could find it.
    pub(crate) fn invariants(&self) -> Option<&InvariantSum> {
        self.factor.invariants.as_ref()
    }
}

/// Works out the colour factors of the graphs of one process.
///
/// ```
/// use std::ops::ControlFlow;
/// use feyngrc::{Generator, Model, Process, Switch, color::Evaluator};
///
/// let mut process = Process::parse(&Model::load("qcd")?, "q -> q")?;
/// process.set_loops(1)?.set(Switch::Opi, true);
/// let (mut evaluator, mut terms) = (Evaluator::new(&process)?, Vec::new());
/// Generator::new(&process)?.for_each(|graph| {
///     terms.extend_from_slice(evaluator.structures(graph).unwrap()[0].terms());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(evaluator.basis().elements().nth(terms[0].basis), Some("Identity(2,1)"));
/// assert_eq!(terms[0].factor.to_string(), "N*TF-N^-1*TF");
/// assert_eq!(terms[0].casimirs.as_deref(), Some("CF"));
/// # Ok::<(), feyngrc::Error>(())
/// ```
pub struct Evaluator {
    process: Process,
    basis: Arc<Basis>,
    structures: Box<Structures>,
    /// By canonical code, order of the open indices and scale.
    factors: Cache<Arc<Factor>>,
    key: Vec<u32>,
    found: Arc<[Structure]>,
    repeats: Repeats<Arc<[Structure]>>,
    /// Whether factors are also worked out in the invariants of a general group.
    pub(crate) finds_invariants: bool,
}

impl Evaluator {
    /// It is an error if the process has no particles or has blobs, or the model no colour.
    pub fn new(process: &Process) -> Result<Self> {
        Ok(Self::sharing(process, Basis::new(process)?.into()))
    }

    pub(crate) fn sharing(process: &Process, basis: Arc<Basis>) -> Self {
        let mut structures = Box::<Structures>::default();
        structures.begin_process(&basis.open, process.request.initial);
        Self {
            process: process.clone(),
            basis,
            structures,
            factors: Cache::default(),
            key: Vec::new(),
            found: Arc::default(),
            repeats: Repeats::default(),
            finds_invariants: false,
        }
    }

    /// That of the process.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The colour tensors of each vertex of a graph. An index counts that [node's](crate::Node) legs from 1.
    pub fn tensors(graph: &Graph) -> Result<Vec<Vec<String>>> {
        let vertices = graph.nodes().filter_map(|node| node.vertex);
        vertices.map(|vertex| tensors_of(graph.process().model(), vertex)).collect()
    }

    /// All structures of a graph, those that vanish too. It is an error if a vertex's colour is unknown.
    pub fn structures(&mut self, graph: &Graph) -> Result<&[Structure]> {
        let (own, other) = (&self.process.request, &graph.process().request);
        if self.process.model != graph.process().model
            || own.externals != other.externals
            || own.initial != other.initial
            || !other.assigned
        {
            return Err(Error::input("this graph is not of the evaluator's process"));
        }
        self.found = match self.repeats.get(&graph.diagram, 0) {
            Some(known) => known.clone(),
            None => {
                let found = self.work_out(&graph.diagram)?;
                self.repeats.insert(found.clone());
                found
            }
        };
        Ok(&self.found)
    }

    fn work_out(&mut self, diagram: &Diagram) -> Result<Arc<[Structure]>> {
        let mut found = Vec::new();
        self.structures.begin_graph(diagram)?;
        loop {
            self.structures.build(diagram)?;
            let Structures { canonical, scale, .. } = &*self.structures;
            self.key.clone_from(&canonical.code);
            self.key.extend(canonical.open.iter().map(|&node| u32::from(node)));
            self.key.extend(
                [*scale.numer(), *scale.denom()]
                    .into_iter()
                    .flat_map(|it| [it as u32, (it >> 32) as u32]),
            );
            let known = self.factors.get(&self.key).cloned();
            let factor = known.map_or_else(|| self.new_factor(), Ok)?;
            found.push(Structure { choice: self.structures.choice.clone(), factor });
            if !self.structures.advance() {
                return Ok(found.into());
            }
        }
    }

    /// Those of the last graph.
    pub(crate) fn latest(&self) -> &[Structure] {
        &self.found
    }

    #[cold]
    fn new_factor(&mut self) -> Result<Arc<Factor>> {
        let Structures { canonical, network, scale, .. } = &*self.structures;
        let value = Value::of(canonical, network)?;
        let scale = Number::new((*scale.numer()).into(), (*scale.denom()).into());
        let mut invariants = None;
        if self.finds_invariants && value.terms.len() == 1 {
            invariants = invariants::convert(&canonical.network(network));
        }
        for (number, _) in invariants.iter_mut().flatten() {
            *number *= BigRational::new((*scale.numer()).into(), (*scale.denom()).into());
        }
        let mut network = String::new();
        write_monomial(&mut network, scale, false, &[(&network_name(&self.structures), 1)]);
        let terms = self.terms(&value, scale).ok_or_else(overflow)?;
        let factor = Arc::new(Factor { terms, network, invariants, text: OnceLock::new() });
        self.factors.reserve(value.size());
        self.factors.insert(self.key.to_vec(), factor.clone());
        Ok(factor)
    }

    /// `None` if a coefficient overflows.
    fn terms(&self, value: &Value, scale: Number) -> Option<Vec<Term>> {
        // The indices of epsilons come last in both orders.
        let moved = |place: u8| {
            self.structures.canonical.open.get(usize::from(place)).copied().unwrap_or(place)
        };
        let mut sums = BTreeMap::<usize, Laurent>::new();
        for (flow, polynomial) in &value.terms {
            let mut own = Flow::from_elem(NONE, flow.len());
            for (start, &end) in (0..).zip(flow) {
                own[usize::from(moved(start))] = moved(end);
            }
            let Some((place, is_negative)) = self.basis.place(&own) else { continue };
            let (sum, scale) =
                (sums.entry(place).or_default(), if is_negative { -scale } else { scale });
            for (power, number) in polynomial {
                add_to(sum, *power, number.checked_mul(&scale))?;
            }
        }
        let mut casimirs = value.casimirs.as_ref().map(|_| String::new());
        for (number, symbols) in value.casimirs.iter().flatten() {
            write_monomial(
                casimirs.as_mut()?,
                number.checked_mul(&scale)?,
                value.is_imaginary,
                symbols,
            );
        }
        let term = |(basis, sum): (usize, Laurent)| {
            let power_of_tf = value.power_of_tf + self.basis.elements[basis].octet_deltas;
            Term {
                basis,
                factor: Polynomial::new(sum, power_of_tf, value.is_imaginary),
                casimirs: casimirs.clone(),
            }
        };
        Some(sums.into_iter().filter(|(_, sum)| !sum.is_empty()).map(term).collect())
    }
}
