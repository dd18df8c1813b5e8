//! Filters, and what they and the options demand of a graph together.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Process, Switch};
use crate::error::{Error, Result};
use crate::syntax::unknown;

/// Something that a graph has or lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Bridge,
    ExternalSelfEnergy,
    Tadpole,
    Sigma,
    Snail,
    MultipleLine,
    OddCycle,
    SeveralCyclicBlocks,
    OddFermionLoop,
    /// What `selfe=No` drops. It has no filter.
    SelfEnergy,
}

/// Each property, with the filter that drops graphs that have it and the one that keeps only those.
const FILTERS: [(Property, &str, &str); 9] = [
    (Property::Bridge, "onepi", "onepr"),
    (Property::ExternalSelfEnergy, "onshell", "offshell"),
    (Property::Tadpole, "notadpole", "tadpole"),
    (Property::Sigma, "nosigma", "sigma"),
    (Property::Snail, "nosnail", "snail"),
    (Property::MultipleLine, "simple", "notsimple"),
    (Property::OddCycle, "bipart", "nonbipart"),
    (Property::SeveralCyclicBlocks, "cycli", "cyclr"),
    (Property::OddFermionLoop, "floop", "notfloop"),
];

/// A graph that has the first property also has the second.
const IMPLICATIONS: [(Property, Property); 4] = [
    (Property::ExternalSelfEnergy, Property::Bridge),
    (Property::ExternalSelfEnergy, Property::Sigma),
    (Property::Tadpole, Property::Bridge),
    (Property::Tadpole, Property::Snail),
];

/// A filter under its QGRAF name. Make one with `"nosnail".parse()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Filter {
    property: Property,
    wanted: bool,
}

impl Filter {
    /// All eighteen filters, each followed by its inverse.
    pub fn all() -> impl Iterator<Item = Self> {
        FILTERS
            .into_iter()
            .flat_map(|(property, ..)| [false, true].map(|wanted| Self { property, wanted }))
    }

    /// The name, such as `onepi`.
    pub fn name(self) -> &'static str {
        let (_, without, with) = FILTERS[self.property as usize];
        if self.wanted { with } else { without }
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::all().find(|filter| filter.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("filter", name, Self::all().map(Self::name)))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl From<Filter> for String {
    fn from(filter: Filter) -> Self {
        filter.to_string()
    }
}

impl TryFrom<String> for Filter {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

/// The properties that a graph must lack, and those that it must have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    banned: u16,
    wanted: u16,
}

impl Selection {
    pub fn bans(self, property: Property) -> bool {
        self.banned >> property as u16 & 1 == 1
    }

    pub fn wants(self, property: Property) -> bool {
        self.wanted >> property as u16 & 1 == 1
    }

    pub fn mentions(self, property: Property) -> bool {
        self.bans(property) || self.wants(property)
    }

    /// Whether a graph passes. `has` is only called if the property matters.
    pub fn allows(self, property: Property, has: impl FnOnce() -> bool) -> bool {
        !self.mentions(property) || has() == self.wants(property)
    }

    /// What is left when these properties are no longer banned.
    pub fn permitting(self, properties: &[Property]) -> Self {
        let banned = properties
            .iter()
            .fold(self.banned, |banned, &property| banned & !(1 << property as u16));
        Self { banned, ..self }
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}

impl Process {
    /// Each demand of the options and filters: the property, whether it is wanted, and its source.
    pub(super) fn demands(&self) -> Vec<(Property, bool, String)> {
        let switches = [
            (Switch::Opi, Property::Bridge),
            (Switch::Tadpole, Property::Tadpole),
            (Switch::ExternalSelfEnergy, Property::ExternalSelfEnergy),
            (Switch::SelfEnergy, Property::SelfEnergy),
        ];
        let restrictive =
            switches.into_iter().filter(|&(switch, _)| self.get(switch) != switch.unrestricted());
        let options = restrictive
            .map(|(switch, property)| (property, false, switch.statement(self.get(switch))));
        let filters = self
            .request
            .filters
            .iter()
            .map(|filter| (filter.property, filter.wanted, filter.to_string()));
        options.chain(filters).collect()
    }

    /// What the options and filters demand. It is an error if no graph could satisfy them.
    pub(crate) fn selection(&self) -> Result<Selection> {
        let demands = self.demands();
        let mut selection = Selection::default();
        for (property, wanted, name) in &demands {
            *(if *wanted { &mut selection.wanted } else { &mut selection.banned }) |=
                1 << *property as u16;
            let follows =
                |other: Property| other == *property || IMPLICATIONS.contains(&(*property, other));
            if let Some((.., rival)) = demands
                .iter()
                .find(|(other, also_wanted, _)| *wanted && !also_wanted && follows(*other))
            {
                let error = Error::input(format!(
                    "the filter `{name}` contradicts `{rival}`: no graph passes both"
                ));
                let is_default = rival.ends_with("=No");
                return Err(if is_default {
                    error
                        .with_help(format!("a process file has `{rival}` unless it says otherwise"))
                } else {
                    error
                });
            }
        }
        Ok(selection)
    }
}
