//! Bytes on their way from a worker to a writer.

use std::sync::Arc;

use crc32fast::Hasher;
use crossbeam_queue::SegQueue;

/// Buffers that have been written out. One that is used again need not be initialised again.
pub(crate) type Spares = Arc<SegQueue<Vec<u8>>>;

/// Bytes that a worker has made ready, with their checksum if the writer keeps one.
pub(crate) struct Buffer {
    buffer: Vec<u8>,
    length: usize,
    pub(crate) checksum: Option<Hasher>,
    home: Option<Spares>,
}

impl Buffer {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self { length: bytes.len(), buffer: bytes, checksum: None, home: None }
    }

    /// The beginning of a buffer, which goes back among the spares afterwards.
    pub(crate) fn lent((buffer, length): (Vec<u8>, usize), home: &Spares) -> Self {
        Self { buffer, length, checksum: None, home: Some(home.clone()) }
    }

    pub(crate) fn with_checksum(mut self, is_wanted: bool) -> Self {
        if is_wanted {
            self.checksum.insert(Hasher::new()).update(&self.buffer[..self.length]);
        }
        self
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if let Some(home) = &self.home {
            home.push(std::mem::take(&mut self.buffer));
        }
    }
}
