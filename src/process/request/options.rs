//! The six options of a process, its gauge, and its two sides.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::syntax::unknown;

/// One of the paper's six options, each `Yes` or `No`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switch {
    /// `Yes` drops graphs with a bridge.
    Opi,
    /// `No` drops graphs with a bridge that has no external leg on one side.
    Tadpole,
    /// `No` drops graphs with a bridge that has exactly one external leg on one side.
    ExternalSelfEnergy,
    /// `No` drops graphs in which a part with a real loop hangs on two internal lines.
    SelfEnergy,
    /// `Yes` uses automatic and declared counter terms.
    CounterTerms,
    /// `No` shrinks each 1PI part with loops or counter terms to a blob.
    Expand,
}

impl Switch {
    pub(crate) const ALL: [Self; 6] = [
        Self::Opi,
        Self::Tadpole,
        Self::ExternalSelfEnergy,
        Self::SelfEnergy,
        Self::CounterTerms,
        Self::Expand,
    ];

    /// The keyword in a process file.
    pub fn keyword(self) -> &'static str {
        ["OPI", "Tadpole", "extself", "selfe", "countert", "Expand"][self as usize]
    }

    /// The value that gives all connected graphs and no counter terms.
    pub(crate) fn unrestricted(self) -> bool {
        !matches!(self, Self::Opi | Self::CounterTerms)
    }

    /// The value in a process file that does not name the option.
    pub(crate) fn file_default(self) -> bool {
        matches!(self, Self::CounterTerms | Self::Expand)
    }

    pub(crate) fn statement(self, yes: bool) -> String {
        format!("{}={}", self.keyword(), if yes { "Yes" } else { "No" })
    }
}

/// Which fields of a broken gauge theory propagate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Gauge {
    /// All that the model has.
    #[default]
    Feynman,
    /// Neither Goldstone bosons nor the ghosts of massive vectors.
    Unitary,
}

impl FromStr for Gauge {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "feynman" => Ok(Self::Feynman),
            "unitary" => Ok(Self::Unitary),
            _ => Err(unknown("gauge", name, ["Feynman", "Unitary"])),
        }
    }
}

/// The incoming or the outgoing external particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The incoming particles.
    Initial,
    /// The outgoing particles.
    Final,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Initial, Self::Final];

    pub(crate) fn keyword(self) -> &'static str {
        ["Initial", "Final"][self as usize]
    }

    /// The sides that `initial`, `final` or `both` names.
    pub fn named(word: &str) -> Result<Vec<Self>> {
        if word.eq_ignore_ascii_case("both") {
            return Ok(Self::BOTH.to_vec());
        }
        word.parse()
            .map(|side| vec![side])
            .map_err(|_| unknown("side", word, ["Initial", "Final", "Both"]))
    }
}

impl FromStr for Side {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::BOTH.into_iter().find(|side| side.keyword().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("side", name, Self::BOTH.map(Self::keyword)))
    }
}
