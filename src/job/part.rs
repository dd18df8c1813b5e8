//! Part files: one shard's graphs, in compact form.
//!
//! After a line with the format version come frames: a tag, a length of four bytes (little-endian)
//! and that many bytes. `H` is the header; each process has `G` frames of graphs and then a `T`
//! with its tally; and `E` ends the file with the CRC-32 of all before it. All but `E` are
//! compressed with Zstandard, and `H` and `T` hold JSON.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::checkpoint::version_fault;
use super::compression::{Compression, Compressor};
use super::identity::{Identity, model_digest};
use super::sink::measure;
use super::target::Listings;
use crate::engine::{Block, Run, Statistics, Tally};
use crate::error::{Error, Result};
use crate::format::Style;
use crate::model::{Details, Model, Vertex};
use crate::process::{Process, Request, Setup};

const MAGIC: &str = "feyngrc part";
const VERSION: u32 = 1;
const END_BYTES: u64 = 9;
pub(super) const BLOCK_GRAPHS: usize = 2048;

/// All that merging needs, so that it does without the input files.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub identity: Identity,
    /// Counted from 1.
    pub shard: u32,
    pub model: Model,
    processes: Vec<StoredSetup>,
    #[serde(default)]
    details: Option<Details>,
    /// What the merge writes unless it is told otherwise: one style, or a control file's outputs.
    #[serde(default)]
    pub style: Option<Style>,
    #[serde(default)]
    pub listings: Listings,
}

#[derive(Serialize, Deserialize)]
struct StoredSetup {
    request: Request,
    loops: u32,
    counter_terms: Vec<Vertex>,
}

impl Header {
    pub fn new(
        identity: Identity,
        shard: u32,
        style: Option<Style>,
        listings: Listings,
        setups: &[&Setup],
    ) -> Self {
        let store = |setup: &&Setup| StoredSetup {
            request: setup.process.request.clone(),
            loops: setup.loops,
            counter_terms: setup.extra.clone(),
        };
        Self {
            identity,
            shard,
            model: setups[0].model().clone(),
            details: setups[0].model().details(),
            style,
            listings,
            processes: setups.iter().map(store).collect(),
        }
    }

    /// The identity, which for a part of release 0.1.0 no longer depends on the model's name.
    pub fn identity_by_contents(&self) -> Identity {
        let mut identity = self.identity.clone();
        (identity.model, identity.by_contents) = (model_digest(&self.model), true);
        identity
    }

    /// What is wrong with its graphs, if release 0.1.0 made them.
    pub fn known_fault(&self) -> Option<String> {
        if self.identity.by_contents { None } else { self.model.first_release_fault() }
    }

    pub fn into_setups(self) -> Vec<Setup> {
        let model =
            self.details.map_or(self.model.clone(), |details| self.model.with_details(details));
        let restore = |stored: StoredSetup| {
            Setup::new(
                Process::with_request(&model, stored.request),
                stored.loops,
                stored.counter_terms,
            )
        };
        self.processes.into_iter().map(restore).collect()
    }
}

fn frame(tag: u8, payload: &[u8]) -> io::Result<Vec<u8>> {
    let length = u32::try_from(payload.len()).map_err(io::Error::other)?;
    Ok([&[tag][..], &length.to_le_bytes(), payload].concat())
}

fn json_frame(tag: u8, value: &impl Serialize) -> io::Result<Vec<u8>> {
    frame(tag, &Compressor::new(Compression::Zstd).frame(&serde_json::to_vec(value)?)?)
}

pub(super) fn begin(header: &Header) -> io::Result<Vec<u8>> {
    Ok([format!("{MAGIC} {VERSION}\n").into_bytes(), json_frame(b'H', header)?].concat())
}

pub(super) fn graphs(block: &Block, compressor: &mut Compressor) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    block.to_chunk().write(&mut bytes);
    frame(b'G', &compressor.frame(&bytes)?)
}

