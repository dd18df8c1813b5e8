//! Gathers the graphs of one process into integrands, on all threads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use rayon::ThreadPool;
use rayon::prelude::*;

use super::point;
use super::{Computation, Summary};
use crate::diagram::Shape;
use crate::engine::{Generator, OwnedGraph};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::computed::{PieceName, ResultFormat, ResultNames, Tensors};
use crate::format::form::amplitude::{Spelling, Strictness, files_for_result, read_projector};
use crate::integrand::{
    Amplitude, AmplitudeOptions, Closing, ColorBasis, Factor, Gamma5, Integrand,
};
use crate::job::progress::{Event, Progress};
use crate::lock::locked;
use crate::numerator::{Calculation, HelicityAmplitudes, RuleBook, Task};
use crate::process::Setup;

/// A batch ends with the first topology that takes it past so many graphs. That does not depend on
/// the threads, and so neither does the order in which the numbers of a point are added.
const GRAPHS_IN_BATCH: usize = 32;

/// The generator waits while so many batches for each thread are gathered.
const BATCHES_FOR_THREAD: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    All(&'a Generator<'a>),
    Chosen(&'a [OwnedGraph]),
}

/// What came of some graphs.
#[derive(Default)]
struct Batch {
    /// The thread whose rules the integrands refer to.
    thread: usize,
    integrands: Vec<Integrand>,
    /// At a point the integrands are evaluated at once, and only counted.
    at_point: HelicityAmplitudes,
    count: u64,
}

/// All that the sums of one amplitude need.
pub(super) struct Gathered {
    pub calculation: Calculation,
    pub families: Families,
    pub names: ResultNames,
    pub summary: Summary,
    /// The files that declare the result's symbols to FORM.
    pub declarations: Vec<(&'static str, String)>,
    /// The files that say what any form factors multiply, and the same as a value.
    pub tensor_files: Vec<(&'static str, String)>,
    pub tensors: Option<Tensors>,
    pub gamma5: Option<Gamma5>,
    batches: Vec<Batch>,
    rules_of_threads: Vec<RuleBook>,
}

/// The tasks of one family under one crossing, for one form factor.
pub(super) struct Piece<'a> {
    /// Its place among the pieces of its process.
    pub place: usize,
    pub name: PieceName,
    pub tasks: Vec<Task<'a>>,
}

/// Each thread has an amplitude of its own, from its first batch on.
struct Gathering<'a> {
    computation: &'a Computation,
    setup: &'a Setup,
    options: &'a AmplitudeOptions,
    families: &'a Families,
    amplitudes: Vec<Mutex<Option<Amplitude<'a>>>>,
}

impl Gathering<'_> {
    fn batch(&self, graphs: &[OwnedGraph]) -> Result<Batch> {
        if self.computation.interrupt.load(Ordering::Relaxed) {
            return Err(Error::cancelled());
        }
        let mut batch =
            Batch { thread: rayon::current_thread_index().unwrap_or(0), ..Batch::default() };
        let mut own = locked(&self.amplitudes[batch.thread]);
        let amplitude = match &mut *own {
            Some(amplitude) => amplitude,
            unset => unset.insert(Amplitude::new(self.setup, self.options, self.families)?),
        };
        let mut shape = Shape::default();
        for alike in graphs.chunk_by(|one, other| one.record.topology == other.record.topology) {
            shape.decode(&alike[0].record.shape);
            for graph in alike {
                batch
                    .integrands
                    .extend(graph.record.view(self.setup, &shape, |graph| amplitude.add(graph))?);
            }
        }
        batch.integrands.extend(amplitude.finish());
        batch.integrands.retain(|integrand| !integrand.terms.is_empty());
        batch.integrands.iter().try_for_each(|integrand| amplitude.check_bridges(integrand))?;
        batch.count = batch.integrands.len() as u64;
        if let Closing::Point(point) = &amplitude.closing {
            for integrand in batch.integrands.drain(..) {
                batch.at_point.add_integrand(amplitude, point, &integrand)?;
            }
        }
        Ok(batch)
    }

    /// The batches in their order, and the number of graphs.
    fn run(
        &self,
        source: Source,
        pool: &ThreadPool,
        observer: &mut dyn FnMut(Event),
    ) -> Result<(Vec<Batch>, u64)> {
        let mut batches = Vec::new();
        let mut count = 0;
        let mut gather = |waiting: &mut Vec<Vec<OwnedGraph>>| -> Result<()> {
            count += waiting.iter().map(|graphs| graphs.len() as u64).sum::<u64>();
            let done: Vec<Result<Batch>> = pool.install(|| {
                waiting.par_drain(..).with_max_len(1).map(|graphs| self.batch(&graphs)).collect()
            });
            for batch in done {
                batches.push(batch?);
            }
            observer(Event::Progress(Progress { graphs: count, fraction: None }));
            Ok(())
        };
        let mut waiting = Vec::<Vec<OwnedGraph>>::new();
        let mut add = |graph: OwnedGraph| -> Result<()> {
            let has_room = |batch: &&mut Vec<OwnedGraph>| {
                batch.len() < GRAPHS_IN_BATCH
                    || batch
                        .last()
                        .is_some_and(|last| last.record.topology == graph.record.topology)
            };
            if let Some(batch) = waiting.last_mut().filter(has_room) {
                batch.push(graph);
                return Ok(());
            }
            if waiting.len() == BATCHES_FOR_THREAD * self.amplitudes.len() {
                gather(&mut waiting)?;
            }
            waiting.push(vec![graph]);
            Ok(())
        };
        match source {
            Source::Chosen(graphs) => graphs.iter().cloned().try_for_each(add)?,
            Source::All(generator) => {
                let mut outcome = Ok(());
                generator.for_each(|graph| {
                    outcome = add(OwnedGraph::new(1, graph, None));
                    if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                })?;
                outcome?;
            }
        }
        gather(&mut waiting)?;
        Ok((batches, count))
    }
}

