//! The two files in the `config` folder of Kira and of Reduze. Begin with [`families`].

mod families;
mod kinematics;
mod scope;
mod write;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::definition::{Families, Memory, Stored};
use crate::error::{Error, Result};
use crate::syntax::Source;
use families::read_families;
use kinematics::read_kinematics;
use write::own_texts;
pub(super) use write::{Draft, extended, families_text, kinematics_text};

pub(crate) const FAMILIES_FILE: &str = "integralfamilies.yaml";
pub(crate) const KINEMATICS_FILE: &str = "kinematics.yaml";
pub(crate) const RECORD_FILE: &str = "feyngrc.json";

/// The part of that file which concerns the families themselves.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    crossings: Option<bool>,
    kinematics: Memory,
}

impl Families {
    /// Reads `integralfamilies.yaml` and `kinematics.yaml` in this folder, or in its `config`, with the
    /// crossings and the [kinematics](Families::lend_kinematics) that the folder remembers.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let (folder, inner) = (folder.as_ref(), folder.as_ref().join("config"));
        let is_inner = !folder.join(FAMILIES_FILE).exists() && inner.join(FAMILIES_FILE).exists();
        let files = [FAMILIES_FILE, KINEMATICS_FILE]
            .map(|name| if is_inner { &inner } else { folder }.join(name));
        let own = Self::from_sources(Source::read(&files[0])?, Source::read(&files[1])?)?;
        let path = files[0].with_file_name(RECORD_FILE);
        let record = std::fs::read_to_string(&path).unwrap_or_else(|_| "{}".to_owned());
        let record = serde_json::from_str(&record).map_err(|cause| {
            Error::input(format!("{} is damaged: {cause}", path.display()))
                .with_help("remove it, and give the kinematics and --crossings again")
        })?;
        Ok(Self { files: files.to_vec(), ..own.recalling(record) })
    }

    /// What they remember, as JSON: their crossings, and the kinematics of their process.
    #[doc(hidden)]
    pub fn record(&self) -> String {
        let record =
            Record { crossings: Some(self.stored.crossings), kinematics: self.memory.clone() };
        serde_json::to_string_pretty(&record).unwrap_or_default() + "\n"
    }

    /// A text that is no such record says nothing.
    #[doc(hidden)]
    pub fn with_record(self, text: &str) -> Self {
        self.recalling(serde_json::from_str(text).unwrap_or_default())
    }

    fn recalling(self, Record { crossings, kinematics }: Record) -> Self {
        self.remembering(kinematics).with_crossings(crossings == Some(true))
    }

    /// Reads the texts of those two files.
    pub fn parse(families: impl AsRef<str>, kinematics: impl AsRef<str>) -> Result<Self> {
        Self::from_sources(
            Source::new(FAMILIES_FILE, families.as_ref()),
            Source::new(KINEMATICS_FILE, kinematics.as_ref()),
        )
    }

    fn from_sources(families: Source, kinematics_source: Source) -> Result<Self> {
        let kinematics = read_kinematics(&kinematics_source)?;
        Ok(Self {
            list: read_families(&families, &kinematics)?.into(),
            kinematics: kinematics.into(),
            stored: Stored {
                families: families.text,
                kinematics: kinematics_source.text,
                crossings: false,
            },
            memory: Memory::default(),
            files: Vec::new(),
        })
    }

    /// Whether the texts are as a survey writes them, to the letter.
    pub(crate) fn has_own_layout(&self) -> [bool; 2] {
        own_texts(self).map_or([false; 2], |own| [0, 1].map(|file| own[file] == self.texts()[file]))
    }
}

impl Stored {
    pub fn restore(&self) -> Result<Families> {
        Ok(Families::parse(&self.families, &self.kinematics)?.with_crossings(self.crossings))
    }
}
