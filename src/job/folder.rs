//! A folder of families: one consistent whole, in which no file of the user's is replaced unasked.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::checkpoint::digest;
use super::output::{Destination, write_together};
use crate::error::{Error, Result};
use crate::family::{Families, Memory, RECORD_FILE};
use crate::format::Program;

/// The digest of each file as it was written, by which an edited one is told.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(default)]
    written: BTreeMap<String, String>,
    /// Whether graphs and exports have the crossings.
    crossings: Option<bool>,
    #[serde(default)]
    kinematics: Memory,
}

/// Writes families into a folder. What an earlier call left there is written anew with them, so that
/// no file is stale.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Folder {
    /// It is made if need be.
    pub path: PathBuf,
    /// The programs whose files are wanted.
    pub programs: Vec<Program>,
    /// Whether files that a user wrote or edited may be replaced.
    pub overwrite: bool,
}

/// A file that is in the folder already.
struct Present {
    name: &'static str,
    text: String,
    is_own: bool,
}

impl Folder {
    /// It replaces no file of the user's.
    pub fn new(path: impl Into<PathBuf>, programs: &[Program]) -> Self {
        Self { path: path.into(), programs: programs.to_vec(), overwrite: false }
    }

    /// Fails if new families could not be written, so that no long survey is lost.
    pub fn check(&self) -> Result<()> {
        let record = self.record()?;
        let mut present = self.programs.iter().flat_map(|&program| self.present(program, &record));
        present.try_for_each(|file| self.check_replaceable(&file))
    }

    /// Writes all the files, or none.
    pub fn write(&self, families: &Families) -> Result<()> {
        let (mut record, mut files) = (self.record()?, Vec::new());
        let earlier = Families::read(&self.path).ok();
        let is_changed = earlier.as_ref().is_none_or(|it| it.texts() != families.texts());
        // Only new families may lose the crossings that graphs were made with.
        let keeps_crossings = !self.programs.contains(&Program::Kira)
            && record.crossings.unwrap_or_else(|| self.has_crossings(earlier.as_ref()));
        let crossings = families.stored.crossings || keeps_crossings;
        let families = &families.clone().with_crossings(crossings);
        let is_outdated_record =
            (record.crossings, &record.kinematics) != (Some(crossings), &families.memory);
        (record.crossings, record.kinematics) = (Some(crossings), families.memory.clone());
        for program in Program::ALL {
            let present = self.present(program, &record);
            // Kira's files say what the folder is, so they must agree with the rest, whoever wrote them.
            let is_stale = present.iter().any(|file| {
                file.is_own
                    || program == Program::Kira
                    || is_outdated(file, program, families, &record, is_changed)
            });
            if !is_stale && !self.programs.contains(&program) {
                continue;
            }
            let texts = program.texts(families).map_err(|error| match &present[..] {
                [file] if !self.programs.contains(&program) => error.while_doing(format_args!(
                    "cannot renew {}, which must be removed",
                    self.path.join(file.name).display()
                )),
                _ => error,
            })?;
            for (&name, text) in program.files().iter().zip(texts) {
                match present.iter().find(|file| file.name == name) {
                    Some(file) if file.text == text && !file.is_own => continue,
                    Some(file) => self.check_replaceable(file)?,
                    None => {}
                }
                record.written.insert(name.to_owned(), digest(&text));
                files.push((name, text));
            }
        }
        std::fs::create_dir_all(&self.path).map_err(|cause| {
            Error::input(format!("cannot make the folder {}: {cause}", self.path.display()))
        })?;
        if !files.is_empty() || (is_outdated_record && self.programs.contains(&Program::Kira)) {
            files.push((
                RECORD_FILE,
                serde_json::to_string_pretty(&record).unwrap_or_default() + "\n",
            ));
        }
        let place = |(name, text): (&str, String)| {
            (Destination::File(self.path.join(name)), text.into_bytes())
        };
        write_together(files.into_iter().map(place).collect())
    }

    fn record(&self) -> Result<Record> {
        let Ok(bytes) = std::fs::read(self.path.join(RECORD_FILE)) else {
            return Ok(Record::default());
        };
        serde_json::from_slice(&bytes).or_else(|_| {
            let foreign = Present { name: RECORD_FILE, text: String::new(), is_own: false };
            self.check_replaceable(&foreign).map(|()| Record::default())
        })
    }

    /// Release 0.2.0 kept no record. Its files are told by their layout, or by their lines.
    fn present(&self, program: Program, record: &Record) -> Vec<Present> {
        let present = |(index, &name): (usize, &&'static str)| {
            let path = self.path.join(name);
            // A file that cannot be read is certainly not to be replaced.
            let text = path
                .exists()
                .then(|| crate::syntax::Source::read(&path).map(|it| it.text))?
                .unwrap_or_default();
            let is_own = match record.written.get(name) {
                Some(written) => *written == digest(&text),
                None if program == Program::Kira => self.has_own_layout()[index],
                None => Families::read(&self.path).is_ok_and(|families| {
                    [false, true]
                        .iter()
                        .any(|&it| is_export(&text, program, &families.clone().with_crossings(it)))
                }),
            };
            Some(Present { name, text, is_own })
        };
        program.files().iter().enumerate().filter_map(present).collect()
    }

    fn has_crossings(&self, families: Option<&Families>) -> bool {
        let present = self.present(Program::Form, &Record::default());
        let (Some(file), Some(families)) = (present.first(), families) else { return false };
        file.is_own && !is_export(&file.text, Program::Form, families)
    }

    fn has_own_layout(&self) -> [bool; 2] {
        Families::read(&self.path).map_or([false; 2], |families| families.has_own_layout())
    }

    fn check_replaceable(&self, file: &Present) -> Result<()> {
        if file.is_own || self.overwrite {
            return Ok(());
        }
        Err(Error::input(format!(
            "{} was written or edited by someone else, so it is not replaced",
            self.path.join(file.name).display()
        ))
        .with_help(
            "--families reads a folder, -o names another one, and --overwrite replaces the file",
        ))
    }
}

fn is_marked(text: &str) -> bool {
    text.lines().next().is_some_and(|line| line.contains("feyngrc families"))
}

/// Whether a text has no line but those of this export. Those of release 0.2.0 lack a few, and
/// lower the powers in another way.
fn is_export(text: &str, program: Program, families: &Families) -> bool {
    is_marked(text)
        && program.texts(families).is_ok_and(|own| {
            let lines: BTreeSet<&str> = own[0].lines().collect();
            text.lines()
                .all(|line| lines.contains(line) || line.starts_with("repeat id family([F]?,"))
        })
}

/// Whether an export that was edited no longer describes the families.
fn is_outdated(
    file: &Present,
    program: Program,
    families: &Families,
    record: &Record,
    is_changed: bool,
) -> bool {
    match record.written.get(file.name) {
        Some(written) => !program.texts(families).is_ok_and(|own| digest(&own[0]) == *written),
        None => is_changed && is_marked(&file.text),
    }
}

impl Families {
    /// Writes the files of these programs into a [`Folder`].
    pub fn write(&self, folder: impl AsRef<Path>, programs: &[Program]) -> Result<()> {
        Folder::new(folder.as_ref(), programs).write(self)
    }
}
