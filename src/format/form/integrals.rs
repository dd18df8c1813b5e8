//! Integrals as FORM expressions.

use std::fmt::Write;
use std::sync::Arc;

use super::json::{header, write_numbers};
use crate::error::{Error, Result};
use crate::family::{Families, Integral, Mapping, SectorTable};
use crate::format::grf::UNASSIGNED;
use crate::format::symbols::ZERO_VECTOR;
use crate::format::symbols::{self, Symbols, is_numbered};
use crate::model::Model;
use crate::process::Setup;

const FUNCTIONS: [&str; 4] = ["family", "crossing", "shift", "den"];
const SCALELESS: &str = "scaleless";
/// The preprocessor's variable for the fingerprint of the graphs that were included.
const INCLUDED: &str = "FEYNGRCFAMILIES";

/// Whether the model has a name that these families have for a symbol.
pub(crate) fn shares_name_with_families(model: &Model, families: &Families) -> bool {
    let theirs = FormNames::new(families, 0).symbols;
    Symbols::new(model, &[]).all().any(|own| theirs.iter().any(|it| it == own))
}

/// The names that families bring, as FORM can take them.
pub(crate) struct FormNames {
    pub vectors: Vec<String>,
    symbols: Vec<String>,
    /// Those that must stand in square brackets.
    awkward: Vec<String>,
    /// Of all that the rules of `families.h` depend on.
    fingerprint: String,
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
            let own = FUNCTIONS.iter().chain(&symbols::FUNCTIONS).chain(&symbols::STYLE_NAMES);
            let mut own = own.chain(&[SCALELESS, ZERO_VECTOR, UNASSIGNED, "blob"]);
            name.contains('_') || is_numbered(name, "PG") || own.any(|own| own == name)
        };
        let awkward = vectors.iter().chain(&symbols).filter(is_awkward).cloned().collect();
        let products = families
            .kinematics
            .products
            .iter()
            .map(|(pair, value)| format!("{}={value};", pair.join(".")));
        let fingerprint = format!(
            "f{:08x}",
            crc32fast::hash((header(families) + &String::from_iter(products)).as_bytes())
        );
        let names = Self { vectors: Vec::new(), symbols: Vec::new(), awkward, fingerprint };
        let legal = |all: Vec<String>| all.into_iter().map(|name| names.legal(name)).collect();
        Self { vectors: legal(vectors), symbols: legal(symbols), ..names }
    }

    pub fn of_run(setups: &[&Setup], tables: &[Arc<SectorTable>]) -> Option<Self> {
        let loops = setups.iter().map(|setup| setup.loops as usize).max()?;
        Some(Self::new(&tables.first()?.families, loops))
    }

    /// Kira keeps the names of one family apart from those of another, and FORM does not.
    pub fn check(families: &Families) -> Result<()> {
        let momenta = families.momenta(0);
        match families.names().find(|name| momenta.iter().any(|it| it == name)) {
            Some(name) => Err(Error::input(format!(
                "FORM cannot tell the family `{name}` from the loop momentum of that name"
            ))),
            None => Ok(()),
        }
    }

    /// What no particle, coupling or vertex may be called. Invariants keep their names, since
    /// reduction tables have those.
    pub fn reserved(&self) -> Vec<String> {
        let own = FUNCTIONS.into_iter().chain([SCALELESS]).map(str::to_owned);
        own.chain(self.vectors.iter().chain(&self.symbols).cloned()).collect()
    }

    /// The declarations of a file of graphs, which also say what families it was made with.
    pub fn graph_declarations(&self) -> String {
        let own = &self.fingerprint;
        format!(
            "{}#ifndef `{INCLUDED}'\n#define {INCLUDED} \"{own}\"\n#elseif \"`{INCLUDED}'\" != \"{own}\"\n#redefine {INCLUDED} \"several\"\n#endif\n",
            self.declarations()
        )
    }

    /// Stops FORM unless all graphs since the last such check were made with these families.
    pub fn fingerprint_check(&self) -> String {
        let own = &self.fingerprint;
        format!(
            "#ifdef `{INCLUDED}'\n#if \"`{INCLUDED}'\" != \"{own}\"\n\
             #message The graphs were made with other families than families.h. Make both from one folder.\n\
             #terminate 1\n#endif\n#undefine {INCLUDED}\n#endif\n"
        )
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

    /// Appends the product of the denominators of a graph, or of one of its cuts, as one factor.
    pub fn write_integrals(&self, mapping: &Mapping, cut: Option<usize>, text: &mut String) {
        match mapping.terms_of(cut) {
            [] => text.push_str(if mapping.has_loops() { SCALELESS } else { "1" }),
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

    /// Without its coefficient.
    pub fn write_integral(&self, term: &Integral, text: &mut String) {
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
