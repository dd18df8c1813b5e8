//! Reads a result back, whether `grc compute`, `grc apply` or FORM wrote it.

use std::path::PathBuf;

use rayon::prelude::*;
use serde::Deserialize;

use super::spool::{Spool, Spooled};
use super::vocabulary::Vocabulary;
use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, Crossing, Powers, ScalarIntegral};
use crate::format::computed::{ResultFormat, ResultHeader};
use crate::syntax::arithmetic::{Base, Factor, Fault, Sum, parts_of_call};
use crate::syntax::stream::{Extent, Position, Stream};
use crate::syntax::{unknown, words};

/// The functions that say what a coefficient belongs to.
const KEY_FUNCTIONS: [&str; 4] = ["family", "crossing", "cut", "formfactor"];

/// What the terms of a result are collected by.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub form_factor: Option<usize>,
    /// The loops on the left and on the right of a cut.
    pub cut: Option<[u32; 2]>,
    /// The term of a tree has none.
    pub integral: Option<CrossedIntegral>,
}

/// Several terms may have one key.
pub(super) struct Term {
    pub key: Key,
    pub coefficient: Spooled,
}

#[derive(Default)]
pub(crate) struct StoredResult {
    pub header: ResultHeader,
    pub(super) terms: Vec<Term>,
}

/// A key as a file states it. The names are those of `jsonl`.
#[derive(Default, PartialEq, Deserialize)]
#[serde(default)]
struct StatedKey {
    family: Option<String>,
    powers: Vec<i16>,
    crossing: Option<Vec<u32>>,
    cut: Option<[u32; 2]>,
    formfactor: Option<usize>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum JsonLine {
    Header {
        version: u32,
        gamma5: Option<String>,
        series: Option<String>,
    },
    Term {
        #[serde(flatten)]
        key: StatedKey,
        coefficient: String,
    },
    End,
}

struct Reader<'a> {
    stream: Stream,
    vocabulary: &'a Vocabulary,
    spool: &'a mut Spool,
    result: &'a mut StoredResult,
}

impl StoredResult {
    /// The sum of these files. All coefficients are checked, on the threads of `pool`.
    pub fn read(
        files: &[PathBuf],
        vocabulary: &Vocabulary,
        spool: &mut Spool,
        pool: &rayon::ThreadPool,
    ) -> Result<Self> {
        let mut result = Self::default();
        for file in files {
            let stream = Stream::open(file)?;
            spool.begin(&stream.name);
            let mut reader = Reader { stream, vocabulary, spool, result: &mut result };
            match vocabulary.format {
                ResultFormat::Form => reader.form()?,
                ResultFormat::Mathematica => reader.mathematica()?,
                ResultFormat::Jsonl => reader.jsonl()?,
            }
            reader.stream.expect_end()?;
        }
        spool.flush()?;
        let check = |term: &Term| {
            let loaded = spool.load(term.coefficient)?;
            check_coefficient(&loaded.parse()?, vocabulary).map_err(|fault| loaded.blame(fault))
        };
        let error =
            pool.install(|| result.terms.par_iter().find_map_first(|term| check(term).err()));
        error.map_or(Ok(result), Err)
    }

    /// The integrals that occur, in order and without their crossings.
    pub(super) fn integrals(&self) -> Vec<&ScalarIntegral> {
        let crossed = self.terms.iter().filter_map(|term| term.key.integral.as_ref());
        let mut integrals = Vec::from_iter(crossed.map(|own| &own.integral));
        integrals.sort_unstable();
        integrals.dedup();
        integrals
    }
}

/// Refuses what would make the term more than a coefficient times a scalar integral.
fn check_coefficient<'a>(sum: &Sum<'a>, vocabulary: &Vocabulary) -> Result<(), Fault<'a>> {
    let mut fault = None;
    sum.has(&mut |factor| {
        let (Base::Name(text) | Base::Call(text)) = factor.base else { return false };
        let is_loop_momentum = |own: &String| {
            text.contains(own.as_str()) && (own.starts_with('[') || words(text).any(|word| word == own))
        };
        // A name in FORM's square brackets is one symbol, whatever it has within them.
        let is_symbol = text.starts_with('[') && text.ends_with(']') && !text.contains("].");
        if !is_symbol && vocabulary.loop_momenta.iter().any(is_loop_momentum) {
            let message = "a loop momentum is left in a numerator; a projector or --form-factors gives scalar integrals";
            fault = Some(Fault::new(text, message));
        } else if matches!(factor.base, Base::Call(_)) && KEY_FUNCTIONS.contains(&parts_of_call(text).0) {
            fault = Some(Fault::new(text, "this must be a factor of a whole term, outside all brackets"));
        }
        fault.is_some()
    });
    fault.map_or(Ok(()), Err)
}

