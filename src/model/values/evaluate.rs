//! Evaluates a model's formulas in complex numbers, as data.

use std::cell::Cell;
use std::f64::consts;

use num_complex::Complex64 as Complex;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::expression::{self, Formula};
use crate::syntax::unknown;

const ZERO: Complex = Complex::new(0.0, 0.0);

type Unary = fn(Complex) -> Complex;

/// The functions of `cmath`, which old models name without it, Python's own, and one of every UFO.
const FUNCTIONS: [(&str, Unary); 21] = [
    ("sqrt", Complex::sqrt),
    ("exp", Complex::exp),
    ("log", Complex::ln),
    ("log10", Complex::log10),
    ("sin", Complex::sin),
    ("cos", Complex::cos),
    ("tan", Complex::tan),
    ("asin", |z| on_reals(z, f64::asin, Complex::asin)),
    ("acos", |z| on_reals(z, f64::acos, Complex::acos)),
    ("atan", |z| on_reals(z, f64::atan, Complex::atan)),
    ("sinh", Complex::sinh),
    ("cosh", Complex::cosh),
    ("tanh", Complex::tanh),
    ("asinh", |z| on_reals(z, f64::asinh, Complex::asinh)),
    ("acosh", |z| on_reals(z, f64::acosh, Complex::acosh)),
    ("atanh", |z| on_reals(z, f64::atanh, Complex::atanh)),
    ("phase", |z| z.arg().into()),
    ("abs", |z| z.norm().into()),
    ("complex", |z| z),
    ("float", |z| z),
    ("complexconjugate", |z| z.conj()),
];

/// Applies the real function where that is defined. The complex formulas leave rounding errors in
/// the imaginary part, which would spoil an exact zero.
fn on_reals(z: Complex, real: fn(f64) -> f64, complex: fn(Complex) -> Complex) -> Complex {
    if z.im == 0.0 && !real(z.re).is_nan() { real(z.re).into() } else { complex(z) }
}

/// A function that a UFO defines in its `function_library.py`.
pub(crate) struct Function {
    pub arguments: Vec<String>,
    pub formula: String,
}

/// The functions and the parameters that a formula may name.
#[derive(Default)]
pub(crate) struct Evaluator {
    pub functions: FxHashMap<String, Function>,
    /// A parameter that has no value is an error only for a formula that needs it.
    pub parameters: FxHashMap<String, Result<Complex>>,
    /// The work done so far, which is limited so that no model can keep the evaluator busy forever.
    steps: Cell<u64>,
}

/// The arguments of the function that is being evaluated, and how deep the evaluation is.
#[derive(Clone, Copy)]
struct Scope<'a> {
    arguments: &'a [(&'a str, Complex)],
    depth: usize,
}

impl Evaluator {
    pub fn evaluate(&self, text: &str) -> Result<Complex> {
        self.value(
            &expression::parse(text).map_err(Error::input)?,
            Scope { arguments: &[], depth: 0 },
        )
    }

    fn value(&self, formula: &Formula, scope: Scope) -> Result<Complex> {
        self.steps.set(self.steps.get() + 1);
        if scope.depth > 3 * limits::FORMULA_DEPTH || self.steps.get() > limits::FORMULA_STEPS {
            return Err(Error::input("its functions call each other too deeply or too often"));
        }
        crate::interrupt::check()?;
        let scope = Scope { depth: scope.depth + 1, ..scope };
        let of = |formula| self.value(formula, scope);
        let value = match formula {
            Formula::Real(number) => Complex::new(*number, 0.0),
            Formula::Imaginary(number) => Complex::new(0.0, *number),
            Formula::Text(_) => return Err(Error::input("a string is not a number")),
            Formula::Name(name) => self.named(name, scope)?,
            Formula::Attribute(owner, name) => match (is_library(owner), *name) {
                (true, "pi") => consts::PI.into(),
                (true, "e") => consts::E.into(),
                (false, "real") => of(owner)?.re.into(),
                (false, "imag") => of(owner)?.im.into(),
                _ => return Err(Error::input(format!("`.{name}` is not known"))),
            },
            Formula::Call(called, arguments) => {
                self.call(called, &arguments.iter().map(of).collect::<Result<Vec<_>>>()?, scope)?
            }
            Formula::Negative(inner) => -of(inner)?,
            Formula::Not(inner) => truth(of(inner)? == ZERO),
            Formula::Power(parts) => power(of(&parts[0])?, of(&parts[1])?)?,
            Formula::Chain(first, others) => self.chain(of(first)?, others, scope)?,
            Formula::Choice(parts) => of(&parts[if of(&parts[1])? == ZERO { 2 } else { 0 }])?,
        };
        if !value.is_finite() {
            return Err(Error::input("its value is infinite or undefined"));
        }
        // Adding 0 turns −0 into 0, so that a negative real number lies above the branch cut.
        Ok(Complex::new(value.re, value.im + 0.0))
    }

