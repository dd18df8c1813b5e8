//! Bytes on their way from a worker to a writer.

use std::sync::Arc;

use crc32fast::Hasher;
use crossbeam_queue::SegQueue;

/// Buffers that have been written out. One that is used again need not be initialised again.
pub(crate) type SpareBuffers = Arc<SegQueue<Vec<u8>>>;

/// Bytes that a worker has made ready, with their checksum if the writer keeps one.
pub(crate) struct Buffer {
    buffer: Vec<u8>,
    length: usize,
    pub(crate) checksum: Option<Hasher>,
    /// Where the buffer goes once it has been written.
    home: Option<SpareBuffers>,
}

impl Buffer {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self { length: bytes.len(), buffer: bytes, checksum: None, home: None }
    }

    /// The first `length` bytes of a buffer, which goes back among the spares when it is dropped.
    pub(crate) fn lent((buffer, length): (Vec<u8>, usize), home: &SpareBuffers) -> Self {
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
