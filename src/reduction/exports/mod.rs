//! A result as the input of another program. Each program gets a subfolder of its name.

mod fire;
mod forcer;
mod pysecdec;

use std::str::FromStr;

use rayon::prelude::*;

use super::formula::{Outer, Splitter, Text};
use super::result::{StoredResult, Term};
use super::spool::Spool;
use super::vocabulary::Vocabulary;
use crate::algebra::Coefficient;
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::computed::ResultFormat;
use crate::syntax::arithmetic::Sum;
use crate::syntax::unknown;

/// A program that takes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// For each family, the list of its integrals and a configuration.
    Fire,
    /// A FORM program that expands massless propagators in ε, to four loops.
    Forcer,
    /// A Python program that integrates the result numerically.
    PySecDec,
}

impl FromStr for Export {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|export| export.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let error = unknown("program", name, Self::ALL.map(Self::name));
            if name.eq_ignore_ascii_case("kira") {
                error.with_help("Kira's job is always written")
            } else {
                error
            }
        })
    }
}

/// The name of a file within its subfolder, and its text.
type Files = Vec<(String, String)>;

impl Export {
    pub(crate) const ALL: [Self; 3] = [Self::Fire, Self::Forcer, Self::PySecDec];

    /// Its name on the command line, and that of its subfolder.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fire => "fire",
            Self::Forcer => "forcer",
            Self::PySecDec => "pysecdec",
        }
    }

    /// Fails if the program can take no result that has these families and this format.
    pub(crate) fn check(self, families: &Families, format: ResultFormat) -> Result<()> {
        match self {
            Self::Fire => fire::start_file(families).map(drop),
            Self::Forcer => forcer::check(families, format),
            Self::PySecDec => pysecdec::check(families),
        }
    }

    pub(crate) fn files(self, source: &ExportSource) -> Result<Files> {
        self.check(&source.vocabulary.families, source.vocabulary.format)?;
        match self {
            Self::Fire => fire::files(source),
            Self::Forcer => forcer::files(source),
            Self::PySecDec => pysecdec::files(source),
        }
    }
}

pub(crate) struct ExportSource<'a> {
    pub vocabulary: &'a Vocabulary,
    pub spool: &'a Spool,
    pub result: &'a StoredResult,
    pub pool: &'a rayon::ThreadPool,
}

/// A function that the other program can take, times symbols that it need not know.
struct Part {
    /// The form factor, the couplings and the colours, as the result spells them.
    label: String,
    /// Whether there is a factor i besides.
    is_imaginary: bool,
    function: Text,
}

/// How the coefficients are split for one program.
struct Splitting<'a> {
    /// The result's names that the program needs, each with a formula in the program's own.
    variables: Vec<(&'a str, String)>,
    /// The notation of the functions.
    format: ResultFormat,
}

impl ExportSource<'_> {
    /// The parts of each term, whose coefficient is first multiplied by the formula that `factor` gives it.
    fn parts(
        &self,
        splitting: &Splitting,
        factor: impl Fn(&Term) -> String + Sync,
    ) -> Result<Vec<Vec<Part>>> {
        let mut all = Vec::new();
        for terms in self.result.terms.chunks(1 << 14) {
            crate::interrupt::check()?;
            let parts: Vec<_> = self.pool.install(|| {
                terms.par_iter().map(|term| self.parts_of(term, splitting, &factor(term))).collect()
            });
            for own in parts {
                all.push(own?);
            }
        }
        Ok(all)
    }

    fn parts_of(&self, term: &Term, splitting: &Splitting, factor: &str) -> Result<Vec<Part>> {
        let format = self.vocabulary.format;
        let loaded = self.spool.load(term.coefficient)?;
        let parsed = |text| Sum::parse(text).expect("the export's own formula is sound");
        let mut product = parsed(factor);
        product.multiply([loaded.parse()?.into()]);
        let variable = |name: &str| splitting.variables.iter().find(|(own, _)| *own == name);
        let splitter = Splitter {
            format,
            is_inner: &|name| variable(name).is_some(),
            evaluate: &|function| {
                let mut function = function.clone();
                function.replace_names(&|name| variable(name).map(|(_, own)| parsed(own)));
                Ok(Text::new(function, splitting.format))
            },
        };
        let imaginary_unit = format.choose(["i_", "I", "I"]);
        let mut parts = Vec::new();
        for (monomial, function) in
            splitter.split(&product).map_err(|fault| loaded.blame(fault))?.terms()
        {
            let (units, others): (Vec<Outer>, Vec<Outer>) =
                monomial.iter().cloned().partition(|outer| outer.text == imaginary_unit);
            let power: i64 = units.iter().map(Outer::power).sum();
            let mut label = Outer::product(&others);
            if let Some(number) = term.key.form_factor {
                label = format!("{}*{label}", format.call("formfactor", &number.to_string()));
            }
            let function =
                if power.rem_euclid(4) >= 2 { function.negated() } else { function.clone() };
            parts.push(Part { label, is_imaginary: power % 2 != 0, function });
        }
        Ok(parts)
    }

    fn loops(&self, term: &Term) -> usize {
        let family = term
            .key
            .integral
            .as_ref()
            .map(|own| &self.vocabulary.families.list[own.integral.family]);
        family.map_or(0, |family| family.names.loops.len())
    }
}
