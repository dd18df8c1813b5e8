//! Gzip and Zstandard. Each block is a frame of its own, and the standard tools read them joined.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::zstandard::Encoder;

const GZIP_LEVEL: u32 = 2;
const ZSTD_LEVEL: i32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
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
    zstd: Option<zstd::bulk::Compressor<'static>>,
    own: Option<Encoder>,
}

impl Compressor {
    pub fn new(kind: Compression) -> Self {
        Self { kind, zstd: None, own: None }
    }

    /// For the text of graphs of which most differ from an earlier one in their particles alone.
    pub fn frame_of_like_graphs(
        &mut self,
        text: &[u8],
        repeats_number: bool,
    ) -> io::Result<Vec<u8>> {
        let own = (self.kind == Compression::Zstd).then(|| self.own.get_or_insert_default());
        own.and_then(|own| own.frame(text, repeats_number)).map_or_else(|| self.frame(text), Ok)
    }

    pub fn frame(&mut self, text: &[u8]) -> io::Result<Vec<u8>> {
        match self.kind {
            _ if text.is_empty() => Ok(Vec::new()),
            Compression::None => Ok(text.to_vec()),
            Compression::Gzip => {
                let mut encoder =
                    flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(GZIP_LEVEL));
                encoder.write_all(text)?;
                encoder.finish()
            }
            Compression::Zstd => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    unset => unset.insert(zstd::bulk::Compressor::new(ZSTD_LEVEL)?),
                };
                zstd.include_checksum(true)?;
                zstd.compress(text)
            }
        }
    }
}
