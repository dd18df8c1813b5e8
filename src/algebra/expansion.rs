//! Multiplies out the sums, products and powers of a parsed formula.

use super::polynomial::{Atom, Coefficient, Polynomial};
use crate::error::Result;
use crate::syntax::expression::Formula;

type Value<N> = Polynomial<<N as Notation>::Atom, <N as Notation>::Coefficient>;

/// What the parts of one kind of formula mean, and how large it may grow.
pub(crate) trait Notation {
    type Atom: Atom;
    type Coefficient: Coefficient;

    /// The value of anything that is not arithmetic: a number, a name or a call.
    fn leaf(&mut self, formula: &Formula) -> Result<Value<Self>>;

    fn reciprocal(&mut self, divisor: Value<Self>) -> Result<Value<Self>>;

    /// The value of an exponent. If there is none, the whole power is taken as a leaf.
    fn exponent(&mut self, formula: &Formula) -> Result<Option<i64>>;

    /// Refuses a product that would take too long, before it is formed.
    fn check_product(&mut self, left: &Value<Self>, right: &Value<Self>) -> Result<()>;

    /// Refuses a sum or a product that has become too large.
    fn check_result(&mut self, result: &Value<Self>) -> Result<()>;
}

pub(crate) fn multiply_out<N: Notation>(formula: &Formula, notation: &mut N) -> Result<Value<N>> {
    match formula {
        Formula::Negative(inner) => Ok(-&multiply_out(inner, notation)?),
        Formula::Power(parts) => {
            let [base, exponent] = &**parts;
            let Some(exponent) = notation.exponent(exponent)? else {
                return notation.leaf(formula);
            };
            let mut base = multiply_out(base, notation)?;
            if exponent < 0 {
                base = notation.reciprocal(base)?;
            }
            let mut power = Polynomial::number(1);
            for _ in 0..exponent.abs() {
                power = product(&power, &base, notation)?;
            }
            Ok(power)
        }
        Formula::Chain(first, rest) if ["+", "-", "*", "/"].contains(&rest[0].0) => {
            let mut value = multiply_out(first, notation)?;
            for (operator, operand) in rest {
                let operand = multiply_out(operand, notation)?;
                match *operator {
                    "+" => value += &operand,
                    "-" => value += &-&operand,
                    "*" => value = product(&value, &operand, notation)?,
                    _ => value = product(&value, &notation.reciprocal(operand)?, notation)?,
                }
                notation.check_result(&value)?;
            }
            Ok(value)
        }
        _ => notation.leaf(formula),
    }
}

fn product<N: Notation>(left: &Value<N>, right: &Value<N>, notation: &mut N) -> Result<Value<N>> {
    notation.check_product(left, right)?;
    let product = left * right;
    notation.check_result(&product)?;
    Ok(product)
}
