//! Writes the folder in which FORM works out a process's amplitude.

mod pieces;
pub(super) mod renewal;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::compute::Computation;
use super::folder::ManagedFolder;
use super::output::{check_split, is_null_device};
use super::progress::Event;
use super::survey::Survey;
use crate::diagram::Graph;
use crate::engine::{Generator, default_threads};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::computed::Tensors;
use crate::format::form::amplitude::AmplitudeProgram;
use crate::integrand::{Amplitude, AmplitudeOptions, Integrand};
use crate::process::{Process, Setup};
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
    /// Whether files that a user wrote or edited may be replaced, and outdated results removed.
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
    /// For a square with loops, the tree graphs that those interfere with.
    pub trees: Option<u64>,
    /// The number of form factors, if those were asked for.
    pub form_factors: Option<usize>,
}

/// The processes with all graphs that their amplitudes need. Each must pass the check.
pub(super) fn completed(
    processes: &[Process],
    check: impl Fn(&Process) -> Result<()>,
) -> Result<Vec<Process>> {
    let checked = |process: &Process| {
        check(process)?;
        let mut completed = process.completed_for_amplitude()?;
        completed.exclude_gauge_partners();
        Ok(completed)
    };
    let blamed = |process| checked(process).map_err(|error| process.blame(error));
    processes.iter().map(blamed).collect()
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
        check_split(self.split)?;
        if is_null_device(folder.as_ref()) {
            return Err(Error::input(
                "the files for FORM need a folder; only `grc compute` can discard its result",
            ));
        }
        let processes = completed(&self.processes, |process| self.options.check(process))?;
        if self.options.point.is_some() {
            // FORM gets the same rounded spinors, so it is no judge of the digits that they lose.
            Computation::from(self.clone()).values(|_| {})?;
        }
        let mut folder = ManagedFolder::open(folder.as_ref())?;
        let mut homes = BTreeMap::new();
        let mut all = Vec::new();
        for (number, process) in (1..).zip(&processes) {
            observer(Event::Started(number, process));
            self.note_idle_settings(process, &mut observer);
            let prefix = renewal::prefix(number, processes.len());
            let families = self.families_of(process, &mut observer)?;
            let written = self.draft(process, &families, &prefix, &mut folder, &mut observer);
            all.push(written.map_err(|error| process.blame(error))?);
            let has_integrals = process.loops()? > Some(0) && families.names().len() > 0;
            for remark in families.kira_remarks().iter().filter(|_| has_integrals) {
                observer(Event::Warning(remark));
            }
            homes.insert(prefix, has_integrals.then_some(families));
        }
        renewal::commit(folder, homes, self.overwrite)?;
        Ok(all)
    }

    /// The integrands of the lowest order, if the amplitude is multiplied by those.
    pub(super) fn born_integrands(&self, amplitude: &mut Amplitude) -> Result<Vec<Integrand>> {
        if !amplitude.needs_born() {
            return Ok(Vec::new());
        }
        let Setup { process, loops, .. } = amplitude.setup;
        let born = if *loops == 0 { process.clone() } else { process.born()? };
        let generator = Generator::with_threads(&born, self.threads)?;
        amplitude.born_integrands(&born, |visit| self.for_each(generator, visit))
    }

    pub(super) fn note_idle_settings(&self, process: &Process, observer: &mut dyn FnMut(Event)) {
        let request = &process.request;
        if request.color.shows_factors {
            observer(Event::Warning(
                "--color has no effect here: an amplitude always has its colour, and --color-basis chooses the symbols",
            ));
        }
        let idle = [
            (
                request.color.counts_quark_loops && request.color.power.is_none(),
                "--quark-loop-power has no effect here: there is no --color-power",
            ),
            (
                self.crossings && matches!(process.loops(), Ok(Some(0))),
                "--crossings has no effect here: a tree has no families",
            ),
        ];
        for (_, note) in idle.into_iter().filter(|(is_idle, _)| *is_idle) {
            observer(Event::Note(note));
        }
    }

    pub(super) fn families_of(
        &self,
        process: &Process,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Families> {
        let mut survey = Survey::new(vec![process.clone()]);
        // An amplitude refuses loops without their ghosts whatever the model, at the graph that has them.
        survey.processes[0].set_drop_zero_color(true).set_without_ghosts(true);
        survey.families.clone_from(&self.families);
        survey.crossings = self.crossings;
        survey.threads = self.threads;
        survey.interrupt = self.interrupt.clone();
        survey.needs_top_sectors = true;
        let surveyed = survey.run(|event| {
            if !matches!(event, Event::Started(..)) {
                observer(event)
            }
        });
        Ok(surveyed.map_err(|error| process.blame(error))?.0)
    }

    pub(super) fn for_each(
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

    /// Adds the files of one process to the draft, apart from those of its families.
    fn draft(
        &self,
        process: &Process,
        families: &Families,
        prefix: &str,
        folder: &mut ManagedFolder,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Written> {
        let generator = Generator::with_threads(process, self.threads)?;
        let setup = generator.search.plan.setup.clone();
        let mut amplitude = Amplitude::new(&setup, &self.options, families)?;
        let mut program = AmplitudeProgram::new(&amplitude)?;
        let mut written = Written::default();
        if amplitude.needs_born() {
            let trees = self.born_integrands(&mut amplitude)?;
            program.set_born(&amplitude, &trees);
            let graphs = trees.iter().map(|tree| tree.graphs.len() as u64).sum();
            written.trees = (setup.loops > 0).then_some(graphs);
        }

        let failed = |cause| Error::writing("the amplitudes' files", &cause);
        let summation = program.summation(&amplitude);
        let mut pieces = Pieces::new(folder, prefix, self.split, summation).map_err(failed)?;
        let mut write = |amplitude: &Amplitude, integrands: Vec<Integrand>| {
            for integrand in &integrands {
                written.written += integrand.graphs.len() as u64;
                if integrand.terms.is_empty() {
                    pieces.add_vanishing(&integrand.graphs).map_err(failed)?;
                } else {
                    written.integrands += 1;
                    let text = program.integrand(amplitude, integrand);
                    pieces.add(&integrand.graphs, &text).map_err(failed)?;
                }
            }
            Ok(())
        };
        self.for_each(generator, &mut |graph| {
            written.graphs += 1;
            let finished = amplitude.add(graph)?;
            write(&amplitude, finished)
        })?;
        let last = amplitude.finish();
        write(&amplitude, last)?;
        amplitude.conclude(program.has_plain_projector(&amplitude))?;
        written.form_factors = amplitude.tensors.as_ref().map(|basis| basis.form_factors.len());
        for note in amplitude.notes() {
            observer(Event::Note(&note));
        }

        let division = pieces.finish().map_err(failed)?;
        written.pieces = division.pieces;
        let files = program.files(&amplitude, &division)?;
        for piece in 1..=division.pieces {
            let seal = AmplitudeProgram::seal_of_piece(&files.fingerprint, piece);
            folder.append(&format!("{prefix}graphs.{piece}.h"), &seal)?;
        }
        let (_, tensor_files) = Tensors::with_files(&amplitude)?;
        for (name, text) in files.texts.into_iter().chain(tensor_files) {
            folder.add(format!("{prefix}{name}"), &text)?;
        }
        Ok(written)
    }
}
