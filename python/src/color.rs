//! A graph's colour factors as Python's values.

use std::sync::{Mutex, PoisonError};

use feyngrc::color::Evaluator;
use feyngrc::{Context, OwnedGraph, Result};

const MOST_EVALUATORS: usize = 4;

/// The element of the basis, the factor, its Casimirs, its coefficients, its power of T_F, and whether it has an i.
type TermRow = (String, String, Option<String>, Vec<(i32, i128, i128)>, i32, bool);

/// The choice, the chosen tensors, the network and the terms.
pub type StructureRow = (Vec<u32>, Vec<String>, String, Vec<TermRow>);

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
    with_evaluator(graph, |it| Ok(it.basis().elements().map(str::to_owned).collect()))
}

pub fn structures(graph: &OwnedGraph) -> Result<Vec<StructureRow>> {
    with_evaluator(graph, |evaluator| {
        let found = graph.view(|graph| evaluator.structures(graph).map(<[_]>::to_vec))?;
        let (tensors, basis) =
            (graph.view(Evaluator::tensors)?, Vec::from_iter(evaluator.basis().elements()));
        let rows = found.iter().map(|structure| {
            let chosen =
                tensors.iter().zip(structure.choice()).map(|(all, &it)| all[it as usize].clone());
            let terms = structure.terms().iter().map(|it| {
                let (element, factor) = (basis[it.basis].to_owned(), &it.factor);
                (
                    element,
                    factor.to_string(),
                    it.casimirs.clone(),
                    factor.coefficients().collect(),
                    factor.power_of_tf(),
                    factor.is_imaginary(),
                )
            });
            (
                structure.choice().to_vec(),
                chosen.collect(),
                structure.network().to_owned(),
                terms.collect(),
            )
        });
        Ok(rows.collect())
    })
}
