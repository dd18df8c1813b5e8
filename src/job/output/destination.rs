//! The name of an output: what it leads to, and whether it may be written.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::is_same_file;

use super::compression::Compression;
use crate::error::{Error, Result};

/// Endings that promise a compression or an archive which is not written.
const UNWRITTEN_ENDINGS: [&str; 21] = [
    "xz", "bz2", "bz", "bzip2", "gzip", "zstd", "lz", "lz4", "lzma", "lzo", "br", "sz", "z", "zip",
    "7z", "rar", "tar", "tgz", "tbz2", "txz", "tzst",
];

/// Where a run writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// Standard output.
    Stdout,
    /// A file, a device or a named pipe.
    File(PathBuf),
}

impl Destination {
    /// The destination that a command line names: `-` is standard output.
    pub fn from_argument(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        if path == Path::new("-") { Self::Stdout } else { Self::File(path) }
    }

    /// Whether this is standard output, under any name such as `/dev/stdout`.
    pub fn is_stdout(&self) -> bool {
        self.path().is_none_or(leads_to_stdout)
    }

    /// Whether this is or will be an ordinary file, so that a run to it can be resumed.
    pub fn is_file(&self) -> bool {
        self.regular_file().is_some()
    }

    /// Refuses a name that belies its contents, and one that would replace any of `inputs`.
    pub(crate) fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
        let Some(path) = self.path() else { return Ok(()) };
        let name = path.display();
        let ending = path.extension().unwrap_or_default();
        if UNWRITTEN_ENDINGS.iter().any(|unwritten| ending.eq_ignore_ascii_case(unwritten)) {
            let ending = ending.display();
            return Err(Error::input(format!(
                "cannot write {name}: `.{ending}` is not a compression that is written"
            ))
            .with_help("use `.zst` or `.gz`, or pipe `-o -` to the compressor"));
        }
        let Some(file) = self.regular_file() else { return Ok(()) };
        let written = ["", ".partial", ".resume"].map(|suffix| with_suffix(&file, suffix));
        let is_replaced = |input: &&PathBuf| {
            let is_it =
                |path: &PathBuf| path.is_file() && is_same_file(input, path).unwrap_or(false);
            input.is_file() && written.iter().any(is_it)
        };
        match inputs.into_iter().find(is_replaced) {
            Some(input) => Err(Error::input(format!(
                "the input {} is also the output, which would replace it",
                input.display()
            ))),
            None => Ok(()),
        }
    }

    /// Refuses what cannot be written in pieces, and pieces that would replace any of `inputs`.
    pub(crate) fn check_pieces<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let Some(path) = self.regular_file() else {
            return Err(Error::input(
                "--split writes files, so the output cannot be a pipe or a device",
            ));
        };
        for input in inputs {
            let name = input.file_name().unwrap_or_default().to_string_lossy();
            for number in name.split('.').filter_map(|word| word.parse().ok()) {
                Self::File(piece_path(&path, number)).check([input])?;
            }
        }
        Ok(())
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The path, if it is or will be an ordinary file. A link is followed, so that it stays a link.
    pub(crate) fn regular_file(&self) -> Option<PathBuf> {
        let path = self.path()?;
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|special| path.starts_with(special));
        if is_descriptor
            || self.is_stdout()
            || fs::metadata(path).is_ok_and(|found| !found.is_file())
        {
            return None;
        }
        let linked = fs::read_link(path)
            .ok()
            .map(|output| fs::canonicalize(path).unwrap_or_else(|_| path.with_file_name(output)));
        Some(linked.unwrap_or_else(|| path.to_owned()))
    }
}

pub(crate) fn is_null_device(path: &Path) -> bool {
    path == Path::new("/dev/null")
}

#[cfg(unix)]
fn leads_to_stdout(path: &Path) -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let identity = |found: fs::Metadata| (found.dev(), found.ino());
    let stdout = std::io::stdout().as_fd().try_clone_to_owned().map(fs::File::from);
    let stdout = stdout.and_then(|file| file.metadata()).map(identity);
    // To discard both the graphs and the counts is not to mix them.
    !is_null_device(path)
        && stdout
            .is_ok_and(|stdout| fs::metadata(path).is_ok_and(|found| identity(found) == stdout))
}

#[cfg(not(unix))]
fn leads_to_stdout(_: &Path) -> bool {
    false
}

/// `a.frm.zst` has the pieces `a.000001.frm.zst` and so on.
pub(crate) fn piece_path(path: &Path, number: u64) -> PathBuf {
    let is_compressed = Compression::of_path(path) != Compression::None;
    let mut stem = path.to_owned();
    let mut endings = Vec::new();
    for _ in 0..if is_compressed { 2 } else { 1 } {
        if let Some(ending) = stem.extension() {
            endings.push(ending.to_owned());
        }
        stem.set_extension("");
    }
    let mut name = with_suffix(&stem, &format!(".{number:06}")).into_os_string();
    for ending in endings.into_iter().rev() {
        name.push(".");
        name.push(ending);
    }
    name.into()
}

/// The folder that a file is in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."))
}

/// The hidden file `.NAME` with this suffix, in the folder of the file `NAME`.
pub(super) fn hidden_beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.extend([path.file_name().unwrap_or_default(), suffix.as_ref()]);
    path.with_file_name(name)
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
