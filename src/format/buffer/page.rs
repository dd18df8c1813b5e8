//! The text of a block of graphs, and the two writers that add to it.

/// The most bytes that are written with one check for room: 15 texts of 255 bytes.
const PADDING: usize = 4096;
/// A writer works in place on this many bytes. The fixed number saves a check for each copy.
const WINDOW: usize = 8192;

/// The text of a block of graphs, at the start of a longer buffer that is already initialised.
#[derive(Default)]
pub(crate) struct Page {
    buffer: Vec<u8>,
    length: usize,
    /// What the last writer wrote, if that did not fit its window.
    spill: Vec<u8>,
    /// The number of bytes of the buffer that have been fetched into the processor's cache.
    fetched: usize,
}

impl Page {
    /// The text that has been written so far.
    #[inline(always)]
    pub fn text(&mut self) -> &[u8] {
        if !self.spill.is_empty() {
            self.settle();
        }
        &self.buffer[..self.length]
    }

    pub fn clear(&mut self) {
        self.set_length(0);
    }

    /// The whole buffer, with the bytes after the text. A writer's overflow is only moved into it
    /// by a call of `text`.
    #[inline(always)]
    pub(in crate::format) fn buffer(&mut self) -> &mut [u8] {
        &mut self.buffer
    }

    /// Makes the first `length` bytes of the buffer the page's text.
    pub(in crate::format) fn set_length(&mut self, length: usize) {
        self.spill.clear();
        self.length = length;
    }

    /// Starts afresh on another buffer. Returns the old one, and the length of its text.
    pub fn turn(&mut self, buffer: Vec<u8>) -> (Vec<u8>, usize) {
        self.settle();
        self.fetched = 0;
        (std::mem::replace(&mut self.buffer, buffer), std::mem::take(&mut self.length))
    }

    /// Fetches the room for the next graphs into the processor's cache. A buffer that comes back
    /// from the thread that writes files is no longer there, and long copies would wait for it.
    #[inline(always)]
    pub fn fetch_ahead(&mut self) {
        while self.fetched < self.length + 2048
            && let Some(lines) = self.buffer.get(self.fetched..self.fetched + 512)
        {
            #[cfg(target_arch = "x86_64")]
            for cache_line in lines.iter().step_by(64) {
                safe_arch::prefetch_t0(cache_line);
            }
            self.fetched += lines.len();
        }
    }

    /// Begins to add a graph. The text counts once the writer has been finished.
    #[inline(always)]
    pub(in crate::format) fn writer(&mut self) -> PageWriter<'_> {
        if !self.spill.is_empty() || self.buffer.len() < self.length + WINDOW + PADDING {
            self.settle();
        }
        let window = self.buffer[self.length..].first_chunk_mut().expect("settling makes room");
        PageWriter { window, at: 0, length: &mut self.length, spill: &mut self.spill }
    }

    /// Moves a writer's overflow into the buffer, and makes room for the next window.
    #[cold]
    fn settle(&mut self) {
        let end = self.length + self.spill.len();
        if self.buffer.len() < end + WINDOW + PADDING {
            self.buffer.resize(end + end / 8 + 2 * WINDOW, 0);
        }
        self.buffer[self.length..end].copy_from_slice(&self.spill);
        self.spill.clear();
        self.length = end;
    }
}

/// Adds one graph to a page. Its methods are inlined, so that its position stays in a register.
pub(in crate::format) struct PageWriter<'a> {
    window: &'a mut [u8; WINDOW + PADDING],
    at: usize,
    length: &'a mut usize,
    spill: &'a mut Vec<u8>,
}

#[cold]
fn spill(spill: &mut Vec<u8>, written: &[u8], more: &[u8]) {
    spill.extend_from_slice(written);
    spill.extend_from_slice(more);
}

