//! Checkpoint files: a line with the format version, a line with a checksum, and a line of JSON.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::identity::Identity;
use super::sink::Mark;
use crate::engine::{Snapshot, Tally};
use crate::error::{Error, Result};

const MAGIC: &str = "feyngrc checkpoint";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint {
    pub identity: Identity,
    pub shard: Option<u32>,
    /// The processes that are complete.
    pub finished: Vec<Tally>,
    /// The next process. Its opening text is written already.
    pub current: Snapshot,
    pub written: Mark,
}

pub(super) struct CheckpointFile(pub PathBuf);

/// Checks the first line of a checkpoint or a part, and returns why it is not what it should be.
pub(super) fn version_fault(line: &[u8], magic: &str, version: u32) -> Option<String> {
    let stated = str::from_utf8(line)
        .ok()
        .and_then(|line| line.strip_prefix(magic)?.trim().parse::<u32>().ok());
    match stated {
        Some(stated) if stated == version => None,
        Some(stated) => {
            Some(format!("has format version {stated}, and this release reads version {version}"))
        }
        None => Some(format!("is damaged, or not a {magic}")),
    }
}

impl CheckpointFile {
    pub fn refusal(&self, reason: &str) -> Error {
        Error::input(format!("cannot resume: the checkpoint {} {reason}", self.0.display()))
            .with_help("run without --resume to start afresh")
    }

    /// `None` if there is no checkpoint.
    pub fn load(&self, identity: &Identity, shard: Option<u32>) -> Result<Option<Checkpoint>> {
        let bytes = match fs::read(&self.0) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|cause| Error::reading(self.0.display(), &cause))?,
        };
        let mut lines = bytes.splitn(3, |&byte| byte == b'\n');
        let [first, checksum, body] = [(); 3].map(|()| lines.next().unwrap_or_default());
        if let Some(fault) = version_fault(first, MAGIC, VERSION) {
            return Err(self.refusal(&fault));
        }
        let intact = Some(body).filter(|body| checksum == checksum_line(body).as_bytes());
        let checkpoint: Checkpoint = intact
            .and_then(|body| serde_json::from_slice(body).ok())
            .ok_or_else(|| self.refusal("is damaged"))?;
        match identity
            .difference(&checkpoint.identity)
            .or((checkpoint.shard != shard).then_some("another shard"))
        {
            Some(difference) => Err(self.refusal(&format!("is from a run with {difference}"))),
            None => Ok(Some(checkpoint)),
        }
    }

    /// Replaces the earlier checkpoint only once this one is whole.
    pub fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        let write = || -> io::Result<()> {
            let body = serde_json::to_vec(checkpoint)?;
            let folder =
                self.0.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
            let mut file =
                tempfile::Builder::new().prefix(".grc-checkpoint").tempfile_in(folder)?;
            write!(file, "{MAGIC} {VERSION}\n{}\n", checksum_line(&body))?;
            file.write_all(&body)?;
            file.as_file().sync_data()?;
            file.persist(&self.0).map(drop).map_err(io::Error::from)
        };
        write().map_err(|cause| Error::writing(self.0.display(), &cause))
    }

    /// Returns whether there was one.
    pub fn remove(&self) -> bool {
        fs::remove_file(&self.0).is_ok()
    }
}

fn checksum_line(body: &[u8]) -> String {
    format!("{:08x}", crc32fast::hash(body))
}
