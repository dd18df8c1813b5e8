//! Works amplitudes out, on all cores.
//!
//! The graphs are first [gathered](gathering) into integrands. Those fall into *pieces*, one for each
//! family and crossing, which are [added up](summing) a few at a time. A finished piece goes to the
//! [`journal`], from which a later run can take it, and all of them to the [`folder`] at the end.

mod folder;
mod gathering;
mod journal;
mod point;
mod simulate;
mod summing;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::amplitudes::{Amplitudes, completed};
use super::output::Shard;
use super::progress::Event;
use super::reduction::Exporter;
use crate::engine::{Generator, OwnedGraph, thread_pool};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::computed::{IntegralTerm, ResultFormat, Tensors};
use crate::integrand::{AmplitudeOptions, Gamma5};
use crate::process::{Process, Setup};
use crate::reduction::Export;
use gathering::{Gathered, Piece, Source};
use summing::{Converter, Summing};

const DEFAULT_MEMORY: u64 = 8 << 30;

/// Works out projected or squared amplitudes, as scalar integrals with exact coefficients.
///
/// ```
/// use feyngrc::amplitudes::{Computation, Projector};
/// use feyngrc::{Model, Process, Switch};
///
/// let mut process = Process::parse(&Model::load("qed")?, "A -> A")?;
/// process.set_loops(1)?.set(Switch::Opi, true).set_legs(&["s", "s"])?.set_mass(&["electron"], "0")?;
/// let mut computation = Computation::new(vec![process]);
/// computation.options.projector = Some(Projector::Transverse);
/// let results = computation.values(|_| {})?;
/// let [bubble] = &results[0].terms[..] else { panic!("a massless tadpole vanishes") };
/// assert_eq!(bubble.powers, [1, 1]);
/// assert_eq!(bubble.coefficient.to_string(), "2*I*e^2*(D-1)^-1*s*(D-2)");
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Computation {
    /// A UFO must have been loaded with its rules. Several processes get a folder each, within the one.
    pub processes: Vec<Process>,
    /// What is made of each amplitude. Without a projector or a square, legs with spin get form factors.
    pub options: AmplitudeOptions,
    /// Families to use in place of new ones.
    pub families: Option<Families>,
    /// Whether legs with equal squared momenta may be permuted.
    pub crossings: bool,
    /// The format of the files.
    pub format: ResultFormat,
    /// Whether each family and crossing gets a compressed file of its own.
    pub pieces: bool,
    /// The programs that the folder's result is also written for, as by an [`Exporter`].
    pub exports: Vec<Export>,
    /// Does only this share of the pieces, and leaves them in the folder for a run without a shard.
    pub shard: Option<Shard>,
    /// The work stops once its sums take more bytes than this. The finished pieces are kept.
    pub memory: u64,
    /// Whether the results of another run, and files that a user edited, may be replaced.
    pub overwrite: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind). The finished pieces are kept.
    pub interrupt: Arc<AtomicBool>,
}

/// How large the amplitude of one process was.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The graphs of the process.
    pub graphs: u64,
    /// The integrands that those were merged into, without the ones that vanish.
    pub integrands: u64,
    /// For a square with loops, the tree graphs that those interfere with.
    pub trees: Option<u64>,
    /// The pieces, one for each family, crossing and form factor. For a shard, those of its share.
    pub pieces: usize,
    /// The integrals of the result. One that occurs under several crossings or in several form factors counts once for each.
    pub integrals: u64,
    /// The terms of all their coefficients.
    pub terms: u64,
    /// The number of form factors, if the result has those.
    pub form_factors: Option<usize>,
    /// The value of a square at a point.
    pub total: Option<f64>,
}

/// The amplitude of one process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Computed {
    /// Their sum is the amplitude. At a point there are none, and the summary has the value.
    pub terms: Vec<IntegralTerm>,
    /// The families that the terms name.
    pub families: Families,
    /// What any form factors multiply.
    pub tensors: Option<Tensors>,
    /// The scheme that it is in. `None` if it has no γ₅, or is in four dimensions.
    pub gamma5: Option<Gamma5>,
    /// How large it is.
    pub summary: Summary,
}

impl From<Amplitudes> for Computation {
    /// The same amplitudes, worked out here and not by FORM.
    fn from(amplitudes: Amplitudes) -> Self {
        let Amplitudes {
            processes,
            options,
            families,
            crossings,
            overwrite,
            threads,
            interrupt,
            ..
        } = amplitudes;
        Self {
            processes,
            options,
            families,
            crossings,
            format: ResultFormat::default(),
            pieces: false,
            exports: Vec::new(),
            shard: None,
            memory: DEFAULT_MEMORY,
            overwrite,
            threads,
            interrupt,
        }
    }
}

impl Computation {
    /// The subfolder in which a run keeps its finished pieces until it ends.
    pub const UNFINISHED: &str = "unfinished";

    /// With the defaults of `grc compute`.
    pub fn new(processes: Vec<Process>) -> Self {
        Amplitudes::new(processes).into()
    }

    /// What both kinds of amplitude share: the checks of the processes, and their families.
    fn amplitudes(&self) -> Amplitudes {
        let mut amplitudes = Amplitudes::new(self.processes.clone());
        amplitudes.options = self.options.clone();
        amplitudes.families.clone_from(&self.families);
        amplitudes.crossings = self.crossings;
        amplitudes.threads = self.threads;
        amplitudes.interrupt = self.interrupt.clone();
        amplitudes
    }

