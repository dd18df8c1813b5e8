//! What `jsonl` says of a graph, and a `.grf` does not.

use serde::{Deserialize, Serialize};

use crate::colour::Evaluator;
use crate::diagram;
use crate::format::text::joined;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub id: Option<String>,
    /// One for each vertex. A topology has none.
    pub vertices: Vec<VertexFacts>,
    /// The factor of each colour structure, as a sum over the basis.
    pub colors: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct VertexFacts {
    pub name: String,
    /// How it pairs its fermions, unless the order of its legs tells that.
    pub pairs: Option<Vec<[u8; 2]>>,
}

impl Facts {
    /// It has no colour factors if the model does not give them.
    pub fn of(graph: &diagram::Graph) -> Self {
        let vertex = |node: diagram::Node| {
            Some(VertexFacts { name: node.vertex?.name().to_owned(), pairs: None })
        };
        let colors = || {
            let mut evaluator = Evaluator::new(graph.process()).ok()?;
            let structures = evaluator.structures(graph).ok()?.to_vec();
            let sums = structures.iter().map(|structure| {
                color_sum(structure.terms().iter().map(|term| {
                    (
                        term.casimirs.as_deref().unwrap_or(term.factor.text()),
                        evaluator.basis().text(term.basis),
                    )
                }))
            });
            Some(sums.collect())
        };
        Self {
            id: Some(graph.id()),
            vertices: graph.nodes().filter_map(vertex).collect(),
            colors: colors().unwrap_or_default(),
        }
    }
}

/// The sum of some coefficients, each with its element of the basis.
pub(crate) fn color_sum<'a>(terms: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let term = |(factor, element): (&str, &str)| {
        if element == "1" { factor.to_owned() } else { format!("({factor})*{element}") }
    };
    let sum = joined(terms.map(term), " + ");
    if sum.is_empty() { "0".to_owned() } else { sum }
}