impl StatedKey {
    /// Takes a factor in, if it is part of a key.
    fn take<'a>(&mut self, factor: &Factor<'a>) -> Result<bool, Fault<'a>> {
        let (Base::Call(text) | Base::Name(text @ "crossing")) = factor.base else {
            return Ok(false);
        };
        let compact = text.replace(char::is_whitespace, "");
        let (name, arguments) = parts_of_call(&compact);
        if !KEY_FUNCTIONS.contains(&name) {
            return Ok(false);
        }
        let was_new = self.set(name, arguments).filter(|_| factor.power == 1);
        match was_new {
            Some(true) => Ok(true),
            Some(false) => Err(Fault::new(text, format!("a term has `{name}` twice"))),
            None => {
                Err(Fault::new(text, format!("this `{name}` has the wrong arguments, or a power")))
            }
        }
    }

    /// Returns whether this part of the key was still open, or `None` for the wrong arguments.
    fn set<'a>(
        &mut self,
        name: &str,
        mut arguments: impl Iterator<Item = &'a str>,
    ) -> Option<bool> {
        fn numbers<'a, T: std::str::FromStr>(
            texts: impl Iterator<Item = &'a str>,
        ) -> Option<Vec<T>> {
            texts.map(|text| text.parse().ok()).collect()
        }
        Some(match name {
            "family" => {
                let family = arguments.next()?.to_owned();
                self.powers = numbers(arguments)?;
                self.family.replace(family).is_none()
            }
            "crossing" => self.crossing.replace(numbers(arguments)?).is_none(),
            "cut" => self.cut.replace(numbers(arguments)?.try_into().ok()?).is_none(),
            _ => {
                let [number] = numbers(arguments)?.try_into().ok()?;
                self.formfactor.replace(number).is_none()
            }
        })
    }

    /// Takes in the factors of a product that are part of a key, and leaves a 1 in the place of each.
    /// Returns whether there are other factors.
    fn take_from(&mut self, product: &mut String, place: (&str, Position)) -> Result<bool> {
        let (file, position) = place;
        let blame =
            |fault: Fault| position.locate(file, product, fault.at, Error::input(fault.message));
        let mut taken = Vec::new();
        let mut has_others = false;
        for factor in &Sum::parse(product).map_err(blame)?.factors {
            if self.take(factor).map_err(blame)? {
                let start = factor.first_word().as_ptr() as usize - product.as_ptr() as usize;
                taken.push(start..start + factor.first_word().len());
            } else {
                has_others = true;
            }
        }
        for range in taken {
            // The other factors keep their lines and columns, for the messages.
            let rest = product[range.clone()].bytes().skip(1);
            let blank = rest.map(|byte| if byte == b'\n' { '\n' } else { ' ' });
            let filler = String::from_iter(['1'].into_iter().chain(blank));
            product.replace_range(range, &filler);
        }
        Ok(has_others)
    }

    fn resolved(self, vocabulary: &Vocabulary) -> Result<Key> {
        let mut key = Key { form_factor: self.formfactor, cut: self.cut, integral: None };
        let Some(name) = self.family else { return Ok(key) };
        let Vocabulary { families, family_names, crossings, .. } = vocabulary;
        let family = match vocabulary.format {
            ResultFormat::Jsonl => families.names().position(|own| own == name),
            _ => family_names.iter().position(|own| *own == name),
        };
        let family = family.ok_or_else(|| unknown("family", &name, families.names()))?;
        key.integral = Some(CrossedIntegral {
            integral: ScalarIntegral::of_family(families, family, Powers::from_vec(self.powers))?,
            crossing: match self.crossing {
                Some(legs) => Crossing::among(crossings, &legs)?,
                None => crossings[0].clone(),
            },
        });
        Ok(key)
    }
}

