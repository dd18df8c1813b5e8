//! Feynman rules as text, for amplitudes and for the header of `jsonl`. Field names are its keys.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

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
    /// Only amplitudes need this, and they are made from a model that was just read.
    #[serde(skip)]
    pub is_complex: bool,
}
