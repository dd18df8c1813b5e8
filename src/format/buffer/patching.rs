//! Texts that a printer patches from graph to graph.
//!
//! The search changes the last lines of a graph most often. So a list of vertices or of lines keeps its
//! first items, about two in three, and only the rest is written again.

use std::ops::Range;

use super::page::{Burst, Page, Pen};

/// The text of a list in the last graph.
pub(in crate::format) struct Listing {
    page: Page,
    /// Where each item starts.
    starts: Vec<usize>,
}

impl Listing {
    /// The `opening` stands before the items, which may begin at any number below `end`.
    pub fn new(opening: &str, end: usize) -> Self {
        let mut listing = Self { page: Page::default(), starts: vec![0; 2] };
        listing.write(0, |pen| pen.text(opening));
        listing.starts = vec![opening.len(); end + 1];
        listing
    }

    /// For items up to a further `end`, if they begin at 0.
    pub fn make_room(&mut self, end: usize) {
        self.starts.resize(self.starts.len().max(end + 1), 0);
    }

    /// Writes these items anew: `quickly` where that can do it, and else as `any`.
    #[inline(always)]
    pub fn patch(
        &mut self,
        mut items: Range<usize>,
        quickly: impl Fn(usize, &mut Burst) -> Option<()> + Copy,
        any: impl Fn(usize, &mut Pen) + Copy,
    ) {
        while let Some(item) = self.write_quickly(items.clone(), quickly) {
            self.write(item, move |pen| any(item, pen));
            items.start = item + 1;
        }
    }

    /// Writes these items anew until `write` cannot do one, and returns that. The loop has no call,
    /// so its values stay in registers.
    #[inline(always)]
    pub fn write_quickly(
        &mut self,
        items: Range<usize>,
        mut write: impl FnMut(usize, &mut Burst) -> Option<()>,
    ) -> Option<usize> {
        let (buffer, starts) = (self.page.buffer(), &mut self.starts[..=items.end]);
        let (mut at, ends) = (starts[items.start], &mut starts[1..][..items.end]);
        for item in items {
            let Some(mut burst) = Burst::at(buffer, at) else { return Some(item) };
            if write(item, &mut burst).is_none() {
                return Some(item);
            }
            at += burst.written();
            ends[item] = at;
        }
        None
    }

    /// Writes any one item anew.
    #[cold]
    #[inline(never)]
    pub fn write(&mut self, item: usize, write: impl FnOnce(&mut Pen)) {
        self.page.set_length(self.starts[item]);
        let mut pen = self.page.pen();
        write(&mut pen);
        pen.finish();
        self.starts[item + 1] = self.page.text().len();
    }

    /// The opening and the items before `end`.
    #[inline(always)]
    pub fn text(&mut self, end: usize) -> &[u8] {
        &self.page.buffer()[..self.starts[end]]
    }
}
