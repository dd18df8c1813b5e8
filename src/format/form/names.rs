//! A model's names as FORM can take them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grf::UNASSIGNED;
use crate::limits;
use crate::model::{Model, Vertex};

pub(super) const FUNCTIONS: [&str; 9] = [
    "topology",
    "multiplicity",
    "incoming",
    "outgoing",
    "vertex",
    "leg",
    "prop",
    "fchain",
    "floop",
];

/// What format 2 writes for a zero momentum, since a vector wildcard does not match the number 0.
pub(super) const ZERO_VECTOR: &str = "p0";

/// Those of the built-in styles.
pub(super) const STYLE_NAMES: [&str; 2] = ["diagram", "diagrams"];

/// The model's names, made legal and distinct.
pub(super) struct Symbols {
    pub particles: Vec<String>,
    pub couplings: Vec<String>,
    vertices: FxHashMap<String, String>,
    /// Each symbol, with the name that it stands for.
    pub symbols: Vec<(String, String)>,
}

/// Whether a name is these letters with some digits.
pub(super) fn is_numbered(name: &str, letters: &str) -> bool {
    name.len() > letters.len()
        && name.chars().filter(|letter| !letter.is_ascii_digit()).eq(letters.chars())
}

/// Whether a name is like `p1`, `k1` or `P1G1`, which the file needs for itself.
fn is_reserved(name: &str) -> bool {
    ["p", "k", "PG"].iter().any(|letters| is_numbered(name, letters))
}

fn legal(name: &str) -> String {
    let mut legal = String::new();
    for (index, letter) in name.char_indices() {
        let joins_words =
            name[index + letter.len_utf8()..].starts_with(|next: char| next.is_alphanumeric());
        match letter {
            '+' if !joins_words => legal += "plus",
            '-' if !joins_words => legal += "minus",
            '~' => legal += "bar",
            _ => legal.extend(Some(letter).filter(char::is_ascii_alphanumeric)),
        }
    }
    legal.truncate(limits::NAME_BYTES);
    let is_usable =
        legal.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_reserved(&legal);
    if is_usable { legal } else { format!("x{legal}") }
}

impl Symbols {
    pub fn new(model: &Model, reserved: &[String]) -> Self {
        let mut taken: FxHashSet<String> =
            FUNCTIONS.into_iter().chain([UNASSIGNED, "blob"]).map(str::to_owned).collect();
        taken.extend(reserved.iter().cloned());
        let (mut symbols, mut clashes) = (Vec::new(), 1);
        let mut declare = |name: &str| {
            let mut symbol = legal(name);
            while !taken.insert(symbol.clone()) {
                clashes += 1;
                symbol = format!("{}x{clashes}", legal(name));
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
