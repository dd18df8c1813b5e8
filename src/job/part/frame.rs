//! The frames of a part.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::job::output::Compressor;

pub(super) const MAGIC: &str = "feyngrc part";
pub(super) const VERSION: u32 = 1;
pub(super) const HEAD_BYTES: u64 = 5;
/// Begins a Zstandard frame that decompression passes over.
const SKIPPABLE: [u8; 4] = 0x184d_2a50_u32.to_le_bytes();

fn length_of(payload: &[u8]) -> io::Result<[u8; 4]> {
    u32::try_from(payload.len()).map(u32::to_le_bytes).map_err(io::Error::other)
}

pub(super) fn plain(tag: u8, payload: &[u8]) -> io::Result<Vec<u8>> {
    Ok([&[tag][..], &length_of(payload)?, payload].concat())
}

pub(super) fn json(tag: u8, value: &impl Serialize) -> io::Result<Vec<u8>> {
    plain(tag, &Compressor::for_parts().frame(&serde_json::to_vec(value)?)?)
}

pub(super) fn skippable(note: &[u8]) -> io::Result<Vec<u8>> {
    Ok([&SKIPPABLE[..], &length_of(note)?, note].concat())
}

/// The skippable note at the start of a payload, if there is one.
pub(super) fn read_note(payload: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut head = [[0; 4]; 2];
    let mut note = Vec::new();
    payload.read_exact(head.as_flattened_mut())?;
    if head[0] != SKIPPABLE {
        return Ok(None);
    }
    payload.take(u32::from_le_bytes(head[1]).into()).read_to_end(&mut note)?;
    Ok(Some(note))
}

/// A frame whose head has been read.
pub(super) struct Frame<'a> {
    pub tag: u8,
    pub payload: io::Take<&'a File>,
    /// The offset of the next frame.
    pub end: u64,
}

impl<'a> Frame<'a> {
    pub fn at(mut file: &'a File, offset: u64) -> io::Result<Self> {
        let mut head = [0; HEAD_BYTES as usize];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut head)?;
        let [tag, length @ ..] = head;
        let length = u64::from(u32::from_le_bytes(length));
        Ok(Self { tag, payload: file.take(length), end: offset + HEAD_BYTES + length })
    }

    pub fn expect(self, tag: u8) -> io::Result<Self> {
        if self.tag == tag { Ok(self) } else { Err(io::Error::other("a frame is out of place")) }
    }

    pub fn json<T: DeserializeOwned>(self) -> io::Result<T> {
        Ok(serde_json::from_slice(&zstd::decode_all(self.payload)?)?)
    }
}
