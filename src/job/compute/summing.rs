//! Contracts the tasks of some pieces, adds them up, and hands on each piece once it is finished.
//!
//! A *round* is as few pieces as keep all threads busy. While one round is contracted, the one before
//! it is simplified and printed, so threads that run out of the one steal from the other.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use indicatif::HumanBytes;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::Computation;
use super::gathering::{Gathered, Piece};
use crate::error::{Error, Result};
use crate::family::{self, Crossing};
use crate::format::computed::{PieceName, Printer};
use crate::job::progress::{Event, Progress};
use crate::numerator::{Algebra, Calculator, Fraction, Integral, Routing, Row, Rows};

const TASKS_FOR_THREAD: usize = 16;

/// So many rows are simplified and printed as one unit of work.
const ROWS_IN_CHUNK: usize = 256;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

struct Worker<'a> {
    calculator: Calculator<'a>,
    printer: Printer<'a>,
}

/// A piece whose tasks are being added up.
struct OpenPiece<'a> {
    piece: &'a Piece<'a>,
    routing: Routing,
    rows: Rows,
    bytes: AtomicUsize,
}

pub(super) struct Summing<'a> {
    computation: &'a Computation,
    gathered: &'a Gathered,
    pool: &'a ThreadPool,
    workers: Vec<Mutex<Worker<'a>>>,
    /// For each family, its scalar products in terms of its denominators.
    products: Vec<OnceLock<Vec<family::Polynomial>>>,
    /// What the rows of all open pieces take.
    bytes: AtomicUsize,
    tasks_done: AtomicUsize,
}

impl<'a> Summing<'a> {
    pub fn new(computation: &'a Computation, gathered: &'a Gathered, pool: &'a ThreadPool) -> Self {
        let worker = |_| {
            let calculator = Calculator::new(&gathered.calculation);
            Mutex::new(Worker {
                printer: Printer::new(&gathered.names, &calculator.algebra),
                calculator,
            })
        };
        Self {
            computation,
            gathered,
            pool,
            workers: (0..computation.threads).map(worker).collect(),
            products: gathered.families.names().map(|_| OnceLock::new()).collect(),
            bytes: AtomicUsize::new(0),
            tasks_done: AtomicUsize::new(0),
        }
    }

    /// No thread steals other work while it holds its worker, so this never waits.
    fn worker(&self) -> MutexGuard<'_, Worker<'a>> {
        self.workers[rayon::current_thread_index().unwrap_or(0)]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// `convert` makes something of each chunk of a piece's rows, on any thread. `deliver` gets the
    /// pieces in their order, each with its chunks.
    pub fn run<T: Send>(
        &self,
        pieces: &[&'a Piece<'a>],
        convert: impl Fn(&mut Printer, &Algebra, &PieceName, &[(Integral, Fraction)]) -> Result<T>
        + Sync,
        mut deliver: impl FnMut(&Piece, Vec<T>) -> Result<()> + Send,
        observer: &mut dyn FnMut(Event),
    ) -> Result<()> {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let tasks: usize = pieces.iter().map(|piece| piece.tasks.len()).sum();
        self.pool.in_place_scope(|scope| {
            let convert = &convert;
            scope.spawn(move |_| {
                sender.send(self.run_rounds(pieces, convert, &mut deliver)).ok();
            });
            loop {
                match receiver.recv_timeout(PROGRESS_INTERVAL) {
                    Ok(outcome) => return outcome,
                    // The work has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                    Err(RecvTimeoutError::Timeout) => {
                        let fraction = self.tasks_done.load(Relaxed) as f64 / tasks as f64;
                        let graphs = (fraction * self.gathered.summary.graphs as f64) as u64;
                        observer(Event::Progress(Progress { graphs, fraction: Some(fraction) }));
                    }
                }
            }
        })
    }

