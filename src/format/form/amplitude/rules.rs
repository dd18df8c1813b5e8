//! `model.h`: a procedure for each rule of a vertex and for each propagator.
//!
//! A vertex's procedure takes the vertex's label V, the number O of the `fgchoice` that it replaces, and
//! for each end of the node its label L and the momentum Q that leaves by it.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::expression::{Arguments, PASSING_INDEX, Spelling};
use crate::error::Result;
use crate::format::form::names::comment;
use crate::format::form::procedure;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Placeholder, Structure, VertexRule};
use crate::model::rules::Tensor;

fn procedure_arguments(legs: usize, summed_stem: &'static str) -> Arguments {
    Arguments {
        labels: (1..=legs).map(|leg| format!("`L{leg}'")).collect(),
        momenta: (1..=legs).map(|leg| format!("`Q{leg}'")).collect(),
        summed_stem,
    }
}

pub(super) fn model_file(amplitude: &Amplitude, spelling: &Spelling) -> Result<String> {
    let tables = &amplitude.tables;
    let mut text = format!(
        "* The rules of the model {}.\n\n{}\n",
        comment(amplitude.setup.model().name()),
        spelling.declarations(&tables.symbols)?
    );
    for (place, rule) in tables.vertices.rules.iter().enumerate() {
        for title in &tables.vertices.titles[place] {
            writeln!(text, "* Of {}", comment(title)).ok();
        }
        let (legs, body) = match rule {
            VertexRule::Known { structure, legs } => {
                let sum = spelling.structure(structure, &procedure_arguments(*legs, "lor`V'x"));
                (*legs, format!("  id fgchoice(`V',`O') ={sum};\n"))
            }
            VertexRule::Unknown(unknown) => (unknown.legs.len(), counter_term(unknown, spelling)),
        };
        let ends = String::from_iter((1..=legs).map(|leg| format!(",L{leg},Q{leg}")));
        text += &procedure(&format!("vertex{place}(V,O{ends})"), &body);
    }
    text += "* The numerators of the propagators. Q1 flows from the end L1 to L2, and INVERSE is 1/Q1^2.\n";
    let xi_power = amplitude.xi_power()?;
    for (place, numerator) in tables.propagators.numerators.iter().enumerate() {
        let body = propagator(&numerator.structure.truncated_in_gauge(xi_power), spelling);
        text += &procedure(&format!("propagator{place}(L1,L2,Q1,INVERSE)"), &body);
    }
    Ok(text)
}

fn propagator(numerator: &Structure, spelling: &Spelling) -> String {
    let sum = spelling.structure(numerator, &procedure_arguments(2, PASSING_INDEX));
    let has_only_metrics = numerator.atoms().all(|tensor| matches!(tensor, Tensor::Metric(_)));
    format!("  Multiply{sum};\n{}", if has_only_metrics { "" } else { "  #call settle\n" })
}

/// The stems of the indices that a leg with twice this spin has.
fn index_stems(twice_spin: u32) -> &'static [&'static str] {
    match twice_spin {
        0 => &[],
        1 => &["spin"],
        2 => &["lor"],
        _ => &["lor", "lorb"],
    }
}

/// `counterterm(name, loops, orders…, tensor`, to which each leg adds its indices and its momentum.
fn counter_term_head(unknown: &Placeholder, spelling: &Spelling) -> String {
    let Placeholder { name, loops, orders, color_tensor, .. } = unknown;
    format!("counterterm({},{loops},{},{color_tensor}", spelling.symbol(name), joined(orders, ","))
}

fn counter_term(unknown: &Placeholder, spelling: &Spelling) -> String {
    let mut text = format!("  id fgchoice(`V',`O') = {}", counter_term_head(unknown, spelling));
    for &(place, twice_spin) in &unknown.legs {
        for stem in index_stems(twice_spin) {
            write!(text, ",{stem}`L{}'", place + 1).ok();
        }
        write!(text, ",-(`Q{}')", place + 1).ok();
    }
    text += ");\n  #call countertermrules\n";
    for [row, column] in &unknown.transposed {
        let ends = format!("spin`L{}',spin`L{}'", row + 1, column + 1);
        writeln!(text, "  id chain({ends},?a) = fgturned({ends},?a);").ok();
    }
    text + "  #call chainsback\n"
}

/// `counterterms.h`, with a pattern for each counter term that lacks its rule. `None` if none does.
pub(super) fn counter_term_file(amplitude: &Amplitude, spelling: &Spelling) -> Option<String> {
    let mut patterns = BTreeSet::new();
    for rule in &amplitude.tables.vertices.rules {
        let VertexRule::Unknown(unknown) = rule else { continue };
        let mut pattern = counter_term_head(unknown, spelling);
        for (leg, &(_, twice_spin)) in (1..).zip(&unknown.legs) {
            for stem in index_stems(twice_spin) {
                write!(pattern, ",{stem}w{leg}?").ok();
            }
            write!(pattern, ",fgq{leg}?").ok();
        }
        patterns.insert(format!("* id {pattern}) = 0;\n"));
    }
    let advice =
        "* Rules for the counter terms. A product of gamma matrices is chain(row,column,...).\n";
    (!patterns.is_empty()).then(|| advice.to_owned() + &String::from_iter(patterns))
}
