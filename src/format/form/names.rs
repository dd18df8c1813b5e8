//! Names as FORM can take them: the one table of those that our files use, and the ways round it.
//!
//! Three kinds of names meet in a file. Those of the [families](FamilyNames) stay as they are wherever
//! possible, since reduction tables have them. A [model's](ModelNames) particles and vertices, in a file
//! of graphs, are changed until they are distinct. The model's parameters, in an amplitude, go in brackets.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::grf::UNASSIGNED;
use crate::format::text::on_one_line;
use crate::limits;
use crate::model::{Model, Vertex};

/// The files that have a use of their own for a name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// A function in every file of graphs.
    GraphFunction,
    /// A symbol in every file of graphs.
    GraphSymbol,
    /// The vector that stands for a zero momentum, since a vector wildcard does not match the number 0.
    ZeroVector,
    /// A name in the built-in styles.
    Style,
    /// A function in every file with integrals.
    IntegralFunction,
    /// The symbol for an integral that vanishes.
    Scaleless,
    /// A name in the library of amplitudes, besides those with its [prefixes](AMPLITUDE_PREFIXES).
    Amplitude,
}

pub(crate) const ZERO_VECTOR: &str = "p0";
pub(crate) const SCALELESS: &str = "scaleless";

#[rustfmt::skip]
const RESERVED: [(Use, &[&str]); 7] = [
    (Use::GraphFunction, &[
        "topology", "multiplicity", "incoming", "outgoing", "vertex", "leg", "prop", "fchain", "floop",
    ]),
    (Use::GraphSymbol, &[UNASSIGNED, "blob"]),
    (Use::ZeroVector, &[ZERO_VECTOR]),
    (Use::Style, &["diagram", "diagrams"]),
    (Use::IntegralFunction, &["family", "crossing", "shift", "den"]),
    (Use::Scaleless, &[SCALELESS]),
    (Use::Amplitude, &[
        "D", "N", "NA", "TF", "CF", "CA", "d33RR", "d44RR", "d44RA", "d44AA", "g5", "chain", "trace",
        "color", "counterterm", "Identity", "T", "Tr", "Epsilon", "EpsilonBar", "K6", "K6Bar", "cut",
        "delta", "result", "total", "formfactor", "spinsum", "colorsum", "abbreviation",
    ]),
];

const AMPLITUDE_PREFIXES: [&str; 3] = ["fg", "lor", "spin"];

/// The names that have one of these uses.
pub(crate) fn reserved(uses: &[Use]) -> impl Iterator<Item = &'static str> + '_ {
    let rows = RESERVED.into_iter().filter(|(usage, _)| uses.contains(usage));
    rows.flat_map(|(_, names)| names.iter().copied())
}

