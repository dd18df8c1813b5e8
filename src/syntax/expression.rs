//! Python's arithmetic and logic, as a tree. UFO models keep their formulas in this syntax.

use crate::limits;

#[derive(Debug)]
pub(crate) enum Formula<'a> {
    Real(f64),
    Imaginary(f64),
    Text(&'a str),
    Name(&'a str),
    /// `z.real`, and also `cmath.pi`.
    Attribute(Box<Self>, &'a str),
    Call(Box<Self>, Vec<Self>),
    Negative(Box<Self>),
    Not(Box<Self>),
    Power(Box<[Self; 2]>),
    /// Operators of one precedence, from left to right. A list keeps long sums shallow.
    Chain(Box<Self>, Vec<(&'static str, Self)>),
    /// The value if true, the condition, and the value if false.
    Choice(Box<[Self; 3]>),
}

/// The binary operators, loosest first. Where one begins as another does, the longer is first.
const OPERATORS: [&[&str]; 5] = [
    &["or"],
    &["and"],
    &["==", "!=", "<=", ">=", "<", ">", "is not", "is"],
    &["+", "-"],
    &["*", "/"],
];
const COMPARISONS: usize = 2;
const PRODUCTS: usize = 4;

type Parsed<'a> = Result<Formula<'a>, String>;

/// The tree, or what is wrong with the text.
pub(crate) fn parse(text: &str) -> Parsed<'_> {
    let mut parser = Parser { rest: text.trim_start(), depth: 0 };
    let formula = parser.choice()?;
    if parser.rest.is_empty() { Ok(formula) } else { Err(parser.expected("an operator")) }
}

/// The text of each term, with its sign, of the sum that a text begins with.
pub(crate) fn leading_sum(text: &str) -> Option<Vec<&str>> {
    let mut parser = Parser { rest: text, depth: 0 };
    let mut terms = Vec::new();
    while terms.is_empty() || parser.rest.starts_with(['+', '-']) {
        let start = parser.rest;
        parser.chain(PRODUCTS).ok()?;
        terms.push(&start[..start.len() - parser.rest.len()]);
    }
    Some(terms)
}

impl Formula<'_> {
    /// Its value, if it is written as a whole number of up to nine digits.
    pub fn whole_number(&self) -> Option<i64> {
        match *self {
            Self::Real(number) if number.fract() == 0.0 && number < 1e9 => Some(number as i64),
            Self::Negative(ref inner) => inner.whole_number().map(|number| -number),
            _ => None,
        }
    }
}

pub(crate) fn is_comparison(operator: &str) -> bool {
    OPERATORS[COMPARISONS].contains(&operator)
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest {
            "" => format!("expected {what}, but the expression ends"),
            rest => format!("expected {what} at `{}`", rest.chars().take(20).collect::<String>()),
        }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn take(&mut self, token: &str) -> bool {
        let is_cut_word =
            |after: &str| token.ends_with(is_name_letter) && after.starts_with(is_name_letter);
        let found = self.rest.strip_prefix(token).is_some_and(|after| !is_cut_word(after));
        if found {
            self.advance(token.len());
        }
        found
    }

    fn require(&mut self, token: &str) -> Result<(), String> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn deepen(&mut self) -> Result<(), String> {
        self.depth += 1;
        if self.depth > limits::FORMULA_DEPTH {
            let limit = limits::FORMULA_DEPTH;
            return Err(format!("the expression nests deeper than the limit of {limit}"));
        }
        Ok(())
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        self.deepen()?;
        let formula = parse(self)?;
        self.depth -= 1;
        Ok(formula)
    }

    fn choice(&mut self) -> Parsed<'a> {
        let value = self.chain(0)?;
        if !self.take("if") {
            return Ok(value);
        }
        let condition = self.chain(0)?;
        self.require("else")?;
        Ok(Formula::Choice(Box::new([value, condition, self.nested(Self::choice)?])))
    }

    fn chain(&mut self, level: usize) -> Parsed<'a> {
        let Some(operators) = OPERATORS.get(level) else { return self.signed() };
        if level == COMPARISONS && self.take("not") {
            return Ok(Formula::Not(self.nested(|parser| parser.chain(level))?.into()));
        }
        let (first, mut others) = (self.chain(level + 1)?, Vec::new());
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            others.push((*operator, self.chain(level + 1)?));
        }
        Ok(if others.is_empty() { first } else { Formula::Chain(first.into(), others) })
    }

    /// A power binds tighter than a sign on its left, and looser than one on its right.
    fn signed(&mut self) -> Parsed<'a> {
        if self.take("-") {
            return Ok(Formula::Negative(self.nested(Self::signed)?.into()));
        } else if self.take("+") {
            return self.nested(Self::signed);
        }
        let base = self.suffixed()?;
        if !self.take("**") {
            return Ok(base);
        }
        Ok(Formula::Power(Box::new([base, self.nested(Self::signed)?])))
    }

    fn suffixed(&mut self) -> Parsed<'a> {
        let (depth, mut formula) = (self.depth, self.atom()?);
        loop {
            if self.take(".") {
                self.deepen()?;
                formula = Formula::Attribute(formula.into(), self.name()?);
            } else if self.take("(") {
                self.deepen()?;
                formula = Formula::Call(formula.into(), self.arguments()?);
            } else {
                self.depth = depth;
                return Ok(formula);
            }
        }
    }

    fn arguments(&mut self) -> Result<Vec<Formula<'a>>, String> {
        let mut arguments = Vec::new();
        while !self.take(")") {
            arguments.push(self.choice()?);
            if !self.rest.starts_with(')') && !self.take(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(arguments)
    }

    fn name(&mut self) -> Result<&'a str, String> {
        match self.rest.find(|letter| !is_name_letter(letter)).unwrap_or(self.rest.len()) {
            0 => Err(self.expected("a name or a number")),
            length => Ok(self.advance(length)),
        }
    }

    fn atom(&mut self) -> Parsed<'a> {
        match *self.rest.as_bytes() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'(', ..] => {
                self.advance(1);
                let inner = self.nested(Self::choice)?;
                self.require(")")?;
                Ok(inner)
            }
            [quote @ (b'\'' | b'"'), ..] => {
                let length = self.rest[1..].find(char::from(quote));
                let length = length.ok_or_else(|| self.expected("a closing quote"))?;
                Ok(Formula::Text(&self.advance(length + 2)[1..=length]))
            }
            _ => self.name().map(Formula::Name),
        }
    }

    fn number(&mut self) -> Parsed<'a> {
        let bytes = self.rest.as_bytes();
        let digits =
            |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
        let mut end = digits(0);
        if bytes.get(end) == Some(&b'.') {
            end = digits(end + 1);
        }
        match bytes[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2),
            _ => {}
        }
        let value = self.rest[..end].parse().map_err(|_| self.expected("a number"))?;
        let is_imaginary = matches!(bytes.get(end), Some(b'j' | b'J'));
        self.advance(end + usize::from(is_imaginary));
        Ok(if is_imaginary { Formula::Imaginary(value) } else { Formula::Real(value) })
    }
}
