//! A folder of families: one consistent whole, in which no file of the user's is replaced unasked.

use std::path::{Path, PathBuf};

use super::managed::ManagedFolder;
use super::record::{
    Digests, Record, digest_of_text, is_file_with_digest, is_text_with_digest, not_replaced,
};
use crate::error::{Error, Result};
use crate::family::{Families, RECORD_FILE};
use crate::format::Program;
use crate::job::stored;
use crate::syntax::Source;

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
    /// Whether an edited file stays as long as the families would be written as they were before.
    pub(crate) keeps_edits: bool,
}

/// A file that is in the folder already.
struct Present {
    name: String,
    text: String,
    /// Whether it is as `grc` wrote it.
    is_own: bool,
}

/// What it takes to bring a folder up to date.
#[derive(Default)]
pub(crate) struct Renewal {
    /// Each file's name and text.
    written: Vec<(String, String)>,
    removed: Vec<String>,
}

impl Renewal {
    pub fn writes(&self, name: &str) -> bool {
        self.written.iter().any(|(written, _)| written == name)
    }

    /// Adds the changes to a draft. `prefix` leads from the draft's folder to that of the families.
    pub fn draft(self, folder: &mut ManagedFolder, prefix: &str) -> Result<()> {
        for name in self.removed {
            folder.remove(format!("{prefix}{name}"));
        }
        for (name, text) in self.written {
            folder.add(format!("{prefix}{name}"), &text)?;
        }
        Ok(())
    }
}

impl Folder {
    /// A folder in which no file of the user's is replaced.
    pub fn new(path: impl Into<PathBuf>, programs: &[Program]) -> Self {
        Self {
            path: path.into(),
            programs: programs.to_vec(),
            overwrite: false,
            keeps_edits: false,
        }
    }

    /// Fails if new families could not be written, so that no long survey is lost.
    pub fn check(&self) -> Result<()> {
        let record = self.record()?;
        for &program in &self.programs {
            for file in self.present(program, &record.families) {
                self.check_replaceable(&file)?;
            }
        }
        Ok(())
    }

    /// Writes all the files, or none.
    pub fn write(&self, families: &Families) -> Result<()> {
        // A folder that is only checked may be someone else's, and then cannot be locked.
        if self.programs.is_empty() && self.renewal(families, self.record()?)?.written.is_empty() {
            return Ok(());
        }
        self.check_amplitudes_keep(families)?;
        let mut folder = ManagedFolder::open(&self.path)?;
        self.renewal(families, self.record()?)?.draft(&mut folder, "")?;
        folder.commit()
    }

    /// The `config` of a folder of amplitudes must keep the families that its integrands are in.
    fn check_amplitudes_keep(&self, families: &Families) -> Result<()> {
        let is_of_amplitudes = ["../process.h", "../request.txt"]
            .iter()
            .any(|name| self.path.join(name).is_file())
            && same_file::is_same_file(&self.path, self.path.join("../config")).unwrap_or(false);
        let is_changed =
            || Families::read(&self.path).is_ok_and(|earlier| earlier.texts() != families.texts());
        if is_of_amplitudes && !self.overwrite && is_changed() {
            return Err(Error::input(format!(
                "{} has the families of a folder of amplitudes, which other ones would spoil",
                self.path.display()
            ))
            .with_help("-o names another folder, and --overwrite replaces them"));
        }
        Ok(())
    }

    pub(crate) fn record(&self) -> Result<Record> {
        Record::read(&self.path, self.overwrite)
    }

    /// The changes after which the folder holds these families.
    pub(crate) fn renewal(&self, families: &Families, before: Record) -> Result<Renewal> {
        let earlier = Families::read(&self.path).ok();
        let is_changed = earlier.as_ref().is_none_or(|earlier| earlier.texts() != families.texts());
        let is_in_place = !self.programs.contains(&Program::Kira) && !is_changed;
        let had_crossings = || match (before.remembered.crossings, &earlier) {
            (Some(crossings), _) => crossings,
            (None, Some(earlier)) => stored::folders::had_crossings(&self.path, earlier),
            (None, None) => false,
        };
        // Only new families may lose the crossings that graphs were made with.
        let keeps_crossings = !self.programs.contains(&Program::Kira) && had_crossings();
        let families =
            &families.clone().with_crossings(families.has_crossings() || keeps_crossings);

        let mut record = before.clone();
        if is_in_place {
            record.remembered = families.settings();
            record.remembered.source.clone_from(&before.remembered.source);
        } else {
            record.remembered = families.remembered()?;
        }
        let mut renewal = Renewal::default();
        for program in Program::ALL {
            let present = self.present(program, &before.families);
            let is_due = match program {
                _ if self.programs.contains(&program) => true,
                // Kira's files say what the folder is, so they must agree with the rest, whoever wrote them.
                Program::Kira => !is_in_place && !present.is_empty(),
                _ => present.iter().any(|file| {
                    file.is_own || is_outdated(file, program, families, &before, is_changed)
                }),
            };
            if is_due {
                self.renew(program, families, &present, &mut record.families, &mut renewal)?;
            }
        }
        if !renewal.written.is_empty() || (record != before && !is_in_place) {
            renewal.written.push((RECORD_FILE.to_owned(), record.text()));
        }
        Ok(renewal)
    }

