//! Feynman rules as text, for amplitudes and for the header of `jsonl`. Field names are its keys.

use std::collections::BTreeMap;

use num_complex::Complex;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::model::{Dialect, Evaluator, Model, Vertex, listed};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Formula(String),
    /// A formula for each power of ε.
    Series(BTreeMap<String, String>),
}

/// A colour structure times a Lorentz structure times a coupling.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    pub color: String,
    pub lorentz: String,
    pub structure: String,
    pub coupling: String,
    pub value: Value,
    pub number: Option<[f64; 2]>,
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loop_particles: Option<Vec<Vec<String>>>,
}

/// A parameter, or with arguments a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arguments: Option<Vec<String>>,
    pub value: Value,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<[f64; 2]>,
    /// Whether an amplitude needs a symbol for its conjugate. This is no key of `jsonl`.
    #[serde(skip)]
    pub is_complex: bool,
    /// What takes its place in an amplitude: another parameter, `0` or `1`.
    #[serde(skip)]
    pub stands_for: Option<String>,
}

impl Model {
    pub(crate) fn parameter(&self, name: &str) -> Option<&Definition> {
        self.ufo().parameters.iter().find(|it| it.name == name)
    }

    /// Whether it has parameters, whose values are a card's or the model's own.
    pub(crate) fn has_values(&self) -> bool {
        self.ufo().card.is_some() || !self.ufo().parameters.is_empty()
    }

    /// A UFO's terms, or the same from the vertex's colour tensors, `Lorentz` and `Coupling`.
    pub(crate) fn terms(&self, vertex: &Vertex, tensors: &[String]) -> Result<Vec<Term>> {
        if !vertex.terms.is_empty() {
            return Ok(vertex.terms.clone());
        } else if self.dialect() == Some(Dialect::Ufo) && !self.ufo().has_rules {
            return Err(Error::input("the model was loaded without its rules")
                .with_help("load it with `rules`"));
        }
        let (Some(structures), Some(couplings)) =
            (vertex.attribute("Lorentz"), vertex.attribute("Coupling"))
        else {
            return Err(Error::input("it has no rule")
                .with_help("give it one in a UFO's notation, as in Lorentz=\"Gamma(3,1,2)\"; Coupling=\"-complex(0,1)*e\";"));
        };
        let colors = vertex.listed_colors().filter(|_| vertex.colors.is_empty());
        let lists =
            [colors.unwrap_or_else(|| tensors.to_vec()), listed(structures), listed(couplings)];
        let count = lists.iter().map(Vec::len).max().unwrap_or(0);
        if lists.iter().any(|list| ![1, count].contains(&list.len())) {
            return Err(Error::input(
                "its colour tensors, `Lorentz` and `Coupling` must each have one entry, or one for each term",
            ));
        }
        let mut evaluator = Evaluator::default();
        evaluator.parameters.extend(self.ufo().parameters.iter().filter_map(|it| {
            it.number.map(|[re, im]| (it.name.clone(), Ok(Complex::new(re, im))))
        }));
        let term = |place: usize| {
            let [color, structure, formula] =
                lists.each_ref().map(|list| list[place % list.len()].clone());
            Term {
                color,
                lorentz: String::new(),
                structure,
                coupling: String::new(),
                number: evaluator.evaluate(&formula).ok().map(|it| [it.re, it.im]),
                value: Value::Formula(formula),
                kind: None,
                loop_particles: None,
            }
        };
        Ok((0..count).map(term).collect())
    }
}
