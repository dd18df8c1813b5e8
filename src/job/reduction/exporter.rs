//! Adds the input of other programs to the folder of a result.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::source::homes;
use crate::engine::{check_threads, default_threads, thread_pool};
use crate::error::{Error, Result};
use crate::family::RECORD_FILE;
use crate::interrupt::interruptible;
use crate::job::folder::{
    ManagedFolder, Record, digest_of_file, is_file_with_digest, not_replaced,
};
use crate::job::progress::Event;
use crate::reduction::{Export, ExportSource, Spool, StoredResult};

/// Writes a result for FIRE, Forcer or pySecDec, into subfolders of its own folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exporter {
    /// The folder of the result.
    pub folder: PathBuf,
    /// The programs whose files are wanted.
    pub exports: Vec<Export>,
    /// Whether files that a user wrote or edited may be replaced.
    pub overwrite: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

impl Exporter {
    /// With the defaults of `grc export`.
    pub fn new(folder: impl Into<PathBuf>, exports: &[Export]) -> Self {
        Self {
            folder: folder.into(),
            exports: exports.to_vec(),
            overwrite: false,
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// Writes all the files, or none. A file that would not change keeps its user's edits.
    pub fn write(&self, mut observer: impl FnMut(Event)) -> Result<()> {
        if self.exports.is_empty() {
            return Ok(());
        }
        check_threads(self.threads)?;
        // This refuses a wrong path before the lock would make a folder there.
        homes(&self.folder)?;
        let mut folder = ManagedFolder::open(&self.folder)?;
        let files = interruptible(&self.interrupt, || self.files(&folder, &mut observer))?;

        let mut record = Record::read(&self.folder, self.overwrite)?;
        for (name, text) in files {
            folder.add(name.clone(), &text)?;
            let path = self.folder.join(&name);
            let new = digest_of_file(&folder.path_in_draft(&name)).unwrap_or_default();
            let old = record.exports.insert(name.clone(), new.clone());
            if !path.exists() || self.overwrite || is_file_with_digest(&path, &new) {
                continue;
            }
            match old {
                Some(old) if old == new => folder.keep_present(|own| own == name),
                Some(old) if is_file_with_digest(&path, &old) => {}
                _ => return Err(not_replaced(&path).with_help("--overwrite replaces the file")),
            }
        }
        folder.add(RECORD_FILE.to_owned(), &record.text())?;
        folder.commit()
    }

    /// The name and the text of each.
    fn files(
        &self,
        folder: &ManagedFolder,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Vec<(String, String)>> {
        let pool = thread_pool(self.threads)?;
        let homes = homes(&self.folder)?;
        if homes.iter().all(|home| home.vocabulary.is_none()) {
            return Err(Error::input(format!(
                "the result in {} has no integrals, so there is nothing to export",
                self.folder.display()
            )));
        }
        let mut files = Vec::new();
        for home in &homes {
            let Some(vocabulary) = &home.vocabulary else {
                observer(Event::Note(&format!(
                    "{} has no integrals, so it is not exported",
                    home.path.display()
                )));
                continue;
            };
            let mut spool = Spool::new(&folder.path_in_draft(""))?;
            let result = StoredResult::read(&home.paths(), vocabulary, &mut spool, &pool)?;
            let source = ExportSource { vocabulary, spool: &spool, result: &result, pool: &pool };
            for export in Export::ALL.into_iter().filter(|export| self.exports.contains(export)) {
                let own = export.files(&source)?.into_iter();
                files.extend(own.map(|(name, text)| {
                    (format!("{}{}/{name}", home.prefix, export.name()), text)
                }));
            }
        }
        Ok(files)
    }
}
