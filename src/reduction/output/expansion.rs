//! Works out each master's coefficient as a series in ε, with numbers for the invariants.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::fmt::{self, Write};

use num_rational::BigRational;
use num_traits::{One, Signed};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Output, batches};
use crate::algebra::Coefficient;
use crate::error::{Error, Result};
use crate::family::Crossing;
use crate::format::computed::ResultFormat;
use crate::format::text::joined;
use crate::reduction::formula::{Evaluator, Outer, Parts, Series, Splitter};
use crate::reduction::result::Key;
use crate::reduction::substitution::Product;
use crate::reduction::tables::Translation;
use crate::syntax::arithmetic::Sum;

const EPSILON: &str = "eps";
/// The powers that are tried first for each factor, beyond those that the result should have.
const SPARE_POWERS: i32 = 4;
/// No cancellation that has an end takes so many.
const MOST_POWERS: i32 = 400;

/// Where a series is wanted, and how far.
pub(crate) struct Point {
    /// A value for each invariant, in the order of the kinematics.
    pub values: Vec<(String, BigRational)>,
    /// The last power of ε.
    pub order: i32,
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.values.iter().map(|(name, value)| format!(", {name}={value}"));
        write!(f, "up to {EPSILON}^{} with D=4-2*{EPSILON}{}", self.order, joined(values, ""))
    }
}

/// The coefficient of each key that has one so far.
type Sums = FxHashMap<u32, Parts<Series>>;

struct Expander<'a> {
    output: &'a Output<'a>,
    order: i32,
    of_result: Evaluator,
    /// One for each crossing, which knows the tables' names.
    of_tables: BTreeMap<&'a Crossing, Evaluator>,
}

impl Output<'_> {
    /// The text of each coefficient that does not vanish up to the wanted order.
    pub(super) fn expansion(&self, point: &Point) -> Result<Vec<(&Key, String)>> {
        let vocabulary = self.vocabulary;
        let values = vocabulary
            .invariants
            .iter()
            .cloned()
            .zip(point.values.iter().map(|(_, value)| value.clone()));
        let of_result = Evaluator::new(vec![vocabulary.dimension.clone()], values);
        let mut of_tables = BTreeMap::new();
        for (crossing, translation) in self.translations()? {
            of_tables.insert(crossing, translated(&of_result, translation, &vocabulary.dimension)?);
        }
        let expander = Expander { output: self, order: point.order, of_result, of_tables };

        // The products of one integral share their factors, so each of those is worked out once.
        let mut products = self.substitution.products.clone();
        products.sort_by_key(|product| self.origin(product));
        let groups =
            Vec::from_iter(products.chunk_by(|one, other| self.origin(one) == self.origin(other)));
        let mut total = Sums::default();
        for batch in batches(&groups, |group| group.iter().map(|product| self.bytes(product)).sum())
        {
            crate::interrupt::check()?;
            let sums = self.pool.install(|| {
                // Unlike `try_reduce`, this gives the first error, whichever thread finds one first.
                let all = batch.par_iter().map(|group| expander.sums(group));
                all.reduce(|| Ok(Sums::default()), |one, other| Ok(added(one?, other?)))
            });
            total = added(total, sums?);
        }

        let mut coefficients = Vec::new();
        for (place, key) in (0..).zip(&self.substitution.keys) {
            let text = text(&total.remove(&place).unwrap_or_default(), vocabulary.format)?;
            coefficients.extend((!text.is_empty()).then_some((key, text)));
        }
        Ok(coefficients)
    }
}

/// What gives the names of a table the values that they have under a crossing.
fn translated(own: &Evaluator, translation: Translation, dimension: &str) -> Result<Evaluator> {
    let (of_dimension, others): (Vec<_>, Vec<_>) =
        translation.0.into_iter().partition(|(_, meaning)| meaning == dimension);
    let mut values = Vec::new();
    for (name, meaning) in others {
        let value = Sum::parse(&meaning).and_then(|formula| own.series(&formula, 0));
        let value = value
            .map_err(|_| Error::input(format!("a crossing makes {name} infinite at this point")))?;
        values.push((name, value.known.terms().next().unwrap_or_default().1));
    }
    Ok(Evaluator::new(of_dimension.into_iter().map(|(name, _)| name).collect(), values))
}