    /// The changes that remove all families and exports that `grc` wrote here.
    pub(crate) fn removal(&self, record: &Record) -> Result<Renewal> {
        let mut renewal = Renewal::default();
        for file in
            Program::ALL.into_iter().flat_map(|program| self.present(program, &record.families))
        {
            if record.families.contains_key(&file.name) {
                self.check_replaceable(&file)?;
                renewal.removed.push(file.name);
            }
        }
        if !renewal.removed.is_empty() {
            renewal.removed.push(RECORD_FILE.to_owned());
        }
        Ok(renewal)
    }

    /// Adds the changes to the files of one program.
    fn renew(
        &self,
        program: Program,
        families: &Families,
        present: &[Present],
        digests: &mut Digests,
        renewal: &mut Renewal,
    ) -> Result<()> {
        let files = program.texts(families).map_err(|error| match present {
            [file] if !self.programs.contains(&program) => error.while_doing(format_args!(
                "cannot renew {}, which must be removed",
                self.path.join(&file.name).display()
            )),
            _ => error,
        })?;
        for file in present {
            if files.iter().all(|(name, _)| *name != file.name) {
                self.check_replaceable(file)?;
                digests.remove(&file.name);
                renewal.removed.push(file.name.clone());
            }
        }
        for (name, text) in files {
            let is_as_before =
                digests.get(&name).is_some_and(|digest| is_text_with_digest(&text, digest));
            match present.iter().find(|file| file.name == name) {
                Some(file) if file.text == text && (is_as_before || !file.is_own) => continue,
                Some(_) if is_as_before && self.keeps_edits && !self.overwrite => continue,
                Some(file) => self.check_replaceable(file)?,
                None => {}
            }
            digests.insert(name.clone(), digest_of_text(&text));
            renewal.written.push((name, text));
        }
        Ok(())
    }

    /// The files of one program that exist, with those that Kira has in subfolders.
    fn present(&self, program: Program, digests: &Digests) -> Vec<Present> {
        let names = program.files();
        let in_subfolders = digests.keys().map(String::as_str).filter(|name| {
            name.rsplit_once('/').is_some_and(|(_, file_name)| names.contains(&file_name))
        });
        let mut present = Vec::new();
        for name in names.iter().copied().chain(in_subfolders) {
            let path = self.path.join(name);
            if !path.exists() {
                continue;
            }
            // A file that cannot be read is certainly not to be replaced.
            let text = Source::read(&path).map(|source| source.text).unwrap_or_default();
            let is_own = match digests.get(name) {
                Some(recorded) => is_file_with_digest(&path, recorded),
                None => stored::folders::is_own_file(&self.path, program, name, &text),
            };
            present.push(Present { name: name.to_owned(), text, is_own });
        }
        present
    }

    fn check_replaceable(&self, file: &Present) -> Result<()> {
        if file.is_own || self.overwrite {
            return Ok(());
        }
        Err(not_replaced(&self.path.join(&file.name))
            .with_more_help("--families reads a folder".to_owned()))
    }
}

/// Whether an export that was edited no longer describes the families.
fn is_outdated(
    file: &Present,
    program: Program,
    families: &Families,
    record: &Record,
    is_changed: bool,
) -> bool {
    let Some(recorded) = record.families.get(&file.name) else {
        return is_changed && stored::folders::has_heading_of_export(&file.text);
    };
    !program.texts(families).is_ok_and(|files| is_text_with_digest(&files[0].1, recorded))
}

impl Families {
    /// Writes the files of these programs into a [`Folder`].
    pub fn write(&self, folder: impl AsRef<Path>, programs: &[Program]) -> Result<()> {
        Folder::new(folder.as_ref(), programs).write(self)
    }
}
