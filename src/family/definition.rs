//! Integral families with their kinematics.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::kinematics::Kinematics;
use super::kira::{self, FAMILIES_FILE, KINEMATICS_FILE};
use super::polynomial::Polynomial;
use super::propagator::{Names, Propagator};
use crate::error::Result;
use crate::syntax::Source;

#[derive(Debug)]
pub(crate) struct Family {
    pub name: Arc<str>,
    pub names: Arc<Names>,
    pub propagators: Vec<Propagator>,
    /// The places of each top sector, as bits. If none is stated, it has all places.
    pub tops: Vec<u128>,
    /// Each of [`Names::products`] by the inverse propagators, which are the symbols `#1`, `#2`, ….
    pub products: Vec<Polynomial>,
}

/// All that defines some families. Parts store it, for the merge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub families: String,
    pub kinematics: String,
    pub crossings: bool,
}

/// Integral families and their kinematics, as Kira's two files state them. Cloning is cheap.
///
/// A [`Survey`](crate::families::Survey) makes them for a process, and a [`Mapper`](super::Mapper)
/// takes graphs to them.
#[derive(Clone, Debug)]
pub struct Families {
    pub(crate) list: Arc<[Family]>,
    pub(crate) kinematics: Arc<Kinematics>,
    pub(crate) stored: Stored,
    /// Those that were read.
    pub(crate) files: Vec<PathBuf>,
}

impl Families {
    /// Reads `integralfamilies.yaml` and `kinematics.yaml` in this folder, or in its `config`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let (folder, inner) = (folder.as_ref(), folder.as_ref().join("config"));
        let is_inner = !folder.join(FAMILIES_FILE).exists() && inner.join(FAMILIES_FILE).exists();
        let files = [FAMILIES_FILE, KINEMATICS_FILE]
            .map(|name| if is_inner { &inner } else { folder }.join(name));
        Ok(Self {
            files: files.to_vec(),
            ..Self::from_sources(Source::read(&files[0])?, Source::read(&files[1])?)?
        })
    }

    /// Reads the texts of those two files.
    pub fn parse(families: impl AsRef<str>, kinematics: impl AsRef<str>) -> Result<Self> {
        Self::from_sources(
            Source::new(FAMILIES_FILE, families.as_ref()),
            Source::new(KINEMATICS_FILE, kinematics.as_ref()),
        )
    }

    fn from_sources(families: Source, kinematics_source: Source) -> Result<Self> {
        let kinematics = kira::read_kinematics(&kinematics_source)?;
        Ok(Self {
            list: kira::read_families(&families, &kinematics)?.into(),
            kinematics: kinematics.into(),
            stored: Stored {
                families: families.text,
                kinematics: kinematics_source.text,
                crossings: false,
            },
            files: Vec::new(),
        })
    }

    /// Whether a graph may also go to a family whose legs are permuted, where their squared momenta
    /// are equal. At first it may not.
    pub fn with_crossings(mut self, are_allowed: bool) -> Self {
        self.stored.crossings = are_allowed;
        self
    }

    /// The families' names, in their order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.list.iter().map(|family| &*family.name)
    }

    /// The texts of `integralfamilies.yaml` and `kinematics.yaml`.
    pub fn texts(&self) -> [&str; 2] {
        [&self.stored.families, &self.stored.kinematics]
    }

    /// Whether the texts are as a survey writes them, to the letter.
    pub(crate) fn has_own_layout(&self) -> [bool; 2] {
        kira::own_texts(self)
            .map_or([false; 2], |own| [0, 1].map(|file| own[file] == self.texts()[file]))
    }

    /// Names for so many loop momenta, where a graph has no family: the first one's that has enough.
    pub(crate) fn spare_names(&self, loops: usize) -> Arc<Names> {
        let Kinematics { momenta, invariants, .. } = &*self.kinematics;
        let is_free = |name: &String| {
            !momenta.contains(name)
                && invariants.iter().all(|(other, _)| other != name)
                && self.names().all(|other| other != name)
        };
        let own = || {
            self.kinematics
                .names(
                    (1..).map(|number| format!("k{number}")).filter(is_free).take(loops).collect(),
                )
                .into()
        };
        self.list
            .iter()
            .find(|family| family.names.loops.len() >= loops)
            .map_or_else(own, |family| family.names.clone())
    }

    /// The names of all momenta that graphs with up to so many loops can have.
    pub(crate) fn momenta(&self, loops: usize) -> Vec<String> {
        let (mut names, spare) = (self.kinematics.momenta.clone(), self.spare_names(loops));
        for name in self.list.iter().flat_map(|family| &family.names.loops).chain(&spare.loops) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }
}

impl Stored {
    pub fn restore(&self) -> Result<Families> {
        Ok(Families::parse(&self.families, &self.kinematics)?.with_crossings(self.crossings))
    }
}
