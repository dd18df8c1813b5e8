//! How each format spells the symbols and the other factors of a result.

use super::ResultFormat;
use crate::family;
use crate::format::form::amplitude::Spelling;
use crate::format::form::names::FamilyNames;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Symbol};
use crate::numerator::Object;
use crate::syntax::words;

/// The names that a format has a use for, so that a user's symbol must get another.
const TAKEN_IN_MATHEMATICA: &str =
    "d Nc xi C D E I K N O Pi Re Im Gamma Beta Zeta Sqrt Conjugate Degree metric epsilon";
const TAKEN_IN_JSONL: &str = "I pi xi sqrt conjugate epsilon metric";

impl ResultFormat {
    /// A call of a function.
    pub(crate) fn call(self, name: &str, arguments: &str) -> String {
        if self == Self::Mathematica {
            format!("{name}[{arguments}]")
        } else {
            format!("{name}({arguments})")
        }
    }

    /// The first, the second or the third, for FORM, Mathematica and `jsonl`.
    pub(crate) fn choose(self, spellings: [&str; 3]) -> &str {
        spellings[self as usize]
    }

    /// One of FORM's names, which may be in square brackets, as an identifier of this format.
    fn identifier(self, in_form: String) -> String {
        let (filler, taken) = match self {
            Self::Form => return in_form,
            Self::Mathematica => ('$', TAKEN_IN_MATHEMATICA),
            Self::Jsonl => ('_', TAKEN_IN_JSONL),
        };
        let letters = in_form.trim_matches(['[', ']']).chars();
        let mut name = String::from_iter(
            letters.map(|letter| if letter.is_ascii_alphanumeric() { letter } else { filler }),
        );
        if name.starts_with(|first: char| first.is_ascii_digit()) {
            name.insert(0, filler);
        }
        if taken.split(' ').any(|own| own == name) {
            name.push(filler);
        }
        name
    }

    /// The name of an invariant, a momentum or a family, or that of the dimension.
    pub(crate) fn kinematic(self, name: &str, families: &FamilyNames) -> String {
        match name {
            "D" => self.choose(["D", "d", "D"]).to_owned(),
            "N" => self.choose(["N", "Nc", "N"]).to_owned(),
            _ => self.identifier(families.legal(name.to_owned())),
        }
    }

    /// A formula in such names.
    pub(crate) fn kinematic_formula(self, text: &str, families: &FamilyNames) -> String {
        let spell = |word: &str| {
            if word.starts_with(char::is_alphabetic) {
                self.kinematic(word, families)
            } else {
                word.to_owned()
            }
        };
        words(text).map(spell).collect()
    }
}

pub(crate) struct ResultNames {
    pub(super) format: ResultFormat,
    spelling: Spelling,
    pub(super) colors: Vec<String>,
    /// The first four independent momenta.
    frame: Vec<String>,
}

impl ResultNames {
    pub fn new(format: ResultFormat, spelling: Spelling, amplitude: &Amplitude) -> Self {
        let mut names = Self {
            format,
            spelling,
            colors: Vec::new(),
            frame: amplitude.setting.kinematics.independent.iter().take(4).cloned().collect(),
        };
        names.colors =
            amplitude.color_basis().elements().map(|element| names.color(element)).collect();
        names
    }

    /// Mathematica has its own `Tr` and `Identity`, so there the tensors begin with `color`.
    fn color(&self, element: &str) -> String {
        if self.format != ResultFormat::Mathematica || element == "1" {
            return element.to_owned();
        }
        format!("color{}", element.replace('(', "[").replace(')', "]").replace('*', "*color"))
    }

    pub(super) fn call(&self, name: &str, arguments: &str) -> String {
        self.format.call(name, arguments)
    }

    pub(super) fn choose<'t>(&self, spellings: [&'t str; 3]) -> &'t str {
        self.format.choose(spellings)
    }

    pub(super) fn kinematic(&self, name: &str) -> String {
        self.format.kinematic(name, &self.spelling.families)
    }

    /// A polynomial in the invariants, with its last term first.
    fn polynomial(&self, polynomial: &family::Polynomial) -> String {
        let mut text = String::new();
        for (monomial, factor) in Vec::from_iter(polynomial.terms()).into_iter().rev() {
            let term = family::Polynomial::term(monomial.clone(), factor.clone()).to_string();
            if !text.is_empty() && !term.starts_with('-') {
                text.push('+');
            }
            text += &self.format.kinematic_formula(&term, &self.spelling.families);
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    pub(super) fn epsilon(&self, arguments: impl Iterator<Item = String>) -> String {
        self.call(self.choose(["e_", "epsilon", "epsilon"]), &joined(arguments, ","))
    }

    /// One over a sum, as a text and its power.
    fn denominator(&self, sum: &family::Polynomial) -> (String, i32) {
        match self.format {
            ResultFormat::Form => (self.call("den", &self.polynomial(sum)), 1),
            _ => (format!("({})", self.polynomial(sum)), -1),
        }
    }

    /// The text of any symbol as one factor, and the power of that which stands for the symbol itself.
    pub(super) fn base_of(&self, symbol: &Symbol) -> (String, i32) {
        match symbol {
            Symbol::Reciprocal(divisor) => (self.base_of(divisor).0, -1),
            Symbol::Denominator(sum) => self.denominator(sum),
            Symbol::Kinematic(name) => (self.kinematic(name), 1),
            _ => (self.symbol(symbol), 1),
        }
    }

    fn symbol(&self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Volume => self.epsilon(self.frame.iter().map(|name| self.kinematic(name))),
            _ if self.format == ResultFormat::Form => self.spelling.symbol(symbol),
            Symbol::Parameter { name, is_conjugate: true } => {
                let own =
                    self.symbol(&Symbol::Parameter { name: name.clone(), is_conjugate: false });
                self.call(self.choose(["", "Conjugate", "conjugate"]), &own)
            }
            Symbol::Root(square) => {
                self.call(self.choose(["", "Sqrt", "sqrt"]), &self.polynomial(square))
            }
            Symbol::Pi => self.choose(["", "Pi", "pi"]).to_owned(),
            Symbol::GaugeParameter => "(1-xi)".to_owned(),
            Symbol::Color(_) => self.kinematic(&self.spelling.symbol(symbol)),
            _ => self.format.identifier(self.spelling.symbol(symbol)),
        }
    }

    /// The text of an object as one factor, and the power of that which stands for the object itself.
    pub(super) fn object(&self, object: &Object) -> (String, i32) {
        let text = match object {
            Object::Imaginary => self.choose(["i_", "I", "I"]).to_owned(),
            Object::Symbol(symbol) => self.symbol(symbol),
            &Object::Color(place) => self.colors[place].clone(),
            Object::Delta(denominator, power) => {
                self.call("delta", &format!("{},{power}", self.polynomial(denominator)))
            }
            Object::Epsilon(momenta) => {
                self.epsilon(momenta.iter().map(|name| self.kinematic(name)))
            }
            Object::Pole(sum) => return self.denominator(sum),
        };
        (text, 1)
    }
}
