//! A style's loops, unrolled for the degrees of a topology's vertices into one list of copies.

use std::io::Read;

use super::keywords::Scope;
use super::numbering::{Numbering, Selector, ray_place};
use super::steps::{Lookup, Step, Tables};
use crate::diagram::Shape;
use crate::format::page::Pen;
use crate::format::text::Piece;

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

#[derive(Default)]
pub(super) struct Strokes {
    all: Vec<Stroke>,
    /// The numbers of strokes after which a character is taken back.
    backs: Vec<usize>,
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
            self.unroll(steps, shape, initial, 0, 0);
        }
    }

    fn unroll(&mut self, steps: &[Step], shape: &Shape, initial: usize, node: usize, place: usize) {
        for step in steps {
            match *step {
                Step::Print(lookup) => self.all.push(Stroke::new(lookup, place)),
                Step::Text(ref text) => self.append(text.as_bytes()),
                Step::Back => {
                    self.backs.push(self.all.len());
                    self.all.push(Stroke::blank());
                }
                Step::Loop(Scope::Vertex, ref body) => {
                    for node in shape.externals..shape.nodes {
                        self.unroll(body, shape, initial, node, ray_place(node, 0));
                    }
                }
                Step::Loop(scope, ref body) => {
                    let places = match scope {
                        Scope::In => 0..initial,
                        Scope::Out => initial..shape.externals,
                        Scope::Propagator => shape.externals..shape.lines,
                        _ => place..place + shape.ends_at(node).len(),
                    };
                    places.for_each(|place| self.unroll(body, shape, initial, node, place));
                }
            }
        }
    }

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

    /// `texts` are the tables.
    #[inline(always)]
    pub fn print(&self, numbering: &Numbering, texts: &[Piece<32>], pen: &mut Pen) {
        let mut start = 0;
        for &end in &self.backs {
            copy(&self.all[std::mem::replace(&mut start, end)..end], numbering, texts, pen);
            pen.back();
        }
        copy(&self.all[start..], numbering, texts, pen);
    }
}

#[inline(never)]
fn copy(strokes: &[Stroke], numbering: &Numbering, texts: &[Piece<32>], pen: &mut Pen) {
    for stroke in strokes {
        let text = &texts[stroke.table as usize + numbering.entry(stroke.selector)];
        pen.piece_and(text, &stroke.then, stroke.length);
    }
}
