//! What a compiled style does for each graph. Neighbouring texts are joined where they can be, since
//! a long copy costs no more than a short one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::numbering::{INDICES, Index};
use super::program::{Keyword, Scope};
use crate::diagram::End;
use crate::format::text::Piece;

/// `flip` is 1 where a step looks at the other end of the current line.
pub(super) enum Step {
    Text(Piece<32>),
    /// The text that an index selects.
    Lookup {
        index: Index,
        flip: End,
        texts: Arc<[Piece<32>]>,
    },
    Momentum {
        flip: End,
        then: Piece<32>,
    },
    Keyword(Keyword),
    Multiplicity,
    /// The function with this place in the program's list.
    ByVertex {
        function: usize,
        dual: bool,
    },
    Loop(Scope, Vec<Step>),
}

/// The value of each index as text, for each ending that follows one.
#[derive(Default)]
pub(super) struct Numerals(FxHashMap<String, Arc<[Piece<32>]>>);

impl Numerals {
    const MOST_ENDINGS: usize = 64;
    const LONGEST_ENDING: usize = 28;

    /// Takes the text that follows, if it can be part of the table.
    fn followed_by(&mut self, then: &mut String) -> Arc<[Piece<32>]> {
        let fits = then.len() <= Self::LONGEST_ENDING && self.0.len() < Self::MOST_ENDINGS;
        let ending = if fits { std::mem::take(then) } else { String::new() };
        let table =
            |ending: &String| INDICES.map(|it| Piece::new(format!("{it}{ending}"))).collect();
        self.0.entry(ending).or_insert_with_key(table).clone()
    }
}

enum Head {
    Nothing,
    /// One text for each particle, and a last one for none.
    ByField(Vec<String>),
    Step(Step),
}

/// Steps under construction, each with the text that follows it.
#[derive(Default)]
pub(super) struct Draft(Vec<(Head, String)>);

impl Draft {
    pub fn push(&mut self, step: Step) {
        self.0.push((Head::Step(step), String::new()));
    }

    pub fn text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some((_, then)) => *then += text,
            None => self.0.push((Head::Nothing, text.to_owned())),
        }
    }

    pub fn by_field(&mut self, texts: Vec<String>) {
        let between = self.0.last_mut().map(|(_, then)| std::mem::take(then)).unwrap_or_default();
        let texts = texts.into_iter().map(|text| format!("{between}{text}"));
        match self.0.last_mut() {
            Some((Head::ByField(earlier), _)) => {
                earlier.iter_mut().zip(texts).for_each(|(earlier, text)| *earlier += &text)
            }
            _ => self.0.push((Head::ByField(texts.collect()), String::new())),
        }
    }

    pub fn back(&mut self) {
        if self.0.last_mut().and_then(|(_, then)| then.pop()).is_none() {
            self.push(Step::Keyword(Keyword::Back));
        }
    }

    pub fn finish(self, scope: Scope, numerals: &mut Numerals) -> Vec<Step> {
        // An outgoing leg's field and momentum are those that enter its outer end.
        let (outward, mut steps) = (End::from(scope == Scope::Out), Vec::new());
        for (head, mut then) in self.0 {
            steps.extend(match head {
                Head::Nothing => None,
                Head::ByField(texts) => {
                    let then = std::mem::take(&mut then);
                    let texts = texts.into_iter().map(|text| Piece::new(text + &then)).collect();
                    Some(Step::Lookup { index: Index::Particle, flip: outward, texts })
                }
                Head::Step(Step::Keyword(Keyword::Index { index, dual })) => Some(Step::Lookup {
                    index,
                    flip: dual.into(),
                    texts: numerals.followed_by(&mut then),
                }),
                Head::Step(Step::Keyword(Keyword::Momentum { dual })) => Some(Step::Momentum {
                    flip: outward ^ End::from(dual),
                    then: Piece::new(std::mem::take(&mut then)),
                }),
                Head::Step(step) => Some(step),
            });
            if !then.is_empty() {
                steps.push(Step::Text(Piece::new(then)));
            }
        }
        steps
    }
}
