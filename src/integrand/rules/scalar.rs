//! Polynomials in FORM's symbols, with exact complex coefficients.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use num_traits::{One, Zero};

use super::expansion::{Number, written};

/// Each symbol with its power, which is not 0.
pub(super) type Symbols = BTreeMap<String, i32>;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Coupling(BTreeMap<Symbols, Number>);

impl Coupling {
    pub fn number(number: Number) -> Self {
        let mut own = Self::default();
        own.add_term(Symbols::new(), number);
        own
    }

    pub fn one() -> Self {
        Self::number(Number::one())
    }

    pub fn symbol(name: String, power: i32) -> Self {
        Self([([(name, power)].into(), Number::one())].into())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The coefficient of its first term.
    pub fn leading(&self) -> Option<&Number> {
        self.0.values().next()
    }

    fn add_term(&mut self, symbols: Symbols, number: Number) {
        let sum = match self.0.remove(&symbols) {
            Some(earlier) => earlier + number,
            None => number,
        };
        self.0.extend((!sum.is_zero()).then_some((symbols, sum)));
    }

    /// Adds a multiple of another.
    pub fn add(&mut self, other: &Self, factor: &Number) {
        for (symbols, number) in &other.0 {
            self.add_term(
                symbols.clone(),
                if factor.is_one() { number.clone() } else { number * factor },
            );
        }
    }

    pub fn scaled(&self, factor: &Number) -> Self {
        let mut product = Self::default();
        product.add(self, factor);
        product
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for ((own, number), (theirs, factor)) in
            self.0.iter().flat_map(|one| other.0.iter().map(move |other| (one, other)))
        {
            let mut symbols = own.clone();
            for (symbol, power) in theirs {
                *symbols.entry(symbol.clone()).or_default() += power;
            }
            symbols.retain(|_, power| *power != 0);
            product.add_term(symbols, number * factor);
        }
        product
    }
}

/// As one factor.
impl fmt::Display for Coupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["(0", "", "("][self.0.len().min(2)])?;
        for (place, (symbols, number)) in self.0.iter().enumerate() {
            write!(f, "{}{}", if place > 0 { "+" } else { "" }, written(number))?;
            for (symbol, &power) in symbols {
                if power == 1 { write!(f, "*{symbol}") } else { write!(f, "*{symbol}^{power}") }?;
            }
        }
        if self.0.len() == 1 { Ok(()) } else { f.write_char(')') }
    }
}
