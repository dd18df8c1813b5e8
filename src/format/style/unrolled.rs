//! A style's diagram section with its loops unrolled, for the degrees of one topology's vertices.
//!
//! What is left is one list of fragments, each of which copies a text from a table.

use std::io::Read;
use std::mem::replace;

use super::keywords::Scope;
use super::numbering::{Numbering, Selector, ray_place};
use super::steps::{Lookup, Step, Tables};
use crate::diagram::{Changed, Shape};
use crate::format::buffer::page::PageWriter;
use crate::format::buffer::patching::PatchedList;
use crate::format::buffer::text::PreparedText;

/// A lookup at one place of the graph, and the text that follows it.
#[derive(Clone, Copy)]
struct Fragment {
    table: u32,
    selector: Selector,
    then: [u8; 16],
    length: u8,
}

impl Fragment {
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
    /// The first fragment of each turn, and of what follows.
    turns: Vec<usize>,
}

/// The fragments of one graph's text, in the order in which they are printed.
#[derive(Default)]
pub(super) struct UnrolledStyle {
    all: Vec<Fragment>,
    /// The numbers of fragments after which `<back>` takes back a character that is not known in
    /// advance.
    backs: Vec<usize>,
    loops: Vec<KeptLoop>,
    /// The text of each kept loop, as a list whose items are its fragments.
    lists: Vec<PatchedList>,
    /// The degrees of the vertices that the style is unrolled for.
    degrees: Vec<usize>,
}

impl UnrolledStyle {
    /// Unrolls the steps for a topology, unless the last one had the same degrees. The first
    /// `initial` legs are incoming.
    pub fn unroll_for(&mut self, steps: &[Step], shape: &Shape, initial: usize) {
        let degrees = (shape.externals..shape.nodes).map(|node| shape.ends_at(node).len());
        if !degrees.clone().eq(self.degrees.iter().copied()) {
            self.degrees.clear();
            self.degrees.extend(degrees);
            self.all.clear();
            self.backs.clear();
            self.loops.clear();
            self.unroll(steps, shape, initial, 0, 0);
            self.lists
                .resize_with(self.lists.len().max(self.loops.len()), || PatchedList::new("", 0));
            for list in &mut self.lists {
                list.make_room(self.all.len());
            }
        }
    }

    fn unroll(&mut self, steps: &[Step], shape: &Shape, initial: usize, node: usize, place: usize) {
        for step in steps {
            match *step {
                Step::Print(lookup) => self.all.push(Fragment::new(lookup, place)),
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

    /// Adds a fixed text to the last fragment, even if that belongs to an earlier turn of a loop.
    fn append(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            let Some(last) =
                self.all.last_mut().filter(|last| usize::from(last.length) < last.then.len())
            else {
                self.all.push(Fragment::blank());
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
                self.all.push(Fragment::blank());
            }
        }
    }

    #[inline(always)]
    pub fn print(&mut self, lookups: Lookups, changed: Changed, writer: &mut PageWriter) {
        let mut start = 0;
        for &end in &self.backs {
            lookups.copy(&self.all[replace(&mut start, end)..end], writer);
            writer.back();
        }
        // A character that is taken back may belong to another turn, so then no turn is kept.
        let loops = if self.backs.is_empty() { &self.loops[..] } else { &[] };
        for (KeptLoop { items, first, turns }, list) in loops.iter().zip(&mut self.lists) {
            let begin = turns[0];
            let end = turns[turns.len() - 1];
            let item = if *items == Items::Lines { changed.line } else { changed.node };
            if let Some(fragment) = turns[..turns.len() - 1].get(item.saturating_sub(*first)) {
                patch(
                    list,
                    &self.all[begin..end],
                    fragment - begin,
                    lookups.numbering,
                    lookups.texts,
                );
            }
            lookups.copy(&self.all[replace(&mut start, end)..begin], writer);
            writer.text(list.text(end - begin));
        }
        lookups.copy(&self.all[start..], writer);
    }
}

/// What the fragments copy from.
#[derive(Clone, Copy)]
pub(super) struct Lookups<'a> {
    pub numbering: &'a Numbering,
    /// The program's tables, with the current graph's values.
    pub texts: &'a [PreparedText<32>],
}

impl<'a> Lookups<'a> {
    #[inline(always)]
    fn text(self, fragment: &Fragment) -> &'a PreparedText<32> {
        &self.texts[fragment.table as usize + self.numbering.entry(fragment.selector)]
    }

    #[inline(always)]
    fn copy(self, fragments: &[Fragment], writer: &mut PageWriter) {
        for fragment in fragments {
            writer.prepared(self.text(fragment));
            writer.padded(&fragment.then, fragment.length.into());
        }
    }
}

/// Writes the fragments of a loop anew, from the `first` on.
#[inline(never)]
fn patch(
    list: &mut PatchedList,
    fragments: &[Fragment],
    first: usize,
    numbering: &Numbering,
    texts: &[PreparedText<32>],
) {
    let lookups = Lookups { numbering, texts };
    list.patch(
        first..fragments.len(),
        |index, writer| {
            let fragment = &fragments[index];
            writer.prepared(lookups.text(fragment))?;
            writer.padded(&fragment.then, fragment.length);
            Some(())
        },
        |index, writer| lookups.copy(&fragments[index..=index], writer),
    );
}
