//! Whole numbers of any size that cost no allocation while they fit a word.

use std::borrow::Cow;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{Signed, ToPrimitive};

/// A number that fits `Small` is never `Big`, so equal numbers are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Integer {
    Small(i64),
    Big(Box<BigInt>),
}

use Integer::{Big, Small};

impl From<BigInt> for Integer {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Big(value.into()), Small)
    }
}

impl From<i128> for Integer {
    fn from(value: i128) -> Self {
        i64::try_from(value).map_or_else(|_| Big(BigInt::from(value).into()), Small)
    }
}

impl Integer {
    pub const ZERO: Self = Small(0);
    pub const ONE: Self = Small(1);

    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            &Small(value) => Cow::Owned(value.into()),
            Big(value) => Cow::Borrowed(value),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => value.is_negative(),
        }
    }

    /// The absolute value, roughly.
    pub fn magnitude(&self) -> f64 {
        match self {
            &Small(value) => (value as f64).abs(),
            Big(value) => value.to_f64().map_or(f64::INFINITY, f64::abs),
        }
    }

    /// The remainder from 0 to below a positive modulus.
    pub fn residue(&self, modulus: i64) -> u64 {
        match self {
            Small(value) => value.rem_euclid(modulus) as u64,
            Big(value) => value.mod_floor(&modulus.into()).to_u64().unwrap_or(0),
        }
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        product.add_product(self, other);
        product
    }

    pub fn negated(&self) -> Self {
        self.times(&Small(-1))
    }

    #[inline]
    pub fn add_product(&mut self, one: &Self, other: &Self) {
        if let (Small(sum), Small(one), Small(other)) = (&mut *self, one, other)
            && let Some(new) = one.checked_mul(*other).and_then(|product| sum.checked_add(product))
        {
            *sum = new;
        } else {
            self.add_big_product(one, other);
        }
    }

    #[cold]
    fn add_big_product(&mut self, one: &Self, other: &Self) {
        *self = (&*self.big() + &*one.big() * &*other.big()).into();
    }

    /// `None` unless the divisor, which must not be 0, goes into this number.
    #[inline]
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        if let (Small(value), Small(divisor)) = (self, divisor)
            && let Some(quotient) = value.checked_div(*divisor)
        {
            return (quotient * divisor == *value).then_some(Small(quotient));
        }
        let (quotient, rest) = self.big().div_rem(&divisor.big());
        (rest == BigInt::ZERO).then(|| quotient.into())
    }

    /// The quotient by a number that is known to go into this one.
    pub fn over(&self, divisor: &Self) -> Self {
        self.divided_by(divisor).expect("the division is exact")
    }

    /// The greatest common divisor, which is not negative.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(one), Small(other)) => {
                i128::from(one.unsigned_abs().gcd(&other.unsigned_abs())).into()
            }
            _ => self.big_gcd(other),
        }
    }

    /// Euclid's method. The library's binary one is far slower where one number nearly divides the other.
    fn big_gcd(&self, other: &Self) -> Self {
        let (mut one, mut other) = (self.big().abs(), other.big().abs());
        while other != BigInt::ZERO {
            one %= &other;
            std::mem::swap(&mut one, &mut other);
        }
        one.into()
    }

    /// The least common multiple of two positive numbers.
    pub fn lcm(&self, other: &Self) -> Self {
        if self == other { self.clone() } else { self.times(&other.over(&self.gcd(other))) }
    }

    pub fn power(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::ONE, |power, _| power.times(self))
    }

    /// Appends its digits, without a sign.
    pub fn write_digits(&self, text: &mut String) {
        match self {
            Small(value) => text.push_str(itoa::Buffer::new().format(value.unsigned_abs())),
            Big(value) => text.push_str(&value.magnitude().to_string()),
        }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_at_the_edge_of_a_word_is_that_of_big_numbers() {
        let edges = [0, 1, -1, 6, i64::MAX, i64::MIN, 1 << 32].map(BigInt::from);
        let all = Vec::from_iter(edges.iter().cloned().chain([BigInt::from(3) << 70]));
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            let [one, other] = [a, b].map(|number| Integer::from(number.clone()));
            let mut sum = one.clone();
            sum.add_product(&one, &other);
            assert_eq!(sum, Integer::from(a + a * b));
            assert_eq!(one.gcd(&other), Integer::from(a.gcd(b)));
            if !other.is_zero() {
                assert_eq!(one.divided_by(&other), a.is_multiple_of(b).then(|| (a / b).into()));
            }
        }
    }
}
