//! The choices that are made when a model is loaded.

use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::model::{Model, ParticleId, Vertex};
use crate::syntax::statements::is_word;
use crate::syntax::unknown;

/// Which of a UFO's own counter terms take the place of the automatic ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CounterTerms {
    /// No counter terms of the UFO are loaded, so the automatic ones stay.
    Automatic,
    /// The counter terms that renormalise.
    Uv,
    /// The rational terms of four-dimensional numerators.
    R2,
    /// The two kinds, as separate vertices.
    Both,
}

impl CounterTerms {
    pub(crate) fn is_any(self) -> bool {
        self != Self::Automatic
    }

    pub(in crate::model) fn has_uv(self) -> bool {
        matches!(self, Self::Uv | Self::Both)
    }

    pub(in crate::model) fn has_r2(self) -> bool {
        matches!(self, Self::R2 | Self::Both)
    }
}

impl FromStr for CounterTerms {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "automatic" => Ok(Self::Automatic),
            "uv" => Ok(Self::Uv),
            "r2" => Ok(Self::R2),
            "both" | "uv,r2" | "r2,uv" => Ok(Self::Both),
            _ => Err(unknown("kind of counter term", name, ["uv", "r2", "both", "automatic"])),
        }
    }
}

/// How to load a model. What is `None` is left to a process file, or has its default.
///
/// ```
/// use feyngrc::{Model, ModelOptions, Process};
///
/// let mut options = ModelOptions::default();
/// options.define("l = e- e+ mu- mu+")?;
/// let model = Model::load_with("all", &options)?;
/// let decays = Process::parse_all(&model, "Z -> l l")?;
/// assert_eq!(decays[1].to_string(), "Z -> muon anti-muon");
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ModelOptions {
    /// The `NAME` of a UFO's `restrict_NAME.dat`, or the path of any parameter card. What vanishes
    /// under it is dropped. `full` drops nothing.
    pub restriction: Option<PathBuf>,
    /// Whether UFO vertices with equal legs and orders stay apart.
    pub split_vertices: Option<bool>,
    /// A UFO's own counter terms. A process uses them if its [`Switch::CounterTerms`](crate::Switch) is on.
    pub counter_terms: Option<CounterTerms>,
    /// Whether to keep the Feynman rules, which the header of `jsonl` then lists.
    pub rules: Option<bool>,
    /// Names for groups of particles. A group may have earlier groups among its members.
    pub groups: Vec<(String, Vec<String>)>,
    /// The card of a UFO that has what `restriction` lacks, in place of `restrict_default.dat`.
    pub(crate) base_card: Option<PathBuf>,
}

impl ModelOptions {
    /// Adds a group from a text such as `p = g u d u~ d~`.
    pub fn define(&mut self, definition: &str) -> Result<&mut Self> {
        let (name, members) = definition.split_once('=').ok_or_else(|| {
            Error::input(format!("`{definition}` defines no group"))
                .with_help("write it as in \"p = g u d\"")
        })?;
        let members = members.split([' ', '\t', ',']).filter(|member| !member.is_empty());
        self.groups.push((name.trim().to_owned(), members.map(str::to_owned).collect()));
        Ok(self)
    }

    /// These options, with the values of `others` wherever these have none.
    pub(crate) fn or(&self, others: &Self) -> Self {
        // A group keeps its place when it is defined anew, since later ones may be made of it.
        let mut groups = Vec::new();
        for group @ (name, _) in &others.groups {
            let redefined = self.groups.iter().find(|(own, _)| own == name);
            groups.push(redefined.unwrap_or(group).clone());
        }
        for group @ (name, _) in &self.groups {
            if others.groups.iter().all(|(other, _)| other != name) {
                groups.push(group.clone());
            }
        }
        Self {
            restriction: self.restriction.clone().or(others.restriction.clone()),
            split_vertices: self.split_vertices.or(others.split_vertices),
            counter_terms: self.counter_terms.or(others.counter_terms),
            rules: self.rules.or(others.rules),
            base_card: self.base_card.clone().or(others.base_card.clone()),
            groups,
        }
    }

    /// Refuses the choices that a `.mdl` or QGRAF model cannot honour.
    pub(in crate::model) fn check_honoured(&self, model: &Model) -> Result<()> {
        let lacks = |what| Error::input(format!("{what}, and `{}` is none", model.name()));
        let has_rule = |vertex: &Vertex| vertex.attribute("Lorentz").is_some();
        if self.restriction.is_some() && model.ufo().parameters.is_empty() {
            Err(lacks("only a UFO model or a .mdl with parameters has a restriction card"))
        } else if self.counter_terms.is_some_and(CounterTerms::is_any) {
            Err(lacks("only a UFO model has counter terms of its own")
                .with_help("--countert gives the automatic ones, and those that a .mdl declares"))
        } else if self.rules == Some(true) && !model.vertices().iter().any(has_rule) {
            Err(lacks("only a UFO model or one that gives `Lorentz` has Feynman rules"))
        } else {
            Ok(())
        }
    }
}

impl Model {
    /// The members of a group, or else the one particle of that name.
    pub(crate) fn members(&self, name: &str) -> Result<Vec<ParticleId>> {
        self.members_among(&self.0.options.groups, name)
    }

    pub(crate) fn is_group(&self, name: &str) -> bool {
        self.0.options.groups.iter().any(|(group, _)| group == name)
    }

    fn members_among(
        &self,
        groups: &[(String, Vec<String>)],
        name: &str,
    ) -> Result<Vec<ParticleId>> {
        // Later groups come first, so each is opened once, however often it is named.
        let mut names = vec![name];
        for (group, members) in groups.iter().rev() {
            if let Some(place) = names.iter().position(|name| name == group) {
                names.splice(place..=place, members.iter().map(String::as_str));
                names.retain(|name| name != group || members.contains(group));
            }
        }
        let mut ids = Vec::new();
        for name in names {
            let id = self.particle_id(name)?;
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
        Ok(ids)
    }

    pub(in crate::model) fn check_groups(&self) -> Result<()> {
        let groups = &self.0.options.groups;
        super::builder::check_room("groups", groups.len(), crate::limits::GROUPS)?;
        for (index, (name, members)) in groups.iter().enumerate() {
            let is_particle = self
                .particles()
                .iter()
                .flat_map(|particle| particle.names())
                .any(|own| own == name);
            let fault = if !is_word(name) {
                "cannot be the name of a group"
            } else if is_particle {
                "is a particle, so it cannot be a group"
            } else if groups[..index].iter().any(|(earlier, _)| earlier == name) {
                "is defined twice"
            } else if members.is_empty() {
                "has no members"
            } else {
                self.members_among(&groups[..=index], name)
                    .map_err(|error| error.while_doing(format_args!("in the group `{name}`")))?;
                continue;
            };
            return Err(Error::input(format!("`{name}` {fault}")));
        }
        Ok(())
    }
}
