//! Everything that knows FORM's syntax. This file has the format `form`: declarations, and one fold
//! with one expression for each graph.

pub(crate) mod amplitude;
pub(super) mod family_rules;
mod integrals;
pub(crate) mod names;
pub(crate) mod networks;
mod printer;
mod template;

use std::fmt::Write;
use std::sync::Arc;

use super::text::joined;
use super::{Contents, Document, Printer, cuts};
use crate::error::Result;
use crate::family::SectorTable;
use crate::process::Setup;
use names::{FamilyNames, ModelNames, Use, ZERO_VECTOR, comment, reserved};
use printer::FormPrinter;

pub(super) struct Form {
    names: ModelNames,
    /// 1 for the format `form`, and 2 for `form2`.
    version: u32,
    tables: Vec<Arc<SectorTable>>,
    families: Option<FamilyNames>,
}

impl Form {
    pub fn new(setups: &[&Setup], tables: &[Arc<SectorTable>], version: u32) -> Result<Self> {
        let families = FamilyNames::of_run(setups, tables);
        if let Some(sectors) = tables.first() {
            FamilyNames::check(&sectors.families)?;
        }
        let mut reserved = families.as_ref().map(FamilyNames::reserved).unwrap_or_default();
        reserved.extend(cuts::functions(setups));
        Ok(Self {
            names: ModelNames::new(setups[0].model(), &reserved),
            version,
            tables: tables.to_vec(),
            families,
        })
    }

    /// How a momentum that vanishes is written.
    fn zero(&self) -> &'static str {
        if self.version > 1 { ZERO_VECTOR } else { "0" }
    }

    /// The vectors that the file declares: those of the families, or else the generator's own.
    fn vectors(&self, setups: &[&Setup]) -> Vec<String> {
        let externals =
            setups.iter().map(|setup| setup.process.request.externals.len()).max().unwrap_or(0);
        let loops = setups.iter().map(|setup| setup.loops).max().unwrap_or(0);
        let own = (1..=externals.max(1))
            .map(|index| format!("p{index}"))
            .chain((1..=loops).map(|index| format!("k{index}")));
        let mut vectors = Vec::new();
        if self.version > 1 {
            vectors.push(ZERO_VECTOR.to_owned());
        }
        match &self.families {
            Some(names) if !names.vectors.is_empty() => {
                vectors.extend(names.vectors.iter().cloned())
            }
            _ => vectors.extend(own),
        }
        vectors
    }

    fn leg_momentum(&self, process: usize, leg: usize) -> String {
        let Some(names) = &self.families else { return format!("p{}", leg + 1) };
        let text = names.legal(self.tables[process - 1].spell_leg(leg, 1));
        if text == "0" { self.zero().to_owned() } else { text }
    }
}

/// A fold of FORM, which `#include file # name` reads by itself.
fn fold(name: &str, body: &str) -> String {
    format!("*--#[ {name} :\n{body}*--#] {name} :\n")
}

impl Document for Form {
    fn begin(&self, setups: &[&Setup]) -> String {
        let functions = reserved(&[Use::GraphFunction]).map(str::to_owned);
        let mut body = format!(
            "Vectors {};\nCFunctions {};\nSymbols {};\n",
            self.vectors(setups).join(","),
            joined(functions.chain(cuts::functions(setups)), ","),
            joined(reserved(&[Use::GraphSymbol]), ",")
        );
        if let Some(names) = &self.families {
            body += &names.graph_declarations();
        }
        for group in self.names.symbols.chunks(8) {
            writeln!(body, "Symbols {};", joined(group.iter().map(|(symbol, _)| symbol), ",")).ok();
        }
        for (symbol, name) in self.names.symbols.iter().filter(|(symbol, name)| symbol != name) {
            writeln!(body, "* {symbol} is {}", comment(name)).ok();
        }
        format!(
            "* feyngrc graphs, format {}, model {}\n{}",
            self.version,
            comment(setups[0].model().name()),
            fold("declarations", &body)
        )
    }

    fn begin_process(&self, number: usize, setup: &Setup) -> String {
        format!(
            "* Process {number}: {}\n* {}\n",
            comment(&setup.process.to_string()),
            comment(&setup.process.options())
        )
    }

    fn printer<'a>(&'a self, number: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        Box::new(FormPrinter::new(self, number, setup))
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        let mut defines = format!("#define PROCESSES \"{}\"\n", counts.len());
        for ((number, count), graphs) in (1..).zip(counts).zip(contents.graphs) {
            writeln!(defines, "#define GRAPHS{number} \"{count}\"").ok();
            if let Some(numbers) = contents.scattered.get(number - 1) {
                writeln!(defines, "#define NUMBERS{number} \"{}\"", joined(numbers, ",")).ok();
            } else if contents.is_excerpt {
                writeln!(defines, "#define FIRST{number} \"{}\"", graphs.start + 1).ok();
                writeln!(defines, "#define LAST{number} \"{}\"", graphs.end).ok();
            }
        }
        fold("counts", &defines) + ".sort\n"
    }
}

/// A procedure of FORM. `head` is its name, with the arguments if there are any.
fn procedure(head: &str, body: &str) -> String {
    format!("#procedure {head}\n{body}#endprocedure\n\n")
}
