//! Particle names as they are printed: with Greek letters, bars and indices.

use super::point::{Point, point};
use super::scene::{Font, Scene, Segment, Text};

/// Each letter's name, the letter, and its code in the Symbol font.
#[rustfmt::skip]
pub(super) const SYMBOLS: [(&str, char, u8); 36] = [
    ("alpha", 'α', b'a'), ("beta", 'β', b'b'), ("gamma", 'γ', b'g'), ("delta", 'δ', b'd'), ("epsilon", 'ε', b'e'),
    ("zeta", 'ζ', b'z'), ("eta", 'η', b'h'), ("theta", 'θ', b'q'), ("iota", 'ι', b'i'), ("kappa", 'κ', b'k'),
    ("lambda", 'λ', b'l'), ("mu", 'μ', b'm'), ("nu", 'ν', b'n'), ("xi", 'ξ', b'x'), ("pi", 'π', b'p'),
    ("rho", 'ρ', b'r'), ("sigma", 'σ', b's'), ("tau", 'τ', b't'), ("upsilon", 'υ', b'u'), ("phi", 'φ', b'f'),
    ("chi", 'χ', b'c'), ("psi", 'ψ', b'y'), ("omega", 'ω', b'w'), ("Gamma", 'Γ', b'G'), ("Delta", 'Δ', b'D'),
    ("Theta", 'Θ', b'Q'), ("Lambda", 'Λ', b'L'), ("Xi", 'Ξ', b'X'), ("Pi", 'Π', b'P'), ("Sigma", 'Σ', b'S'),
    ("Phi", 'Φ', b'F'), ("Psi", 'Ψ', b'Y'), ("Omega", 'Ω', b'W'),
    ("-", '−', b'-'), ("times", '×', 0xb4), ("to", '→', 0xae),
];
const GREEK_LETTERS: usize = 33;
const INDEX_SIZE: f64 = 0.7;
const MOST_LETTERS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Label {
    pub base: String,
    pub bar: bool,
    pub lower: String,
    pub upper: String,
    pub upright: bool,
}

/// A Greek letter's name at the start of a word, and the rest of the word.
fn greek_start(word: &str) -> Option<(char, &str)> {
    SYMBOLS[..GREEK_LETTERS]
        .iter()
        .find_map(|&(name, letter, _)| Some((letter, word.strip_prefix(name)?)))
}

impl Label {
    /// Upright text, as it is.
    pub fn plain(text: &str) -> Self {
        Self { base: text.replace(char::is_control, " "), upright: true, ..Self::default() }
    }

    /// Reads the customs of short names: `~nue`, `u-bar`, `W+`, `chi3`. Any other name stays as it is.
    pub fn of_name(name: &str) -> Self {
        let mut label = Self {
            upright: false,
            ..Self::plain(&name.chars().take(MOST_LETTERS).collect::<String>())
        };
        if name.len() > MOST_LETTERS
            || !name.chars().all(|letter| letter.is_alphanumeric() || "+-~".contains(letter))
        {
            return label;
        }
        let unbarred = name
            .strip_prefix('~')
            .or_else(|| ["~", "-bar", "bar"].iter().find_map(|mark| name.strip_suffix(mark)));
        let signed =
            unbarred.filter(|rest| !rest.is_empty()).inspect(|_| label.bar = true).unwrap_or(name);
        let stem = Some(signed.trim_end_matches(['+', '-']))
            .filter(|stem| !stem.is_empty())
            .unwrap_or(signed);
        label.upper = signed[stem.len()..].replace('-', "−");
        label.base = stem.to_owned();
        if let Some((letter, rest)) = greek_start(stem) {
            let rest = rest.trim_start_matches('-');
            let index = match greek_start(rest) {
                Some((index, "")) => Some(index.to_string()),
                _ => (rest.len() < 2 || rest.bytes().all(|byte| byte.is_ascii_digit()))
                    .then(|| rest.to_owned()),
            };
            if let Some(index) = index {
                (label.base, label.lower) = (letter.to_string(), index);
            }
        }
        label
    }

    /// The name of a momentum or a mass, whose last digits are its index.
    pub fn of_symbol(name: &str) -> Self {
        let name: String = name.chars().take(MOST_LETTERS).collect();
        let base = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if base.is_empty() {
            return Self::plain(&name);
        }
        Self { lower: name[base.len()..].to_owned(), upright: false, ..Self::plain(base) }
    }

    /// A ghost such as `cZ` has the boson that it belongs to as its index.
    pub fn of_ghost(name: &str) -> Self {
        let label = Self::of_name(name);
        match label
            .base
            .strip_prefix('c')
            .or(label.base.strip_prefix("gh"))
            .filter(|boson| (1..=2).contains(&boson.len()))
        {
            Some(boson)
                if label.lower.is_empty()
                    && boson.bytes().all(|byte| byte.is_ascii_alphabetic()) =>
            {
                Self { base: "c".to_owned(), lower: boson.to_owned(), ..label }
            }
            _ => label,
        }
    }