impl PageWriter<'_> {
    /// Adds what has been written to the page's text.
    #[inline(always)]
    pub fn finish(mut self) {
        if self.spill.is_empty() { *self.length += self.at } else { self.make_room() }
    }

    /// Empties the window, by moving its text to the overflow.
    #[inline(always)]
    fn make_room(&mut self) {
        spill(self.spill, &self.window[..std::mem::take(&mut self.at)], &[]);
    }

    /// Counts `length` bytes as written, and returns the room that begins with them.
    #[inline(always)]
    pub fn claim(&mut self, length: usize) -> &mut [u8; PADDING] {
        if self.at > WINDOW {
            self.make_room();
        }
        let start = self.at;
        self.at += length;
        self.window[start..].first_chunk_mut().expect("the window ends in padding")
    }

    /// Copies all `N` bytes, and counts only the first `length` of them as written.
    #[inline(always)]
    pub fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        self.claim(length)[..N].copy_from_slice(bytes);
    }

    /// Writes several short texts with one check for room.
    #[inline(always)]
    pub fn write_quickly(&mut self, write: impl FnOnce(&mut QuickWriter)) {
        let mut writer = QuickWriter { room: self.claim(0), at: 0 };
        write(&mut writer);
        self.at += writer.at;
    }

    /// Writes a short literal, whose length the compiler knows.
    #[inline(always)]
    pub fn fixed(&mut self, text: &'static str) {
        self.claim(text.len())[..text.len()].copy_from_slice(text.as_bytes());
    }

    /// Writes a text of any length.
    #[inline(always)]
    pub fn text(&mut self, text: impl AsRef<[u8]>) {
        let bytes = text.as_ref();
        match self.window.get_mut(self.at..self.at + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.at += bytes.len();
            }
            None => spill(self.spill, &self.window[..std::mem::take(&mut self.at)], bytes),
        }
    }

    /// Takes back the last character that this writer wrote.
    #[inline(always)]
    pub fn back(&mut self) {
        if self.window.get(self.at.wrapping_sub(1)).is_some_and(u8::is_ascii) {
            self.at -= 1;
        } else {
            self.make_room();
            // A character ends at the first byte from behind that does not continue one.
            let last = self.spill.iter().rposition(|byte| byte & 0xc0 != 0x80);
            self.spill.truncate(last.unwrap_or(0));
        }
    }

    /// Ends a list whose items each end in a comma: drops the last comma, and writes `closing`.
    #[inline(always)]
    pub fn close(&mut self, closing: &str) {
        match self.window.get(self.at.wrapping_sub(1)) {
            Some(&last) => self.at -= usize::from(last == b','),
            None => {
                self.spill.pop_if(|last| *last == b',');
            }
        }
        self.text(closing);
    }
}

/// Writes up to 15 short texts into room that has been checked once for all of them.
pub(in crate::format) struct QuickWriter<'a> {
    room: &'a mut [u8; PADDING],
    at: usize,
}

impl<'a> QuickWriter<'a> {
    /// A writer that begins at `start` in the buffer, or `None` if too little room is left there.
    #[inline(always)]
    pub fn at(buffer: &'a mut [u8], start: usize) -> Option<Self> {
        let last_start = buffer.len().checked_sub(PADDING)?;
        let room = if start <= last_start { buffer[start..].first_chunk_mut() } else { None };
        Some(Self { room: room?, at: 0 })
    }

    #[inline(always)]
    pub fn written(&self) -> usize {
        self.at
    }

    /// Overwrites `N` bytes of what was written, from the offset `hole` on.
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, hole: u8, label: &[u8; N]) {
        self.room[hole.into()..][..N].copy_from_slice(label);
    }

    #[inline(always)]
    pub fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: u8) {
        self.room[self.at..][..N].copy_from_slice(bytes);
        self.at += usize::from(length);
    }

    /// Ends a list that is not empty, by writing `closing` over its last comma.
    #[inline(always)]
    pub fn close<const N: usize>(&mut self, closing: &[u8; N]) {
        self.at -= 1;
        self.padded(closing, N as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_closed_wherever_the_window_ends() {
        for before in WINDOW - 4..WINDOW + PADDING + 4 {
            let mut page = Page::default();
            let mut writer = page.writer();
            writer.text("x".repeat(before));
            writer.text("[1,");
            writer.close("]");
            writer.finish();
            assert_eq!(&page.text()[before..], b"[1]");
        }
    }
}
