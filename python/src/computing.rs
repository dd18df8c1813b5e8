//! Computed amplitudes, as the rows that Python makes its values of.

use std::collections::BTreeMap;

use feyngrc::amplitudes::{
    self, Computation, Computed, Gamma5, IntegralTerm, Overlap, Summary, Tensors,
};
use feyngrc::options::ThreadOptions;
use feyngrc::{Error, OwnedGraph};
use pyo3::prelude::*;

use crate::families::Families;
use crate::graph::Graph;
use crate::keywords::Keywords;
use crate::task::Task;

/// A coefficient, whose monomials become Python's values only when they are asked for.
#[pyclass(frozen, module = "feyngrc._core")]
pub struct Coefficient(amplitudes::Coefficient);

/// The number is in hexadecimal, since Python refuses to read very long decimal numbers.
#[derive(IntoPyObject)]
struct MonomialRow<'a> {
    numerator: String,
    denominator: String,
    factors: Vec<(&'a str, i32)>,
}

#[pymethods]
impl Coefficient {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn monomials(&self) -> Vec<MonomialRow<'_>> {
        let mut rows = Vec::new();
        for monomial in self.0.monomials() {
            rows.push(MonomialRow {
                numerator: format!("{:x}", monomial.number.numer()),
                denominator: format!("{:x}", monomial.number.denom()),
                factors: monomial.factors.iter().map(|(text, power)| (&**text, *power)).collect(),
            });
        }
        rows
    }
}

#[derive(IntoPyObject)]
struct TermRow {
    family: Option<String>,
    powers: Vec<i32>,
    crossing: Vec<u32>,
    cut: Option<(u32, u32)>,
    form_factor: Option<usize>,
    coefficient: Coefficient,
}

fn term_row(term: IntegralTerm) -> TermRow {
    TermRow {
        family: term.family.as_deref().map(str::to_owned),
        powers: term.powers,
        crossing: term.crossing,
        cut: term.cut.map(Into::into),
        form_factor: term.form_factor,
        coefficient: Coefficient(term.coefficient),
    }
}

/// The fields of Python's `AmplitudeSummary`.
#[derive(IntoPyObject)]
pub struct AmplitudeSummaryRow {
    graphs: u64,
    integrands: u64,
    trees: Option<u64>,
    pieces: usize,
    integrals: u64,
    terms: u64,
    form_factors: Option<usize>,
    total: Option<f64>,
}

pub fn amplitude_summary_row(summary: &Summary) -> AmplitudeSummaryRow {
    let Summary {
        graphs, integrands, trees, pieces, integrals, terms, form_factors, total, ..
    } = *summary;
    AmplitudeSummaryRow { graphs, integrands, trees, pieces, integrals, terms, form_factors, total }
}

/// The fields of Python's `Tensors`.
#[derive(IntoPyObject)]
struct TensorsRow {
    tensors: Vec<String>,
    symmetries: Vec<String>,
    references: BTreeMap<usize, String>,
    spin_sums: Option<BTreeMap<(usize, usize), String>>,
    colors: Vec<String>,
    color_sums: BTreeMap<(usize, usize), String>,
    abbreviations: Vec<String>,
}

fn tensors_row(tensors: Tensors) -> TensorsRow {
    let by_numbers = |overlaps: Vec<Overlap>| {
        overlaps
            .into_iter()
            .map(|overlap| ((overlap.own, overlap.conjugate), overlap.value))
            .collect()
    };
    TensorsRow {
        tensors: tensors.tensors,
        symmetries: tensors.symmetries,
        references: tensors.references.into_iter().collect(),
        spin_sums: tensors.spin_sums.map(by_numbers),
        colors: tensors.colors,
        color_sums: by_numbers(tensors.color_sums),
        abbreviations: tensors.abbreviations,
    }
}

#[derive(IntoPyObject)]
pub struct AmplitudeRow {
    terms: Vec<TermRow>,
    families: Families,
    tensors: Option<TensorsRow>,
    gamma5: Option<&'static str>,
    summary: AmplitudeSummaryRow,
}

pub fn amplitude_row(computed: Computed) -> AmplitudeRow {
    AmplitudeRow {
        terms: computed.terms.into_iter().map(term_row).collect(),
        families: Families(computed.families),
        tensors: computed.tensors.map(tensors_row),
        gamma5: computed.gamma5.map(Gamma5::name),
        summary: amplitude_summary_row(&computed.summary),
    }
}

/// Gives the sum of some graphs of one process. By default it is in the families of their run.
#[pyfunction]
pub fn compute(
    graphs: Vec<PyRef<Graph>>,
    keywords: Keywords,
    families: Option<Families>,
) -> PyResult<Task> {
    let graphs: Vec<OwnedGraph> = graphs.iter().map(|graph| graph.owned.clone()).collect();
    let integrand = keywords.integrand()?;
    let result = keywords.result()?;
    let crossings = keywords.answer("crossings")?;
    let threads = ThreadOptions { threads: keywords.one("threads")? };
    Task::spawn(move |link| {
        let mut families = families.map(|Families(given)| given);
        if let (None, Some(first)) = (&families, graphs.first()) {
            families = first.families().cloned();
            if families.is_none() && first.mapping().is_some() {
                return Err(Error::input(
                    "a graph from a pickle does not have the families of its run; give them as `families`",
                ));
            }
        }
        let mut computation = Computation::new(Vec::new());
        computation.options = integrand.load()?;
        result.apply(&mut computation);
        computation.crossings = crossings.unwrap_or(false);
        computation.families = match crossings {
            Some(crossings) => families.map(|families| families.with_crossings(crossings)),
            None => families,
        };
        computation.threads = threads.count();
        computation.interrupt = link.interrupt.clone();
        computation.value_of_graphs(&graphs, |event| link.observe(event)).map(amplitude_row)
    })
}
