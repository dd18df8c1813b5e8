//! Finds the finished results in a folder of `grc compute`, `grc amplitudes` or `grc apply`.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::family::{FAMILIES_FILE, Families, View};
use crate::format::computed::ResultFormat;
use crate::job::amplitudes::renewal::{self, RESULT_PIECES, TENSOR_FILES};
use crate::job::folder::ManagedFolder;
use crate::reduction::{MASTERS_FILE, Vocabulary};
use crate::syntax::Source;

/// The result of one process.
pub(super) struct Home {
    /// What leads from the given folder to [`Home::path`].
    pub prefix: String,
    pub path: PathBuf,
    /// The names of the files whose sum it is.
    pub files: Vec<String>,
    /// `None` if it has no integrals.
    pub vocabulary: Option<Vocabulary>,
}

/// One for each process.
pub(super) fn homes(root: &Path) -> Result<Vec<Home>> {
    let shown = root.display();
    if !root.is_dir() {
        return Err(Error::input(format!("{shown} is no folder"))
            .with_help("give the folder that `grc compute` or `grc amplitudes` wrote"));
    }
    if ManagedFolder::is_half_renewed(root) {
        return Err(Error::input(format!("grc is renewing {shown}, or was killed while it did"))
            .with_help("run the command that wrote it again"));
    }
    let is_home = |prefix: &String| {
        renewal::MAIN_FILES.iter().any(|name| root.join(prefix).join(name).is_file())
    };
    let mut prefixes =
        Vec::from_iter((1..).map(|number| renewal::prefix(number, 2)).take_while(is_home));
    if prefixes.is_empty() || is_home(&String::new()) {
        prefixes = vec![String::new()];
    }
    prefixes.into_iter().map(|prefix| Home::open(root, prefix)).collect()
}

impl Home {
    fn open(root: &Path, prefix: String) -> Result<Self> {
        let path = if prefix.is_empty() {
            root.to_owned()
        } else {
            root.join(prefix.trim_end_matches('/'))
        };
        let files_in = |format: ResultFormat| {
            let extension = format.extension();
            let mut files = renewal::entries(&path, RESULT_PIECES, |name| {
                name.ends_with(&format!(".{extension}.zst"))
            });
            files.extend(
                Some(format!("result.{extension}")).filter(|name| path.join(name).is_file()),
            );
            (!files.is_empty()).then_some((format, files))
        };
        let found = Vec::from_iter(ResultFormat::ALL.into_iter().filter_map(files_in));
        let mut recorded = renewal::recorded_result(&path, "");
        // The record of one process among several is in the folder above.
        if let Some((above, name)) =
            path.canonicalize().ok().as_ref().and_then(|own| own.parent().zip(own.file_name()))
        {
            recorded.extend(renewal::recorded_result(above, &format!("{}/", name.display())));
        }
        if let Some(lost) = recorded.iter().map(|name| path.join(name)).find(|file| !file.is_file())
        {
            return Err(Error::input(format!("{} is missing", lost.display())));
        }
        let (format, files) = match &found[..] {
            [(format, files)]
                if files.len() == 1 || files.iter().all(|name| name.starts_with(RESULT_PIECES)) =>
            {
                (*format, files.clone())
            }
            // In pieces, a result of zero has no file.
            [] if path.join(renewal::REQUEST).is_file() => (ResultFormat::Form, Vec::new()),
            [] => {
                let error = Error::input(format!("{} has no result", path.display()));
                return Err(if path.join("run.frm").exists() {
                    error.with_help("run FORM in it first")
                } else {
                    error
                });
            }
            _ => {
                return Err(Error::input(format!(
                    "{} has several results, so remove all but one",
                    path.display()
                )));
            }
        };
        let mut home = Self { prefix, path, files, vocabulary: None };
        home.vocabulary = home.read_vocabulary(format)?;
        Ok(home)
    }

    fn read_vocabulary(&self, format: ResultFormat) -> Result<Option<Vocabulary>> {
        let config = self.path.join("config");
        if !config.join(FAMILIES_FILE).exists() {
            if ["integrals.txt", MASTERS_FILE].iter().any(|name| self.path.join(name).exists()) {
                return Err(Error::input(format!(
                    "{} is missing",
                    config.join(FAMILIES_FILE).display()
                )));
            }
            return Ok(None);
        }
        let vocabulary = Vocabulary::new(Families::read_view(&config, View::Original)?, format)?;
        if self.declarations().is_some_and(|text| !text.contains(vocabulary.fingerprint())) {
            return Err(Error::input(format!(
                "the families in {} are not those that the result was made with",
                config.display()
            ))
            .with_help("undo the change there, or compute the result again with --families"));
        }
        Ok(Some(vocabulary))
    }

    /// The text of `process.h`.
    fn declarations(&self) -> Option<String> {
        Source::read(&self.path.join("process.h")).ok().map(|source| source.text)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|name| self.path.join(name)).collect()
    }

    /// The names of the files that say what the result's symbols mean.
    pub fn companions(&self) -> Vec<String> {
        let declarations = self.declarations().unwrap_or_default();
        let included = declarations.lines().filter_map(|line| line.strip_prefix("#include- "));
        let names = ["process.h"].into_iter().chain(TENSOR_FILES).chain(included.map(str::trim));
        let mut names = Vec::from_iter(
            names
                .filter(|name| !name.contains(['/', '\\']) && self.path.join(name).is_file())
                .map(str::to_owned),
        );
        names.sort();
        names.dedup();
        names
    }
}
