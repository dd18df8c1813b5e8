//! Writes a result in terms of its masters: [`exact`], or as an [`expansion`] in ε.

mod exact;
mod expansion;

use std::collections::BTreeMap;
use std::io::Write;

use super::result::{Key, StoredResult};
use super::spool::Spool;
use super::substitution::{Product, Substitution};
use super::tables::{RuleTerm, Tables, Translation};
use super::vocabulary::Vocabulary;
use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, Crossing};
use crate::format::computed::{ResultHeader, TermFrame};
pub(crate) use expansion::Point;

/// The file that the [`simplifying_program`] writes.
pub(crate) const SIMPLIFIED: &str = "simplified.h";
/// The threads share so many bytes of coefficients at a time.
const BATCH_BYTES: u64 = 32 << 20;

pub(crate) struct Output<'a> {
    pub vocabulary: &'a Vocabulary,
    pub spool: &'a Spool,
    pub result: &'a StoredResult,
    pub tables: &'a Tables<'a>,
    pub substitution: &'a Substitution,
    pub pool: &'a rayon::ThreadPool,
}

impl Output<'_> {
    /// Returns the masters that the file has. `name` is that of the file, for the messages.
    pub fn write(
        &self,
        point: Option<&Point>,
        file: &mut dyn Write,
        name: &str,
    ) -> Result<Vec<CrossedIntegral>> {
        let mut emit = |text: &str| {
            file.write_all(text.as_bytes()).map_err(|cause| Error::writing(name, &cause))
        };
        let header =
            ResultHeader { series: point.map(Point::to_string), ..self.result.header.clone() };
        let expansion = point.map(|point| self.expansion(point)).transpose()?;
        let keys: Vec<&Key> = match &expansion {
            Some(coefficients) => coefficients.iter().map(|&(key, _)| key).collect(),
            None => self.substitution.keys.iter().collect(),
        };
        let [before, after] = self.vocabulary.format.frame(keys.is_empty(), &header);
        emit(&before)?;
        match &expansion {
            Some(coefficients) => {
                for (key, coefficient) in coefficients {
                    let (opening, closing) = self.frame(key);
                    emit(&[&opening, coefficient, closing].concat())?;
                }
            }
            None => self.write_exact(&mut emit)?,
        }
        emit(&after)?;
        let mut masters = Vec::from_iter(keys.into_iter().filter_map(|key| key.integral.clone()));
        masters.sort();
        masters.dedup();
        Ok(masters)
    }

    /// What stands before the coefficient of a key, and after it.
    fn frame(&self, key: &Key) -> (String, &'static str) {
        let Vocabulary { families, family_names, format, .. } = self.vocabulary;
        let (mut family, mut legs, mut powers) = (None, Vec::new(), &[][..]);
        if let Some(CrossedIntegral { integral, crossing }) = &key.integral {
            family = Some((
                &*families.list[integral.family].name,
                family_names[integral.family].clone(),
            ));
            legs = crossing.legs();
            powers = &integral.powers;
        }
        let mut opening = String::new();
        let closing = TermFrame::new(*format, family, &legs, key.form_factor).open(
            powers,
            key.cut,
            &mut opening,
        );
        (opening, closing)
    }

    /// The integral of the old result that a product comes from.
    fn origin(&self, product: &Product) -> Option<&CrossedIntegral> {
        self.result.terms[product.term as usize].key.integral.as_ref()
    }

    fn steps(&self, product: &Product) -> impl Iterator<Item = &RuleTerm> {
        let steps = &self.substitution.routes[product.route as usize].steps;
        steps.iter().map(|&step| &self.tables.terms[step as usize])
    }

    /// The length of the texts that a product is made of.
    fn bytes(&self, product: &Product) -> u64 {
        let own = self.result.terms[product.term as usize].coefficient;
        self.steps(product)
            .map(|step| step.coefficient)
            .chain([own])
            .map(|text| u64::from(text.length) + 64)
            .sum()
    }

    /// One for each crossing that a rule is used under.
    fn translations(&self) -> Result<BTreeMap<&Crossing, Translation>> {
        let mut translations = BTreeMap::new();
        for product in
            self.substitution.products.iter().filter(|product| self.steps(product).next().is_some())
        {
            if let Some(CrossedIntegral { crossing, .. }) = self.origin(product)
                && !translations.contains_key(crossing)
            {
                translations
                    .insert(crossing, self.tables.symbols.translation(crossing, self.vocabulary)?);
            }
        }
        Ok(translations)
    }
}

/// Cuts some work into runs that are small enough to hold.
fn batches<T>(mut items: &[T], bytes: impl Fn(&T) -> u64) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let mut total = 0;
        let last = items.iter().position(|item| {
            total += bytes(item);
            total >= BATCH_BYTES
        });
        let batch;
        (batch, items) = items.split_at(last.map_or(items.len(), |last| last + 1));
        (!batch.is_empty()).then_some(batch)
    })
}

/// The text of `simplify.frm`.
pub(crate) fn simplifying_program(vocabulary: &Vocabulary, header: &ResultHeader) -> String {
    let variables =
        [std::slice::from_ref(&vocabulary.dimension), &vocabulary.invariants].concat().join(",");
    let scheme = header.gamma5.map_or(String::new(), |scheme| {
        format!("#write <simplified.new> \"* gamma5: {}\"\n", scheme.name())
    });
    include_str!("simplify.frm").replace("@VARIABLES@", &variables).replace("@HEADER@\n", &scheme)
}
