//! Families and integrals as text, for other programs.

pub(super) mod crossings;
pub(super) mod json;
pub(crate) mod kira_job;
mod reducers;

use std::str::FromStr;

use super::form::family_rules;
use crate::error::{Error, Result};
use crate::family::{FAMILIES_FILE, Families, KINEMATICS_FILE};
use crate::syntax::unknown;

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

/// The names of the programs, in the order of `Program::ALL`.
const NAMES: [&str; 5] = ["kira", "fire", "litered", "pysecdec", "form"];

impl FromStr for Program {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        found.map(|index| Self::ALL[index]).ok_or_else(|| unknown("program", name, NAMES))
    }
}

impl Program {
    pub(crate) const ALL: [Self; 5] =
        [Self::Kira, Self::Fire, Self::LiteRed, Self::PySecDec, Self::Form];

    pub(crate) fn files(self) -> &'static [&'static str] {
        match self {
            Self::Kira => &[FAMILIES_FILE, KINEMATICS_FILE],
            Self::Fire => &["fire.m"],
            Self::LiteRed => &["litered.m"],
            Self::PySecDec => &["families.py"],
            Self::Form => &["families.h"],
        }
    }

    /// The name and the text of each file that it needs for these families.
    pub(crate) fn texts(self, families: &Families) -> Result<Vec<(String, String)>> {
        let text = match self {
            Self::Kira => return families.kira_files(),
            Self::Fire => reducers::fire(families)?,
            Self::LiteRed => reducers::litered(families)?,
            Self::PySecDec => reducers::pysecdec(families)?,
            Self::Form => family_rules::rules(families)?,
        };
        Ok(vec![(self.files()[0].to_owned(), text)])
    }
}
