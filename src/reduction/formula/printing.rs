//! Prints a formula in the notation of a result, in which no denominator has one of its own.

use crate::format::computed::ResultFormat;
use crate::syntax::arithmetic::{Base, Factor, Join, Sum};

/// A sum goes on in a new line once its line is this long.
const LINE_LENGTH: usize = 90;

pub(super) fn printed(sum: &Sum, format: ResultFormat) -> String {
    let mut text = String::new();
    Printer { format, text: &mut text, line_start: 0, has_lines: false }.sum(sum);
    text
}

/// Appends the formula so that it can follow a `*`.
pub(in crate::reduction) fn write_product(mut sum: Sum, format: ResultFormat, text: &mut String) {
    clear_nested_quotients(&mut sum);
    let line_start = text.rfind('\n').unwrap_or(0);
    let mut printer =
        Printer { format, text, line_start, has_lines: format != ResultFormat::Jsonl };
    if sum.terms().count() == 1 && sum.factors[0].join == Join::Plus {
        printer.sum(&sum);
    } else {
        printer.bracketed("(", &sum);
    }
}

struct Printer<'a> {
    format: ResultFormat,
    text: &'a mut String,
    line_start: usize,
    has_lines: bool,
}

impl Printer<'_> {
    fn sum(&mut self, sum: &Sum) {
        for (place, factor) in sum.factors.iter().enumerate() {
            if self.has_lines
                && factor.join != Join::Times
                && self.text.len() > self.line_start + LINE_LENGTH
            {
                self.line_start = self.text.len();
                self.text.push_str("\n    ");
            }
            let is_divisor = factor.power < 0 && !self.needs_den(factor);
            self.text.push_str(match (factor.join, is_divisor) {
                (Join::Times, false) => "*",
                (Join::Times, true) => "/",
                (Join::Minus, false) => "-",
                (Join::Minus, true) => "-1/",
                (Join::Plus, false) if place == 0 => "",
                (Join::Plus, true) if place == 0 => "1/",
                (Join::Plus, false) => "+",
                (Join::Plus, true) => "+1/",
            });
            self.factor(factor);
        }
    }

    /// FORM cannot work with a quotient by a sum, so that is written as a function.
    fn needs_den(&self, factor: &Factor) -> bool {
        self.format == ResultFormat::Form && factor.power < 0 && matches!(factor.base, Base::Sum(_))
    }

    /// The sign of its power has been dealt with.
    fn factor(&mut self, factor: &Factor) {
        match &factor.base {
            Base::Number(text) | Base::Name(text) => self.text.push_str(text),
            Base::Call(text) => self.text.extend(text.split_ascii_whitespace()),
            Base::Sum(inner) => {
                self.bracketed(if self.needs_den(factor) { "den(" } else { "(" }, inner)
            }
        }
        if factor.power.abs() != 1 {
            self.text.push('^');
            self.text.push_str(itoa::Buffer::new().format(factor.power.abs()));
        }
    }

    fn bracketed(&mut self, opening: &str, sum: &Sum) {
        self.text.push_str(opening);
        self.sum(sum);
        self.text.push(')');
    }
}

fn is_divisor(factor: &Factor) -> bool {
    factor.power < 0 && !matches!(factor.base, Base::Number(_))
}

/// Rewrites each divisor such as 1/(a + b/c) as c/(a c + b).
fn clear_nested_quotients(sum: &mut Sum) {
    let mut place = 0;
    while place < sum.factors.len() {
        let Factor { base, power, .. } = &mut sum.factors[place];
        place += 1;
        let Base::Sum(inner) = base else { continue };
        if *power >= 0 {
            clear_nested_quotients(inner);
        } else if inner.has(&mut is_divisor) {
            let power = -*power;

            let mut denominator = multiply_by_denominator(inner);
            denominator.iter_mut().for_each(|own| own.power *= power);
            let count = denominator.len();
            sum.factors.splice(place..place, denominator);
            place += count;
        }
    }
}

/// Makes a polynomial of a sum, and returns the factors that it has been multiplied by.
fn multiply_by_denominator<'a>(sum: &mut Sum<'a>) -> Vec<Factor<'a>> {
    // In these terms, each sum is a polynomial, and each base occurs once.
    let mut terms = Vec::new();
    for term in sum.terms() {
        let mut factors = Vec::new();
        for factor in term {
            let mut factor = factor.clone();
            if let Base::Sum(inner) = &mut factor.base {
                for own in multiply_by_denominator(inner) {
                    multiply(&mut factors, own.base, -own.power * factor.power);
                }
            }
            multiply(&mut factors, factor.base, factor.power);
        }
        terms.push((term[0].join, factors));
    }
    let mut denominator = Vec::<Factor>::new();
    for divisor in terms.iter().flat_map(|(_, factors)| factors).filter(|own| is_divisor(own)) {
        match denominator.iter_mut().find(|known| known.base == divisor.base) {
            Some(known) => known.power = known.power.max(-divisor.power),
            None => denominator.push(Factor::new(divisor.base.clone(), -divisor.power)),
        }
    }
    *sum = Sum::default();
    for (sign, mut factors) in terms {
        for own in &denominator {
            multiply(&mut factors, own.base.clone(), own.power);
        }
        sum.push_term(sign, factors.into_iter().filter(|factor| factor.power != 0));
    }
    denominator
}

fn multiply<'a>(factors: &mut Vec<Factor<'a>>, base: Base<'a>, power: i32) {
    match factors.iter_mut().find(|known| known.base == base) {
        Some(known) => known.power += power,
        None => factors.push(Factor::new(base, power)),
    }
}
