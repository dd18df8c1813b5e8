//! Prints the coefficient of each integral, with the common factors of each polynomial taken out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ResultFormat;
use super::names::ResultNames;
use super::term_frame::TermFrame;
use crate::algebra::Integer;
use crate::numerator::{Algebra, Exponents, Fraction, Integral, Part, Product};

/// A polynomial goes on in a new line once its line is this long.
const LINE_LENGTH: usize = 90;

/// The family, the crossing and the form factor that the integrals of one piece have.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PieceName {
    /// The family's place and its name. A tree has none.
    pub family: Option<(usize, Arc<str>)>,
    pub crossing: Vec<u32>,
    /// The number of the form factor, counted from 1.
    pub form_factor: Option<usize>,
}

/// One thread's printer, which remembers the texts that it has made.
pub(crate) struct Printer<'a> {
    pub(super) names: &'a ResultNames,
    pub(super) variables: Vec<String>,
    /// The factors of each outer part to a power, each after a `*`.
    outer_texts: FxHashMap<(u32, i32), String>,
}

fn write_power(base: &str, power: i32, text: &mut String) {
    text.push_str(base);
    if power != 1 {
        text.push('^');
        text.push_str(itoa::Buffer::new().format(power));
    }
}

/// Appends a fraction in lowest terms with its sign, and returns where its digits begin.
fn write_number([numerator, denominator]: [&Integer; 2], text: &mut String) -> usize {
    text.push(if numerator.is_negative() { '-' } else { '+' });
    let start = text.len();
    let common = if denominator.is_one() { Integer::ONE } else { numerator.gcd(denominator) };
    numerator.over(&common).write_digits(text);
    if *denominator != common {
        text.push('/');
        denominator.over(&common).write_digits(text);
    }
    start
}

fn drop_leading_one(start: usize, text: &mut String) {
    if text[start..].starts_with("1*") {
        text.replace_range(start..start + 2, "");
    }
}

impl<'a> Printer<'a> {
    pub fn new(names: &'a ResultNames, algebra: &Algebra) -> Self {
        let variables = algebra.variables().iter().map(|name| names.kinematic(name)).collect();
        Self { names, variables, outer_texts: FxHashMap::default() }
    }

    /// Appends some integrals of one piece, each times its coefficient.
    pub fn write_rows(
        &mut self,
        algebra: &Algebra,
        piece: &PieceName,
        rows: &[(Integral, Fraction)],
        text: &mut String,
    ) {
        let family = piece.family.as_ref().map(|(_, name)| (&**name, self.names.kinematic(name)));
        let frame = TermFrame::new(self.names.format, family, &piece.crossing, piece.form_factor);
        for (integral, coefficient) in rows {
            let closing = frame.open(&integral.powers, integral.cut, text);
            self.write_fraction(algebra, coefficient, text);
            text.push_str(closing);
        }
    }

    fn write_outer(&mut self, algebra: &Algebra, outer: u32, power: i32, text: &mut String) {
        let make = || {
            let mut text = String::new();
            for (object, own_power) in algebra.objects(outer) {
                let (base, unit) = self.names.object(object);
                text.push('*');
                write_power(&base, unit * own_power * power, &mut text);
            }
            text
        };
        text.push_str(self.outer_texts.entry((outer, power)).or_insert_with(make));
    }

    /// Appends each variable with its power over the lowest one. All but the first have a `*`, and
    /// so has that if the product has begun. Returns whether it has begun then.
    fn write_variables(
        &self,
        powers: impl Iterator<Item = i16>,
        mut has_begun: bool,
        text: &mut String,
    ) -> bool {
        for (name, power) in self.variables.iter().zip(powers).filter(|&(_, power)| power != 0) {
            if has_begun {
                text.push('*');
            }
            write_power(name, power.into(), text);
            has_begun = true;
        }
        has_begun
    }

    /// Begins a line with this indentation, in the formats that have lines.
    fn break_line(&self, indentation: &str, text: &mut String) {
        if self.names.format != ResultFormat::Jsonl {
            text.extend(["\n", indentation]);
        }
    }

    pub(super) fn write_fraction(
        &mut self,
        algebra: &Algebra,
        fraction: &Fraction,
        text: &mut String,
    ) {
        let denominator = &fraction.denominator;
        for Product { objects, parts } in &fraction.products {
            if let [(objects, multiple)] = &objects[..] {
                for part in parts {
                    self.break_line("  ", text);
                    self.write_part(algebra, *objects, [multiple, denominator], part, text);
                }
                continue;
            }
            self.break_line("  ", text);
            text.push_str("+(");
            for (place, (objects, multiple)) in objects.iter().enumerate() {
                if place > 0 {
                    self.break_line("    ", text);
                }
                let start = write_number([multiple, denominator], text);
                self.write_outer(algebra, *objects, 1, text);
                drop_leading_one(start, text);
            }
            text.push_str(")*(");
            for part in parts {
                self.break_line("    ", text);
                self.write_part(algebra, 0, [&Integer::ONE; 2], part, text);
            }
            text.push(')');
        }
    }

    /// Appends a fraction times some objects times a part.
    fn write_part(
        &mut self,
        algebra: &Algebra,
        objects: u32,
        [multiple, denominator]: [&Integer; 2],
        part: &Part,
        text: &mut String,
    ) {
        let mut line_start = text.len();
        let (mut lowest, first): (Exponents, &Integer) =
            (Exponents::from_slice(&part.terms[0].0), &part.terms[0].1);
        let mut content = first.gcd(first);
        for (exponents, coefficient) in &part.terms[1..] {
            if !content.is_one() && coefficient.divided_by(&content).is_none() {
                content = content.gcd(coefficient);
            }
            for (lowest, &exponent) in lowest.iter_mut().zip(exponents) {
                *lowest = exponent.min(*lowest);
            }
        }
        let signed_content = if first.is_negative() { content.negated() } else { content.clone() };
        let start = write_number([&signed_content.times(multiple), denominator], text);
        self.write_outer(algebra, objects, 1, text);
        for &(pole, power) in &part.poles {
            self.write_outer(algebra, pole, power, text);
        }
        self.write_variables(lowest.iter().copied(), true, text);
        drop_leading_one(start, text);
        if part.terms.len() == 1 {
            return;
        }

        text.push_str("*(");
        for (place, (exponents, coefficient)) in part.terms.iter().enumerate() {
            if text.len() > line_start + LINE_LENGTH && self.names.format != ResultFormat::Jsonl {
                line_start = text.len();
                text.push_str("\n    ");
            }
            if place > 0 {
                text.push(if coefficient.is_negative() == first.is_negative() { '+' } else { '-' });
            }
            let size =
                if content.is_one() { coefficient.clone() } else { coefficient.over(&content) };
            let is_unit = matches!(size, Integer::Small(1 | -1));
            if !is_unit {
                size.write_digits(text);
            }
            let powers = exponents.iter().zip(&lowest).map(|(own, lowest)| own - lowest);
            if !self.write_variables(powers, !is_unit, text) {
                text.push('1');
            }
        }
        text.push(')');
    }
}
