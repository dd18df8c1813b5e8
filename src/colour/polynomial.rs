//! Polynomials in N and 1/N with exact coefficients, and their text.

use std::fmt::{self, Write};

use num_rational::Ratio;
use num_traits::{CheckedAdd, One, Signed, Zero};

pub(super) type Number = Ratio<i128>;

/// Powers of N in descending order, each with a coefficient that is not 0.
pub(super) type Laurent = Vec<(i32, Number)>;

/// A number, and symbols with their powers.
pub(super) type Monomial = (Number, Vec<(&'static str, i32)>);

/// `None` if the number or the sum overflowed.
pub(super) fn add_to(polynomial: &mut Laurent, power: i32, number: Option<Number>) -> Option<()> {
    match polynomial.binary_search_by(|it| power.cmp(&it.0)) {
        Ok(place) => polynomial[place].1 = polynomial[place].1.checked_add(&number?)?,
        Err(place) => polynomial.insert(place, (power, number?)),
    }
    polynomial.retain(|it| !it.1.is_zero());
    Some(())
}

/// Appends one term of a sum such as `2*I*N^2*TF-1/2*I*N^-1*TF`.
pub(super) fn write_monomial(
    text: &mut String,
    number: Number,
    is_imaginary: bool,
    symbols: &[(&str, i32)],
) {
    if number.is_negative() || !text.is_empty() {
        text.push(if number.is_negative() { '-' } else { '+' });
    }
    let start = text.len();
    if !number.abs().is_one() {
        write!(text, "{}*", number.abs()).ok();
    }
    for &(symbol, power) in [("I", is_imaginary.into())].iter().chain(symbols) {
        match power {
            0 => {}
            1 => text.extend([symbol, "*"]),
            _ => text.extend([symbol, "^", itoa::Buffer::new().format(power), "*"]),
        }
    }
    if text.len() == start {
        text.push('1');
    } else {
        text.pop();
    }
}

/// A polynomial in N and 1/N, times a power of T_F and perhaps i. It prints as `2*N^2*TF-2*TF`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    coefficients: Laurent,
    power_of_tf: i32,
    is_imaginary: bool,
    text: String,
}

impl Polynomial {
    pub(super) fn new(coefficients: Laurent, power_of_tf: i32, is_imaginary: bool) -> Self {
        let mut text = String::new();
        for &(power, number) in &coefficients {
            write_monomial(&mut text, number, is_imaginary, &[("N", power), ("TF", power_of_tf)]);
        }
        Self { coefficients, power_of_tf, is_imaginary, text }
    }

    /// Each power of N, from the highest, with the numerator and the denominator of its coefficient.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = (i32, i128, i128)> {
        self.coefficients.iter().map(|(power, number)| (*power, *number.numer(), *number.denom()))
    }

    /// The power of T_F, which all its terms share.
    pub fn power_of_tf(&self) -> i32 {
        self.power_of_tf
    }

    /// Whether all its terms have a factor i.
    pub fn is_imaginary(&self) -> bool {
        self.is_imaginary
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
