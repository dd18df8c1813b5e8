//! Formulas with exact numbers, as the coefficients of results and of reduction tables have them.
//!
//! These have gigabytes, so nothing is multiplied out and no text is copied. The same parser reads
//! the notations of FORM, Mathematica, Kira and FIRE.

/// Horner's form of a polynomial has one pair of brackets for each degree.
const MOST_BRACKETS: usize = 500;
/// Each quotient within a denominator may double the size of the formula once it is cleared.
const MOST_NESTED_QUOTIENTS: u32 = 8;
/// The greatest power, where a power of a power counts as their product.
const MOST_POWER: i32 = 10_000;

/// Its terms end to end. Each begins with a factor that has a sign.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sum<'a> {
    pub factors: Vec<Factor<'a>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor<'a> {
    pub join: Join,
    pub base: Base<'a>,
    /// A divisor has a negative one.
    pub power: i32,
}

/// What stands between a factor and the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Join {
    Plus,
    Minus,
    Times,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Base<'a> {
    /// The digits of a whole number.
    Number(&'a str),
    /// A symbol. One of FORM's keeps its square brackets.
    Name(&'a str),
    /// A function with its arguments, as it is written.
    Call(&'a str),
    /// A formula in brackets. The parser drops those round a single term.
    Sum(Sum<'a>),
}

/// What is wrong with a formula, and the slice of it that shows the place.
#[derive(Debug)]
pub(crate) struct Fault<'a> {
    pub at: &'a str,
    pub message: String,
}

impl<'a> Fault<'a> {
    pub fn new(at: &'a str, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

impl<'a> Sum<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault<'a>> {
        let mut parser = Parser { text, next: 0, depth: 0 };
        let mut sum = Self::default();
        parser.sum(&mut sum.factors)?;
        match parser.peek() {
            None => Ok(sum),
            Some(_) => Err(parser.fault("expected `+`, `-`, `*` or `/`")),
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = &[Factor<'a>]> {
        self.factors.chunk_by(|_, next| next.join == Join::Times)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut [Factor<'a>]> {
        self.factors.chunk_by_mut(|_, next| next.join == Join::Times)
    }

    /// Multiplies the whole formula by some factors, whose joins must be [`Join::Times`].
    pub fn multiply(&mut self, factors: impl IntoIterator<Item = Factor<'a>>) {
        if self.terms().count() > 1 {
            let whole = std::mem::take(self).into();
            self.push_term(Join::Plus, [whole]);
        }
        self.factors.extend(factors);
    }

    /// Appends a term, whose factors may have any joins.
    pub fn push_term(&mut self, sign: Join, factors: impl IntoIterator<Item = Factor<'a>>) {
        let start = self.factors.len();
        self.factors.extend(factors.into_iter().map(|own| Factor { join: Join::Times, ..own }));
        if self.factors.len() == start {
            self.factors.push(Factor::new(Base::Number("1"), 1));
        }
        self.factors[start].join = sign;
    }

    /// Puts a formula in the place of each name for which `value` gives one.
    pub fn replace_names(&mut self, value: &impl Fn(&str) -> Option<Sum<'a>>) {
        for factor in &mut self.factors {
            match &mut factor.base {
                Base::Sum(inner) => inner.replace_names(value),
                Base::Name(name) => match value(name) {
                    Some(Sum { factors }) => {
                        factor.base = match &factors[..] {
                            [Factor { join: Join::Plus, base, power: 1 }] => base.clone(),
                            _ => Base::Sum(Sum { factors }),
                        };
                    }
                    None => continue,
                },
                Base::Number(_) | Base::Call(_) => {}
            }
        }
    }

    /// Whether the test holds for one of its factors, at any depth.
    pub fn has(&self, test: &mut impl FnMut(&Factor<'a>) -> bool) -> bool {
        self.factors.iter().any(|factor| factor.has(test))
    }
}

impl<'a> From<Sum<'a>> for Factor<'a> {
    fn from(sum: Sum<'a>) -> Self {
        Self::new(Base::Sum(sum), 1)
    }
}

impl<'a> Factor<'a> {
    pub fn new(base: Base<'a>, power: i32) -> Self {
        Self { join: Join::Times, base, power }
    }

    /// Whether the test holds for this factor, or for one within it.
    pub fn has(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || matches!(&self.base, Base::Sum(inner) if inner.has(test))
    }

    /// The text of its first number, name or call, which shows its place.
    pub fn first_word(&self) -> &'a str {
        match &self.base {
            Base::Number(text) | Base::Name(text) | Base::Call(text) => text,
            Base::Sum(inner) => inner.factors[0].first_word(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.base, Base::Number(digits) if digits.bytes().all(|digit| digit == b'0'))
    }
}

/// The name of a call, and the text of each argument. No argument may have a comma of its own.
pub(crate) fn parts_of_call(call: &str) -> (&str, impl Iterator<Item = &str>) {
    let (name, arguments) = call.split_once(['(', '[']).unwrap_or((call, ")"));
    let arguments = arguments[..arguments.len() - 1].split(',').map(str::trim);
    (name.trim(), arguments.filter(|argument| !argument.is_empty()))
}

/// How hard the factors that were just read would be to work out.
#[derive(Clone, Copy, Default)]
struct Weight {
    power: i32,
    nested_quotients: u32,
}

impl Weight {
    fn include(&mut self, other: Self) {
        self.power = self.power.max(other.power);
        self.nested_quotients = self.nested_quotients.max(other.nested_quotients);
    }
}

struct Parser<'a> {
    text: &'a str,
    next: usize,
    depth: usize,
}

fn is_in_name(byte: u8) -> bool {
    // FORM has `p1.p2` and `N1_?`, and Mathematica has `GC$1`.
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.' | b'?')
}

impl<'a> Parser<'a> {
    #[cold]
    fn fault(&self, message: impl Into<String>) -> Fault<'a> {
        let rest = &self.text[self.next..];
        Fault::new(&rest[..rest.chars().next().map_or(0, char::len_utf8)], message)
    }

    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.as_bytes().get(self.next)?;
            if !byte.is_ascii_whitespace() {
                return Some(byte);
            }
            self.next += 1;
        }
    }

    #[inline]
    fn accept(&mut self, wanted: u8) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: u8) -> Result<(), Fault<'a>> {
        if self.accept(wanted) {
            return Ok(());
        }
        Err(self.fault(format!("expected `{}`", char::from(wanted))))
    }

    #[inline]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.next;
        let rest = &self.text.as_bytes()[start..];
        self.next += rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        &self.text[start..self.next]
    }

    /// Passes any signs, and returns whether they make a minus.
    #[inline]
    fn signs(&mut self) -> bool {
        let mut is_negative = false;
        while let Some(sign @ (b'+' | b'-')) = self.peek() {
            is_negative ^= sign == b'-';
            self.next += 1;
        }
        is_negative
    }

    fn sum(&mut self, factors: &mut Vec<Factor<'a>>) -> Result<Weight, Fault<'a>> {
        let mut weight = Weight::default();
        loop {
            let start = factors.len();
            let mut is_negative = false;
            let mut direction = 1;
            loop {
                is_negative ^= self.signs();
                weight.include(self.factor(direction, factors, &mut is_negative)?);
                direction = match self.peek() {
                    Some(b'*') => 1,
                    Some(b'/') => -1,
                    _ => break,
                };
                self.next += 1;
            }
            factors[start].join = if is_negative { Join::Minus } else { Join::Plus };
            if !matches!(self.peek(), Some(b'+' | b'-')) {
                return Ok(weight);
            }
        }
    }

    /// Appends one factor with its power, or the factors of a single term in brackets. `direction` is
    /// −1 for a divisor.
    fn factor(
        &mut self,
        mut direction: i32,
        factors: &mut Vec<Factor<'a>>,
        is_negative: &mut bool,
    ) -> Result<Weight, Fault<'a>> {
        let start = factors.len();
        let mut weight = self.base(factors, &mut direction)?;
        let power = direction * self.exponent()?;
        if factors[start..].iter().skip(1).any(|factor| factor.join != Join::Times) {
            let inner = Sum { factors: factors.split_off(start) };
            factors.push(inner.into());
        }
        weight.power = weight.power.max(1) * power.abs();
        weight.nested_quotients += u32::from(power < 0);
        if weight.power > MOST_POWER {
            return Err(self.fault(format!("a power is above the limit of {MOST_POWER}")));
        }
        if weight.nested_quotients > MOST_NESTED_QUOTIENTS {
            return Err(
                self.fault(format!("quotients are nested over {MOST_NESTED_QUOTIENTS} deep"))
            );
        }
        *is_negative ^= factors[start].join == Join::Minus && power % 2 != 0;
        factors[start].join = Join::Times;
        for factor in &mut factors[start..] {
            factor.power *= power;
            if factor.power <= 0 && factor.is_zero() {
                return Err(self.fault("a division by 0 ends here"));
            }
        }
        Ok(weight)
    }

    /// Appends a number, a name or a call, or else the terms that stand in brackets.
    fn base(
        &mut self,
        factors: &mut Vec<Factor<'a>>,
        direction: &mut i32,
    ) -> Result<Weight, Fault<'a>> {
        let first = self.peek();
        let start = self.next;
        let base = match first {
            Some(b'(') => return self.bracketed(factors),
            Some(b'0'..=b'9') => {
                let digits = self.take_while(|byte| byte.is_ascii_digit());
                if self.text[self.next..].starts_with('.') {
                    return Err(self.fault("a number must be exact, so write it as a fraction"));
                }
                Base::Number(digits)
            }
            Some(b'[') => Base::Name(self.balanced(start)?),
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'$' | b'_') => {
                let name = self.take_while(is_in_name);
                match name {
                    _ if !matches!(self.peek(), Some(b'(' | b'[')) => Base::Name(name),
                    // Kira wraps the parts of a quotient in these, and `den(x)` is 1/x here too.
                    "num" | "prefactor" => return self.bracketed(factors),
                    "den" => {
                        *direction = -*direction;
                        return self.bracketed(factors);
                    }
                    _ => Base::Call(self.balanced(start)?),
                }
            }
            _ => return Err(self.fault("expected a number, a name or `(`")),
        };
        factors.push(Factor::new(base, 1));
        Ok(Weight::default())
    }

    fn bracketed(&mut self, factors: &mut Vec<Factor<'a>>) -> Result<Weight, Fault<'a>> {
        if self.depth == MOST_BRACKETS {
            return Err(self.fault(format!("brackets are nested over {MOST_BRACKETS} deep")));
        }
        let closing = if self.peek() == Some(b'[') { b']' } else { b')' };
        self.next += 1;
        self.depth += 1;
        let weight = self.sum(factors)?;
        self.depth -= 1;
        self.expect(closing)?;
        Ok(weight)
    }

    /// The text from `start` to the partner of the bracket that comes next.
    fn balanced(&mut self, start: usize) -> Result<&'a str, Fault<'a>> {
        let mut depth = 0;
        for (length, byte) in (1..).zip(self.text[self.next..].bytes()) {
            depth +=
                i64::from(matches!(byte, b'(' | b'[')) - i64::from(matches!(byte, b')' | b']'));
            if depth == 0 {
                self.next += length;
                return Ok(&self.text[start..self.next]);
            }
        }
        Err(self.fault("this bracket is not closed"))
    }

    /// 1 if there is none.
    #[inline]
    fn exponent(&mut self) -> Result<i32, Fault<'a>> {
        match self.peek() {
            Some(b'^') => self.next += 1,
            Some(b'*') if self.text[self.next..].starts_with("**") => self.next += 2,
            _ => return Ok(1),
        }
        let is_bracketed = self.accept(b'(');
        let sign = if self.signs() { -1 } else { 1 };
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let Some(size) = digits.parse::<i32>().ok().filter(|&size| size <= MOST_POWER) else {
            self.next -= digits.len();
            return Err(self.fault(format!("a power must be a whole number up to {MOST_POWER}")));
        };
        if is_bracketed {
            self.expect(b')')?;
        }
        Ok(sign * size)
    }
}
