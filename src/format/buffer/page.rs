//! The text of a block of graphs, and the pen that writes it.

/// The most that is written at once: a burst of 15 texts, each as long as a byte can say.
const PADDING: usize = 4096;
/// A pen writes in place on so many bytes. Their fixed number saves a check for each copy.
const WINDOW: usize = 8192;

/// A text, in a buffer that is longer and already initialised.
#[derive(Default)]
pub(crate) struct Page {
    buffer: Vec<u8>,
    length: usize,
    /// What the last pen wrote, if that did not fit its window.
    spill: Vec<u8>,
    /// How much of the buffer has been called into the cache.
    fetched: usize,
}

impl Page {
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

    /// All bytes, also those after the text. What a pen wrote is among them after `text`.
    #[inline(always)]
    pub(in crate::format) fn buffer(&mut self) -> &mut [u8] {
        &mut self.buffer
    }

    /// The text is then so many of those.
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

    /// Calls the room for the next graphs into the cache. A buffer that has been with the writer has
    /// left it, and the printers' long copies would wait for it.
    #[inline(always)]
    pub fn fetch_ahead(&mut self) {
        while self.fetched < self.length + 2048
            && let Some(lines) = self.buffer.get(self.fetched..self.fetched + 512)
        {
            #[cfg(target_arch = "x86_64")]
            lines.iter().step_by(64).for_each(safe_arch::prefetch_t0);
            self.fetched += lines.len();
        }
    }

    #[inline(always)]
    pub(in crate::format) fn pen(&mut self) -> Pen<'_> {
        if !self.spill.is_empty() || self.buffer.len() < self.length + WINDOW + PADDING {
            self.settle();
        }
        let window = self.buffer[self.length..].first_chunk_mut().expect("settling makes room");
        Pen { window, at: 0, length: &mut self.length, spill: &mut self.spill }
    }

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
pub(in crate::format) struct Pen<'a> {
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

impl Pen<'_> {
    #[inline(always)]
    pub fn finish(mut self) {
        if self.spill.is_empty() { *self.length += self.at } else { self.make_room() }
    }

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

    #[inline(always)]
    pub fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        self.claim(length)[..N].copy_from_slice(bytes);
    }

    /// Writes several short texts with one check for room.
    #[inline(always)]
    pub fn burst(&mut self, write: impl FnOnce(&mut Burst)) {
        let mut burst = Burst { room: self.claim(0), at: 0 };
        write(&mut burst);
        self.at += burst.at;
    }

    /// For a short literal.
    #[inline(always)]
    pub fn fixed(&mut self, text: &'static str) {
        self.claim(text.len())[..text.len()].copy_from_slice(text.as_bytes());
    }

    /// For a text that has no padded form.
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

    /// Takes back the last character that this pen wrote.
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

    /// Ends a list whose items end in a comma.
    #[inline(always)]
    pub fn close(&mut self, closing: &str) {
        match self.window.get(self.at.wrapping_sub(1)) {
            Some(&last) => self.at -= usize::from(last == b','),
            None => drop(self.spill.pop_if(|last| *last == b',')),
        }
        self.text(closing);
    }
}

pub(in crate::format) struct Burst<'a> {
    room: &'a mut [u8; PADDING],
    at: usize,
}

impl<'a> Burst<'a> {
    /// `None` if there is too little room.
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

    /// Overwrites a label of what was written.
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, hole: u8, label: &[u8; N]) {
        self.room[hole.into()..][..N].copy_from_slice(label);
    }

    #[inline(always)]
    pub fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: u8) {
        self.room[self.at..][..N].copy_from_slice(bytes);
        self.at += usize::from(length);
    }

    /// Ends a list of some items, in place of the last one's comma.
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
            let mut pen = page.pen();
            pen.text("x".repeat(before));
            pen.text("[1,");
            pen.close("]");
            pen.finish();
            assert_eq!(&page.text()[before..], b"[1]");
        }
    }
}