    /// The options for one process. If they would leave its indices open, they ask for form factors.
    fn options_for(&self, process: &Process, source: Source) -> AmplitudeOptions {
        let mut options = self.completed_options(process);
        // The symmetries of a few graphs may not be those of the others, and results must add up.
        options.ignores_symmetries |= options.form_factors && matches!(source, Source::Chosen(_));
        options
    }

    fn completed_options(&self, process: &Process) -> AmplitudeOptions {
        let mut options = self.options.clone();
        let mut legs = process.incoming_particles().map(|id| process.model().particle_at(id));
        let has_spin = legs.any(|leg| leg.twice_spin().is_some_and(|twice| twice > 0));
        options.form_factors |= has_spin && options.projector.is_none() && !options.square;
        options
    }

    fn check_options(&self, process: &Process) -> Result<()> {
        if self.options.gamma5 == Gamma5::Manual {
            return Err(Error::input(
                "--gamma5 manual leaves traces to your FORM statements, so it needs `grc amplitudes`",
            ));
        }
        self.completed_options(process).check(process)
    }

    /// The processes with all graphs that their amplitudes need.
    fn checked_processes(&self) -> Result<Vec<Process>> {
        completed(&self.processes, |process| self.check_options(process))
    }

    /// Finds the faults that [`Computation::write`] would find before it begins to work.
    pub fn check(&self, folder: impl AsRef<Path>) -> Result<()> {
        folder::Requests::new(self, &self.checked_processes()?).check(self, folder.as_ref())
    }

    /// Writes the results into a folder. A failure leaves an earlier result as it was, and the same
    /// call then goes on from the finished pieces. With the path `/dev/null` they are only counted.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        mut observer: impl FnMut(Event),
    ) -> Result<Vec<Summary>> {
        let summaries =
            folder::write(self, &self.checked_processes()?, folder.as_ref(), &mut observer)?;
        // The run that joins the shards does the exports.
        if self.shard.is_none() {
            let Self { exports, overwrite, threads, interrupt, .. } = self.clone();
            Exporter { folder: folder.as_ref().to_owned(), exports, overwrite, threads, interrupt }
                .write(observer)?;
        }
        Ok(summaries)
    }

    /// The results as values, which take far more memory than their files.
    pub fn values(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Computed>> {
        let mut results = Vec::new();
        for (number, process) in (1..).zip(&self.checked_processes()?) {
            let computed =
                self.prepare(number, process, &mut observer).and_then(|(families, generator)| {
                    self.value(
                        &generator.search.plan.setup,
                        families,
                        Source::All(&generator),
                        &mut observer,
                    )
                });
            results.push(computed.map_err(|error| process.blame(error))?);
        }
        Ok(results)
    }

    /// The sum of some graphs of one process, which takes the place of [`Computation::processes`]. Without
    /// [`Computation::families`], those of the whole process are used.
    pub fn value_of_graphs(
        &self,
        graphs: &[OwnedGraph],
        mut observer: impl FnMut(Event),
    ) -> Result<Computed> {
        let Some(first) = graphs.first() else {
            return Err(Error::input("there is no graph to compute"));
        };
        let setup = &first.context().0;
        let is_of_other = |graph: &OwnedGraph| {
            graph.context() != first.context() && graph.context().0.process != setup.process
        };
        if graphs.iter().any(is_of_other) {
            return Err(Error::input("the graphs of one amplitude must be of one process"));
        }
        self.check_options(&setup.process)?;
        let families = match &self.families {
            Some(given) => given.clone().with_crossings(self.crossings || given.has_crossings()),
            None => self.amplitudes().families_of(&setup.process, &mut observer)?,
        };
        self.value(setup, families, Source::Chosen(graphs), &mut observer)
    }

    /// Announces a process, and finds its families.
    fn prepare(
        &self,
        number: usize,
        process: &Process,
        observer: &mut dyn FnMut(Event),
    ) -> Result<(Families, Generator<'static>)> {
        observer(Event::Started(number, process));
        let amplitudes = self.amplitudes();
        amplitudes.note_idle_settings(process, observer);
        let families = amplitudes.families_of(process, observer)?;
        Ok((
            families,
            Generator::with_threads(process, self.threads)?.cancel_on(self.interrupt.clone()),
        ))
    }

    fn value(
        &self,
        setup: &Setup,
        families: Families,
        source: Source,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Computed> {
        if self.shard.is_some() {
            return Err(Error::input("a shard leaves its pieces in a folder, so it has no value"));
        }
        let pool = thread_pool(self.threads)?;
        let gathered =
            Gathered::new(self, setup, &families, source, ResultFormat::Jsonl, &pool, observer)?;
        let mut summary = gathered.summary;
        let pieces = gathered.pieces();
        summary.pieces = pieces.len();
        let convert: Converter<_> = &|printer, algebra, piece, rows| {
            let value =
                |(integral, coefficient): &_| printer.value(algebra, piece, integral, coefficient);
            Ok(Vec::from_iter(rows.iter().map(value)))
        };
        let mut of_pieces = BTreeMap::new();
        let keep = |piece: &Piece, chunks| {
            of_pieces.insert(piece.place, chunks);
            Ok(())
        };
        Summing::new(self, &gathered, &Vec::from_iter(&pieces), convert)
            .run(&pool, keep, observer)?;
        let terms: Vec<IntegralTerm> = of_pieces.into_values().flatten().flatten().collect();
        summary.integrals = terms.iter().filter(|term| term.family.is_some()).count() as u64;
        summary.terms = terms.iter().map(|term| term.coefficient.monomials().len() as u64).sum();
        Ok(Computed {
            terms,
            families,
            tensors: gathered.tensors.clone(),
            gamma5: gathered.gamma5,
            summary,
        })
    }
}
