//! Texts that a printer patches from graph to graph.
//!
//! The search changes the last lines of a graph most often. So a list of vertices or of lines keeps its
//! first items, about two in three, and only the rest is written again.

use std::ops::Range;

use super::page::{Page, PageWriter, QuickWriter};

/// The text of a list in the last graph, of which the first items can be kept for the next graph.
pub(in crate::format) struct PatchedList {
    page: Page,
    /// Where each item starts.
    starts: Vec<usize>,
}

impl PatchedList {
    /// A list that begins with the text `opening`. Its items have numbers below `end`, and the
    /// first need not be 0.
    pub fn new(opening: &str, end: usize) -> Self {
        let mut list = Self { page: Page::default(), starts: vec![0; 2] };
        list.write(0, |writer| writer.text(opening));
        list.starts = vec![opening.len(); end + 1];
        list
    }

    /// Allows items with numbers below `end`, in a list whose first item is number 0.
    pub fn make_room(&mut self, end: usize) {
        self.starts.resize(self.starts.len().max(end + 1), 0);
    }

    /// Writes these items anew. `quickly` is tried first, and `any` writes each item for which it
    /// returns `None`.
    #[inline(always)]
    pub fn patch(
        &mut self,
        mut items: Range<usize>,
        quickly: impl Fn(usize, &mut QuickWriter) -> Option<()> + Copy,
        any: impl Fn(usize, &mut PageWriter) + Copy,
    ) {
        while let Some(item) = self.write_quickly(items.clone(), quickly) {
            self.write(item, move |writer| any(item, writer));
            items.start = item + 1;
        }
    }

    /// Writes these items anew until `write` cannot do one, and returns the number of that item.
    /// The loop makes no call, so its values stay in registers.
    #[inline(always)]
    pub fn write_quickly(
        &mut self,
        items: Range<usize>,
        mut write: impl FnMut(usize, &mut QuickWriter) -> Option<()>,
    ) -> Option<usize> {
        let buffer = self.page.buffer();
        let starts = &mut self.starts[..=items.end];
        let mut at = starts[items.start];
        let ends = &mut starts[1..][..items.end];
        for item in items {
            let Some(mut writer) = QuickWriter::at(buffer, at) else { return Some(item) };
            if write(item, &mut writer).is_none() {
                return Some(item);
            }
            at += writer.written();
            ends[item] = at;
        }
        None
    }

    /// Writes one item anew, however long it is.
    #[cold]
    #[inline(never)]
    pub fn write(&mut self, item: usize, write: impl FnOnce(&mut PageWriter)) {
        self.page.set_length(self.starts[item]);
        let mut writer = self.page.writer();
        write(&mut writer);
        writer.finish();
        self.starts[item + 1] = self.page.text().len();
    }

    /// The opening and the items before `end`.
    #[inline(always)]
    pub fn text(&mut self, end: usize) -> &[u8] {
        &self.page.buffer()[..self.starts[end]]
    }
}
