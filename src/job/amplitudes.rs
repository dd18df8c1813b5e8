//! Writes the folder in which FORM works out a process's amplitude.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::output::{Mark, check_split, measure};
use super::progress::Event;
use super::survey::Survey;
use crate::amplitude::{AmplitudeOptions, Program};
use crate::diagram::Graph;
use crate::engine::{Generator, default_threads};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format;
use crate::process::{Bound, Process};

const RECORD_FILE: &str = "feyngrc.json";
/// What FORM and `make` leave, which would pass for the results of new files.
const RESULTS: [&str; 4] = ["result.h", "integrals.txt", "jobs.yaml", "sum.log"];

/// Writes folders that are complete in themselves: `form run.frm` in one gives the amplitude.
///
/// ```
/// use feyngrc::amplitudes::{Amplitudes, Projector};
/// use feyngrc::{Model, Process, Switch};
///
/// let mut process = Process::parse(&Model::load("qed")?, "A -> A")?;
/// process.set_loops(1)?.set(Switch::Opi, true).set_legs(&["s", "s"])?;
/// let (mut amplitudes, folder) = (Amplitudes::new(vec![process]), tempfile::tempdir()?);
/// amplitudes.options.projector = Some(Projector::Transverse);
/// assert_eq!(amplitudes.write(folder.path(), |_| {})?[0].written, 1);
/// assert!(folder.path().join("run.frm").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Amplitudes {
    /// A UFO must have been loaded with its rules. Several processes get a folder each, within the one.
    pub processes: Vec<Process>,
    /// What is made of each amplitude.
    pub options: AmplitudeOptions,
    /// Families to use in place of new ones.
    pub families: Option<Families>,
    /// Whether legs with equal squared momenta may be permuted.
    pub crossings: bool,
    /// Makes pieces of so many graphs, which run side by side.
    pub split: Option<u64>,
    /// Whether files that a user wrote or edited may be replaced.
    pub overwrite: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

/// What the folder of one process has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The graphs of the process.
    pub graphs: u64,
    /// Those that have a scale and a colour factor.
    pub written: u64,
    /// The pieces that they are in.
    pub pieces: usize,
}

/// New files, which wait beside the folder's own until all are complete.
struct Draft {
    folder: tempfile::TempDir,
    names: Vec<String>,
}

impl Draft {
    fn create(&mut self, name: String) -> io::Result<BufWriter<File>> {
        let path = self.folder.path().join(&name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        self.names.push(name);
        File::create(path).map(BufWriter::new)
    }

    fn add(&mut self, name: String, text: &str) -> io::Result<()> {
        self.create(name)
            .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.flush()))
    }
}

fn results_beside(program: PathBuf) -> impl Iterator<Item = PathBuf> {
    RESULTS.map(|name| program.with_file_name(name)).into_iter().filter(|path| path.exists())
}

fn fingerprint(path: &Path) -> Option<String> {
    let Mark { length, checksum, .. } = File::open(path).and_then(measure).ok()?;
    Some(format!("{checksum:08x}-{length}"))
}

