//! The values of polynomials at a point, modulo a prime.

use super::algebra::Exponents;
use crate::algebra::Integer;

pub(super) const PRIME: u64 = (1 << 61) - 1;
const POWERS_AT_HAND: i16 = 16;

/// The value of each variable, with its powers.
#[derive(Clone)]
pub(super) struct Point(Vec<Powers>);

/// The powers of one number, from the lowest that is kept at hand to the highest.
#[derive(Clone)]
struct Powers([u64; 2 * POWERS_AT_HAND as usize + 1]);

pub(super) fn times(one: u64, other: u64) -> u64 {
    let product = u128::from(one) * u128::from(other);
    ((product >> 61) as u64 + (product as u64 & PRIME)) % PRIME
}

pub(super) fn inverse(value: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 })
    })
}

impl Powers {
    const OF_ONE: Self = Self([1; 2 * POWERS_AT_HAND as usize + 1]);

    fn of(value: u64) -> Self {
        let middle = POWERS_AT_HAND as usize;
        let reciprocal = inverse(value);
        let Self(mut powers) = Self::OF_ONE;
        for step in 1..=middle {
            powers[middle + step] = times(powers[middle + step - 1], value);
            powers[middle - step] = times(powers[middle - step + 1], reciprocal);
        }
        Self(powers)
    }

    fn times(&self, mut product: u64, mut exponent: i16) -> u64 {
        while exponent != 0 {
            let step = exponent.clamp(-POWERS_AT_HAND, POWERS_AT_HAND);
            product = times(product, self.0[(POWERS_AT_HAND + step) as usize]);
            exponent -= step;
        }
        product
    }
}

impl Point {
    pub fn set(&mut self, variable: usize, value: u64) {
        self.0[variable] = if value == 1 { Powers::OF_ONE } else { Powers::of(value) };
    }

    /// Fixed values with nothing special about them. A poor choice would cost time, and never a wrong result.
    pub fn generic(variables: usize) -> Self {
        let value =
            |place: u64| times(0x9e37_79b9_7f4a_7c15 % PRIME, inverse(place * place + 0x1234_5679));
        Self((0..variables as u64).map(value).map(Powers::of).collect())
    }

    pub fn value<'t>(&self, terms: impl IntoIterator<Item = &'t (Exponents, Integer)>) -> u64 {
        let mut sum = 0;
        for (exponents, coefficient) in terms {
            let mut product = coefficient.residue(PRIME as i64);
            for (&exponent, powers) in exponents.iter().zip(&self.0) {
                product = powers.times(product, exponent);
            }
            sum = (sum + product) % PRIME;
        }
        sum
    }
}