pub(super) fn end_process(tally: &Tally) -> io::Result<Vec<u8>> {
    // Statistics depend on where a run was interrupted, and a part's bytes must not.
    json_frame(b'T', &Tally { statistics: Statistics::default(), ..tally.clone() })
}

pub(super) fn end(checksum: u32) -> io::Result<Vec<u8>> {
    frame(b'E', &checksum.to_le_bytes())
}

/// Reads a part frame by frame. The file is only open meanwhile, since there may be thousands.
pub(super) struct PartReader {
    pub path: PathBuf,
    offset: u64,
    /// The current frame of graphs, and how much of it has been used.
    graphs: Vec<u8>,
    used: usize,
    /// Set when the current process has no more graphs.
    pub tally: Option<Tally>,
}

impl PartReader {
    /// Checks the whole file, and reads its header.
    pub fn open(path: &Path) -> Result<(Self, Header)> {
        let mut reader =
            Self { path: path.to_owned(), offset: 0, graphs: Vec::new(), used: 0, tally: None };
        if let Some(fault) = reader
            .check()
            .map_err(|cause| Error::reading(format!("the part {}", path.display()), &cause))?
        {
            return Err(reader.fault(&fault));
        }
        let (_, header) = reader.frame()?;
        let header = reader.parse(&header)?;
        Ok((reader, header))
    }

    pub fn fault(&self, fault: &str) -> Error {
        Error::input(format!("the part {} {fault}", self.path.display()))
    }

    fn check(&mut self) -> io::Result<Option<String>> {
        let mut file = File::open(&self.path)?;
        let (mut line, length) = (Vec::new(), file.metadata()?.len());
        self.offset = BufReader::new((&file).take(64)).read_until(b'\n', &mut line)? as u64;
        let cut = || Ok(Some("is cut short: it has no end record".to_owned()));
        if MAGIC.as_bytes().starts_with(&line) {
            return cut();
        } else if let fault @ Some(_) = version_fault(&line, MAGIC, VERSION) {
            return Ok(fault);
        }
        let Some(body) = length.checked_sub(END_BYTES) else { return cut() };
        file.rewind()?;
        let (expected, mut last) = (end(measure((&file).take(body))?.checksum)?, Vec::new());
        file.read_to_end(&mut last)?;
        match last.get(..5) {
            _ if last == expected => Ok(None),
            Some(start) if start == &expected[..5] => {
                Ok(Some("is damaged: its checksum is wrong".to_owned()))
            }
            _ => cut(),
        }
    }

    fn frame(&mut self) -> Result<(u8, Vec<u8>)> {
        let mut read = || -> io::Result<(u8, Vec<u8>)> {
            let (mut file, mut head) = (File::open(&self.path)?, [0; 5]);
            file.seek(SeekFrom::Start(self.offset))?;
            file.read_exact(&mut head)?;
            let [tag, length @ ..] = head;
            let length = u64::from(u32::from_le_bytes(length));
            self.offset += head.len() as u64 + length;
            Ok((tag, zstd::decode_all(file.take(length))?))
        };
        read().map_err(|cause| self.fault(&format!("is damaged: {cause}")))
    }

    fn parse<T: DeserializeOwned>(&self, json: &[u8]) -> Result<T> {
        serde_json::from_slice(json).map_err(|cause| self.fault(&format!("is damaged: {cause}")))
    }

    /// Makes sure that `peek` has a run, unless the process is over.
    pub fn fill(&mut self) -> Result<()> {
        while self.used == self.graphs.len() && self.tally.is_none() {
            match self.frame()? {
                (b'G', graphs) => (self.graphs, self.used) = (graphs, 0),
                (_, tally) => self.tally = Some(self.parse(&tally)?),
            }
        }
        Ok(())
    }

    /// The next run, and its length in the frame.
    pub fn peek(&self) -> Option<(Run<'_>, usize)> {
        let mut rest = &self.graphs[self.used..];
        Some((Run::read(&mut rest)?, self.graphs.len() - self.used - rest.len()))
    }

    pub fn consume(&mut self, length: usize) -> Result<()> {
        self.used += length;
        self.fill()
    }
}
