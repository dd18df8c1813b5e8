//! What a compiled style does for each graph: it copies texts that indices select.
//!
//! Neighbouring texts are joined where they can be, since a long copy costs no more than a short one.

use super::keywords::Scope;
use super::numbering::{INDICES, Index};
use crate::diagram::End;
use crate::format::buffer::text::PreparedText;

/// Selects one text of a table, by an index of the current end of a line.
#[derive(Clone, Copy)]
pub(super) struct Lookup {
    pub table: u32,
    pub index: Index,
    /// 1 to look at the other end of the line.
    pub flip: End,
}

impl Lookup {
    pub fn single(table: u32) -> Self {
        Self { table, index: Index::Zero, flip: 0 }
    }

    /// Whether, within a topology, its text follows from the particle of its line, or in a loop over
    /// vertices from that and its vertex.
    fn is_local(self, has_vertex: bool) -> bool {
        match self.index {
            Index::Zero => false,
            Index::Vertex if self.table == Tables::NUMERALS => true,
            Index::Vertex | Index::Ray => has_vertex && self.flip == 0,
            _ => true,
        }
    }
}

pub(super) enum Step {
    Print(Lookup),
    Text(String),
    Back,
    Loop(Scope, Vec<Step>),
}

impl Step {
    /// Whether, within a topology, the step's text follows from the current line or vertex alone.
    /// Such a text can be kept from graph to graph.
    pub fn is_local(&self, has_vertex: bool) -> bool {
        match self {
            Self::Print(lookup) => lookup.is_local(has_vertex),
            Self::Loop(_, body) => body.iter().all(|step| step.is_local(has_vertex)),
            Self::Text(_) | Self::Back => true,
        }
    }
}

/// All tables of a style, end to end. A table is named by where it starts.
pub(super) struct Tables {
    pub texts: Vec<PreparedText<32>>,
}

impl Default for Tables {
    fn default() -> Self {
        let mut tables = Self { texts: vec![PreparedText::new(""); Self::NUMERALS as usize] };
        tables.add(INDICES.map(|index| index.to_string()));
        tables
    }
}

impl Tables {
    /// The momentum that enters by each end, which the printer fills in.
    pub const MOMENTA: u32 = 0;
    pub const EMPTY: u32 = 256;
    /// The values of the indices.
    const NUMERALS: u32 = 257;

    pub fn add(&mut self, texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> u32 {
        let table = self.texts.len() as u32;
        self.texts.extend(texts.into_iter().map(PreparedText::new));
        table
    }
}

/// What a step under construction does before its fixed text.
enum Head {
    Nothing,
    /// One text for each particle, and a last one for none.
    ByField(Vec<String>),
    Step(Step),
}

/// Steps under construction, each with the text that follows it.
#[derive(Default)]
pub(super) struct StepBuilder(Vec<(Head, String)>);

impl StepBuilder {
    pub fn push(&mut self, step: Step) {
        self.0.push((Head::Step(step), String::new()));
    }

    pub fn numeral(&mut self, index: Index, flip: End) {
        self.push(Step::Print(Lookup { table: Tables::NUMERALS, index, flip }));
    }

    pub fn text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some((_, then)) => *then += text,
            None => self.0.push((Head::Nothing, text.to_owned())),
        }
    }

    /// Adds a text that depends on the particle. It is joined to such a text just before it.
    pub fn by_field(&mut self, texts: Vec<String>) {
        let between = self.0.last_mut().map(|(_, then)| std::mem::take(then)).unwrap_or_default();
        let texts = texts.into_iter().map(|text| format!("{between}{text}"));
        match self.0.last_mut() {
            Some((Head::ByField(earlier), _)) => {
                for (earlier, text) in earlier.iter_mut().zip(texts) {
                    *earlier += &text;
                }
            }
            _ => self.0.push((Head::ByField(texts.collect()), String::new())),
        }
    }

    /// Takes back the last character: at once if it is fixed text, or else when a graph is printed.
    pub fn back(&mut self) {
        if self.0.last_mut().and_then(|(_, then)| then.pop()).is_none() {
            self.push(Step::Back);
        }
    }

    pub fn finish(self, scope: Scope, tables: &mut Tables) -> Vec<Step> {
        let mut steps = Vec::new();
        for (head, mut then) in self.0 {
            match head {
                Head::Nothing => {}
                Head::ByField(texts) => {
                    let then = std::mem::take(&mut then);
                    let table = tables.add(texts.into_iter().map(|text| text + &then));
                    steps.push(Step::Print(Lookup {
                        table,
                        index: Index::Particle,
                        flip: scope.flip(),
                    }));
                }
                Head::Step(step) => steps.push(step),
            }
            if !then.is_empty() {
                steps.push(Step::Text(then));
            }
        }
        steps
    }
}
