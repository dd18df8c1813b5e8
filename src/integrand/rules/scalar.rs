//! Polynomials in couplings, masses, invariants and colour factors, with exact complex coefficients.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;

use crate::algebra::{Atom, Number, Polynomial, fraction};
use crate::colour::{self, Invariant};
use crate::family;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Color(Invariant),
    /// A parameter, a coupling or a mass of the model.
    Parameter {
        name: Arc<str>,
        is_conjugate: bool,
    },
    /// The number of some flavours, under the user's name for it.
    Flavors(Arc<str>),
    /// An invariant of the kinematics, or a squared mass.
    Kinematic(Arc<str>),
    /// The square root of a number, or of a squared mass.
    Root(Arc<family::Polynomial>),
    Pi,
    /// 1 − ξ, which is 0 in Feynman gauge.
    GaugeParameter,
    /// In a propagator, one over the square of its line's momentum.
    InverseSquare,
    /// One over a symbol, against which it cancels.
    Reciprocal(Arc<Symbol>),
    /// One over a polynomial in the invariants.
    Denominator(Arc<family::Polynomial>),
    /// One over the dimension D less this number.
    InverseDimension(u8),
    /// The ε tensor with the four vectors of the [frame](super::Frame).
    Volume,
}

pub(crate) type Scalar = Polynomial<Symbol, Number>;

impl Atom for Symbol {
    fn reciprocal_of(&self) -> Option<Self> {
        if let Self::Reciprocal(divisor) = self { Some((**divisor).clone()) } else { None }
    }
}

impl Symbol {
    pub fn reciprocal(&self) -> Self {
        self.reciprocal_of().unwrap_or_else(|| Self::Reciprocal(self.clone().into()))
    }

    /// The symbol itself, or the one that it is the reciprocal of.
    pub fn reciprocal_or_self(&self) -> &Self {
        if let Self::Reciprocal(divisor) = self { divisor } else { self }
    }

    /// What one of the atoms of a [`family::Polynomial`] stands for.
    fn of_kinematic_atom(atom: &String) -> Self {
        match atom.reciprocal_of() {
            None => Self::Kinematic(atom.as_str().into()),
            Some(sum) if sum.starts_with('(') => {
                let sum = family::value(&sum).expect("a polynomial is read as it was printed");
                Self::Denominator(sum.into())
            }
            Some(name) => Self::Kinematic(name.into()).reciprocal(),
        }
    }
}

impl Scalar {
    pub fn of_kinematics(value: &family::Polynomial) -> Self {
        let terms = value.terms().map(|(atoms, factor)| {
            (atoms.iter().map(Symbol::of_kinematic_atom).collect(), factor.clone().into())
        });
        terms.collect()
    }

    /// Its value, if it is a real polynomial in the invariants.
    pub fn as_kinematic(&self) -> Option<family::Polynomial> {
        let name = |symbol: &Symbol| match symbol {
            Symbol::Kinematic(name) => Some(name.to_string()),
            _ => None,
        };
        let term = |(symbols, number): (&Vec<Symbol>, &Number)| {
            let names = symbols.iter().map(name).collect::<Option<_>>()?;
            number.im.is_zero().then(|| (names, number.re.clone()))
        };
        self.terms().map(term).collect()
    }

    /// With each denominator that is a single product written as reciprocals, which can cancel.
    pub(super) fn with_reciprocals(&self) -> Self {
        let factor = |symbol: &Symbol| match symbol {
            Symbol::Denominator(divisor) if divisor.only_term().is_some() => {
                Self::of_kinematics(&divisor.reciprocal())
            }
            _ => Self::atom(symbol.clone()),
        };
        self.replaced(|symbols| symbols.iter().map(factor).reduce(|one, other| one * other))
    }

    /// A colour factor for SU(N).
    pub fn of_color(factor: &colour::Polynomial) -> Self {
        let phase = if factor.is_imaginary() { Number::i() } else { fraction(1, 1) };
        let mut sum = Self::default();
        for (power, top, bottom) in factor.coefficients() {
            let number = &phase * BigRational::new(top.into(), bottom.into());
            sum.add_multiple(&Self::power_of(Symbol::Color(Invariant::N), power), &number);
        }
        sum * Self::power_of(Symbol::Color(Invariant::TF), factor.power_of_tf())
    }

    /// One over a polynomial in the invariants. A divisor of 0 stays, to stop whatever evaluates it.
    pub fn over(divisor: &family::Polynomial) -> Self {
        match divisor.constant() {
            Some(number) if !number.is_zero() => Number::from(number.recip()).into(),
            _ => Self::atom(Symbol::Denominator(divisor.clone().into())),
        }
    }

    /// The same, with the divisor's common factor taken out so that it can cancel.
    pub fn over_factors(divisor: &family::Polynomial) -> Self {
        let over_content = family::Polynomial::content(std::slice::from_ref(divisor)).reciprocal();
        Self::of_kinematics(&over_content) * Self::over(&(divisor * &over_content))
    }

    /// A symbol to a power, which may be negative.
    pub fn power_of(symbol: Symbol, power: i32) -> Self {
        let atom = if power < 0 { symbol.reciprocal() } else { symbol };
        Self::term(vec![atom; power.unsigned_abs() as usize], fraction(1, 1))
    }
}

/// The dimension of space-time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Four,
    /// The symbol D.
    General,
}

impl Dimension {
    /// One over the dimension less a number below 4.
    pub fn inverse_less(self, number: u8) -> Scalar {
        match self {
            Self::Four => fraction(1, 4 - i64::from(number)).into(),
            Self::General => Scalar::atom(Symbol::InverseDimension(number)),
        }
    }
}