    fn run_rounds<T: Send>(
        &self,
        mut pieces: &[&'a Piece<'a>],
        convert: &(
             impl Fn(&mut Printer, &Algebra, &PieceName, &[(Integral, Fraction)]) -> Result<T> + Sync
         ),
        deliver: &mut (impl FnMut(&Piece, Vec<T>) -> Result<()> + Send),
    ) -> Result<()> {
        let enough_tasks = TASKS_FOR_THREAD * (self.workers.len() - 1);
        let mut earlier = Vec::<OpenPiece>::new();
        while !pieces.is_empty() || !earlier.is_empty() {
            let mut tasks = 0;
            let is_needed = |piece: &&&Piece| {
                let is_needed = tasks <= enough_tasks;
                tasks += piece.tasks.len();
                is_needed
            };
            let (round, later) = pieces.split_at(pieces.iter().take_while(is_needed).count());
            pieces = later;
            let finish_earlier = || {
                let finished: Vec<_> = earlier
                    .into_par_iter()
                    .map(|open| (open.piece, self.finish(open, convert)))
                    .collect();
                finished.into_iter().try_for_each(|(piece, chunks)| deliver(piece, chunks?))
            };
            let (delivered, summed) = rayon::join(finish_earlier, || self.sum(round));
            delivered?;
            earlier = summed?;
        }
        Ok(())
    }

    fn routing(&self, name: &PieceName) -> Routing {
        let kinematics = self.gathered.calculation.kinematics();
        let Some((place, _)) = name.family else { return Routing::of_tree(kinematics) };
        let family = &self.gathered.families.list[place];
        let products = self.products[place]
            .get_or_init(|| family.products().ok().expect("a family that was read is complete"));
        let crossing = Crossing(name.crossing.iter().map(|&leg| leg as u8 - 1).collect());
        Routing::of_family(family, products, &crossing, kinematics)
    }

    /// Ends the work if it has been interrupted, or if a task that takes so many bytes passes the limit.
    fn watch(&self, task_bytes: usize) -> Result<()> {
        if self.computation.interrupt.load(Relaxed) {
            return Err(Error::cancelled());
        }
        if (self.bytes.load(Relaxed) + task_bytes) as u64 > self.computation.memory {
            let limit = HumanBytes(self.computation.memory);
            return Err(Error::run(format!("the sums need more memory than the limit of {limit}"))
                .with_help("--memory raises the limit; the same command then goes on from the finished pieces"));
        }
        Ok(())
    }

    fn sum(&self, round: &[&'a Piece<'a>]) -> Result<Vec<OpenPiece<'a>>> {
        let open = |&piece: &&'a Piece<'a>| {
            let open = OpenPiece {
                piece,
                routing: self.routing(&piece.name),
                rows: Rows::for_threads(self.workers.len()),
                bytes: AtomicUsize::new(0),
            };
            piece.tasks.par_iter().with_max_len(1).try_for_each(|task| {
                let growth =
                    self.worker()
                        .calculator
                        .add(task, &open.routing, &open.rows, &|bytes| self.watch(bytes))?;
                open.bytes.fetch_add(growth, Relaxed);
                self.bytes.fetch_add(growth, Relaxed);
                self.tasks_done.fetch_add(1, Relaxed);
                self.watch(0)
            })?;
            Ok(open)
        };
        round.par_iter().with_max_len(1).map(open).collect()
    }

    fn finish<T: Send>(
        &self,
        open: OpenPiece,
        convert: &(
             impl Fn(&mut Printer, &Algebra, &PieceName, &[(Integral, Fraction)]) -> Result<T> + Sync
         ),
    ) -> Result<Vec<T>> {
        let name = &open.piece.name;
        let chunk = |rows: Vec<(Integral, Row)>| {
            let Worker { calculator, printer } = &mut *self.worker();
            let mut simplified = Vec::with_capacity(rows.len());
            for (integral, row) in rows {
                let coefficient = calculator.algebra.simplify(row, name.family.is_none());
                if !coefficient.parts.is_empty() {
                    simplified.push((integral, coefficient));
                }
            }
            convert(printer, &calculator.algebra, name, &simplified)
        };
        let chunks = open
            .rows
            .into_sorted()
            .into_par_iter()
            .chunks(ROWS_IN_CHUNK)
            .with_max_len(1)
            .map(chunk)
            .collect();
        self.bytes.fetch_sub(open.bytes.into_inner(), Relaxed);
        chunks
    }
}
