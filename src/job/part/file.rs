//! Opens one part. The file is only open meanwhile, since there may be thousands.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::frame::{Frame, HEAD_BYTES, MAGIC, VERSION};
use super::header::Header;
use super::index::{self, Guide, MOST_GRAPHS, Section};
use crate::engine::Tally;
use crate::error::{Error, Result};
use crate::job::checkpoint::version_fault;
use crate::job::output::{begins_with, measure};
use crate::process::Setup;

const END_BYTES: u64 = HEAD_BYTES + 4;
const LOCATOR_BYTES: u64 = HEAD_BYTES + 8;

pub(in crate::job) struct PartFile {
    pub path: PathBuf,
    /// There is one section for each process, and one tally.
    pub(super) sections: Vec<Section>,
    pub tallies: Vec<Tally>,
}

pub(super) fn fault(path: &Path, fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the part {} {fault}", path.display()))
}

pub(super) fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    fault(path, format_args!("is damaged: {cause}"))
}

/// Whether a file begins as a part does.
pub(in crate::job) fn is_part(path: &Path) -> bool {
    begins_with(path, MAGIC)
}

impl PartFile {
    /// Reads the header, the index and the tallies. Each frame has a checksum of its own, and a
    /// `thorough` reader checks that of the whole file too.
    pub fn open(path: &Path, thorough: bool) -> Result<(Self, Header, Vec<Setup>)> {
        let unreadable = |cause| Error::reading(format!("the part {}", path.display()), &cause);
        let file = File::open(path).map_err(unreadable)?;
        let [start, end] =
            body(&file, thorough).map_err(unreadable)?.map_err(|cause| fault(path, cause))?;
        let read = || {
            let frame = Frame::at(&file, start)?.expect(b'H')?;
            let (first, header): (u64, Header) = (frame.end, frame.json()?);
            let sections = match stored_index(&file, end) {
                Some(frame) => frame.json()?,
                None => index::gather(&file, first, header.processes())?,
            };
            if sections.is_empty() || sections.len() != header.processes() {
                return Err(io::Error::other("it does not have the processes that it states"));
            }
            let tally = |section: &Section| Frame::at(&file, section.tally)?.expect(b'T')?.json();
            let tallies: Vec<Tally> = sections.iter().map(tally).collect::<io::Result<_>>()?;
            let agree = |setups: &Vec<Setup>| {
                tallies.iter().zip(setups).all(|(tally, setup)| tally.is_sound(setup))
                    && sections.iter().flat_map(|section| &section.guide).all(Guide::is_sound)
                    && (header.identity.format.is_none()
                        || tallies.iter().all(|tally| tally.graphs < MOST_GRAPHS))
            };
            let setups = header
                .setups()
                .filter(agree)
                .ok_or_else(|| io::Error::other("its contents contradict each other"))?;
            Ok((Self { path: path.to_owned(), sections, tallies }, header, setups))
        };
        read().map_err(|cause: io::Error| damaged(path, cause))
    }
}

/// The offsets of the first and the last frame, or what is wrong with the file.
fn body(mut file: &File, thorough: bool) -> io::Result<Result<[u64; 2], String>> {
    let mut line = Vec::new();
    let length = file.metadata()?.len();
    let start = BufReader::new(file.take(64)).read_until(b'\n', &mut line)? as u64;
    let cut = || Ok(Err("is cut short: it has no end record".to_owned()));
    if MAGIC.as_bytes().starts_with(&line) {
        return cut();
    } else if let Some(fault) = version_fault(&line, MAGIC, VERSION) {
        return Ok(Err(fault));
    }
    let Some(end) = length.checked_sub(END_BYTES) else { return cut() };
    let mut last = Frame::at(file, end)?;
    let mut checksum = [0; 4];
    if (last.tag, last.end) != (b'E', length) {
        return cut();
    }
    last.payload.read_exact(&mut checksum)?;
    file.rewind()?;
    if thorough && measure(file.take(end))?.checksum != u32::from_le_bytes(checksum) {
        return Ok(Err("is damaged: its checksum is wrong".to_owned()));
    }
    Ok(Ok([start, end]))
}

fn stored_index(file: &File, end: u64) -> Option<Frame<'_>> {
    let place = end.checked_sub(LOCATOR_BYTES)?;
    let mut offset = [0; 8];
    let mut locator =
        Frame::at(file, place).ok().filter(|frame| (frame.tag, frame.end) == (b'L', end))?;
    locator.payload.read_exact(&mut offset).ok()?;
    Frame::at(file, u64::from_le_bytes(offset))
        .ok()
        .filter(|frame| (frame.tag, frame.end) == (b'X', place))
}
