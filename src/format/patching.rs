//! Texts that a printer patches from graph to graph.
//!
//! The search changes the last lines of a graph most often. So a list of vertices or of lines keeps its
//! first items, about two in three, and only the rest is written again.

use std::hint::select_unpredictable;
use std::ops::Range;

use wide::u16x16;

use super::page::{Burst, Page, Pen};
use crate::diagram::{Diagram, FirstEnds, NO_END, Shape};
use crate::limits::{LINES, NODES};
use crate::model::{ParticleId, VertexId};

/// The text of a list in the last graph.
pub(super) struct Listing {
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

    /// Writes these items anew until `write` cannot do one, and returns that. The loop has no call,
    /// so its values stay in registers.
    #[inline(never)]
    pub fn write_quickly(
        &mut self,
        items: Range<usize>,
        mut write: impl FnMut(usize, &mut Burst) -> Option<()>,
    ) -> Option<usize> {
        let (buffer, (&mut mut at, ends)) =
            (self.page.buffer(), self.starts[items.start..=items.end].split_first_mut()?);
        for (item, end) in items.zip(ends) {
            let Some(mut burst) = Burst::at(buffer, at) else { return Some(item) };
            if write(item, &mut burst).is_none() {
                return Some(item);
            }
            at += burst.written();
            *end = at;
        }
        None
    }

    /// Writes any one item anew.
    #[cold]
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

/// The first line and the first vertex of a graph that are not as in the last one.
#[derive(Clone, Copy)]
pub(super) struct Changed {
    pub line: usize,
    pub node: usize,
}

pub(super) struct LastGraph {
    /// That of its shape, unless it is forgotten.
    serial: Option<u64>,
    particles: [[ParticleId; 16]; LINES / 8],
    vertices: [VertexId; NODES],
    first_ends: [FirstEnds; NODES],
    loops: [u8; NODES],
    nodes: usize,
    /// For each line: the first vertex that it or a later one touches, once that was needed.
    first_touched: [u8; LINES + 1],
    has_first_touched: bool,
}

impl Default for LastGraph {
    fn default() -> Self {
        Self {
            serial: None,
            particles: [[0; 16]; LINES / 8],
            vertices: [0; NODES],
            first_ends: [[NO_END; 8]; NODES],
            loops: [0; NODES],
            nodes: 0,
            first_touched: [0; LINES + 1],
            has_first_touched: false,
        }
    }
}

impl LastGraph {
    /// All of the next graph counts as changed.
    pub fn forget(&mut self) {
        (self.serial, self.nodes) = (None, 0);
    }

    /// Moves on to this graph. With another topology all lines count as changed, for their momenta.
    #[inline(never)]
    pub fn replace(&mut self, diagram: &Diagram) -> Changed {
        let (shape, first) = (diagram.shape, diagram.shape.externals);
        let line =
            if diagram.is_assigned() { self.replace_particles(diagram) } else { shape.lines };
        let mut changed = if self.serial.replace(shape.serial) == Some(shape.serial) {
            Changed { line, node: self.first_touched(shape, line) }
        } else {
            let node = self.replace_shape(shape);
            Changed { line: 0, node: if line == shape.lines { node } else { first } }
        };
        if diagram.is_assigned() {
            // Some vertices have the same legs.
            let (last, kept) =
                (&mut self.vertices[..diagram.vertices.len()], ..changed.node - first);
            if last[kept] != diagram.vertices[kept] {
                changed.node =
                    first + last.iter().zip(diagram.vertices).take_while(|(a, b)| a == b).count();
            }
            last.copy_from_slice(diagram.vertices);
        }
        changed
    }

    /// Returns the first line with another particle.
    #[inline(always)]
    fn replace_particles(&mut self, diagram: &Diagram) -> usize {
        let lines = diagram.shape.lines;
        let eights = self.particles.iter_mut().zip(diagram.particles.by_end().as_chunks().0);
        let mut first = lines;
        for (eight, (last, &now)) in eights.take(lines.div_ceil(8)).enumerate().rev() {
            let equal =
                u16x16::from(std::mem::replace(last, now)).simd_eq(u16x16::from(now)).to_bitmask();
            first = select_unpredictable(
                equal == 0xffff,
                first,
                8 * eight + equal.trailing_ones() as usize / 2,
            );
        }
        first.min(lines)
    }

    /// Returns the first vertex with other ends or loops.
    #[inline(always)]
    fn replace_shape(&mut self, shape: &Shape) -> usize {
        let ends = &shape.first_ends().0;
        let is_kept = |&node: &usize| {
            ends[node] == self.first_ends[node]
                && ends[node][7] == NO_END
                && shape.loops[node] == self.loops[node]
        };
        let changed = shape.externals
            + (shape.externals..shape.nodes.min(self.nodes).min(NODES)).take_while(is_kept).count();
        self.first_ends[..shape.nodes].copy_from_slice(&ends[..shape.nodes]);
        (self.loops, self.nodes, self.has_first_touched) = (shape.loops.0, shape.nodes, false);
        changed
    }

    #[inline(always)]
    fn first_touched(&mut self, shape: &Shape, line: usize) -> usize {
        if !std::mem::replace(&mut self.has_first_touched, true) {
            let (table, mut first) = (&mut self.first_touched[..=shape.lines], shape.nodes);
            table[shape.lines] = first as u8;
            for line in (shape.externals..shape.lines).rev() {
                first = first.min(shape.line(line)[0]).min(shape.line(line)[1]);
                table[line] = first as u8;
            }
        }
        // The external lines have the same particles in every graph.
        self.first_touched[line.max(shape.externals)].into()
    }
}
