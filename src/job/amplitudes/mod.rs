//! Writes the folder in which FORM works out a process's amplitude.

mod draft;
mod pieces;

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::output::check_split;
use super::progress::Event;
use super::survey::Survey;
use crate::amplitude::{AmplitudeOptions, Program};
use crate::diagram::Graph;
use crate::engine::{Generator, default_threads};
use crate::error::{Error, Result};
use crate::family::{Families, RECORD_FILE};
use crate::format;
use crate::process::{Bound, Process};
use draft::Draft;
use pieces::Pieces;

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
    /// Makes pieces of so many integrands, which run side by side.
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
    /// The integrands that those are merged into, without the ones that cancel.
    pub integrands: u64,
    /// The pieces that they are in.
    pub pieces: usize,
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
            let (mut draft, mut all) = (Draft::new(folder).map_err(failed)?, Vec::new());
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
            draft.commit(folder, self.overwrite).map(|()| all)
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
        let (mut pieces, mut graphs) = (Pieces::new(draft, prefix, self.split).map_err(failed)?, 0);
        let mut add = |graph: Option<&Graph>| {
            graphs += u64::from(graph.is_some());
            program.add(graph)?.into_iter().try_for_each(|it| pieces.add(it)).map_err(failed)
        };
        self.for_each(generator, &mut |graph| add(Some(graph)))?;
        add(None)?;
        program.notes().for_each(|note| observer(Event::Note(&note)));
        let (written, checksum) = pieces.finish().map_err(failed)?;
        let written = Written { graphs, ..written };
        for (name, text) in program.files(
            written.pieces,
            self.split.is_some(),
            &format!("{} {:?}", checksum, self.split),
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
            if export == format::Program::Kira {
                draft
                    .add(format!("{prefix}config/{RECORD_FILE}"), &families.record())
                    .map_err(failed)?;
            }
        }
        Ok(written)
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
    born.request.relations.clone_from(&own.relations);
    born.request.drops_poles = own.drops_poles;
    born.request.masses.clone_from(&own.masses);
    born.set_gauge(own.gauge);
    born
}
