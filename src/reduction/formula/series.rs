//! Expands a function of the dimension D = 4 − 2ε in ε, with numbers for the invariants.

use std::cell::Cell;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::algebra::{Coefficient, Integer, Laurent};
use crate::syntax::arithmetic::{Base, Factor, Fault, Join, Sum};

/// The last known power of a series that has no further terms.
const EXACT: i32 = i32::MAX / 4;
/// The last known power of a series of which nothing is known. No product can bring it near 0.
const UNKNOWN: i32 = -(1 << 22);
/// Up to this power, the powers of the invariants are looked up, and those of D wait for the end of their sum.
const PLAIN_POWERS: usize = 100;

/// It knows how far it is right, so that a cancellation can never pass for a result.
#[derive(Clone)]
pub(in crate::reduction) struct Series {
    pub known: Laurent,
    /// The last power of ε whose coefficient is known.
    pub last: i32,
}

impl Series {
    fn exact(known: Laurent) -> Self {
        Self { known, last: EXACT }
    }

    /// No lower power can occur.
    fn lowest(&self) -> i32 {
        if self.known.vanishes() {
            self.last.saturating_add(1).min(EXACT)
        } else {
            self.known.lowest()
        }
    }

    pub fn up_to(self, last: i32) -> Self {
        let last = last.min(self.last);
        Self { known: self.known.truncated(last), last }
    }
}

impl Coefficient for Series {
    fn whole(value: i64) -> Self {
        Self::exact(Laurent::whole(value))
    }

    fn vanishes(&self) -> bool {
        self.last == EXACT && self.known.vanishes()
    }

    fn increase(&mut self, other: &Self) {
        self.known.increase(&other.known);
        self.last = self.last.min(other.last);
        self.known = std::mem::replace(&mut self.known, Laurent::whole(0)).truncated(self.last);
    }

    fn times(&self, other: &Self) -> Self {
        let limit = |one: &Self, other: &Self| {
            if one.last == EXACT || other.vanishes() { EXACT } else { one.last + other.lowest() }
        };
        let last = limit(self, other).min(limit(other, self));
        Self { known: self.known.times_up_to(&other.known, last), last }
    }

    fn negated(&self) -> Self {
        Self { known: self.known.negated(), last: self.last }
    }
}

/// The powers of a number, as those of its numerator and of its denominator.
struct Powers([Vec<Integer>; 2]);

pub(in crate::reduction) struct Evaluator {
    /// The names of the dimension.
    dimension: Vec<String>,
    values: Vec<(String, Powers)>,
}

/// The work on one formula.
struct Expansion<'e> {
    evaluator: &'e Evaluator,
    /// How many powers after the first are kept of each sum and each reciprocal.
    depth: i32,
    /// Set once a divisor has no known term, so that nothing is known of the result.
    has_lost_divisor: Cell<bool>,
}

fn integer(digits: &str) -> Integer {
    match digits.parse() {
        Ok(small) => Integer::Small(small),
        Err(_) => digits.parse::<BigInt>().unwrap_or_default().into(),
    }
}

impl Evaluator {
    pub fn new(
        dimension: Vec<String>,
        values: impl IntoIterator<Item = (String, BigRational)>,
    ) -> Self {
        let powers = |number: &BigInt| {
            let base = Integer::from(number.clone());
            std::iter::successors(Some(Integer::ONE), |power| Some(power.times(&base)))
                .take(PLAIN_POWERS)
                .collect()
        };
        let entry = |(name, value): (String, BigRational)| {
            (name, Powers([value.numer(), value.denom()].map(powers)))
        };
        Self { dimension, values: values.into_iter().map(entry).collect() }
    }

    /// The series with at least `depth` powers after the first of each factor. If a divisor cancels
    /// further than that, nothing is known of it. Each name must be the dimension or have a value.
    pub fn series<'a>(&self, sum: &Sum<'a>, depth: i32) -> Result<Series, Fault<'a>> {
        let expansion = Expansion { evaluator: self, depth, has_lost_divisor: Cell::new(false) };
        let series = expansion.sum(sum)?;
        Ok(if expansion.has_lost_divisor.get() { Series::whole(0).up_to(UNKNOWN) } else { series })
    }

    fn powers_of(&self, name: &str) -> Option<&Powers> {
        self.values.iter().find(|(own, _)| own == name).map(|(_, powers)| powers)
    }
}

