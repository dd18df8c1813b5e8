//! A graph's colour factors as Python's values.

use std::sync::{Mutex, PoisonError};

use feyngrc::color::{Evaluator, Term};
use feyngrc::{Context, OwnedGraph, Result};
use pyo3::IntoPyObject;

const MOST_EVALUATORS: usize = 4;

/// The fields of Python's `ColorTerm`.
#[derive(IntoPyObject)]
struct TermRow {
    basis: String,
    factor: String,
    casimirs: Option<String>,
    /// Each has a power of N, a numerator and a denominator.
    coefficients: Vec<(i32, i128, i128)>,
    power_of_tf: i32,
    imaginary: bool,
}

/// The fields of Python's `ColorStructure`.
#[derive(IntoPyObject)]
pub struct StructureRow {
    choice: Vec<u32>,
    tensors: Vec<String>,
    network: String,
    terms: Vec<TermRow>,
}

/// An evaluator remembers its networks, so those of the latest processes are kept.
fn with_evaluator<T>(
    graph: &OwnedGraph,
    work: impl FnOnce(&mut Evaluator) -> Result<T>,
) -> Result<T> {
    static LATEST: Mutex<Vec<(Context, Evaluator)>> = Mutex::new(Vec::new());
    let latest = || LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    let known = latest().extract_if(.., |(context, _)| context == graph.context()).next();
    let mut evaluator = match known {
        Some((_, evaluator)) => evaluator,
        None => graph.view(|graph| Evaluator::new(graph.process()))?,
    };
    let outcome = work(&mut evaluator);
    let mut latest = latest();
    latest.insert(0, (graph.context().clone(), evaluator));
    latest.truncate(MOST_EVALUATORS);
    outcome
}

pub fn basis(graph: &OwnedGraph) -> Result<Vec<String>> {
    with_evaluator(graph, |evaluator| Ok(evaluator.basis().elements().map(str::to_owned).collect()))
}

pub fn structures(graph: &OwnedGraph) -> Result<Vec<StructureRow>> {
    with_evaluator(graph, |evaluator| {
        let found = graph.view(|graph| evaluator.structures(graph).map(<[_]>::to_vec))?;
        let tensors = graph.view(Evaluator::tensors)?;
        let basis = Vec::from_iter(evaluator.basis().elements());
        let term_row = |term: &Term| TermRow {
            basis: basis[term.basis].to_owned(),
            factor: term.factor.to_string(),
            casimirs: term.casimirs.clone(),
            coefficients: term.factor.coefficients().collect(),
            power_of_tf: term.factor.power_of_tf(),
            imaginary: term.factor.is_imaginary(),
        };
        let mut rows = Vec::new();
        for structure in &found {
            let choices = tensors.iter().zip(structure.choice());
            rows.push(StructureRow {
                choice: structure.choice().to_vec(),
                tensors: choices
                    .map(|(of_vertex, &place)| of_vertex[place as usize].clone())
                    .collect(),
                network: structure.network().to_owned(),
                terms: structure.terms().iter().map(term_row).collect(),
            });
        }
        Ok(rows)
    })
}