fn own_projector(
    amplitude: &Amplitude,
    spelling: &Spelling,
    strictness: Strictness,
) -> Result<Vec<Factor>> {
    match amplitude.closing {
        Closing::Statements(text) => read_projector(text, amplitude, spelling, strictness),
        _ => Ok(Vec::new()),
    }
}

impl Gathered {
    pub fn new(
        computation: &Computation,
        setup: &Setup,
        families: &Families,
        source: Source,
        format: ResultFormat,
        pool: &ThreadPool,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Self> {
        let options = &computation.options_for(&setup.process, source);
        let mut amplitude = Amplitude::new(setup, options, families)?;
        let spelling = Spelling::new(&amplitude)?;
        own_projector(&amplitude, &spelling, Strictness::AnyName)?;
        let trees = computation.amplitudes().born_integrands(&mut amplitude)?;

        let amplitudes = (0..computation.threads).map(|_| Mutex::default()).collect();
        let gathering = Gathering { computation, setup, options, families, amplitudes };
        let (batches, graphs) = gathering.run(source, pool, observer)?;
        let mut rules_of_threads = Vec::new();
        for own in gathering.amplitudes {
            rules_of_threads.push(match own.into_inner().unwrap_or_else(PoisonError::into_inner) {
                Some(own) => amplitude
                    .tables
                    .absorb(&own.tables)
                    .and_then(|()| RuleBook::new(&own.tables))?,
                None => RuleBook::default(),
            });
        }
        amplitude.conclude(true)?;
        if amplitude.tables.has_color_in_n && amplitude.tables.has_color_in_casimirs {
            // A result is in one set of symbols, and only now is it known that this must be N.
            let mut in_n = computation.clone();
            in_n.options.color_basis = Some(ColorBasis::N);
            drop(batches);
            return Self::new(&in_n, setup, families, source, format, pool, observer);
        }
        for note in amplitude.notes() {
            observer(Event::Note(&note));
        }

        let mut summary = Summary {
            graphs,
            form_factors: amplitude.tensors.as_ref().map(|basis| basis.form_factors.len()),
            integrands: batches.iter().map(|batch| batch.count).sum(),
            ..Summary::default()
        };
        if amplitude.needs_born() && setup.loops > 0 {
            summary.trees = Some(trees.iter().map(|tree| tree.graphs.len() as u64).sum());
        }
        if let Some(momenta) = &options.point {
            let mut sum = HelicityAmplitudes::default();
            for batch in &batches {
                sum.add(&batch.at_point);
            }
            // Chosen graphs are multiplied by all trees, so that their results add up to the square.
            let all_trees = match source {
                Source::All(_) => None,
                Source::Chosen(_) => Some(point::all_trees(computation, &mut amplitude)?),
            };
            let all_trees = all_trees.as_ref().unwrap_or(&sum);
            let square = all_trees.interference(all_trees, &amplitude)?;
            point::check_rounding(square, momenta, computation, &mut amplitude)?;
            summary.total = Some(sum.interference(all_trees, &amplitude)?);
        }
        let projector = own_projector(&amplitude, &spelling, Strictness::KnownNames)?;
        let (tensors, tensor_files) = Tensors::with_files(&amplitude)?;
        Ok(Self {
            calculation: Calculation::new(&amplitude, trees, &projector)?,
            families: families.clone(),
            declarations: files_for_result(&amplitude, &spelling)?,
            tensor_files,
            tensors,
            gamma5: amplitude.gamma5_scheme(),
            names: ResultNames::new(format, spelling, &amplitude),
            summary,
            batches,
            rules_of_threads,
        })
    }

    /// In the order of the families, then of the crossings, and then of the form factors.
    pub fn pieces(&self) -> Vec<Piece<'_>> {
        let places = BTreeMap::from_iter(self.families.names().zip(0..));
        let mut pieces = BTreeMap::<PieceName, Vec<Task>>::new();
        for batch in &self.batches {
            let rules = &self.rules_of_threads[batch.thread];
            for task in batch
                .integrands
                .iter()
                .flat_map(|integrand| self.calculation.tasks(integrand, rules))
            {
                let integral = task.integral.map(|term| &term.integral);
                let family = integral.and_then(|integral| integral.family.clone());
                let name = PieceName {
                    family: family.map(|name| (places[&*name], name)),
                    crossing: integral.map_or(Vec::new(), |integral| integral.crossing.clone()),
                    form_factor: self.tensors.as_ref().map(|_| task.closing + 1),
                };
                pieces.entry(name).or_default().push(task);
            }
        }
        pieces
            .into_iter()
            .enumerate()
            .map(|(place, (name, tasks))| Piece { place, name, tasks })
            .collect()
    }
}
