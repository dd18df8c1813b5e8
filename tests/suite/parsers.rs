//! Every reader on seeded mutations of good files: an error or a result, but never a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use feyngrc::draw::Export;
use feyngrc::{
    ControlFile, Destination, Error, ErrorKind, Generator, Job, Model, ModelOptions, Process,
    ProcessFile, Style,
};

use crate::cards;
use crate::common::{Folder, cases, process};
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

pub fn mutated(text: &str, rng: &mut Rng) -> String {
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
pub fn survives(count: u64, mut read: impl FnMut(&mut Rng) -> Result<(), Error>) {
    let (mut failures, mut panics) = (0, Vec::new());
    for seed in 0..cases(count) {
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&mut Rng::with_seed(seed))));
        panics.extend(outcome.is_err().then_some(seed));
        if let Ok(Err(error)) = outcome {
            assert!(
                error.kind() == ErrorKind::Input && error.report().starts_with("error: "),
                "seed {seed}: {error}"
            );
            failures += 1;
        }
    }
    assert!(panics.is_empty(), "these seeds panic: {panics:?}");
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

#[test]
fn cards_formulas_and_counter_terms() {
    let folder = cards::folder();
    let files = Vec::from_iter(cards::FILES.into_iter().chain([("card.dat", cards::CARD); 3]));
    let mut options = ModelOptions::default();
    options.restriction = Some(folder.path("toy/card.dat"));
    (options.rules, options.counter_terms) = (Some(true), "both".parse().ok());
    folder.write("toy/card.dat", cards::CARD);
    survives(1500, |rng| {
        let (name, text) = rng.choice(&files).unwrap();
        folder.write(&format!("toy/{name}"), mutated(text, rng));
        let model = Model::load_with(folder.path("toy"), &options);
        folder.write(&format!("toy/{name}"), text);
        use_model(&model?)
    });
}

#[test]
fn selections_and_groups() {
    let conditions = "Channel[{1,3},j]>=1; Lines[e-,A]!=1..2; OwnLegVertices[1,2]=1; Vertices[3]<=4; VertexSum[QED]=2";
    survives(1500, |rng| {
        let mut texts = [conditions, "j = e- e+ A", "j j -> j j"].map(str::to_owned);
        let chosen = rng.usize(..3);
        texts[chosen] = mutated(&texts[chosen], rng);
        let model = Model::load_with("qed", ModelOptions::default().define(&texts[1])?)?;
        let mut job = Job::new(Process::parse_all(&model, &texts[2])?);
        job.processes.truncate(if job.processes[0].to_string().len() < 60 { 9 } else { 0 });
        for process in &mut job.processes {
            process.set_loops(0)?.select(&texts[0])?;
        }
        job.threads = 1;
        job.drop_empty_subprocesses()
    });
}

#[test]
fn styles() {
    let folder = Folder::new();
    let texts = [
        include_str!("../../src/format/style/built_in/text.sty"),
        include_str!("../../src/format/style/built_in/mathematica.sty"),
        include_str!("../../src/format/style/built_in/form-routed.sty"),
    ];
    let mut job = Job::new(vec![process("qed", "e- A -> e- A", 1)]);
    (job.output, job.threads) = (Some(Destination::File(folder.path("a"))), 1);
    survives(1000, |rng| {
        job.style = Some(Style::parse("s", &mutated(rng.choice(texts).unwrap(), rng))?);
        job.run(|_| {}).map(drop)
    });
}

#[test]
fn control_files() {
    let folder = Folder::new();
    folder.write("qed", "[e, E, -; w=2] [A, A, +; w=-1] [E, e, A; g=1]");
    let statements = "config = noinfo, nolist; in = e[k], A[l]; out = e[m], A[n]; loops = 0 to 1; loop_momentum = r;
        options = onshell; partition = 3^(2+); true = iprop[e, 0, 4]; false = elink[-1, -3, incl, 1, 1];
        true = plink[-1, -2]; true = psum[w, -9, 9]; index_offset = 7;";
    survives(2000, |rng| {
        folder.write(
            "c",
            format!("model = '{}';\n{}", folder.path("qed").display(), mutated(statements, rng)),
        );
        ControlFile::read(folder.path("c"))?.job()?.check()
    });
}

#[test]
fn jsonl_files() {
    let folder = Folder::new();
    let text = folder.run(r#"grc --model qed --process "e- -> e-" --loops 1 --format jsonl -o -"#);
    survives(1000, |rng| {
        folder.write("a.jsonl", mutated(&text, rng));
        Export::new(folder.path("a.jsonl"), folder.path("a.svg"))
            .run()?
            .warnings
            .pop()
            .map_or(Ok(()), Err)
    });
}
