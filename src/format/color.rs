//! Colour factors as text: in JSON Lines, and as FORM's sums for styles.

use std::sync::Arc;

use super::buffer::page::PageWriter;
use super::text::joined;
use crate::colour::{Basis, Evaluator, Structure, Term};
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

/// The colour basis of each process that is `wanted`, and `None` for the others.
pub(super) fn bases(
    setups: &[&Setup],
    wanted: impl Fn(&Setup) -> bool,
) -> Result<Vec<Option<Arc<Basis>>>> {
    let basis = |setup: &Setup| {
        Basis::new(&setup.process).map(Arc::new).map_err(|error| setup.process.blame(error))
    };
    setups.iter().map(|setup| wanted(setup).then(|| basis(setup)).transpose()).collect()
}

/// How a style writes a colour factor: in powers of N, in C_F and C_A, or as unevaluated tensors.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    N,
    Casimirs,
    Networks,
}

/// The keys of a structure in `jsonl` that follow its `choice`, with the end of its object.
fn json_of_factor(structure: &Structure) -> String {
    let term = |term: &Term| {
        let casimirs =
            term.casimirs.as_ref().map_or(String::new(), |text| format!(r#","casimirs":"{text}""#));
        format!(r#"{{"basis":{},"factor":"{}"{casimirs}}}"#, term.basis, term.factor.text())
    };
    format!(
        r#""network":"{}","terms":[{}]}},"#,
        structure.network(),
        joined(structure.terms().iter().map(term), ",")
    )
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

    /// Writes the key `color` of the current graph.
    #[inline(never)]
    pub fn write_json(&self, writer: &mut PageWriter) {
        writer.text(r#","color":["#);
        for structure in self.0.latest() {
            writer.text(r#"{"choice":["#);
            for &chosen in structure.choice() {
                writer.number(chosen);
                writer.text(",");
            }
            writer.close("],");
            writer.text(structure.text(|| json_of_factor(structure)));
        }
        writer.close("]");
    }

    /// The colour of the current graph, as one factor in brackets. If the graph has several colour
    /// structures, each is named by a factor `structure(…)`.
    pub fn sum(&self, notation: Notation) -> String {
        let all = self.0.latest();
        let has_several = all.len() > 1;
        let mut text = "(".to_owned();
        for structure in all {
            let vanishes = structure.terms().is_empty();
            if vanishes && notation != Notation::Networks {
                continue;
            }
            if text != "(" {
                text.push('+');
            }
            if has_several {
                text.push_str("structure(");
                for chosen in structure.choice() {
                    text.extend([itoa::Buffer::new().format(chosen + 1), ","]);
                }
                text.pop();
                text.push_str(")*(");
            }
            self.write_factor(structure, notation, &mut text);
            if has_several {
                text.push(')');
            }
        }
        if text == "(" {
            text.push('0');
        }
        text + ")"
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
