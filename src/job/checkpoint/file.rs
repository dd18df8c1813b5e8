//! Checkpoint files: a line with the format version, a line with a checksum, and a line of JSON.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::digest;
use super::identity::Identity;
use crate::engine::{Snapshot, Tally};
use crate::error::{Error, Result};
use crate::job::output::{WrittenSoFar, begins_with, rename_durably, with_suffix};
use crate::job::stored::Stamp;
use crate::limits;

const MAGIC: &str = "feyngrc checkpoint";
/// How the name of a count's checkpoint begins, unless the user names it.
const COUNT_PREFIX: &str = "grc-count-";
/// Version 2 may list the units that a count has left. Version 1 is stated where it is enough.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub identity: Identity,
    pub shard: Option<u32>,
    /// The processes that are complete.
    pub finished: Vec<Tally>,
    /// The next process. Its opening text is written already.
    pub current: Snapshot,
    /// How much of the first output is written.
    pub written: WrittenSoFar,
    /// How much of each further output is written.
    #[serde(default)]
    pub also_written: Vec<WrittenSoFar>,
    /// For each process, the graphs that the current piece or range has so far.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<Vec<Range<u64>>>,
    #[serde(flatten)]
    pub stamp: Stamp,
}

impl Checkpoint {
    /// The checkpoint of a run that has not begun.
    pub fn new(identity: Identity, shard: Option<u32>) -> Self {
        Self {
            identity,
            shard,
            finished: Vec::new(),
            current: Snapshot::default(),
            written: WrittenSoFar::default(),
            also_written: Vec::new(),
            excerpt: None,
            stamp: Stamp::CURRENT,
        }
    }

    /// Whether the numbers of a stored one agree with each other, in a run of so many processes.
    pub fn is_consistent(&self, processes: usize) -> bool {
        let done = self.finished.len();
        let held = self.excerpt.as_deref().unwrap_or_default();
        let mut marks = [&self.written].into_iter().chain(&self.also_written);
        let total = held
            .iter()
            .try_fold(0_u64, |sum, graphs| sum.checked_add(graphs.end.checked_sub(graphs.start)?));
        done < processes
            && self.current.is_consistent()
            && marks.all(|mark| mark.length.max(mark.pieces) < limits::STORED_COUNT)
            && (self.identity.format.is_none()
                || self.finished.iter().all(|tally| tally.graphs < limits::STORED_COUNT))
            && held.len() <= done + 1
            && held.get(done).is_none_or(|graphs| graphs.end <= self.current.written())
            && held.iter().all(|graphs| graphs.end < limits::STORED_COUNT)
            && total.is_some_and(|total| total < limits::STORED_COUNT)
    }

    pub fn version(&self) -> u32 {
        if self.current.is_scattered() { VERSION } else { 1 }
    }

    /// What the run that saved this had, and the other has not.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let shard = (self.shard != other.shard).then_some("another shard");
        self.identity.difference(&other.identity).or(shard)
    }
}

/// The place of a checkpoint on the disk, whether or not there is one yet.
#[derive(Clone)]
pub(crate) struct CheckpointFile {
    pub path: PathBuf,
}

/// Checks the first line of a checkpoint or a part, and returns why it is not what it should be.
pub(crate) fn version_fault(line: &[u8], magic: &str, version: u32) -> Option<String> {
    let stated = str::from_utf8(line)
        .ok()
        .and_then(|line| line.strip_prefix(magic)?.trim().parse::<u32>().ok());
    match stated {
        Some(stated) if (1..=version).contains(&stated) => None,
        Some(stated) => Some(format!(
            "has format version {stated}, and this release reads none after {version}"
        )),
        None => Some(format!("is damaged, or not a {magic}")),
    }
}

impl CheckpointFile {
    pub fn at(path: PathBuf) -> Self {
        Self { path }
    }

    /// A count has no output to name its checkpoint after.
    pub fn of_count(identity: &Identity) -> Self {
        Self::at(format!("{COUNT_PREFIX}{}.resume", digest(identity)).into())
    }

    /// Whether it has a name that [`CheckpointFile::of_count`] gives.
    pub fn is_of_count(&self) -> bool {
        let name = self.path.to_string_lossy();
        name.starts_with(COUNT_PREFIX) && name.ends_with(".resume")
    }

    /// Whether the file is there, and is something else than a checkpoint.
    pub fn is_foreign(&self) -> bool {
        self.path.exists() && !begins_with(&self.path, MAGIC)
    }

    pub fn refusal(&self, reason: &str) -> Error {
        Error::input(format!("cannot resume: the checkpoint {} {reason}", self.path.display())).with_help(
            "it is kept: repeat the command that made it, choose another output, or give --restart to discard it",
        )
    }

    /// Reads the checkpoint. Returns `None` if there is no such file.
    pub fn load<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|cause| Error::reading(self.path.display(), &cause))?,
        };
        let mut lines = bytes.splitn(3, |&byte| byte == b'\n');
        let [first, checksum, body] = [(); 3].map(|()| lines.next().unwrap_or_default());
        if let Some(fault) = version_fault(first, MAGIC, VERSION) {
            return Err(self.refusal(&fault));
        }
        let intact = Some(body).filter(|body| checksum == checksum_line(body).as_bytes());
        let contents = intact.and_then(|body| serde_json::from_slice(body).ok());
        contents.map(Some).ok_or_else(|| self.refusal("is damaged"))
    }

    /// Where a new checkpoint is written first. The name is fixed, so that a later run finds what a killed one left.
    fn draft(&self) -> PathBuf {
        with_suffix(&self.path, ".new")
    }

    /// Replaces the earlier file only once this one is whole.
    pub fn save(&self, version: u32, contents: &impl Serialize) -> Result<()> {
        let write = || -> io::Result<()> {
            let body = serde_json::to_vec(contents)?;
            self.remove_draft();
            let mut file = File::create_new(self.draft())?;
            write!(file, "{MAGIC} {version}\n{}\n", checksum_line(&body))?;
            file.write_all(&body)?;
            file.sync_data()?;
            rename_durably(&self.draft(), &self.path)
        };
        write().map_err(|cause| {
            self.remove_draft();
            Error::writing(self.path.display(), &cause)
        })
    }

    pub fn remove_draft(&self) {
        fs::remove_file(self.draft()).ok();
    }

    /// Removes the checkpoint, and returns whether there was one.
    pub fn remove(&self) -> bool {
        self.remove_draft();
        fs::remove_file(&self.path).is_ok()
    }
}

fn checksum_line(body: &[u8]) -> String {
    format!("{:08x}", crc32fast::hash(body))
}
