//! Reads the graphs of one process in one part, frame by frame.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use zstd::bulk::Decompressor;

use super::file::damaged;
use super::frame::{Frame, read_note};
use crate::engine::Run;
use crate::error::Result;

/// Far more than any frame has, so that a damaged length cannot use up the memory.
const MOST_FRAME_BYTES: u64 = 1 << 26;

/// What all readers of one merge share.
#[derive(Default)]
pub(super) struct Unpacker {
    decompressor: Decompressor<'static>,
    payload: Vec<u8>,
}

impl Unpacker {
    /// Returns the offset of the next frame.
    fn unpack(&mut self, path: &Path, offset: u64, graphs: &mut Vec<u8>) -> io::Result<u64> {
        let file = File::open(path)?;
        let mut frame = Frame::at(&file, offset)?.expect(b'G')?;
        self.payload.clear();
        self.payload.reserve(frame.payload.limit().min(MOST_FRAME_BYTES) as usize);
        frame.payload.read_to_end(&mut self.payload)?;
        let mut rest = &self.payload[..];
        let packed = if read_note(&mut rest)?.is_some() { rest } else { &self.payload };
        let length = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten();
        graphs.clear();
        graphs.reserve_exact(length.unwrap_or(0).min(MOST_FRAME_BYTES) as usize);
        self.decompressor.decompress_to_buffer(packed, graphs)?;
        Ok(frame.end)
    }
}

pub(super) struct SectionReader<'a> {
    path: &'a Path,
    /// The offsets of the frames that are still to be read.
    frames: Range<u64>,
    /// The current frame of graphs, and how much of it has been used.
    graphs: Vec<u8>,
    used: usize,
}

impl<'a> SectionReader<'a> {
    pub fn new(path: &'a Path, frames: Range<u64>, unpacker: &mut Unpacker) -> Result<Self> {
        let mut reader = Self { path, frames, graphs: Vec::new(), used: 0 };
        // Taking nothing still unpacks the first frame.
        reader.take_while(unpacker, |_| false)?;
        Ok(reader)
    }

    /// The cell of the next run, unless the process is over.
    pub fn next_cell(&self) -> Option<&[u8]> {
        Run::read(&mut &self.graphs[self.used..]).map(|run| run.cell)
    }

    /// Offers one run after another, and stops before the first that `take` refuses.
    pub fn take_while(
        &mut self,
        unpacker: &mut Unpacker,
        mut take: impl FnMut(Run) -> bool,
    ) -> Result<()> {
        loop {
            let mut rest = &self.graphs[self.used..];
            if !rest.is_empty() {
                let run = Run::read(&mut rest)
                    .ok_or_else(|| damaged(self.path, "its graphs cannot be read"))?;
                if !take(run) {
                    return Ok(());
                }
                self.used = self.graphs.len() - rest.len();
            } else if self.frames.is_empty() {
                return Ok(());
            } else {
                let next = unpacker.unpack(self.path, self.frames.start, &mut self.graphs);
                self.frames.start = next.map_err(|cause| damaged(self.path, cause))?;
                self.used = 0;
            }
        }
    }
}
