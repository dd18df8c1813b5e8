//! Helpers that the test modules share.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::{Command, Output};

use fastrand::Rng;
use feyngrc::{Generator, Graph, Model, Process, ProcessFile};

use crate::naive::theory::{Theory, names};

/// The statements that ask for all connected graphs.
pub const ALL: &str = "Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;";

/// The number of seeded cases, times `FEYNGRC_EFFORT` for a longer hunt.
pub fn cases(usual: u64) -> u64 {
    usual * std::env::var("FEYNGRC_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// The process that a process file's block with these statements makes.
pub fn block(model: &Model, statements: &str) -> feyngrc::Result<Process> {
    Ok(ProcessFile::parse(
        "test.prc",
        &format!("Process; {statements} Pend;"),
        Some(model.clone()),
    )?
    .processes
    .remove(0))
}

/// All connected graphs of a reaction in a built-in model.
pub fn process(model: &str, reaction: &str, loops: u32) -> Process {
    let mut process = Process::parse(&Model::load(model).unwrap(), reaction).unwrap();
    process.set_loops(loops).unwrap();
    process
}

pub fn count(process: &Process) -> u64 {
    Generator::new(process).unwrap().count().unwrap()
}

pub fn collect<T>(process: &Process, mut view: impl FnMut(&Graph) -> T) -> Vec<T> {
    let mut found = Vec::new();
    let visit = |graph: &Graph| {
        found.push(view(graph));
        ControlFlow::Continue(())
    };
    Generator::with_threads(process, 1).unwrap().for_each(visit).unwrap();
    found
}

/// A random model and reaction whose (external legs − 2 + 2 × loops) is at most `weight`.
pub struct Case {
    pub theory: Theory,
    pub model: Model,
    pub initial: Vec<usize>,
    pub outgoing: Vec<usize>,
    pub loops: u32,
}

impl Case {
    pub fn random(rng: &mut Rng, weight: usize, most_fermions: usize) -> Self {
        let theory = Theory::random(rng, most_fermions);
        let (initial, outgoing) = theory.random_externals(rng, 5.min(weight + 2));
        let most_loops = (weight + 2 - initial.len() - outgoing.len()) as u32 / 2;
        let loops = if rng.u8(..3) > 0 { most_loops } else { rng.u32(..=most_loops) };
        Self {
            model: Model::parse("random.mdl", &theory.mdl()).unwrap(),
            theory,
            initial,
            outgoing,
            loops,
        }
    }

    pub fn statements(&self) -> String {
        format!(
            "Initial={{{}}}; Final={{{}}}; Loop={};",
            names(&self.initial),
            names(&self.outgoing),
            self.loops
        )
    }

    pub fn incoming(&self) -> Vec<usize> {
        self.initial
            .iter()
            .copied()
            .chain(self.outgoing.iter().map(|&particle| self.theory.anti(particle)))
            .collect()
    }
}

pub fn yes_no(yes: bool) -> &'static str {
    if yes { "Yes" } else { "No" }
}

/// A temporary folder to run the binaries in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Writes a UFO folder from a short description. A particle is `name/antiname:spin`. A vertex
    /// is its name, its outgoing particles and its Lorentz structures, and has the order G=1.
    pub fn write_ufo(&self, folder: &str, particles: &str, vertices: &[(&str, &str, &[&str])]) {
        let (mut fields, mut rules, mut structures) = (String::new(), String::new(), String::new());
        for particle in particles.split(' ') {
            let [name, anti, spin] = particle.split(['/', ':']).collect::<Vec<_>>()[..] else {
                panic!()
            };
            fields += &format!(
                "{name} = Particle(name='{name}', antiname='{anti}', spin={spin})\n{anti} = {name}.anti()\n"
            );
        }
        for (name, legs, lorentz) in vertices {
            let (mut listed, mut couplings) = (String::new(), String::new());
            for (index, structure) in lorentz.iter().enumerate() {
                structures +=
                    &format!("{name}_{index} = Lorentz(name='L', structure='{structure}')\n");
                listed += &format!("L.{name}_{index},");
                couplings += &format!("(0,{index}):C.G,");
            }
            let legs = legs.replace(' ', ", ");
            rules += &format!(
                "{name} = Vertex(name='{name}', particles=[{legs}], lorentz=[{listed}], couplings={{{couplings}}})\n"
            );
        }
        self.write(&format!("{folder}/particles.py"), fields);
        self.write(&format!("{folder}/vertices.py"), rules);
        self.write(&format!("{folder}/lorentz.py"), structures);
        self.write(&format!("{folder}/couplings.py"), "G = Coupling(name='G', order={'G':1})\n");
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// A command line that begins with `grc` or `grcdraw`. Double quotes keep words together.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split('"').enumerate().flat_map(|(index, part)| {
            if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let program = if words.next() == Some("grc") {
            env!("CARGO_BIN_EXE_grc")
        } else {
            env!("CARGO_BIN_EXE_grcdraw")
        };
        let mut command = Command::new(program);
        command.args(words).current_dir(self.0.path());
        command
    }

    pub fn output(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The standard output of a command that must succeed.
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// The standard error of a command that must succeed.
    pub fn remarks(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(output.status.success(), "{line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    /// Checks that a command fails with this status, and says all of these things.
    pub fn fails(&self, line: &str, status: i32, phrases: &[&str]) {
        let output = self.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}: {message}");
        assert!(
            phrases.iter().all(|phrase| message.contains(phrase)),
            "{line}: expected {phrases:?} in {message}"
        );
    }
}
