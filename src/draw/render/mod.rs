//! Scenes to bytes.

pub(super) mod pdf;
pub(super) mod postscript;
pub(super) mod svg;
pub(super) mod tikz;

use std::fmt;

use super::label::SYMBOLS;
use super::scene::{Font, Text};

/// A length to a hundredth of a point, without needless digits.
#[derive(Clone, Copy)]
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredths = (self.0 * 100.0).round() as i64;
        let (sign, whole, part) =
            (if hundredths < 0 { "-" } else { "" }, hundredths.abs() / 100, hundredths.abs() % 100);
        if part == 0 { write!(f, "{sign}{whole}") } else { write!(f, "{sign}{whole}.{part:02}") }
    }
}

/// The standard PostScript fonts, in the order of [`Font`].
const FONT_NAMES: [&str; 3] = ["Times-Roman", "Times-Italic", "Symbol"];

/// The text in its standard font's codes. Beyond Greek, those fonts only have Latin-1.
fn font_codes(text: &Text) -> Vec<u8> {
    let code = |letter: char| match text.font {
        Font::Symbol => {
            SYMBOLS.iter().find(|(_, symbol, _)| *symbol == letter).map(|&(.., code)| code)
        }
        _ => u8::try_from(letter).ok(),
    };
    text.text.chars().map(|letter| code(letter).unwrap_or(b'?')).collect()
}