pub(super) fn is_reserved_in_amplitudes(name: &str) -> bool {
    reserved(&[Use::IntegralFunction, Use::Scaleless, Use::Amplitude]).any(|own| own == name)
        || AMPLITUDE_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a name is these letters with some digits, as `P1G2` is for `PG`.
pub(crate) fn is_numbered(name: &str, letters: &str) -> bool {
    name.len() > letters.len()
        && name.chars().filter(|letter| !letter.is_ascii_digit()).eq(letters.chars())
}

/// A user's text as part of a comment. FORM's preprocessor acts on backquotes, and its folds on `#`.
pub(super) fn comment(text: &str) -> String {
    on_one_line(text, &['`', '#', '\\'])
}

/// The names of a model's particles, couplings and vertices in a file of graphs.
pub(crate) struct ModelNames {
    pub particles: Vec<String>,
    pub couplings: Vec<String>,
    vertices: FxHashMap<String, String>,
    /// Each symbol, with the name that it stands for.
    pub symbols: Vec<(String, String)>,
}

/// A name with letters and digits alone, which is none of the momenta or the graphs' expressions.
fn alphanumeric(name: &str) -> String {
    let mut legal = String::new();
    for (index, letter) in name.char_indices() {
        let joins_words = name[index + letter.len_utf8()..].starts_with(char::is_alphanumeric);
        match letter {
            '+' if !joins_words => legal += "plus",
            '-' if !joins_words => legal += "minus",
            '~' => legal += "bar",
            _ if letter.is_ascii_alphanumeric() => legal.push(letter),
            _ => {}
        }
    }
    legal.truncate(limits::NAME_BYTES);
    let is_usable = legal.starts_with(|first: char| first.is_ascii_alphabetic())
        && !["p", "k", "PG"].iter().any(|letters| is_numbered(&legal, letters));
    if is_usable { legal } else { format!("x{legal}") }
}

impl ModelNames {
    /// `others` are the names that this file has a further use for.
    pub fn new(model: &Model, others: &[String]) -> Self {
        let own = reserved(&[Use::GraphFunction, Use::GraphSymbol]).map(str::to_owned);
        let mut taken: FxHashSet<String> = own.chain(others.iter().cloned()).collect();
        let mut symbols = Vec::new();
        let mut clashes = 1;
        let mut declare = |name: &str| {
            let mut symbol = alphanumeric(name);
            while !taken.insert(symbol.clone()) {
                clashes += 1;
                symbol = format!("{}x{clashes}", alphanumeric(name));
            }
            symbols.push((symbol.clone(), name.to_owned()));
            symbol
        };
        let particles: Vec<String> =
            model.particles().iter().map(|particle| declare(particle.name())).collect();
        let couplings = model.couplings().iter().map(|name| declare(name)).collect();
        // The counter term of a propagator has its particle's name.
        let names = model.particles().iter().map(|particle| particle.name().to_owned());
        let mut vertices: FxHashMap<String, String> =
            names.zip(particles.iter().cloned()).collect();
        for vertex in model.vertices() {
            vertices.entry(vertex.name.clone()).or_insert_with(|| declare(&vertex.name));
        }
        Self { particles, couplings, vertices, symbols }
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().map(|(symbol, _)| symbol.as_str())
    }

    pub fn of_vertex(&self, vertex: &Vertex) -> &str {
        if vertex.blob { "blob" } else { &self.vertices[&vertex.name] }
    }
}

/// The names of the momenta, the families and the invariants.
pub(crate) struct FamilyNames {
    pub vectors: Vec<String>,
    pub(super) symbols: Vec<String>,
    /// The names that must stand in square brackets.
    bracketed: Vec<String>,
    /// A checksum of all that the rules of `families.h` depend on.
    pub fingerprint: String,
}

impl FamilyNames {
    /// The names in a file whose graphs have at most this many loops.
    pub fn new(families: &Families, loops: usize) -> Self {
        let vectors = families.momenta(loops);
        let invariants = families.kinematics.invariants.iter().map(|(name, _)| name.clone());
        let symbols = Vec::from_iter(families.names().map(str::to_owned).chain(invariants));
        let needs_brackets = |name: &&String| {
            let mut rows = RESERVED.iter().filter(|(usage, _)| *usage != Use::Amplitude);
            name.contains('_')
                || is_numbered(name, "PG")
                || rows.any(|(_, names)| names.contains(&name.as_str()))
        };
        let mut names = Self {
            bracketed: vectors.iter().chain(&symbols).filter(needs_brackets).cloned().collect(),
            vectors: Vec::new(),
            symbols: Vec::new(),
            fingerprint: super::integrals::fingerprint(families),
        };
        names.vectors = vectors.into_iter().map(|name| names.legal(name)).collect();
        names.symbols = symbols.into_iter().map(|name| names.legal(name)).collect();
        names
    }

    /// Refuses a family with the name of a loop momentum. Kira keeps the two apart, and FORM does
    /// not.
    pub fn check(families: &Families) -> Result<()> {
        let momenta = families.momenta(0);
        match families.names().find(|name| momenta.iter().any(|momentum| momentum == name)) {
            Some(name) => Err(Error::input(format!(
                "FORM cannot tell the family `{name}` from the loop momentum of that name"
            ))),
            None => Ok(()),
        }
    }

    /// What no particle, coupling or vertex may be called in a file with these families.
    pub fn reserved(&self) -> Vec<String> {
        let own = reserved(&[Use::IntegralFunction, Use::Scaleless]).map(str::to_owned);
        own.chain(self.vectors.iter().chain(&self.symbols).cloned()).collect()
    }

    /// Puts brackets round the names that need them, in a text whose words are all names of the families.
    pub fn legal(&self, text: String) -> String {
        if self.bracketed.is_empty() {
            return text;
        }
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let mut legal = String::new();
        for word in text.as_bytes().chunk_by(|one, other| is_in_word(one) && is_in_word(other)) {
            let word = String::from_utf8_lossy(word);
            if self.bracketed.iter().any(|name| *name == word) {
                legal.extend(["[", &word, "]"]);
            } else {
                legal += &word;
            }
        }
        legal
    }
}

/// Whether the model has a name that these families have for a symbol.
pub(crate) fn shares_name_with_families(model: &Model, families: &Families) -> bool {
    let theirs = FamilyNames::new(families, 0).symbols;
    ModelNames::new(model, &[]).all().any(|own| theirs.iter().any(|name| name == own))
}

/// A parameter of the model in an amplitude. In square brackets any name is legal, and one that
/// `is_taken` there ends in `~`.
pub(super) fn parameter_name(name: &str, is_taken: bool) -> String {
    let is_taken = is_taken || is_reserved_in_amplitudes(name);
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric());
    if is_plain && !is_taken {
        return name.to_owned();
    }
    let mut escaped = String::new();
    for letter in name.chars() {
        if letter.is_ascii_alphanumeric() || letter == '_' {
            escaped.push(letter);
        } else {
            escaped += &format!(".{:x}.", u32::from(letter));
        }
    }
    format!("[{escaped}{}]", if is_taken { "~" } else { "" })
}
