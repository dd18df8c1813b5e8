//! Scenes to bytes.

mod pdf;
mod postscript;
pub(super) mod svg;
mod tikz;

use std::fmt;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::label::SYMBOLS;
use super::phrase::Phrase;
use super::picture::Picture;
use super::scene::{Font, Scene, Text};
use super::sheet::{sheet, stacked};
use crate::error::{Error, Result};

/// The pictures of one file.
pub(super) struct Document<'a> {
    /// That of the input.
    pub name: &'a str,
    /// Each with its title.
    pub processes: &'a [(Phrase, Vec<Picture>)],
    pub columns: usize,
    /// Whether each page has the title of its process. A document of TeX or HTML always has those.
    pub has_headings: bool,
}

impl Document<'_> {
    /// The extension `tikz` stands for the pictures without a LaTeX document round them.
    pub fn bytes(&self, extension: &str, pool: &ThreadPool) -> Result<Vec<u8>> {
        let most = self.processes.iter().map(|(_, pictures)| pictures.len()).max().unwrap_or(1);
        let sheets = |on_page: usize| -> Vec<Scene> {
            let pages = self.processes.iter().flat_map(|(title, pictures)| {
                pictures.chunks(on_page).map(move |own| (title, own))
            });
            let each = Vec::from_iter(pages).into_par_iter();
            each.map(|(title, own)| {
                sheet(self.has_headings.then_some(title), own, self.columns.min(most))
            })
            .collect()
        };
        pool.install(|| {
            Ok(match extension {
                "tex" => tikz::document(self.processes, self.columns).into(),
                "tikz" => tikz::fragment(self.processes).into(),
                "html" => svg::html(self.name, self.processes, self.columns).into(),
                "pdf" => pdf::document(&sheets(self.columns.pow(2)))
                    .map_err(|cause| Error::writing("a PDF", &cause))?,
                "ps" => postscript::document(&sheets(self.columns.pow(2))).into(),
                _ => svg::element(&stacked(sheets(most))).into(),
            })
        })
    }
}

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
