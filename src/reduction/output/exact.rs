//! Writes each master's coefficient as a sum of products, none of which is multiplied out.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Output, batches};
use crate::error::Result;
use crate::family::Crossing;
use crate::format::computed::ResultFormat;
use crate::reduction::formula::write_product;
use crate::reduction::substitution::Product;
use crate::reduction::tables::Translation;

impl Output<'_> {
    pub(super) fn write_exact(&self, emit: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
        let translations = self.translations()?;
        let mut products = self.substitution.products.clone();
        products.sort_by_key(|product| product.key);
        let (mut open_key, mut closing) = (None, "");
        for batch in batches(&products, |product| self.bytes(product)) {
            crate::interrupt::check()?;
            let texts: Vec<_> = self.pool.install(|| {
                batch.par_iter().map(|product| self.text(product, &translations)).collect()
            });
            for (product, text) in batch.iter().zip(texts) {
                if open_key.replace(product.key) != Some(product.key) {
                    emit(closing)?;
                    let opening;
                    (opening, closing) = self.frame(&self.substitution.keys[product.key as usize]);
                    emit(&opening)?;
                }
                emit(&text?)?;
            }
        }
        emit(closing)
    }

    /// The result's own coefficient stays as it is, so it cannot be crossed by mistake.
    fn text(
        &self,
        product: &Product,
        translations: &BTreeMap<&Crossing, Translation>,
    ) -> Result<String> {
        let format = self.vocabulary.format;
        let own = self.spool.load(self.result.terms[product.term as usize].coefficient)?;
        let indentation = if format == ResultFormat::Jsonl { "" } else { "\n  " };
        let sign = if product.is_negative { "-" } else { "+" };
        let mut text =
            [indentation, sign, "(", own.text.trim().trim_start_matches('+'), ")"].concat();
        let Some(origin) = self.origin(product) else { return Ok(text) };
        for step in self.steps(product) {
            let loaded = self.spool.load(step.coefficient)?;
            let mut formula = self.tables.formula(step, &loaded)?;
            translations[&origin.crossing].apply(&mut formula);
            text.push('*');
            write_product(formula, format, &mut text);
        }
        Ok(text)
    }
}