    fn named(&self, name: &str, scope: Scope) -> Result<Complex> {
        let argument = scope.arguments.iter().find(|(argument, _)| *argument == name);
        match (argument, self.parameters.get(name), name) {
            (Some(&(_, value)), ..) => Ok(value),
            (_, Some(value), _) => value.clone(),
            (.., "ZERO" | "False") => Ok(ZERO),
            (.., "True") => Ok(truth(true)),
            (.., "pi") => Ok(consts::PI.into()),
            _ => Err(Error::input(format!("no parameter `{name}` is defined before it"))),
        }
    }

    fn call(&self, called: &Formula, arguments: &[Complex], scope: Scope) -> Result<Complex> {
        let name = match called {
            Formula::Name(name) => match self.functions.get(*name) {
                Some(function) => return self.call_own(name, function, arguments, scope),
                None => *name,
            },
            Formula::Attribute(owner, name) if is_library(owner) => *name,
            Formula::Attribute(owner, "conjugate") if arguments.is_empty() => {
                return Ok(self.value(owner, scope)?.conj());
            }
            _ => return Err(Error::input("this is not a function that can be called")),
        };
        match (name, arguments, FUNCTIONS.iter().find(|(known, _)| *known == name)) {
            ("complex", &[re, im], _) => Ok(re + Complex::I * im),
            ("pow", &[base, exponent], _) => power(base, exponent),
            ("log", &[z, base], _) => divide(z.ln(), base.ln()),
            (_, &[z], Some((_, function))) => Ok(function(z)),
            (.., Some(_)) => Err(Error::input(format!("`{name}` takes one argument"))),
            _ => {
                let mut known: Vec<&str> = self.functions.keys().map(String::as_str).collect();
                known.sort_unstable();
                Err(unknown(
                    "function",
                    name,
                    known.into_iter().chain(FUNCTIONS.map(|(built_in, _)| built_in)),
                ))
            }
        }
    }

    fn call_own(
        &self,
        name: &str,
        function: &Function,
        values: &[Complex],
        scope: Scope,
    ) -> Result<Complex> {
        if values.len() != function.arguments.len() {
            return Err(Error::input(format!(
                "`{name}` takes {} arguments",
                function.arguments.len()
            )));
        }
        self.steps.set(self.steps.get() + function.formula.len() as u64);
        let formula = expression::parse(&function.formula);
        let formula = formula.map_err(|cause| {
            Error::input(format!("in `{name}` of function_library.py, {cause}"))
        })?;
        let arguments: Vec<_> =
            function.arguments.iter().map(String::as_str).zip(values.iter().copied()).collect();
        self.value(&formula, Scope { arguments: &arguments, depth: scope.depth })
    }

    /// Evaluates operators of one precedence from left to right. As in Python, `a < b < c` compares
    /// neighbours, and `and` and `or` stop early.
    fn chain(
        &self,
        mut left: Complex,
        others: &[(&str, Formula)],
        scope: Scope,
    ) -> Result<Complex> {
        for (operator, right) in others {
            if (*operator == "or" && left != ZERO) || (*operator == "and" && left == ZERO) {
                return Ok(left);
            }
            let right = self.value(right, scope)?;
            left = match *operator {
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => divide(left, right)?,
                "or" | "and" => right,
                _ if compare(operator, left, right)? => right,
                _ => return Ok(ZERO),
            };
        }
        Ok(if expression::is_comparison(others[0].0) { truth(true) } else { left })
    }
}

fn is_library(formula: &Formula) -> bool {
    matches!(formula, Formula::Name("cmath" | "math"))
}

fn truth(holds: bool) -> Complex {
    f64::from(u8::from(holds)).into()
}

fn compare(operator: &str, left: Complex, right: Complex) -> Result<bool> {
    Ok(match operator {
        "==" | "is" => left == right,
        "!=" | "is not" => left != right,
        _ if left.im != 0.0 || right.im != 0.0 => {
            return Err(Error::input("complex numbers have no order"));
        }
        "<" => left.re < right.re,
        "<=" => left.re <= right.re,
        ">" => left.re > right.re,
        _ => left.re >= right.re,
    })
}

fn divide(top: Complex, bottom: Complex) -> Result<Complex> {
    match bottom {
        ZERO => Err(Error::input("it divides by zero")),
        // This is exact where the quotient of two reals is, and squares nothing that could underflow.
        Complex { re, im: 0.0 } => Ok(top / re),
        _ => Ok(top.fdiv(bottom)),
    }
}

