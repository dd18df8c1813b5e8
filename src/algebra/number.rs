//! Exact numbers, as the coefficients of polynomials.

use num_complex::Complex;
use num_rational::BigRational;
use num_traits::Zero;

use super::polynomial::Coefficient;

/// A complex number whose two parts are fractions.
pub(crate) type Number = Complex<BigRational>;

/// The real number `top`/`bottom`.
pub(crate) fn fraction(top: i64, bottom: i64) -> Number {
    BigRational::new(top.into(), bottom.into()).into()
}

/// The fraction that the shortest decimal form of a finite number is, so that 0.1 is 1/10.
pub(crate) fn exact(number: f64) -> BigRational {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return BigRational::whole(number as i64);
    }
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, after)| after.len() as i32);
    let mantissa = BigRational::whole(digits.replace('.', "").parse().unwrap_or(0));
    mantissa * BigRational::whole(10).pow(exponent.parse().unwrap_or(0) - decimals)
}

/// Most coefficients are whole, and then there is no common divisor to look for.
impl Coefficient for BigRational {
    fn whole(value: i64) -> Self {
        Self::from_integer(value.into())
    }

    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn increase(&mut self, other: &Self) {
        if self.is_integer() && other.is_integer() {
            *self = (self.numer() + other.numer()).into();
        } else if !other.is_zero() {
            *self += other;
        }
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_integer() && other.is_integer() {
            (self.numer() * other.numer()).into()
        } else if self.is_zero() || other.is_zero() {
            Self::zero()
        } else {
            self * other
        }
    }

    fn negated(&self) -> Self {
        -self
    }
}

/// Most coefficients are real or imaginary, so the products with a part that is 0 are skipped.
impl Coefficient for Number {
    fn whole(value: i64) -> Self {
        BigRational::whole(value).into()
    }

    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn increase(&mut self, other: &Self) {
        self.re.increase(&other.re);
        self.im.increase(&other.im);
    }

    fn times(&self, other: &Self) -> Self {
        let Self { re, im } = other;
        match (self.re.is_zero(), self.im.is_zero()) {
            (_, true) if im.is_zero() => self.re.times(re).into(),
            (_, true) => Self::new(self.re.times(re), self.re.times(im)),
            (true, _) => Self::new(-self.im.times(im), self.im.times(re)),
            _ => self * other,
        }
    }

    fn negated(&self) -> Self {
        -self
    }
}