impl Reader<'_> {
    /// Takes in a line of the header, such as `gamma5: larin`.
    fn remark(&mut self, key: &str, value: &str) -> Result<()> {
        match key.trim() {
            "gamma5" => self.result.header.gamma5 = Some(value.trim().parse()?),
            "series" => {
                return Err(Error::input(format!(
                    "{} is a series in ε at one point",
                    self.stream.name
                ))
                .with_help("give the folder that has the exact result"));
            }
            _ => {}
        }
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        text.split_once(':').map_or(Ok(()), |(key, value)| self.remark(key, value))
    }

    fn form(&mut self) -> Result<()> {
        while self.stream.accept(b'*')? {
            let line = self.stream.rest_of_line()?;
            self.comment(&line)?;
        }
        self.stream.expect("Localresult=").map_err(|_| self.stream.expected("`Local result =`"))?;
        self.terms()?;
        self.stream.expect(";")
    }

    fn mathematica(&mut self) -> Result<()> {
        self.stream.expect("(")?;
        while self.stream.accept(b'*')? {
            let comment = self.stream.rest_of_comment()?;
            self.comment(&comment)?;
            self.stream.expect("(")?;
        }
        self.terms()?;
        self.stream.expect(")")
    }

    fn terms(&mut self) -> Result<()> {
        loop {
            let is_negative = !self.stream.accept(b'+')? && self.stream.accept(b'-')?;
            self.term(is_negative)?;
            if !matches!(self.stream.peek()?, Some(b'+' | b'-')) {
                return Ok(());
            }
        }
    }

    fn term(&mut self, is_negative: bool) -> Result<()> {
        let position = self.stream.position()?;
        let mut product = self.stream.formula(Extent::LeadingFactors)?;
        if let Some(leading) = product.trim_end().strip_suffix('*') {
            let mut key = StatedKey::default();
            if !key.take_from(&mut leading.to_owned(), (&self.stream.name, position))? {
                return self.bracket(key, position, is_negative);
            }
        }
        product += &self.stream.formula(Extent::Product)?;
        if product.is_empty() {
            return Err(self.stream.expected("a term"));
        }
        let mut key = StatedKey::default();
        key.take_from(&mut product, (&self.stream.name, position))?;
        if product.trim() == "0" {
            return Ok(());
        }
        let key = self.resolved(key, position)?;
        self.add(key, product, position, is_negative)
    }

    /// The coefficient of a master may be too long to hold, so a bracket is read in parts.
    fn bracket(&mut self, key: StatedKey, position: Position, is_negative: bool) -> Result<()> {
        let key = self.resolved(key, position)?;
        self.stream.expect("(")?;
        loop {
            let position = self.stream.position()?;
            let terms = self.stream.formula(Extent::SomeTerms)?;
            self.add(key.clone(), terms, position, is_negative)?;
            if !matches!(self.stream.peek()?, Some(b'+' | b'-')) {
                return self.stream.expect(")");
            }
        }
    }

    fn resolved(&self, key: StatedKey, position: Position) -> Result<Key> {
        key.resolved(self.vocabulary).map_err(|error| position.mark(&self.stream.name, error))
    }

    fn add(&mut self, key: Key, text: String, position: Position, is_negative: bool) -> Result<()> {
        let text = if is_negative { format!("-({text})") } else { text };
        let coefficient = self.spool.add(&text, position)?;
        self.result.terms.push(Term { key, coefficient });
        Ok(())
    }

    fn jsonl(&mut self) -> Result<()> {
        loop {
            if self.stream.peek()?.is_none() {
                return Err(self.stream.expected("a line of the type `end`"));
            }
            let position = self.stream.position()?;
            let text = self.stream.rest_of_line()?;
            let damaged = |cause: &str| {
                position
                    .mark(&self.stream.name, Error::input(format!("this line is damaged: {cause}")))
            };
            match serde_json::from_str(&text).map_err(|cause| damaged(&cause.to_string()))? {
                JsonLine::Header { version: 1, gamma5, series } => {
                    for (key, value) in [("gamma5", gamma5), ("series", series)] {
                        value.map_or(Ok(()), |value| self.remark(key, &value))?;
                    }
                }
                JsonLine::Header { .. } => return Err(damaged("its version is not 1")),
                JsonLine::Term { key, coefficient } => {
                    // The coefficient is written into JSON again as it is.
                    let Some(start) =
                        text.find(&coefficient).filter(|_| !coefficient.contains(['"', '\\']))
                    else {
                        return Err(damaged("its coefficient has an escape"));
                    };
                    let key = self.resolved(key, position)?;
                    let position = Position { column: position.column + start as u32, ..position };
                    self.add(key, coefficient, position, false)?;
                }
                JsonLine::End => return Ok(()),
            }
        }
    }
}