fn power(base: Complex, exponent: Complex) -> Result<Complex> {
    let is_real = exponent.im == 0.0;
    if is_real && exponent.re.fract() == 0.0 && exponent.re.abs() <= 100.0 {
        let product = base.powu(exponent.re.abs() as u32);
        if exponent.re < 0.0 { divide(truth(true), product) } else { Ok(product) }
    } else if is_real && base.im == 0.0 && base.re >= 0.0 {
        Ok(base.re.powf(exponent.re).into())
    } else {
        Ok(base.powc(exponent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random formula with as few brackets as Python allows: its text, how tightly it binds, and
    /// its value, worked out from the tree.
    fn random(rng: &mut fastrand::Rng, depth: u32) -> (String, u8, Complex) {
        let operand = |rng: &mut fastrand::Rng, least: u8| {
            let (text, binding, value) = random(rng, depth - 1);
            (if binding < least { format!("({text})") } else { text }, value)
        };
        let binary = |rng: &mut fastrand::Rng,
                      sign: &str,
                      binding: u8,
                      act: fn(Complex, Complex) -> Complex| {
            let ((left, a), (right, b)) = (operand(rng, binding), operand(rng, binding + 1));
            (format!("{left}{sign}{right}"), binding, act(a, b))
        };
        match if depth == 0 { 0 } else { rng.u8(..10) } {
            0 => {
                let atoms = [
                    ("2", 2.0, 0.0),
                    ("3.", 3.0, 0.0),
                    (".5e1", 5.0, 0.0),
                    ("25.e-2", 0.25, 0.0),
                    ("1j", 0.0, 1.0),
                    ("x", -1.5, 0.5),
                ];
                let (text, re, im) = atoms[rng.usize(..atoms.len())];
                (text.to_owned(), 6, Complex::new(re, im))
            }
            1 => binary(rng, " + ", 1, |a, b| a + b),
            2 => binary(rng, "-", 1, |a, b| a - b),
            3 => binary(rng, "*", 2, |a, b| a * b),
            4 => binary(rng, "/", 2, |a, b| a / b),
            5 => {
                let (text, value) = operand(rng, 3);
                (format!("-{text}"), 3, -value)
            }
            6 => {
                let (text, value) = operand(rng, 5);
                if rng.bool() {
                    (format!("{text}**2"), 4, value * value)
                } else {
                    (format!("{text}**-1"), 4, 1.0 / value)
                }
            }
            7 => {
                let (text, value) = operand(rng, 0);
                (format!("bar( {text} )"), 6, value.conj())
            }
            8 => {
                let (text, value) = operand(rng, 0);
                (format!("cmath.sqrt({text})**2"), 4, value)
            }
            _ => {
                let ((yes, a), (no, b), holds) = (operand(rng, 1), operand(rng, 0), rng.bool());
                (
                    format!(
                        "{yes} if x.real {} 0 and not 0 else {no}",
                        if holds { "<" } else { ">=" }
                    ),
                    0,
                    if holds { a } else { b },
                )
            }
        }
    }

    fn evaluator() -> Evaluator {
        let mut evaluator = Evaluator::default();
        evaluator.parameters.insert("x".to_owned(), Ok(Complex::new(-1.5, 0.5)));
        for (name, formula) in [("bar", "z.conjugate()"), ("endless", "endless(z) + endless(z)")] {
            let function =
                Function { arguments: vec!["z".to_owned()], formula: formula.to_owned() };
            evaluator.functions.insert(name.to_owned(), function);
        }
        evaluator
    }

    #[test]
    fn a_formula_has_the_value_of_the_tree_that_it_was_written_from() {
        let (evaluator, mut agreed) = (evaluator(), 0);
        for seed in 0..5000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (text, _, expected) = random(rng, 4);
            match evaluator.evaluate(&text) {
                // Near a pole, rounding decides.
                _ if expected.is_nan() || expected.norm() > 1e9 => {}
                Ok(found) => {
                    assert!(
                        (found - expected).norm() < 1e-9 * (1.0 + expected.norm()),
                        "{text}: {found}"
                    );
                    agreed += 1;
                }
                Err(error) => {
                    assert!(error.to_string().contains("divides by zero"), "{text}: {error}")
                }
            }
            // Damage may give any value or any error, but no panic.
            let cut = rng.usize(..text.len());
            evaluator.evaluate(&format!("{}{}", &text[..cut], &text[cut + 1..])).ok();
        }
        assert!(agreed > 4500);
    }

    #[test]
    fn what_has_no_value_is_an_error_and_never_zero() {
        let deep = format!("{}1{}", "(".repeat(10_000), ")".repeat(10_000));
        for (text, cause) in [
            ("0/(1-1)", "divides by zero"),
            ("0*y", "no parameter `y`"),
            ("cmath.log(0)", "infinite"),
            ("endless(1)", "too deeply"),
            ("__import__('os')", "not a number"),
            ("x < 1", "no order"),
            ("1 +", "ends"),
            (&deep, "nests deeper"),
            (&"-".repeat(10_000), "nests deeper"),
        ] {
            assert!(evaluator().evaluate(text).unwrap_err().to_string().contains(cause), "{cause}");
        }
        assert_eq!(evaluator().evaluate(&"1+".repeat(100_000)[..199_999]).unwrap().re, 1e5);
    }
}
