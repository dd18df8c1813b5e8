//! Splits a coefficient into a function of the dimension and the invariants for each product of its
//! other symbols, such as couplings and colours.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::printing::{printed, write_product};
use crate::algebra::{Atom, Coefficient, Polynomial};
use crate::format::computed::ResultFormat;
use crate::syntax::arithmetic::{Base, Factor, Fault, Join, Sum};

/// The most products of terms that one multiplication may take.
const MOST_PRODUCTS: usize = 10_000_000;
/// The greatest power of a sum that must be multiplied out.
const MOST_POWER: i32 = 100;

/// A factor that is taken as it stands.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::reduction) struct Outer {
    pub text: String,
    is_reciprocal: bool,
}

impl Atom for Outer {
    fn reciprocal_of(&self) -> Option<Self> {
        self.is_reciprocal.then(|| Self { text: self.text.clone(), is_reciprocal: false })
    }
}

impl Outer {
    /// 1, or −1 for a reciprocal.
    pub fn power(&self) -> i64 {
        if self.is_reciprocal { -1 } else { 1 }
    }

    /// The text of a sorted product, which is 1 if it is empty.
    pub fn product(monomial: &[Self]) -> String {
        let mut text = String::new();
        for equal in monomial.chunk_by(|one, other| one == other) {
            text.extend([if text.is_empty() { "" } else { "*" }, &equal[0].text]);
            let power: i64 = equal.iter().map(Self::power).sum();
            if power != 1 {
                write!(text, "^{power}").ok();
            }
        }
        if text.is_empty() { "1".to_owned() } else { text }
    }
}

pub(in crate::reduction) type Parts<C> = Polynomial<Outer, C>;

pub(in crate::reduction) struct Splitter<'s, 'a, C> {
    pub format: ResultFormat,
    /// Whether a name belongs to the functions.
    pub is_inner: &'s dyn Fn(&str) -> bool,
    /// The value of a formula that has only such names.
    pub evaluate: &'s dyn Fn(&Sum<'a>) -> Result<C, Fault<'a>>,
}

impl<'a, C: Coefficient> Splitter<'_, 'a, C> {
    fn is_outer(&self, factor: &Factor) -> bool {
        match factor.base {
            Base::Name(name) => !(self.is_inner)(name),
            Base::Call(_) => true,
            Base::Number(_) | Base::Sum(_) => false,
        }
    }

    pub fn split(&self, sum: &Sum<'a>) -> Result<Parts<C>, Fault<'a>> {
        if !sum.has(&mut |factor| self.is_outer(factor)) {
            return Ok((self.evaluate)(sum)?.into());
        }
        let mut parts = Parts::default();
        // The terms that have no sum to multiply out are evaluated together.
        let mut plain = BTreeMap::<Vec<Outer>, Sum>::new();
        for term in sum.terms() {
            let (mut monomial, mut inner, mut mixed) = (Vec::new(), Vec::new(), Vec::new());
            for factor in term {
                match &factor.base {
                    _ if !factor.has(&mut |own| self.is_outer(own)) => inner.push(factor.clone()),
                    Base::Sum(own) if factor.power >= 0 => mixed.push((own, factor.power)),
                    _ => monomial.extend(self.atoms(factor)?),
                }
            }
            if mixed.is_empty() {
                monomial.sort();
                plain.entry(monomial).or_default().push_term(term[0].join, inner);
                continue;
            }
            let mut rest = Sum::default();
            rest.push_term(term[0].join, inner);
            let mut product = Parts::term(monomial, (self.evaluate)(&rest)?);
            for (own, power) in mixed {
                product = self.times_power(product, own, power)?;
            }
            parts += &product;
        }
        for (monomial, terms) in plain {
            parts.add_term(monomial, (self.evaluate)(&terms)?);
        }
        Ok(parts)
    }

    fn times_power(
        &self,
        mut product: Parts<C>,
        sum: &Sum<'a>,
        power: i32,
    ) -> Result<Parts<C>, Fault<'a>> {
        let factor = self.split(sum)?;
        for _ in 0..power {
            if power > MOST_POWER || product.terms().len() * factor.terms().len() > MOST_PRODUCTS {
                return Err(Fault::new(
                    sum.factors[0].first_word(),
                    "this is too large to multiply out",
                ));
            }
            product = &product * &factor;
        }
        Ok(product)
    }

    /// An outer name, an outer call, or a divisor that has only those, once for each of its powers.
    fn atoms(
        &self,
        factor: &Factor<'a>,
    ) -> Result<impl Iterator<Item = Outer> + use<C>, Fault<'a>> {
        if factor.has(&mut |own| matches!(own.base, Base::Name(name) if (self.is_inner)(name))) {
            let message =
                "this denominator has both the dimension or an invariant and other symbols";
            return Err(Fault::new(factor.first_word(), message));
        }
        let has_den = self.format == ResultFormat::Form && matches!(factor.base, Base::Sum(_));
        let mut single = Sum::default();
        single.push_term(
            Join::Plus,
            [Factor::new(factor.base.clone(), if has_den { -1 } else { 1 })],
        );
        let atom = Outer {
            text: printed(&single, self.format),
            is_reciprocal: factor.power < 0 && !has_den,
        };
        Ok(std::iter::repeat_n(atom, factor.power.unsigned_abs() as usize))
    }
}

/// A function that is kept as its text: a sum of terms, each with its sign.
#[derive(Clone)]
pub(in crate::reduction) struct Text(pub String);

impl Text {
    pub fn new(sum: Sum, format: ResultFormat) -> Self {
        let mut text = "+".to_owned();
        write_product(sum, format, &mut text);
        Self(text)
    }
}

impl Coefficient for Text {
    fn whole(value: i64) -> Self {
        Self(if value == 0 { String::new() } else { format!("{value:+}") })
    }

    fn vanishes(&self) -> bool {
        self.0.is_empty()
    }

    fn increase(&mut self, other: &Self) {
        self.0 += &other.0;
    }

    fn times(&self, other: &Self) -> Self {
        match (self.0.trim_start_matches('+'), other.0.trim_start_matches('+')) {
            ("", _) | (_, "") => Self::whole(0),
            ("1", _) => other.clone(),
            (_, "1") => self.clone(),
            (one, other) => Self(format!("+({one})*({other})")),
        }
    }

    fn negated(&self) -> Self {
        self.times(&Self::whole(-1))
    }
}
