//! Integrals as FORM expressions, and the declarations that a file with them needs.

use std::fmt::Write;
use std::sync::Arc;

use super::names::{FamilyNames, SCALELESS, Use, reserved};
use crate::family::{Families, Integral, Mapping, SectorTable};
use crate::format::families::json::{header, write_numbers};
use crate::format::text::joined;
use crate::process::Setup;

/// The preprocessor's variable for the fingerprint of the graphs that were included.
const INCLUDED: &str = "FEYNGRCFAMILIES";

/// A checksum of all that the rules of `families.h` depend on.
pub(super) fn fingerprint(families: &Families) -> String {
    let mut text = header(families);
    for (momenta, value) in &families.kinematics.products {
        write!(text, "{}={value};", momenta.join(".")).ok();
    }
    format!("f{:08x}", crc32fast::hash(text.as_bytes()))
}

impl FamilyNames {
    /// `None` for a run without families.
    pub fn of_run(setups: &[&Setup], tables: &[Arc<SectorTable>]) -> Option<Self> {
        let loops = setups.iter().map(|setup| setup.loops as usize).max()?;
        Some(Self::new(&tables.first()?.families, loops))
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

    /// The declarations of all but the vectors.
    pub fn declarations(&self) -> String {
        let symbols = self.symbols.chunks(8).map(|group| format!("Symbols {};\n", group.join(",")));
        format!(
            "CFunctions {};\nSymbols {SCALELESS};\n{}",
            joined(reserved(&[Use::IntegralFunction]), ","),
            String::from_iter(symbols)
        )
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

    /// Appends one term of that product, without its coefficient.
    pub fn write_integral(&self, term: &Integral, text: &mut String) {
        for (difference, power) in &term.divisors {
            write!(text, "den({})^{power}*", self.legal(difference.clone())).ok();
        }
        let Some(family) = &term.family else { return text.push_str(SCALELESS) };
        text.extend(["family(", &self.legal(family.as_ref().to_owned()), ","]);
        write_numbers(&term.powers, text);
        text.push_str(")*crossing");
        if !term.crossing.is_empty() {
            text.push('(');
            write_numbers(&term.crossing, text);
            text.push(')');
        }
        if !term.shift.is_empty() {
            let pairs =
                Vec::from_iter(term.shift.iter().map(|(name, image)| format!("{name},{image}")));
            write!(text, "*shift({})", self.legal(pairs.join(","))).ok();
        }
    }
}