fn added(mut total: Sums, other: Sums) -> Sums {
    for (key, parts) in other {
        *total.entry(key).or_default() += &parts;
    }
    total
}

impl Expander<'_> {
    /// The products of one integral. Poles and cancellations decide how many powers each factor
    /// needs, so that is found by trying.
    fn sums(&self, products: &[Product]) -> Result<Sums> {
        let mut depth = self.order.max(0) + SPARE_POWERS;
        while depth <= MOST_POWERS {
            let mut sums = Sums::default();
            match self.add_products(products, depth, &mut sums)? {
                0 => return Ok(sums),
                lacking => depth += lacking.min(depth),
            }
        }
        let origin = self.output.origin(&products[0]);
        let name = origin
            .map_or("a tree".to_owned(), |own| own.integral.text(&self.output.vocabulary.families));
        Err(Error::input(format!(
            "a denominator in the coefficient of {name} vanishes at the given point, so choose another"
        )))
    }

    /// Returns how many further powers the factors would need.
    fn add_products(&self, products: &[Product], depth: i32, sums: &mut Sums) -> Result<i32> {
        let mut of_routes = FxHashMap::default();
        let mut lacking = 0;
        for of_term in products.chunk_by(|one, other| one.term == other.term) {
            let own = self.coefficient_of_term(&of_term[0], depth)?;
            for product in of_term {
                let factor = match of_routes.entry(product.route) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(self.coefficient_of_route(product, depth)?),
                };
                for (monomial, series) in own.terms() {
                    let series = series.times(factor).up_to(self.order);
                    lacking = lacking.max(self.order - series.last);
                    let series = if product.is_negative { series.negated() } else { series };
                    sums.entry(product.key).or_default().add_term(monomial.clone(), series);
                }
            }
        }
        Ok(lacking)
    }

    fn coefficient_of_term(&self, product: &Product, depth: i32) -> Result<Parts<Series>> {
        let Output { vocabulary, spool, result, .. } = self.output;
        let loaded = spool.load(result.terms[product.term as usize].coefficient)?;
        let splitter = Splitter {
            format: vocabulary.format,
            is_inner: &|name| vocabulary.is_variable(name),
            evaluate: &|formula| self.of_result.series(formula, depth),
        };
        splitter.split(&loaded.parse()?).map_err(|fault| loaded.blame(fault))
    }

    fn coefficient_of_route(&self, product: &Product, depth: i32) -> Result<Series> {
        let mut series = Series::whole(1);
        let Some(origin) = self.output.origin(product) else { return Ok(series) };
        for step in self.output.steps(product) {
            let loaded = self.output.spool.load(step.coefficient)?;
            let formula = self.output.tables.formula(step, &loaded)?;
            let own = self.of_tables[&origin.crossing].series(&formula, depth);
            series = series.times(&own.map_err(|fault| loaded.blame(fault))?);
        }
        Ok(series)
    }
}

/// A line for each product of couplings and colours, with its series in brackets.
fn text(parts: &Parts<Series>, format: ResultFormat) -> Result<String> {
    let mut text = String::new();
    for (monomial, series) in parts.terms().filter(|(_, series)| !series.known.vanishes()) {
        if monomial.iter().any(|outer| outer.text == EPSILON) {
            return Err(Error::input(format!(
                "the result has a symbol `{EPSILON}` of its own, so it can have no series in that"
            )));
        }
        let mut terms = String::new();
        for (power, number) in series.known.terms() {
            let sign = if number.is_negative() { "-" } else { "+" };
            let size = number.abs();
            let factor = if size.is_one() { String::new() } else { format!("{size}*") };
            match power {
                0 => write!(terms, "{sign}{size}"),
                1 => write!(terms, "{sign}{factor}{EPSILON}"),
                _ => write!(terms, "{sign}{factor}{EPSILON}^{power}"),
            }
            .ok();
        }
        let indentation = if format == ResultFormat::Jsonl { "" } else { "\n  " };
        let outer =
            if monomial.is_empty() { String::new() } else { Outer::product(monomial) + "*" };
        write!(text, "{indentation}+{outer}({})", terms.trim_start_matches('+')).ok();
    }
    Ok(text)
}
