//! Every reader on seeded mutations of good files: an error or a result, but never a panic.

use fastrand::Rng;
use feyngrc::{Error, ErrorKind, Generator, Model, Process, ProcessFile};

use crate::common::cases;
use crate::grf_reader::{LATER_DIALECT, graphs};
use crate::inputs::{MODEL, PROCESS, QGRAF};
use crate::ufo::{FILES, ufo_folder};

const TOKENS: [&str; 24] = [
    ";",
    "=",
    "<=",
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ",",
    "\"",
    "'",
    "%",
    "#",
    "\n",
    "\\",
    "-",
    "0",
    "255",
    "99999999999999999999",
    "é",
    "→",
    "\0",
    "...",
];

fn mutated(text: &str, rng: &mut Rng) -> String {
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=letters.len());
        let end = (start + rng.choice([0, 0, 1, 1, 5, 40]).unwrap()).min(letters.len());
        let new: Vec<char> = match rng.u8(..3) {
            0 => Vec::new(),
            1 => rng.choice(TOKENS).unwrap().chars().collect(),
            _ => text.chars().skip(rng.usize(..text.len())).take(rng.usize(..40)).collect(),
        };
        letters.splice(start..end, new);
    }
    letters.into_iter().collect()
}

/// Some mutations must be harmless, and some must be caught.
fn survives(count: u64, mut read: impl FnMut(&mut Rng) -> Result<(), Error>) {
    let mut failures = 0;
    for seed in 0..cases(count) {
        if let Err(error) = read(&mut Rng::with_seed(seed)) {
            assert!(
                error.kind() == ErrorKind::Input && error.report().starts_with("error: "),
                "seed {seed}: {error}"
            );
            failures += 1;
        }
    }
    assert!(0 < failures && failures < cases(count));
}

fn use_model(model: &Model) -> Result<(), Error> {
    Generator::with_threads(Process::parse(model, "->")?.set_loops(2)?, 1)?.count().map(drop)
}

#[test]
fn model_files() {
    for text in [MODEL, QGRAF] {
        survives(3000, |rng| use_model(&Model::parse("m", &mutated(text, rng))?));
    }
}

#[test]
fn process_files_and_reactions() {
    let model = Model::parse("toy", MODEL).unwrap();
    let text = PROCESS.replace(
        "selfe=Yes;",
        "Filter={nosnail}; Lines[A, x]<=2; FermionLoops>=1; Exclude=s; Symmetrize=Final; Y=0;",
    );
    survives(5000, |rng| {
        ProcessFile::parse("p", &mutated(&text, rng), Some(model.clone()))
            .map(|file| drop(file.processes[0].options()))
    });
    survives(2000, |rng| Process::parse(&model, &mutated("e- e+ --> A A", rng)).map(drop));
}

#[test]
fn ufo_files() {
    let folder = ufo_folder();
    survives(2000, |rng| {
        let (name, text) = rng.choice(FILES).unwrap();
        folder.write(name, mutated(text, rng));
        let model = Model::load(folder.path(""));
        folder.write(name, text);
        use_model(&model?)
    });
}

#[test]
fn graph_files() {
    survives(5000, |rng| graphs(mutated(LATER_DIALECT, rng).as_bytes()).map(drop));
}
