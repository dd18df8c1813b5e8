//! The coefficient of an integral, with the objects that multiply one rational function gathered.
//!
//! A graph's colour factor has many terms, and they all have the same kinematics. So the terms of a row
//! are sorted by their objects, and those that differ only by a number are simplified and printed once.

use super::algebra::{Algebra, Exponents, Monomial, Value};
use super::poles::{Part, Poles};
use crate::algebra::Integer;

/// A coefficient in lowest terms: the sum of its products, over a number.
pub(crate) struct Fraction {
    pub denominator: Integer,
    pub products: Vec<Product>,
}

/// A sum of objects times a sum of parts.
pub(crate) struct Product {
    /// Each is the place of an outer part without poles, with its multiple.
    pub objects: Vec<(u32, Integer)>,
    pub parts: Vec<Part>,
}

/// The terms of a row that have one outer part.
struct Run<'a> {
    objects: u32,
    poles: Poles,
    terms: &'a [(Monomial, Integer)],
}

impl Fraction {
    /// The number of its terms, once it is multiplied out.
    pub fn terms(&self) -> usize {
        let of_product = |own: &Product| {
            own.objects.len() * own.parts.iter().map(|part| part.terms.len()).sum::<usize>()
        };
        self.products.iter().map(of_product).sum()
    }
}

impl Product {
    /// The multiple of the parts that these runs are, if they are one. The parts have no common divisor.
    fn ratio_to(&self, runs: &[Run], own_runs: &[Run]) -> Option<Integer> {
        let has_same_shape = |(one, other): (&Run, &Run)| {
            one.terms.len() == other.terms.len() && one.poles == other.poles
        };
        if runs.len() != own_runs.len() || !runs.iter().zip(own_runs).all(has_same_shape) {
            return None;
        }
        let ratio = runs[0].terms[0].1.divided_by(&self.parts[0].terms[0].1)?;
        for ((run, own_run), part) in runs.iter().zip(own_runs).zip(&self.parts) {
            for (((monomial, coefficient), (own, _)), (_, reduced)) in
                run.terms.iter().zip(own_run.terms).zip(&part.terms)
            {
                if monomial.inner != own.inner || *coefficient != reduced.times(&ratio) {
                    return None;
                }
            }
        }
        Some(ratio)
    }
}

impl Algebra<'_> {
    /// With `is_alone`, the row is the whole result, and gets one denominator if that makes it no longer.
    pub(in crate::numerator) fn simplify(&mut self, row: Value, is_alone: bool) -> Fraction {
        let terms = self.sorted(row.terms);
        let mut runs = Vec::new();
        for alike in terms.chunk_by(|(one, _), (other, _)| one.outer == other.outer) {
            let (objects, poles) = self.split(alike[0].0.outer);
            runs.push(Run { objects, poles, terms: alike });
        }
        runs.sort_by(|one, other| {
            self.outer
                .compare(one.objects, other.objects)
                .then_with(|| self.compare_poles(&one.poles, &other.poles))
        });

        // Each product comes with the runs that it was made of.
        let mut products = Vec::<(Product, &[Run])>::new();
        for alike in runs.chunk_by(|one, other| one.objects == other.objects) {
            let known = products
                .iter_mut()
                .find_map(|(product, own)| Some((product.ratio_to(alike, own)?, product)));
            match known {
                Some((ratio, product)) => product.objects.push((alike[0].objects, ratio)),
                None => products.push((self.product_of(alike), alike)),
            }
        }
        let mut products = Vec::from_iter(products.into_iter().map(|(product, _)| product));
        products.retain_mut(|product| {
            self.cancel_poles(&mut product.parts, is_alone);
            !product.parts.is_empty()
        });
        Fraction { denominator: row.denominator, products }
    }

    /// By their outer parts, and then with the highest inner part first.
    fn sorted(&mut self, mut terms: Vec<(Monomial, Integer)>) -> Vec<(Monomial, Integer)> {
        if terms
            .iter()
            .any(|(own, _)| !self.inner.has_ranked(own.inner) || !self.outer.has_ranked(own.outer))
        {
            self.inner.rank_all();
            self.outer.rank_all();
        }
        // Plain numbers are sorted far sooner than the terms themselves.
        let key = |(place, (own, _)): (usize, &(Monomial, Integer))| {
            u128::from(own.outer) << 96
                | u128::from(!self.inner.rank(own.inner)) << 64
                | place as u128
        };
        let mut keys = Vec::from_iter(terms.iter().enumerate().map(key));
        keys.sort_unstable();
        let take = |key: u128| {
            let (monomial, coefficient) = &mut terms[key as u64 as usize];
            (*monomial, std::mem::replace(coefficient, Integer::ZERO))
        };
        keys.into_iter().map(take).collect()
    }

    /// The first term of its parts is positive, and they have no common divisor.
    fn product_of(&self, runs: &[Run]) -> Product {
        let mut content = Integer::ZERO;
        for (_, coefficient) in runs.iter().flat_map(|run| run.terms) {
            if content.is_zero() || coefficient.divided_by(&content).is_none() {
                content = content.gcd(coefficient);
            }
        }
        if runs[0].terms[0].1.is_negative() {
            content = content.negated();
        }
        let term = |(monomial, coefficient): &(Monomial, Integer)| {
            (Exponents::from_slice(self.inner.at(monomial.inner)), coefficient.over(&content))
        };
        let part = |run: &Run| Part {
            poles: run.poles.clone(),
            terms: run.terms.iter().map(term).collect(),
        };
        let parts = runs.iter().map(part).collect();
        Product { objects: vec![(runs[0].objects, content)], parts }
    }
}
