//! A result as weighted sums of integrals for pySecDec. The program `integrate.py` reads them from JSON.
//!
//! pySecDec and SymPy have their own meanings for many names, so all symbols are numbered here.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::{ExportSource, Files, Part, Splitting};
use crate::algebra::Coefficient;
use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, Families, Propagator};
use crate::format::computed::ResultFormat;
use crate::reduction::formula::Text;
use crate::reduction::result::Term;
use crate::reduction::substitution::identified;
use crate::syntax::words;

pub(super) fn check(families: &Families) -> Result<()> {
    if families.list.iter().any(|family| family.cuts != 0) {
        return Err(Error::input("pySecDec's loop integrals have no cut propagators"));
    }
    Ok(())
}

/// The numbered name of each invariant and each momentum.
struct Renaming(BTreeMap<String, String>);

impl Renaming {
    fn new(families: &Families) -> Self {
        let invariants = families.kinematics.invariants.iter().map(|(name, _)| name.clone());
        let numbered = |letter: char| (1..).map(move |number| format!("{letter}{number}"));
        Self(
            invariants
                .zip(numbered('v'))
                .chain(families.momenta(0).into_iter().zip(numbered('q')))
                .collect(),
        )
    }

    fn of(&self, formula: impl ToString) -> String {
        let text = formula.to_string();
        String::from_iter(words(&text).map(|word| self.0.get(word).map_or(word, String::as_str)))
            .replace('^', "**")
    }
}

/// Each line is written as q² − m², which is what pySecDec needs.
fn integral_entry(crossed: &CrossedIntegral, families: &Families, renaming: &Renaming) -> Value {
    let CrossedIntegral { integral, crossing } = crossed;
    let family = crossing.family(&families.list[integral.family], &families.kinematics);
    let text = |propagator: &Propagator| match &propagator.ordinary {
        Some(line) => {
            renaming.of(format!("({})^2-({})", family.names.spell(line.momentum), line.mass))
        }
        None => renaming.of(&propagator.form),
    };
    json!({
        "name": integral.text(families),
        "crossing": crossing.legs(),
        "loop_momenta": Value::from_iter(family.names.loops.iter().map(|name| renaming.of(name))),
        "propagators": Value::from_iter(family.propagators.iter().map(text)),
        "powers": &integral.powers[..],
    })
}

pub(super) fn files(source: &ExportSource) -> Result<Files> {
    let vocabulary = source.vocabulary;
    let (families, kinematics) = (&vocabulary.families, &vocabulary.families.kinematics);
    let renaming = Renaming::new(families);
    let numbered = || kinematics.invariants.iter().map(|(name, _)| renaming.of(name));
    let mut variables =
        Vec::from_iter(vocabulary.invariants.iter().map(String::as_str).zip(numbered()));
    variables.push((&vocabulary.dimension, "4-2*eps".to_owned()));
    let splitting = Splitting { variables, format: ResultFormat::Jsonl };
    // Each of pySecDec's loops has the measure d^Dk/(i π^(D/2)). The program supplies the powers of 4π.
    let measure = |term: &Term| {
        format!("{}^{}", vocabulary.format.choose(["i_", "I", "I"]), source.loops(term))
    };
    let parts = source.parts(&splitting, measure)?;

    // Equal integrals are evaluated once.
    let keys =
        identified(source.result.terms.iter().map(|term| term.key.clone()).collect(), families)?;
    let mut integrals = IndexSet::new();
    let mut sums = BTreeMap::<(String, bool), BTreeMap<Option<usize>, Text>>::new();
    for ((key, sign), parts) in keys.into_iter().zip(parts) {
        let sign = sign * key.integral.as_ref().map_or(1, |own| own.integral.sign(families));
        let place = key.integral.map(|own| integrals.insert_full(own).0);
        for Part { label, is_imaginary, function } in parts {
            let weights = sums.entry((label, is_imaginary)).or_default();
            weights
                .entry(place)
                .or_insert(Text::whole(0))
                .increase(&function.times(&Text::whole(sign)));
        }
    }

    let sum_entry = |((label, is_imaginary), mut weights): (
        (String, bool),
        BTreeMap<Option<usize>, Text>,
    )| {
        let text = |Text(text)| text.trim_start_matches('+').to_owned();
        let without_integral = weights.remove(&None).map_or("0".to_owned(), text);
        let weights = weights
            .into_iter()
            .filter_map(|(place, weight)| Some((place?.to_string(), text(weight).into())));
        json!({"label": label, "imaginary": is_imaginary, "tree": without_integral, "weights": Map::from_iter(weights)})
    };
    let products = kinematics
        .products
        .iter()
        .map(|(momenta, value)| json!([renaming.of(momenta.join("*")), renaming.of(value)]));
    let data = json!({
        "invariants": Map::from_iter(kinematics.invariants.iter().map(|(name, _)| name.clone()).zip(numbered().map(Value::from))),
        "external_momenta": Value::from_iter(kinematics.independent.iter().map(|name| renaming.of(name))),
        "products": Value::from_iter(products),
        "integrals": Value::from_iter(integrals.iter().map(|own| integral_entry(own, families, &renaming))),
        "sums": Value::from_iter(sums.into_iter().map(sum_entry)),
    });
    Ok(vec![
        ("integrate.py".to_owned(), include_str!("integrate.py").to_owned()),
        ("sums.json".to_owned(), format!("{data:#}\n")),
    ])
}
