//! Multiplies out a coupling or a Lorentz structure in a UFO's notation, with exact numbers.

use crate::algebra::{Atom, Notation, Number, Polynomial, exact, multiply_out};
use crate::error::{Error, Result};
use crate::syntax::expression::{self, Formula as Parsed};

const MOST_TERMS: usize = 100_000;
const MOST_POWER: i64 = 20;

/// The functions that are matrices in spinor space, each with the place of its row among its
/// arguments. The column follows the row.
const SPINOR_MATRICES: [(&str, usize); 8] = [
    ("Gamma", 1),
    ("Gamma5", 0),
    ("ProjM", 0),
    ("ProjP", 0),
    ("Identity", 0),
    ("Sigma", 2),
    ("C", 0),
    ("PSlash", 0),
];

/// One factor of a term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Factor {
    Parameter {
        name: String,
        is_conjugate: bool,
    },
    /// The square root of a whole number.
    Root(i64),
    Pi,
    /// One over a parameter, a root or π.
    Reciprocal(Box<Self>),
    /// A function of whole numbers, which are its indices.
    Tensor(String, Vec<i64>),
    /// Something that is no polynomial. Each has a number of its own, so that no two cancel.
    Unreadable {
        number: usize,
        reason: String,
    },
}

pub(crate) type Formula = Polynomial<Factor, Number>;

impl Atom for Factor {
    fn reciprocal_of(&self) -> Option<Self> {
        if let Self::Reciprocal(divisor) = self { Some((**divisor).clone()) } else { None }
    }
}

impl Factor {
    /// The row and the column, if this is a matrix in spinor space.
    pub(super) fn spinor_indices(&self) -> Option<[i64; 2]> {
        let Self::Tensor(name, indices) = self else { return None };
        let &(_, row) = SPINOR_MATRICES.iter().find(|(known, _)| known == name)?;
        indices.get(row..row + 2)?.try_into().ok()
    }
}

/// Multiplies out a formula, which must be a polynomial in parameters and tensors.
pub(crate) fn expand(text: &str) -> Result<Formula> {
    let formula = expand_leniently(text)?;
    for factor in formula.atoms() {
        if let Factor::Unreadable { reason, .. } = factor {
            return Err(Error::input(reason.clone()));
        }
    }
    Ok(formula)
}

/// Multiplies out a formula in which anything else, such as a form factor, stays as one factor.
pub(super) fn expand_leniently(text: &str) -> Result<Formula> {
    multiply_out(&expression::parse(text).map_err(Error::input)?, &mut UfoNotation::default())
}

#[derive(Default)]
struct UfoNotation {
    unreadable_factors: usize,
}

fn too_many_terms() -> Error {
    Error::input(format!("multiplied out, it has more terms than the limit of {MOST_TERMS}"))
}

impl UfoNotation {
    fn unreadable(&mut self, reason: impl Into<String>) -> Formula {
        self.unreadable_factors += 1;
        Formula::atom(Factor::Unreadable { number: self.unreadable_factors, reason: reason.into() })
    }

    fn call(&mut self, name: &str, arguments: &[Parsed]) -> Result<Formula> {
        let indices: Option<Vec<i64>> = arguments.iter().map(Parsed::whole_number).collect();
        Ok(match (name, arguments, indices.as_deref()) {
            ("complex", [re, im], _) => {
                multiply_out(re, self)? + multiply_out(im, self)?.scaled(&Number::i())
            }
            ("complexconjugate", [Parsed::Name(name)], _) => {
                Formula::atom(Factor::Parameter { name: (*name).to_owned(), is_conjugate: true })
            }
            ("sqrt", _, Some(&[number])) if number > 0 => Formula::atom(Factor::Root(number)),
            (_, _, Some(indices)) => {
                Formula::atom(Factor::Tensor(name.to_owned(), indices.to_vec()))
            }
            _ => self.unreadable(format!(
                "`{name}` is a function or a form factor, for which there is no rule"
            )),
        })
    }
}

impl Notation for UfoNotation {
    type Atom = Factor;
    type Coefficient = Number;

    fn leaf(&mut self, formula: &Parsed) -> Result<Formula> {
        Ok(match formula {
            &Parsed::Real(number) if number.is_finite() => Number::from(exact(number)).into(),
            &Parsed::Imaginary(number) if number.is_finite() => {
                Number::new(exact(0.0), exact(number)).into()
            }
            Parsed::Name(name) => {
                Formula::atom(Factor::Parameter { name: (*name).to_owned(), is_conjugate: false })
            }
            Parsed::Attribute(_, "pi") => Formula::atom(Factor::Pi),
            Parsed::Call(function, arguments) => match **function {
                Parsed::Name(name) | Parsed::Attribute(_, name) => self.call(name, arguments)?,
                _ => self.unreadable("it is no polynomial"),
            },
            Parsed::Power(parts) if parts[1].whole_number().is_some() => {
                self.unreadable(format!("it has a power past the limit of {MOST_POWER}"))
            }
            _ => self.unreadable("it is no polynomial"),
        })
    }

    fn reciprocal(&mut self, divisor: Formula) -> Result<Formula> {
        let inverse = |factor: &Factor| match factor {
            Factor::Tensor(..) | Factor::Unreadable { .. } => None,
            Factor::Reciprocal(divisor) => Some((**divisor).clone()),
            _ => Some(Factor::Reciprocal(factor.clone().into())),
        };
        let reciprocal = divisor.only_term().and_then(|(factors, number)| {
            Some(Formula::term(factors.iter().map(inverse).collect::<Option<_>>()?, number.inv()))
        });
        Ok(reciprocal.unwrap_or_else(|| self.unreadable("it is no polynomial")))
    }

    fn exponent(&mut self, formula: &Parsed) -> Result<Option<i64>> {
        Ok(formula.whole_number().filter(|exponent| exponent.abs() <= MOST_POWER))
    }

    fn check_product(&mut self, left: &Formula, right: &Formula) -> Result<()> {
        let size_of_term = |(factors, number): (&Vec<Factor>, &Number)| {
            let parts = [&number.re, &number.im];
            let bits: u64 =
                parts.iter().map(|part| part.numer().bits() + part.denom().bits()).sum();
            1 + factors.len() + bits as usize / 64
        };
        let size = |formula: &Formula| formula.terms().map(size_of_term).sum::<usize>();
        let work = left.terms().len() * size(right) + right.terms().len() * size(left);
        if work > 20 * MOST_TERMS { Err(too_many_terms()) } else { Ok(()) }
    }

    fn check_result(&mut self, result: &Formula) -> Result<()> {
        if result.terms().len() > MOST_TERMS { Err(too_many_terms()) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_formulas_multiply_out_alike() {
        let plain = expand("a**2/b - b").unwrap();
        assert_eq!(expand("(a + b)*(a - b)/b").unwrap(), plain);
        assert_eq!(expand("complex(0,1)*(1j*b**3 - 1j*a*a*b)*b**-2").unwrap(), plain);
        assert_eq!(expand("0.1*10").unwrap(), Formula::number(1));
        assert!(expand("f(a) - f(b)").is_err() && expand("1/(a + b)").is_err());
    }
}
