//! A style's loops, unrolled for the degrees of a topology's vertices into one list of copies.

use std::io::Read;
use std::mem::replace;

use super::keywords::Scope;
use super::numbering::{Numbering, Selector, ray_place};
use super::steps::{Lookup, Step, Tables};
use crate::diagram::{Changed, Shape};
use crate::format::buffer::page::Pen;
use crate::format::buffer::patching::Listing;
use crate::format::buffer::text::Piece;

/// A lookup at one place of the graph, and the text that follows it.
#[derive(Clone, Copy)]
struct Stroke {
    table: u32,
    selector: Selector,
    then: [u8; 16],
    length: u8,
}

impl Stroke {
    fn new(Lookup { table, index, flip }: Lookup, place: usize) -> Self {
        Self { table, selector: Selector::new(index, place, flip), then: [0; 16], length: 0 }
    }

    fn blank() -> Self {
        Self::new(Lookup::single(Tables::EMPTY), 0)
    }
}

/// What the turns of a loop are about.
#[derive(Clone, Copy, PartialEq)]
enum Items {
    Lines,
    Vertices,
}

/// A loop whose turns are kept from graph to graph, as far as their lines or vertices are.
struct KeptLoop {
    items: Items,
    /// The line or the node of its first turn.
    first: usize,
    /// The first stroke of each turn, and of what follows.
    turns: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Strokes {
    all: Vec<Stroke>,
    /// The numbers of strokes after which a character of a lookup's text is taken back.
    backs: Vec<usize>,
    loops: Vec<KeptLoop>,
    /// The text of each of those, whose items are its strokes.
    listings: Vec<Listing>,
    /// Those of the vertices that the strokes are for.
    degrees: Vec<usize>,
}

impl Strokes {
    /// The first `initial` legs are incoming.
    pub fn unroll_for(&mut self, steps: &[Step], shape: &Shape, initial: usize) {
        let degrees = (shape.externals..shape.nodes).map(|node| shape.ends_at(node).len());
        if !degrees.clone().eq(self.degrees.iter().copied()) {
            self.degrees.clear();
            self.degrees.extend(degrees);
            self.all.clear();
            self.backs.clear();
            self.loops.clear();
            self.unroll(steps, shape, initial, 0, 0);
            self.listings
                .resize_with(self.listings.len().max(self.loops.len()), || Listing::new("", 0));
            self.listings.iter_mut().for_each(|listing| listing.make_room(self.all.len()));
        }
    }

    fn unroll(&mut self, steps: &[Step], shape: &Shape, initial: usize, node: usize, place: usize) {
        for step in steps {
            match *step {
                Step::Print(lookup) => self.all.push(Stroke::new(lookup, place)),
                Step::Text(ref text) => self.append(text.as_bytes()),
                Step::Back => self.back(),
                Step::Loop(Scope::Ray, ref body) => {
                    for place in place..place + shape.ends_at(node).len() {
                        self.unroll(body, shape, initial, node, place);
                    }
                }
                Step::Loop(scope, ref body) => {
                    let (items, range) = match scope {
                        Scope::In => (Items::Lines, 0..initial),
                        Scope::Out => (Items::Lines, initial..shape.externals),
                        Scope::Propagator => (Items::Lines, shape.externals..shape.lines),
                        _ => (Items::Vertices, shape.externals..shape.nodes),
                    };
                    let mut turns = vec![self.all.len()];
                    for item in range.clone() {
                        let place = if items == Items::Lines { item } else { ray_place(item, 0) };
                        self.unroll(body, shape, initial, item, place);
                        turns.push(self.all.len());
                    }
                    if step.is_local(items == Items::Vertices) {
                        self.loops.push(KeptLoop { items, first: range.start, turns });
                    }
                }
            }
        }
    }

    /// A text joins the stroke before it, be that of an earlier turn.
    fn append(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            let Some(last) =
                self.all.last_mut().filter(|it| usize::from(it.length) < it.then.len())
            else {
                self.all.push(Stroke::blank());
                continue;
            };
            let taken = text.read(&mut last.then[last.length.into()..]).unwrap_or(0);
            last.length += taken as u8;
        }
    }

    fn back(&mut self) {
        match self.all.last_mut() {
            Some(last) if last.then[..last.length.into()].last().is_some_and(u8::is_ascii) => {
                last.length -= 1
            }
            _ => {
                self.backs.push(self.all.len());
                self.all.push(Stroke::blank());
            }
        }
    }

    #[inline(always)]
    pub fn print(&mut self, source: Source, changed: Changed, pen: &mut Pen) {
        let mut start = 0;
        for &end in &self.backs {
            source.copy(&self.all[replace(&mut start, end)..end], pen);
            pen.back();
        }
        // Such a character may be another turn's, so then no turn is kept.
        let loops = if self.backs.is_empty() { &self.loops[..] } else { &[] };
        for (KeptLoop { items, first, turns }, listing) in loops.iter().zip(&mut self.listings) {
            let (begin, end) = (turns[0], turns[turns.len() - 1]);
            let item = if *items == Items::Lines { changed.line } else { changed.node };
            if let Some(stroke) = turns[..turns.len() - 1].get(item.saturating_sub(*first)) {
                patch(
                    listing,
                    &self.all[begin..end],
                    stroke - begin,
                    source.numbering,
                    source.texts,
                );
            }
            source.copy(&self.all[replace(&mut start, end)..begin], pen);
            pen.text(listing.text(end - begin));
        }
        source.copy(&self.all[start..], pen);
    }
}

/// What the strokes copy from.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub numbering: &'a Numbering,
    /// The program's tables, with the current graph's values.
    pub texts: &'a [Piece<32>],
}

impl<'a> Source<'a> {
    #[inline(always)]
    fn text(self, stroke: &Stroke) -> &'a Piece<32> {
        &self.texts[stroke.table as usize + self.numbering.entry(stroke.selector)]
    }

    #[inline(always)]
    fn copy(self, strokes: &[Stroke], pen: &mut Pen) {
        for stroke in strokes {
            pen.piece(self.text(stroke));
            pen.padded(&stroke.then, stroke.length.into());
        }
    }
}

/// Writes the strokes of a loop anew, from the `first` on.
#[inline(never)]
fn patch(
    listing: &mut Listing,
    strokes: &[Stroke],
    first: usize,
    numbering: &Numbering,
    texts: &[Piece<32>],
) {
    let source = Source { numbering, texts };
    listing.patch(
        first..strokes.len(),
        |index, burst| {
            let stroke = &strokes[index];
            burst.piece(source.text(stroke))?;
            burst.padded(&stroke.then, stroke.length);
            Some(())
        },
        |index, pen| source.copy(&strokes[index..=index], pen),
    );
}
