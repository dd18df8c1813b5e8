//! Families and integrals as text, for other programs.

mod form;
mod form_rules;
pub(super) mod json;
mod reducers;
mod spellings;

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::family::{FAMILIES_FILE, Families, KINEMATICS_FILE};
use crate::syntax::unknown;
pub(super) use form::FormNames;
pub(super) use spellings::Spellings;

/// A program that takes integral families.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Program {
    /// `integralfamilies.yaml` and `kinematics.yaml`.
    Kira,
    /// `fire.m`.
    Fire,
    /// `litered.m`.
    LiteRed,
    /// `families.py`.
    PySecDec,
    /// `families.h`, with rules from scalar products to denominators.
    Form,
}

const PROGRAMS: [(Program, &str); 5] = [
    (Program::Kira, "kira"),
    (Program::Fire, "fire"),
    (Program::LiteRed, "litered"),
    (Program::PySecDec, "pysecdec"),
    (Program::Form, "form"),
];

impl FromStr for Program {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = PROGRAMS.into_iter().find(|(_, known)| known.eq_ignore_ascii_case(name));
        found
            .map(|(program, _)| program)
            .ok_or_else(|| unknown("program", name, PROGRAMS.map(|(_, name)| name)))
    }
}

impl Program {
    /// The name and the text of each of its files.
    pub(crate) fn files(self, families: &Families) -> Result<Vec<(&'static str, String)>> {
        Ok(match self {
            Self::Kira => [FAMILIES_FILE, KINEMATICS_FILE]
                .into_iter()
                .zip(families.texts().map(str::to_owned))
                .collect(),
            Self::Fire => vec![("fire.m", reducers::fire(families)?)],
            Self::LiteRed => vec![("litered.m", reducers::litered(families)?)],
            Self::PySecDec => vec![("families.py", reducers::pysecdec(families))],
            Self::Form => vec![("families.h", form_rules::rules(families)?)],
        })
    }
}
