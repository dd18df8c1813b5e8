//! The bytes of a part, in the order in which a shard writes them.

use std::fs::File;
use std::io;

use super::frame::{self, Frame, MAGIC, VERSION};
use super::header::Header;
use super::index::{self, Summary};
use crate::engine::{Block, Statistics, Tally};
use crate::job::output::Compressor;

fn first_line() -> String {
    format!("{MAGIC} {VERSION}\n")
}

pub fn begin(header: &Header) -> io::Result<Vec<u8>> {
    Ok([first_line().into_bytes(), frame::json(b'H', header)?].concat())
}

pub fn graphs(
    block: &Block,
    most_whole_lines: usize,
    compressor: &mut Compressor,
) -> io::Result<Vec<u8>> {
    let chunk = block.to_chunk();
    let mut bytes = Vec::new();
    chunk.write(&mut bytes);
    let summary = serde_json::to_vec(&Summary::of(&chunk, &block.last_shape, most_whole_lines))?;
    frame::plain(b'G', &[frame::skippable(&summary)?, compressor.frame(&bytes)?].concat())
}

pub fn end_process(tally: &Tally) -> io::Result<Vec<u8>> {
    // Statistics depend on where a run was interrupted, and a part's bytes must not.
    frame::json(b'T', &Tally { statistics: Statistics::default(), ..tally.clone() })
}

/// The index of a file that has all its processes, and is `length` bytes long.
pub fn index(file: &File, length: u64, processes: usize) -> io::Result<Vec<u8>> {
    let sections = index::gather(file, Frame::at(file, first_line().len() as u64)?.end, processes)?;
    Ok([frame::json(b'X', &sections)?, frame::plain(b'L', &length.to_le_bytes())?].concat())
}

pub fn end(checksum: u32) -> io::Result<Vec<u8>> {
    frame::plain(b'E', &checksum.to_le_bytes())
}