fn dimension() -> Laurent {
    Laurent::new(0, vec![Integer::Small(4), Integer::Small(-2)], Integer::ONE)
}

fn singular<'a>(factor: &Factor<'a>) -> Fault<'a> {
    Fault::new(
        factor.first_word(),
        "this denominator vanishes at the given point, so choose another",
    )
}

impl Expansion<'_> {
    fn sum<'a>(&self, sum: &Sum<'a>) -> Result<Series, Fault<'a>> {
        let mut in_dimension = Laurent::whole(0);
        let mut total = Series::whole(0);
        for term in sum.terms() {
            let mut others = Vec::new();
            let monomial = self.monomial(term, &mut others)?;
            if others.is_empty() {
                in_dimension.increase(&monomial);
                continue;
            }
            let mut product = Series::exact(monomial.substituted(&dimension()));
            for factor in others {
                product = product.times(&self.power(factor)?);
            }
            total.increase(&product);
        }
        total.increase(&Series::exact(in_dimension.substituted(&dimension())));
        Ok(self.shortened(total))
    }

    /// The sign and the plain factors of a term, as a multiple of a power of D. The rest go to `others`.
    fn monomial<'t, 'a>(
        &self,
        term: &'t [Factor<'a>],
        others: &mut Vec<&'t Factor<'a>>,
    ) -> Result<Laurent, Fault<'a>> {
        let sign = if term[0].join == Join::Minus { -1 } else { 1 };
        let mut fraction = [Integer::Small(sign), Integer::ONE];
        let mut power_of_dimension = 0;
        for factor in term {
            let size = factor.power.unsigned_abs() as usize;
            let side = usize::from(factor.power < 0);
            match factor.base {
                Base::Number(digits) if size == 1 => {
                    fraction[side] = fraction[side].times(&integer(digits))
                }
                Base::Name(name) if size < PLAIN_POWERS => match self.evaluator.powers_of(name) {
                    Some(Powers([above, below])) => {
                        fraction[side] = fraction[side].times(&above[size]);
                        fraction[1 - side] = fraction[1 - side].times(&below[size]);
                    }
                    None if side == 0
                        && power_of_dimension < PLAIN_POWERS as i32
                        && self.is_dimension(name) =>
                    {
                        power_of_dimension += factor.power;
                    }
                    None => others.push(factor),
                },
                _ => others.push(factor),
            }
            if fraction[1].is_zero() {
                return Err(singular(factor));
            }
        }
        let [numerator, denominator] = fraction;
        Ok(Laurent::new(power_of_dimension, vec![numerator], denominator))
    }

    fn is_dimension(&self, name: &str) -> bool {
        self.evaluator.dimension.iter().any(|own| own == name)
    }

    fn power<'a>(&self, factor: &Factor<'a>) -> Result<Series, Fault<'a>> {
        let number = |above: &Integer, below: &Integer| {
            Series::exact(Laurent::new(0, vec![above.clone()], below.clone()))
        };
        let mut base = match &factor.base {
            Base::Sum(inner) => self.sum(inner)?,
            Base::Number(digits) => number(&integer(digits), &Integer::ONE),
            Base::Name(name) if self.is_dimension(name) => Series::exact(dimension()),
            Base::Name(name) | Base::Call(name) => match self.evaluator.powers_of(name) {
                Some(Powers([above, below])) => number(&above[1], &below[1]),
                None => return Err(Fault::new(name, "this has no value")),
            },
        };
        if factor.power < 0 {
            if base.vanishes() {
                return Err(singular(factor));
            }
            base = self.reciprocal(&base);
        }
        let repeats = 1..factor.power.abs();
        let power = repeats.fold(base.clone(), |power, _| self.shortened(power.times(&base)));
        Ok(if factor.power == 0 { Series::whole(1) } else { power })
    }

    fn reciprocal(&self, divisor: &Series) -> Series {
        if divisor.known.vanishes() {
            self.has_lost_divisor.set(true);
            return Series::whole(1);
        }
        let lowest = divisor.lowest();
        if divisor.last == EXACT && divisor.known.highest() == lowest {
            return Series::exact(Laurent::whole(1).over(&divisor.known, -lowest));
        }
        let last = -lowest + self.depth.min(divisor.last - lowest);
        Series { known: Laurent::whole(1).over(&divisor.known, last), last }
    }

    fn shortened(&self, series: Series) -> Series {
        let last = series.lowest() + self.depth;
        if series.known.highest() > last { series.up_to(last) } else { series }
    }
}
