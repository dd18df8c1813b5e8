//! Integrals as FORM expressions.

use std::fmt::Write;
use std::sync::Arc;

use super::json::write_numbers;
use crate::family::{Atlas, Families, Integral, Mapping};
use crate::format::form::ZERO_VECTOR;
use crate::format::symbols;
use crate::process::Setup;

const FUNCTIONS: [&str; 4] = ["family", "crossing", "shift", "den"];
const SCALELESS: &str = "scaleless";

/// The names that families bring, as FORM can take them.
pub(in crate::format) struct FormNames {
    pub vectors: Vec<String>,
    symbols: Vec<String>,
    /// Those that must stand in square brackets.
    awkward: Vec<String>,
}

impl FormNames {
    /// For graphs with up to so many loops.
    pub fn new(families: &Families, loops: usize) -> Self {
        let invariants = families.kinematics.invariants.iter().map(|(name, _)| name.clone());
        let (vectors, symbols): (_, Vec<String>) = (
            families.momenta(loops),
            families.names().map(str::to_owned).chain(invariants).collect(),
        );
        let is_awkward = |name: &&String| {
            let mut own =
                FUNCTIONS.iter().chain(&symbols::FUNCTIONS).chain(&[SCALELESS, ZERO_VECTOR]);
            name.contains('_') || own.any(|own| own == name)
        };
        let awkward = vectors.iter().chain(&symbols).filter(is_awkward).cloned().collect();
        let names = Self { vectors: Vec::new(), symbols: Vec::new(), awkward };
        let legal = |all: Vec<String>| all.into_iter().map(|name| names.legal(name)).collect();
        Self { vectors: legal(vectors), symbols: legal(symbols), ..names }
    }

    pub fn of_run(setups: &[&Setup], atlases: &[Arc<Atlas>]) -> Option<Self> {
        let loops = setups.iter().map(|setup| setup.loops as usize).max()?;
        Some(Self::new(&atlases.first()?.families, loops))
    }

    /// What no particle or vertex may be called. It may share its name with a symbol.
    pub fn reserved(&self) -> Vec<String> {
        FUNCTIONS
            .into_iter()
            .chain([SCALELESS])
            .map(str::to_owned)
            .chain(self.vectors.iter().cloned())
            .collect()
    }

    /// Of all but the vectors.
    pub fn declarations(&self) -> String {
        let symbols = self.symbols.chunks(8).map(|group| format!("Symbols {};\n", group.join(",")));
        format!(
            "CFunctions {};\nSymbols {SCALELESS};\n{}",
            FUNCTIONS.join(","),
            String::from_iter(symbols)
        )
    }

    /// For a text in which every word is one of these names.
    pub fn legal(&self, text: String) -> String {
        if self.awkward.is_empty() {
            return text;
        }
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let words = text
            .as_bytes()
            .chunk_by(|one, other| is_word(one) && is_word(other))
            .map(String::from_utf8_lossy);
        words
            .map(|word| {
                if self.awkward.iter().any(|it| *it == word) {
                    format!("[{word}]").into()
                } else {
                    word
                }
            })
            .collect()
    }

    /// Appends the product of a graph's denominators, as one factor.
    pub fn write_integrals(&self, mapping: &Mapping, text: &mut String) {
        match &mapping.integrals[..] {
            [] => text.push_str(if mapping.is_scaleless { SCALELESS } else { "1" }),
            [only] if only.coefficient == 1 => self.write_integral(only, text),
            terms => {
                text.push('(');
                for term in terms {
                    write!(text, "\n  {:+}*", term.coefficient).ok();
                    self.write_integral(term, text);
                }
                text.push(')');
            }
        }
    }

    fn write_integral(&self, term: &Integral, text: &mut String) {
        for (difference, power) in &term.divisors {
            write!(text, "den({})^{power}*", self.legal(difference.clone())).ok();
        }
        let Some(family) = &term.family else { return text.push_str(SCALELESS) };
        text.extend(["family(", &self.legal(family.as_ref().to_owned()), ","]);
        write_numbers(&term.powers, text);
        text.push_str(if term.crossing.is_empty() { ")*crossing" } else { ")*crossing(" });
        write_numbers(&term.crossing, text);
        text.push_str(if term.crossing.is_empty() { "" } else { ")" });
        if !term.shift.is_empty() {
            let pairs =
                Vec::from_iter(term.shift.iter().map(|(name, image)| format!("{name},{image}")));
            write!(text, "*shift({})", self.legal(pairs.join(","))).ok();
        }
    }
}
