//! Gzip and Zstandard. Each block is a frame of its own, and the standard tools read them joined.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use zstd::zstd_safe::CParameter;

const GZIP_LEVEL: u32 = 2;

/// A graph's text mostly repeats that of the graphs just before it. Small tables find those repeats,
/// and they stay in the processor's cache.
const ZSTD_FOR_TEXT: &[CParameter] = &[
    CParameter::CompressionLevel(3),
    CParameter::HashLog(13),
    CParameter::ChainLog(12),
    CParameter::MinMatch(6),
];

/// The graphs in a part are compact already, so the quickest level does as well as the others.
const ZSTD_FOR_PARTS: &[CParameter] = &[CParameter::CompressionLevel(1)];

/// How an output is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
    /// The compression that the ending of a file's name asks for.
    pub fn of_path(path: &Path) -> Self {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "gz" => Self::Gzip,
            Some(extension) if extension == "zst" => Self::Zstd,
            _ => Self::None,
        }
    }
}

/// One worker's compressor.
pub(crate) struct Compressor {
    kind: Compression,
    zstd_settings: &'static [CParameter],
    /// The library's state is made for the first frame, and used again for the later ones.
    zstd: Option<zstd::bulk::Compressor<'static>>,
}

impl Compressor {
    /// A compressor for text.
    pub fn new(kind: Compression) -> Self {
        Self { kind, zstd_settings: ZSTD_FOR_TEXT, zstd: None }
    }

    /// A compressor for the graphs in a shard's part.
    pub fn for_parts() -> Self {
        Self { kind: Compression::Zstd, zstd_settings: ZSTD_FOR_PARTS, zstd: None }
    }

    /// Compresses the bytes into one frame, which can be decompressed without any other.
    pub fn frame(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        if bytes.is_empty() {
            return Ok(Vec::new());
        }
        match self.kind {
            Compression::None => Ok(bytes.to_vec()),
            Compression::Gzip => {
                let level = flate2::Compression::new(GZIP_LEVEL);
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), level);
                encoder.write_all(bytes)?;
                encoder.finish()
            }
            Compression::Zstd => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    unset => unset.insert(new_zstd(self.zstd_settings)?),
                };
                zstd.compress(bytes)
            }
        }
    }
}

fn new_zstd(settings: &[CParameter]) -> io::Result<zstd::bulk::Compressor<'static>> {
    let mut zstd = zstd::bulk::Compressor::default();
    for &setting in settings {
        zstd.set_parameter(setting)?;
    }
    zstd.include_checksum(true)?;
    Ok(zstd)
}
