//! One integrand: some graphs of one topology, as a single expression.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::rules::Scalar;
use crate::algebra::Number;
use crate::diagram::End;
use crate::family::{Integral, Names, Vector};

/// The sum of its terms, times the propagators of its lines, times its measure.
pub(crate) struct Integrand {
    /// The numbers of its graphs. It has the number of the first.
    pub graphs: Vec<u64>,
    pub topology: Arc<Topology>,
    pub lines: Lines,
    /// The names of the momenta, which are those of its first family.
    pub momentum_names: Arc<Names>,
    /// There are none if the graphs cancel.
    pub terms: Vec<Term>,
    /// The different prefactors of the terms. The first coefficient of each is 1.
    pub prefactors: Vec<Arc<Prefactor>>,
}

/// Lines count from 0, the legs first. The line `n` goes from its end `2n` to its end `2n + 1`.
pub(crate) struct Topology {
    pub legs: usize,
    /// The ends at each vertex, in ascending order. They are the legs of the vertex's rule.
    pub vertices: Vec<Vec<End>>,
    /// The vertices in an order that keeps few indices open.
    pub order: Vec<usize>,
}

/// One choice of a rule at every vertex.
pub(crate) struct Term {
    /// For each vertex, the place of its rule in the [tables](super::Tables).
    pub rules: Vec<usize>,
    pub number: Number,
    /// Its place among the integrand's prefactors.
    pub prefactor: usize,
}

/// The couplings and the colour factor that multiply each element of the colour basis.
pub(crate) type Prefactor = BTreeMap<usize, Scalar>;

/// What graphs of one topology must agree in to be one integrand.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Lines {
    /// The momentum of each line, the legs too, from its start to its end.
    pub momenta: Vec<Vector>,
    pub internal: Vec<Line>,
    /// A term for each cut. A graph that is not cut has one term.
    pub measure: Vec<CutTerm>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Line {
    /// The place of its numerator in the [tables](super::Tables).
    pub propagator: usize,
    /// The end that is the first leg of that numerator. A fermion flows away from it.
    pub start: End,
    pub is_in_loop: bool,
    /// The place of m² among the squared masses, if the line has the denominator q² − m² by itself.
    /// The denominators of loops and of cut bridges are in the measure.
    pub own_denominator: Option<usize>,
}

/// The denominators under one cut of a graph.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CutTerm {
    pub cut: Option<Cut>,
    pub factor: Number,
    pub bridges: Vec<Bridge>,
    /// Their sum is the product of the loops' denominators. A tree has none.
    pub integrals: Vec<IntegralTerm>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    /// Its place among the graph's cuts.
    pub place: usize,
    /// The loops on its left and on its right.
    pub loops: [u32; 2],
}

/// A bridge that some cut of the graph goes through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Bridge {
    pub line: usize,
    /// The place of its m² among the squared masses.
    pub squared_mass: usize,
    /// If this cut goes through it, the power of the denominator that becomes a δ function.
    pub cut_power: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct IntegralTerm {
    /// It has a family, since scaleless terms are left out.
    pub integral: Integral,
    pub gauge_denominators: Vec<GaugeDenominator>,
}

/// Says that the q² in a line's gauge term is `sign` times this denominator of the family.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GaugeDenominator {
    pub line: usize,
    pub place: usize,
    pub sign: i64,
}

impl Topology {
    pub fn is_leg(&self, end: End) -> bool {
        usize::from(end / 2) < self.legs
    }
}

impl Lines {
    /// The momentum that leaves a vertex by this end.
    pub fn leaving(&self, end: End) -> Vector {
        self.momenta[usize::from(end / 2)] * if end.is_multiple_of(2) { 1 } else { -1 }
    }

    /// The internal line that this end belongs to.
    pub fn line_of(&self, end: End) -> &Line {
        let legs = self.momenta.len() - self.internal.len();
        &self.internal[usize::from(end / 2) - legs]
    }
}

impl Integrand {
    /// The rules that its terms have at a vertex, in ascending order.
    pub fn rules_at(&self, vertex: usize) -> Vec<usize> {
        let mut rules = Vec::from_iter(self.terms.iter().map(|term| term.rules[vertex]));
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    pub fn integrals(&self) -> impl Iterator<Item = &IntegralTerm> {
        self.lines.measure.iter().flat_map(|term| &term.integrals)
    }
}
