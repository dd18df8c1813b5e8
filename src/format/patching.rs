//! Texts that a printer patches from graph to graph.
//!
//! The search changes the last lines of a graph most often. So a list of vertices or of lines keeps its
//! first items, about two in three, and only the rest is written again.

use wide::u16x16;

use super::page::{Page, Pen};
use crate::diagram::Diagram;
use crate::limits;
use crate::model::ParticleId;

/// The text of a list in the last graph.
pub(super) struct Listing {
    page: Page,
    /// Where each item starts.
    starts: [usize; limits::LINES + 1],
}

impl Listing {
    /// The `opening` stands before the items of every graph.
    pub fn new(opening: &str) -> Self {
        let mut page = Page::default();
        let mut pen = page.pen();
        pen.text(opening);
        pen.finish();
        let starts = [page.text().len(); limits::LINES + 1];
        Self { page, starts }
    }

    /// Drops all items but the `kept` first ones.
    #[inline(always)]
    pub fn patch(&mut self, kept: usize) -> Patch<'_> {
        self.page.truncate(self.starts[kept]);
        Patch { start: self.starts[kept], pen: self.page.pen(), starts: &mut self.starts }
    }

    #[inline(always)]
    pub fn text(&mut self) -> &[u8] {
        self.page.text()
    }
}

/// Writes the further items of a list.
pub(super) struct Patch<'a> {
    pub pen: Pen<'a>,
    start: usize,
    starts: &'a mut [usize; limits::LINES + 1],
}

impl Patch<'_> {
    #[inline(always)]
    pub fn end_item(&mut self, item: usize) {
        self.starts[item + 1] = self.start + self.pen.written();
    }

    #[inline(always)]
    pub fn finish(self) {
        self.pen.finish();
    }
}

/// The particles of the last graph.
pub(super) struct LastLines {
    particles: [[ParticleId; 16]; 16],
    is_known: bool,
}

impl Default for LastLines {
    fn default() -> Self {
        Self { particles: [[0; 16]; 16], is_known: false }
    }
}

impl LastLines {
    /// The next graph keeps no line.
    pub fn begin_afresh(&mut self) {
        self.is_known = false;
    }

    /// Moves on to this graph, and returns how many of its first lines have kept their particles.
    #[inline(always)]
    pub fn kept(&mut self, diagram: &Diagram) -> usize {
        let (mut kept, now) = (diagram.shape.lines, diagram.particles.by_end().as_chunks().0);
        for eight in (0..kept.div_ceil(8).min(now.len())).rev() {
            let last = std::mem::replace(&mut self.particles[eight], now[eight]);
            let equal = u16x16::from(last).simd_eq(u16x16::from(now[eight])).to_bitmask();
            let first = 8 * eight + equal.trailing_ones() as usize / 2;
            kept = std::hint::select_unpredictable(equal == 0xffff, kept, first);
        }
        if std::mem::replace(&mut self.is_known, true) { kept.min(diagram.shape.lines) } else { 0 }
    }
}
