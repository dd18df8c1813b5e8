//! The two files in the `config` folder of Kira and of Reduze. Begin with [`families`].

mod families;
mod kinematics;
mod restrictions;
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

/// The part of a folder's record that concerns the families themselves.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Remembered {
    /// Whether graphs and exports have the crossings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossings: Option<bool>,
    #[serde(skip_serializing_if = "Memory::is_empty")]
    kinematics: Memory,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Original>,
}

/// The families as they are, where Kira's [`restrictions`] made its files differ from them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Original {
    families: String,
    kinematics: String,
    /// The checksum of Kira's two files. Once a user edits them, they count and this does not.
    written_as: u32,
}

/// Which families a folder means, if Kira's files had to differ from the original ones.
#[derive(Clone, Copy)]
pub(crate) enum View {
    /// The original ones, until a user edits Kira's files.
    Current,
    /// The original ones in any case, since a result has their names.
    Original,
    /// Those that Kira reads.
    Kira,
}

fn checksum(texts: [&str; 2]) -> u32 {
    crc32fast::hash(texts.concat().as_bytes())
}

impl Families {
    /// Reads `integralfamilies.yaml` and `kinematics.yaml` in this folder, or in its `config`, with the
    /// crossings and the [kinematics](Families::lend_kinematics) that the folder remembers.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        Self::read_view(folder.as_ref(), View::Current)
    }

    pub(crate) fn read_view(folder: &Path, view: View) -> Result<Self> {
        let inner = folder.join("config");
        let is_inner = !folder.join(FAMILIES_FILE).exists() && inner.join(FAMILIES_FILE).exists();
        let files = [FAMILIES_FILE, KINEMATICS_FILE]
            .map(|name| if is_inner { &inner } else { folder }.join(name));
        let (families, kinematics) = (Source::read(&files[0])?, Source::read(&files[1])?);
        let path = files[0].with_file_name(RECORD_FILE);
        let record = std::fs::read_to_string(&path).unwrap_or_else(|_| "{}".to_owned());
        let record: Remembered = serde_json::from_str(&record).map_err(|cause| {
            Error::input(format!("{} is damaged: {cause}", path.display()))
                .with_help("remove it, and give the kinematics and --crossings again")
        })?;
        let counts = |original: &&Original| match view {
            View::Current => original.written_as == checksum([&families.text, &kinematics.text]),
            View::Original => true,
            View::Kira => false,
        };
        let own = match record.source.as_ref().filter(counts) {
            Some(original) => Self::parse(&original.families, &original.kinematics)?,
            None => Self::from_sources(families, kinematics)?,
        };
        Ok(Self { files: files.to_vec(), ..own.recalling(record) })
    }

    /// What a folder must remember beside Kira's files.
    pub(crate) fn remembered(&self) -> Result<Remembered> {
        let files = self.kira_files()?;
        let written = [files[0].1.as_str(), files[1].1.as_str()];
        let source = (written != self.texts()).then(|| Original {
            families: self.stored.families.clone(),
            kinematics: self.stored.kinematics.clone(),
            written_as: checksum(written),
        });
        Ok(Remembered { source, ..self.settings() })
    }

    /// The same for a folder whose files for Kira stay as they are.
    pub(crate) fn settings(&self) -> Remembered {
        let crossings = Some(self.stored.crossings);
        Remembered { crossings, kinematics: self.memory.clone(), source: None }
    }

    /// What they remember, as JSON: their crossings, and the kinematics of their process.
    #[doc(hidden)]
    pub fn record(&self) -> String {
        serde_json::to_string_pretty(&self.settings()).unwrap_or_default() + "\n"
    }

    /// A text that is no such record says nothing.
    #[doc(hidden)]
    pub fn with_record(self, text: &str) -> Self {
        self.recalling(serde_json::from_str(text).unwrap_or_default())
    }

    fn recalling(self, record: Remembered) -> Self {
        self.remembering(record.kinematics).with_crossings(record.crossings == Some(true))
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
                families: families.lexed().to_owned(),
                kinematics: kinematics_source.lexed().to_owned(),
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