    /// Reads simple TeX such as `\bar{\nu}_e`. `None` if it has anything else, or nothing special.
    pub fn of_tex(tex: &str) -> Option<Self> {
        let (mut label, mut part) = (Self::default(), 0);
        let mut rest = Some(tex)
            .filter(|tex| tex.contains(['\\', '^', '_']) && tex.len() < 4 * MOST_LETTERS)?;
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            let letter = match first {
                '\\' => {
                    let (command, after) = rest.split_at(
                        rest.find(|letter: char| !letter.is_ascii_alphabetic())
                            .unwrap_or(rest.len()),
                    );
                    rest = after;
                    label.bar |= ["bar", "overline"].contains(&command);
                    let is_markup = ["bar", "overline", "text", "mathrm", "rm"].contains(&command);
                    if is_markup {
                        None
                    } else {
                        Some(greek_start(command).filter(|(_, rest)| rest.is_empty())?.0)
                    }
                }
                '_' | '^' => {
                    part = if first == '_' { 1 } else { 2 };
                    None
                }
                '{' | '}' | '$' | ' ' => None,
                '-' => Some('−'),
                other => Some(other).filter(|other| !other.is_control()),
            };
            [&mut label.base, &mut label.lower, &mut label.upper][part].extend(letter);
        }
        Some(label).filter(|label| !label.base.is_empty())
    }

    pub fn width(&self, size: f64) -> f64 {
        let index = width(&self.lower).max(width(&self.upper));
        size * (width(&self.base) + INDEX_SIZE * index + if self.upright { 0.0 } else { 0.06 })
    }

    /// In Unicode, as far as that has indices.
    pub fn text(&self) -> String {
        let raised = |letter: char| {
            "+−0123456789"
                .chars()
                .zip("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹".chars())
                .find(|pair| pair.0 == letter)
                .map_or(letter, |pair| pair.1)
        };
        format!(
            "{}{}{}{}",
            self.base,
            if self.bar { "\u{304}" } else { "" },
            self.lower,
            self.upper.chars().map(raised).collect::<String>()
        )
    }

    /// From the left end of its baseline.
    pub fn draw(&self, scene: &mut Scene, start: Point, size: f64) {
        let after = start + point(size * (width(&self.base) + 0.04), 0.0);
        self.write(scene, &self.base, start, size);
        self.write(scene, &self.lower, after + point(0.0, 0.2 * size), INDEX_SIZE * size);
        self.write(scene, &self.upper, after + point(0.04 * size, -0.4 * size), INDEX_SIZE * size);
        if self.bar {
            let is_tall = self
                .base
                .chars()
                .any(|letter| !letter.is_lowercase() || "bdfhikltβδζθλξφψ".contains(letter));
            let rise = point(0.08 * size, -size * if is_tall { 0.8 } else { 0.6 });
            scene.stroke(
                0.05 * size,
                vec![
                    Segment::Move(start + rise),
                    Segment::Line(after + rise - point(0.08 * size, 0.0)),
                ],
            );
        }
    }

    fn write(&self, scene: &mut Scene, text: &str, mut at: Point, size: f64) {
        let font = |letter: &char| match letter {
            _ if SYMBOLS.iter().any(|(_, symbol, _)| symbol == letter) => Font::Symbol,
            _ if self.upright || text.chars().all(|letter| !letter.is_alphabetic()) => Font::Roman,
            _ => Font::Italic,
        };
        for run in text.chars().collect::<Vec<_>>().chunk_by(|a, b| font(a) == font(b)) {
            let text: String = run.iter().collect();
            let advance = size * width(&text);
            scene.texts.push(Text { at, size, font: font(&run[0]), text });
            at.x += advance;
        }
    }
}

/// The width in Times, nearly, for a font size of 1.
fn width(text: &str) -> f64 {
    let of = |letter: char| match letter {
        ' ' | '.' | ',' => 0.25,
        'i' | 'j' | 'l' | 't' | 'f' | ':' | '/' | ';' => 0.28,
        'r' | 'I' | '(' | ')' | '-' | 's' => 0.36,
        'c' | 'e' | 'z' | 'a' | 'γ' | 'τ' => 0.45,
        'm' | 'w' => 0.72,
        'M' | 'W' | '%' => 0.88,
        '→' => 1.1,
        'Z' | '+' | '−' | '=' | '×' | 'μ' | 'χ' => 0.58,
        _ if letter.is_uppercase() || letter == '&' => 0.7,
        _ => 0.5,
    };
    text.chars().map(of).sum()
}

#[cfg(test)]
mod tests {
    use super::Label;

    fn parts(label: Label) -> String {
        format!("{}|{}|{}|{}", label.base, label.lower, label.upper, label.bar)
    }

    #[test]
    fn reads_short_names_and_leaves_others_alone() {
        assert_eq!(parts(Label::of_name("~numu")), "ν|μ||true");
        assert_eq!(parts(Label::of_name("tau-")), "τ||−|false");
        assert_eq!(parts(Label::of_name("muon")), "muon|||false");
        assert_eq!(parts(Label::of_name("a_<b>&")), "a_<b>&|||false");
        assert_eq!(Label::of_tex(r"\bar{\nu}_{e}").map(parts).as_deref(), Some("ν|e||true"));
        assert_eq!(Label::of_tex(r"\input{x}"), None);
    }
}