impl Amplitudes {
    /// With the defaults of `grc amplitudes`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            options: AmplitudeOptions::default(),
            families: None,
            crossings: false,
            split: None,
            overwrite: false,
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// A failure leaves an earlier folder as it was.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        mut observer: impl FnMut(Event),
    ) -> Result<Vec<Written>> {
        let folder = folder.as_ref();
        check_split(self.split)?;
        for process in &self.processes {
            Program::check(process, &self.options).map_err(|error| process.blame(error))?;
        }
        let (is_new, failed) = (!folder.exists(), |cause| Error::writing(folder.display(), &cause));
        fs::create_dir_all(folder).map_err(failed)?;
        let write = |observer: &mut dyn FnMut(Event)| {
            let staging =
                tempfile::Builder::new().prefix(".partial").tempdir_in(folder).map_err(failed)?;
            let (mut draft, mut all) = (Draft { folder: staging, names: Vec::new() }, Vec::new());
            for (number, process) in (1..).zip(&self.processes) {
                observer(Event::Started(number, process));
                let prefix = if self.processes.len() > 1 {
                    format!("process{number}/")
                } else {
                    String::new()
                };
                all.push(
                    self.draft(process, &prefix, &mut draft, observer)
                        .map_err(|error| process.blame(error))?,
                );
            }
            self.commit(folder, draft).map(|()| all)
        };
        write(&mut observer).inspect_err(|_| drop(is_new.then(|| fs::remove_dir(folder))))
    }

    fn for_each(
        &self,
        generator: Generator,
        visit: &mut dyn FnMut(&Graph) -> Result<()>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        generator.cancel_on(self.interrupt.clone()).for_each(|graph| {
            outcome = visit(graph);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        outcome
    }

    fn draft(
        &self,
        process: &Process,
        prefix: &str,
        draft: &mut Draft,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Written> {
        let mut survey = Survey::new(vec![process.clone()]);
        survey.processes[0].set_drop_zero_color(true);
        survey.families.clone_from(&self.families);
        survey.crossings = self.crossings;
        survey.threads = self.threads;
        survey.interrupt = self.interrupt.clone();
        let families = survey
            .run(|event| {
                if !matches!(event, Event::Started(..)) {
                    observer(event)
                }
            })?
            .0;
        let generator = Generator::with_threads(process, self.threads)?;
        let setup = generator.search.plan.setup.clone();
        let mut program = Program::new(&setup, &self.options, &families)?;
        if program.needs_born() {
            let born = lowest_order(&setup.process, setup.loops);
            let generator = Generator::with_threads(&born, self.threads)?;
            if program.add_born(&born, |visit| self.for_each(generator, visit))? == 0
                && setup.loops > 0
            {
                return Err(Error::input(
                    "the process has no tree graph, and only the interference with trees is formed",
                ));
            }
        }
        let failed = |cause| Error::writing("the amplitudes' files", &cause);
        let (mut written, mut numbers, mut checksum) =
            (Written { pieces: 1, ..Written::default() }, Vec::new(), crc32fast::Hasher::new());
        let mut file = draft.create(format!("{prefix}graphs.1.h")).map_err(failed)?;
        let end = |file: &mut BufWriter<File>, piece: usize, numbers: &[u64]| {
            file.write_all(Program::end_of_piece(piece, numbers).as_bytes())
                .and_then(|()| file.flush())
                .map_err(failed)
        };
        self.for_each(generator, &mut |graph| {
            written.graphs += 1;
            let Some(text) = program.graph(graph)? else { return Ok(()) };
            if Some(numbers.len() as u64) == self.split {
                end(&mut file, written.pieces, &std::mem::take(&mut numbers))?;
                written.pieces += 1;
                file =
                    draft.create(format!("{prefix}graphs.{}.h", written.pieces)).map_err(failed)?;
            }
            written.written += 1;
            numbers.push(graph.number());
            checksum.update(text.as_bytes());
            file.write_all(text.as_bytes()).map_err(failed)
        })?;
        end(&mut file, written.pieces, &numbers)?;
        for (name, text) in program.files(
            written.pieces,
            self.split.is_some(),
            &format!("{} {:?}", checksum.finalize(), self.split),
        )? {
            draft.add(format!("{prefix}{name}"), &text).map_err(failed)?;
        }
        for export in [format::Program::Kira, format::Program::Form]
            .into_iter()
            .filter(|_| setup.loops > 0 && families.names().len() > 0)
        {
            for (name, text) in export.files().iter().zip(export.texts(&families)?) {
                draft.add(format!("{prefix}config/{name}"), &text).map_err(failed)?;
            }
        }
        Ok(written)
    }

    /// A file that would not change stays, with the user's edits. One that would must be as it was written.
    fn commit(&self, folder: &Path, draft: Draft) -> Result<()> {
        let record_path = folder.join(RECORD_FILE);
        let record = fs::read(&record_path)
            .ok()
            .map(|bytes| serde_json::from_slice::<BTreeMap<String, String>>(&bytes).ok());
        let foreign = |path: &Path| {
            Error::input(format!(
                "{} was written or edited by someone else, so it is not replaced",
                path.display()
            ))
            .with_help("-o names another folder, and --overwrite replaces the file")
        };
        if matches!(record, Some(None)) && !self.overwrite {
            return Err(foreign(&record_path));
        }
        let mut earlier = record.flatten().unwrap_or_default();
        earlier.retain(|name, _| {
            Path::new(name).components().all(|it| matches!(it, std::path::Component::Normal(_)))
        });
        let new = BTreeMap::from_iter(draft.names.iter().map(|name| {
            (name.clone(), fingerprint(&draft.folder.path().join(name)).unwrap_or_default())
        }));
        // FORM would write over these, and they are not the results of an earlier run.
        let first = new.keys().filter(|it| it.ends_with("run.frm") && !earlier.contains_key(*it));
        let mut theirs = first.flat_map(|name| results_beside(folder.join(name)));
        if let Some(path) = theirs.next().filter(|_| !self.overwrite) {
            return Err(foreign(&path));
        }
        let mut changed: Vec<&String> = Vec::new();
        for name in new.keys().chain(earlier.keys().filter(|name| !new.contains_key(*name))) {
            let present = fingerprint(&folder.join(name));
            let stays = present.as_ref() == new.get(name)
                || (present.is_some() && earlier.get(name) == new.get(name) && !self.overwrite);
            if !stays
                && present.is_some()
                && present.as_ref() != earlier.get(name)
                && !self.overwrite
            {
                return Err(foreign(&folder.join(name)));
            }
            changed.extend((!stays).then_some(name));
        }
        let replace = || -> io::Result<()> {
            let homes =
                earlier.keys().filter(|name| name.ends_with("run.frm") && !changed.is_empty());
            for stale in homes.flat_map(|name| results_beside(folder.join(name))) {
                fs::remove_file(stale)?;
            }
            for &name in &changed {
                let path: PathBuf = folder.join(name);
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                if new.contains_key(name) {
                    fs::rename(draft.folder.path().join(name), path)?
                } else {
                    fs::remove_file(path)?
                }
            }
            fs::write(&record_path, serde_json::to_string_pretty(&new)? + "\n")
        };
        replace().map_err(|cause| Error::writing(folder.display(), &cause))
    }
}

/// The trees that a process with loops interferes with: those within its upper bounds on orders.
fn lowest_order(process: &Process, loops: u32) -> Process {
    if loops == 0 {
        return process.clone();
    }
    let own = &process.request;
    let mut born = Process::with_ids(process.model(), own.externals.clone(), own.initial);
    born.request.loops = Some(0);
    born.request.orders =
        process.order_bounds().map(|bound| Some(Bound::signed(None, bound.ceiling()))).collect();
    born.request.excluded.clone_from(&own.excluded);
    born.request.legs.clone_from(&own.legs);
    born.request.masses.clone_from(&own.masses);
    born.set_gauge(own.gauge);
    born
}
