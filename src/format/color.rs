//! Colour factors as text: in JSON Lines, and as FORM's sums for styles.

use std::sync::Arc;

use super::buffer::page::Pen;
use crate::colour::{Basis, Evaluator, Structure};
use crate::diagram::Graph;
use crate::error::Result;
use crate::process::Setup;

/// The names that a style's colour factors need for themselves.
pub(super) const NAMES: [&str; 16] = [
    "N",
    "NA",
    "TF",
    "CF",
    "CA",
    "structure",
    "Identity",
    "T",
    "Tr",
    "Epsilon",
    "EpsilonBar",
    "K6",
    "K6Bar",
    "T6",
    "f",
    "d",
];

/// The basis of each process that is `wanted`.
pub(super) fn bases(
    setups: &[&Setup],
    wanted: impl Fn(&Setup) -> bool,
) -> Result<Vec<Option<Arc<Basis>>>> {
    let basis = |setup: &Setup| {
        Basis::new(&setup.process).map(Arc::new).map_err(|error| setup.process.blame(error))
    };
    setups.iter().map(|setup| wanted(setup).then(|| basis(setup)).transpose()).collect()
}

/// What a style's sum is written in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    N,
    Casimirs,
    Networks,
}

/// One printer's evaluator, which holds the structures of the current graph.
pub(super) struct ColorPrinter(Evaluator);

impl ColorPrinter {
    pub fn new(setup: &Setup, basis: &Option<Arc<Basis>>) -> Option<Box<Self>> {
        basis.clone().map(|basis| Self(Evaluator::sharing(&setup.process, basis)).into())
    }

    pub fn evaluate(&mut self, graph: &Graph) -> Result<()> {
        self.0.structures(graph).map(drop)
    }

    /// The key `color` of a graph.
    #[inline(never)]
    pub fn write_json(&self, pen: &mut Pen) {
        pen.text(r#","color":["#);
        for structure in self.0.latest() {
            pen.text(r#"{"choice":["#);
            for &chosen in structure.choice() {
                pen.number(chosen);
                pen.text(",");
            }
            pen.close(r#"],"network":""#);
            pen.text(structure.network());
            pen.text(r#"","terms":["#);
            for term in structure.terms() {
                pen.text(r#"{"basis":"#);
                pen.number(term.basis);
                pen.text(r#","factor":""#);
                pen.text(term.factor.text());
                if let Some(casimirs) = &term.casimirs {
                    pen.text(r#"","casimirs":""#);
                    pen.text(casimirs);
                }
                pen.text(r#""},"#);
            }
            pen.close("]},");
        }
        pen.close("]");
    }

    /// One factor in brackets. If there are several structures, each has a `structure(…)` to name it.
    pub fn sum(&self, notation: Notation) -> String {
        let (mut text, all) = ("(".to_owned(), self.0.latest());
        for structure in
            all.iter().filter(|it| notation == Notation::Networks || !it.terms().is_empty())
        {
            text.push_str(if text.len() > 1 { "+" } else { "" });
            if all.len() > 1 {
                text.push_str("structure(");
                for chosen in structure.choice() {
                    text.extend([itoa::Buffer::new().format(chosen + 1), ","]);
                }
                text.pop();
                text.push_str(")*(");
            }
            self.write_factor(structure, notation, &mut text);
            text.push_str(if all.len() > 1 { ")" } else { "" });
        }
        text.push_str(if text.len() > 1 { ")" } else { "0)" });
        text
    }

    fn write_factor(&self, structure: &Structure, notation: Notation, text: &mut String) {
        if notation == Notation::Networks {
            return text.push_str(structure.network());
        }
        for (index, term) in structure.terms().iter().enumerate() {
            let casimirs = term.casimirs.as_deref().filter(|_| notation == Notation::Casimirs);
            text.push_str(if index > 0 { "+(" } else { "(" });
            for (index, part) in casimirs.unwrap_or(term.factor.text()).split('I').enumerate() {
                text.extend([if index > 0 { "i_" } else { "" }, part]);
            }
            text.extend([")*", self.0.basis().text(term.basis)]);
        }
    }
}
