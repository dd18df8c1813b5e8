//! Filters, and what they and the options demand of a graph together.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::process::{Process, Switch};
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
    CutVertex,
    /// A self-energy on an external leg, also one whose bridge is shrunk to a point.
    ShrunkSelfEnergy,
    SelfLoop,
    /// Two lines between two different vertices.
    Diloop,
    /// Two lines with the same ends.
    ParallelLines,
    /// As `Sigma`, but the whole graph does not count.
    Insertion,
    /// Not a property of one graph: it differs from an earlier one only in which leg is which.
    Relabelling,
    /// What `selfe=No` drops. It has no filter.
    SelfEnergy,
}

/// Each property, with the filter that drops graphs that have it and the one that keeps only those.
const FILTERS: [(Property, &str, &str); 16] = [
    (Property::Bridge, "onepi", "onepr"),
    (Property::ExternalSelfEnergy, "onshell", "offshell"),
    (Property::Tadpole, "notadpole", "tadpole"),
    (Property::Sigma, "nosigma", "sigma"),
    (Property::Snail, "nosnail", "snail"),
    (Property::MultipleLine, "simple", "notsimple"),
    (Property::OddCycle, "bipart", "nonbipart"),
    (Property::SeveralCyclicBlocks, "cycli", "cyclr"),
    (Property::OddFermionLoop, "floop", "notfloop"),
    (Property::CutVertex, "onevi", "onevr"),
    (Property::ShrunkSelfEnergy, "onshellx", "offshellx"),
    (Property::SelfLoop, "noselfloop", "selfloop"),
    (Property::Diloop, "nodiloop", "diloop"),
    (Property::ParallelLines, "noparallel", "parallel"),
    (Property::Insertion, "skeleton", "notskeleton"),
    (Property::Relabelling, "topol", ""),
];

/// A graph that has the first property also has the second.
const IMPLICATIONS: [(Property, Property); 11] = [
    (Property::ExternalSelfEnergy, Property::Bridge),
    (Property::ExternalSelfEnergy, Property::Sigma),
    (Property::Tadpole, Property::Bridge),
    (Property::Tadpole, Property::Snail),
    (Property::ExternalSelfEnergy, Property::ShrunkSelfEnergy),
    (Property::SelfLoop, Property::MultipleLine),
    (Property::SelfLoop, Property::OddCycle),
    (Property::Diloop, Property::ParallelLines),
    (Property::Diloop, Property::MultipleLine),
    (Property::ParallelLines, Property::MultipleLine),
    (Property::Insertion, Property::Sigma),
];

/// A filter under its QGRAF name. Make one with `"nosnail".parse()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Filter {
    property: Property,
    wanted: bool,
}

impl Filter {
    /// The filters that have an inverse, each followed by it. That is all but `topol`.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::with_topol().filter(|filter| filter.property != Property::Relabelling)
    }

    pub(in crate::process) fn with_topol() -> impl Iterator<Item = Self> {
        FILTERS
            .into_iter()
            .flat_map(|(property, ..)| [false, true].map(|wanted| Self { property, wanted }))
            .filter(|filter| !filter.name().is_empty())
    }

    /// The filter on `to` in place of one on `from`. Any other stays as it is.
    pub(in crate::process) fn replacing(self, from: Property, to: Property) -> Self {
        if self.property == from { Self { property: to, ..self } } else { self }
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
        let named =
            |name: &str| Self::with_topol().find(|filter| filter.name().eq_ignore_ascii_case(name));
        // QGRAF also takes plurals, such as `notadpoles`.
        let found = named(name).or_else(|| named(name.strip_suffix(['s', 'S'])?));
        found.ok_or_else(|| unknown("filter", name, Self::with_topol().map(Self::name)))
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
    banned: u32,
    wanted: u32,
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

    /// The properties that some filter or option bans or wants.
    pub fn mentioned(self) -> impl Iterator<Item = Property> {
        FILTERS
            .iter()
            .map(|&(property, ..)| property)
            .chain([Property::SelfEnergy])
            .filter(move |&property| self.mentions(property))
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
    /// Whether one graph stands for all that differ only in which leg is which.
    pub(crate) fn has_unlabelled_legs(&self) -> bool {
        self.request.filters.iter().any(|filter| filter.property == Property::Relabelling)
    }

    /// Each demand of the options and filters: the property, whether it is wanted, and its source.
    pub(in crate::process) fn demands(&self) -> Vec<(Property, bool, String)> {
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
        if let Some(contradiction) = self.contradiction().filter(|_| !self.request.may_contradict) {
            return Err(contradiction);
        }
        let mut selection = Selection::default();
        for (property, wanted, _) in self.demands() {
            *(if wanted { &mut selection.wanted } else { &mut selection.banned }) |=
                1 << property as u16;
        }
        Ok(selection.permitting(&[Property::Relabelling]))
    }

    pub(in crate::process) fn contradiction(&self) -> Option<Error> {
        let demands = self.demands();
        for (property, wanted, name) in &demands {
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
                return Some(if is_default {
                    error
                        .with_help(format!("a process file has `{rival}` unless it says otherwise"))
                } else {
                    error
                });
            }
        }
        None
    }
}
