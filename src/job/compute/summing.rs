//! Contracts the tasks of some pieces, adds them up, and hands on each piece once it is finished.
//!
//! The work falls into [`Unit`]s, and whoever ends one gets those that can then begin. No unit waits for
//! another, so an idle thread can always steal one. The calling thread collects the finished pieces.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use indicatif::HumanBytes;
use rayon::{Scope, ThreadPool};

use super::Computation;
use super::gathering::{Gathered, Piece};
use crate::error::{Error, Result};
use crate::family::{self, Crossing};
use crate::format::computed::{PieceName, Printer};
use crate::job::progress::{Event, Progress};
use crate::lock::locked;
use crate::numerator::{Algebra, Calculator, Fraction, Integral, Routing, Row, Rows};

/// Further pieces are opened until those that are open have so many tasks for each thread.
const TASKS_FOR_THREAD: usize = 64;

/// So many rows are simplified and printed as one unit of work.
const ROWS_IN_CHUNK: usize = 128;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// Makes something of a chunk of a piece's rows, on any thread.
pub(super) type Converter<'a, T> =
    &'a (dyn Fn(&mut Printer, &Algebra, &PieceName, &[(Integral, Fraction)]) -> Result<T> + Sync);

/// A piece with what has been made of each of its chunks.
pub(super) type FinishedPiece<'a, T> = (&'a Piece<'a>, Vec<T>);

struct Worker<'a> {
    calculator: Calculator<'a>,
    printer: Printer<'a>,
}

pub(super) struct OpenPiece<'a, T> {
    piece: &'a Piece<'a>,
    routing: Arc<Routing>,
    rows: Rows,
    /// What the rows took when that was last counted.
    bytes: AtomicUsize,
    /// The tasks that have not ended, and later the chunks.
    units_left: AtomicUsize,
    /// What has been made of the chunks so far, each with its place.
    chunks: Mutex<Vec<(usize, T)>>,
}

/// The stages of a piece, in their order.
pub(super) enum Unit<'a, T> {
    Open(&'a Piece<'a>),
    /// Adds the task at this place to the rows.
    Contract(Arc<OpenPiece<'a, T>>, usize),
    /// Sorts the rows, and divides them into chunks.
    Divide(Arc<OpenPiece<'a, T>>),
    /// Simplifies and converts the chunk at this place.
    Convert(Arc<OpenPiece<'a, T>>, usize, Vec<(Integral, Row)>),
    Close(Arc<OpenPiece<'a, T>>),
}

/// What comes of a unit.
pub(super) struct Outcome<'a, T> {
    pub next: Vec<Unit<'a, T>>,
    pub finished: Option<FinishedPiece<'a, T>>,
}

/// The pieces that are still to be opened, and the size of those that are open.
struct Queue<'a> {
    /// The next one is the last.
    waiting: Vec<&'a Piece<'a>>,
    open_pieces: usize,
    open_tasks: usize,
}

pub(super) struct Summing<'a, T> {
    computation: &'a Computation,
    gathered: &'a Gathered,
    convert: Converter<'a, T>,
    queue: Mutex<Queue<'a>>,
    workers: Vec<Mutex<Worker<'a>>>,
    /// For each family, its scalar products in terms of its denominators.
    products: Vec<OnceLock<Vec<family::Polynomial>>>,
    /// The pieces of one family and one crossing follow each other, and share their routing.
    last_routing: Mutex<Option<(&'a PieceName, Arc<Routing>)>>,
    /// What the rows of all open pieces take.
    bytes: AtomicUsize,
    tasks: usize,
    tasks_done: AtomicUsize,
    has_failed: AtomicBool,
}

impl<T> Unit<'_, T> {
    /// The place of its piece.
    pub fn place(&self) -> usize {
        match self {
            Self::Open(piece) => piece.place,
            Self::Contract(open, _)
            | Self::Divide(open)
            | Self::Convert(open, ..)
            | Self::Close(open) => open.piece.place,
        }
    }
}

impl<T> OpenPiece<'_, T> {
    /// Counts a unit as ended, and returns whether it was the last of its stage.
    fn end_unit(&self) -> bool {
        self.units_left.fetch_sub(1, Ordering::AcqRel) == 1
    }
}

impl<'a, T: Send> Summing<'a, T> {
    pub fn new(
        computation: &'a Computation,
        gathered: &'a Gathered,
        pieces: &[&'a Piece<'a>],
        convert: Converter<'a, T>,
    ) -> Self {
        let worker = |_| {
            let calculator = Calculator::new(&gathered.calculation);
            let printer = Printer::new(&gathered.names, &calculator.algebra);
            Mutex::new(Worker { calculator, printer })
        };
        // The small pieces come last, so that no thread waits long for another at the end.
        let mut waiting = Vec::from_iter(pieces.iter().rev().copied());
        waiting.sort_by_key(|piece| piece.tasks.len());
        Self {
            computation,
            gathered,
            convert,
            queue: Queue { waiting, open_pieces: 0, open_tasks: 0 }.into(),
            workers: (0..computation.threads).map(worker).collect(),
            products: gathered.families.names().map(|_| OnceLock::new()).collect(),
            last_routing: Mutex::default(),
            bytes: AtomicUsize::new(0),
            tasks: pieces.iter().map(|piece| piece.tasks.len()).sum(),
            tasks_done: AtomicUsize::new(0),
            has_failed: AtomicBool::new(false),
        }
    }

    /// `deliver` gets the pieces as they are finished, in no fixed order.
    pub fn run(
        &self,
        pool: &ThreadPool,
        mut deliver: impl FnMut(&Piece, Vec<T>) -> Result<()>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<()> {
        // The workers wait for a slow disk, so that finished pieces do not pile up.
        let (sender, receiver) = crossbeam_channel::bounded(1);
        pool.in_place_scope(move |scope| {
            self.spawn(scope, self.open_further_pieces(), &sender);
            drop(sender);
            loop {
                let delivered = match receiver.recv_timeout(PROGRESS_INTERVAL) {
                    Ok(finished) => finished.and_then(|(piece, chunks)| deliver(piece, chunks)),
                    Err(RecvTimeoutError::Timeout) => Ok(()),
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                };
                if delivered.is_err() {
                    self.has_failed.store(true, Ordering::Relaxed);
                    drop(receiver);
                    return delivered;
                }
                let fraction = self.tasks_done.load(Ordering::Relaxed) as f64 / self.tasks as f64;
                let graphs = (fraction * self.gathered.summary.graphs as f64) as u64;
                observer(Event::Progress(Progress { graphs, fraction: Some(fraction) }));
            }
        })
    }

    fn spawn<'s>(
        &'s self,
        scope: &Scope<'s>,
        units: Vec<Unit<'a, T>>,
        sender: &Sender<Result<FinishedPiece<'a, T>>>,
    ) {
        // A thread takes its own units from the last one back.
        for unit in units.into_iter().rev() {
            let sender = sender.clone();
            scope.spawn(move |scope| {
                let report = match self.perform(unit, rayon::current_thread_index().unwrap_or(0)) {
                    Ok(Outcome { next, finished }) => {
                        self.spawn(scope, next, &sender);
                        finished.map(Ok)
                    }
                    Err(error) => Some(Err(error)),
                };
                if let Some(report) = report {
                    // Nobody listens once the run has failed.
                    sender.send(report).ok();
                }
            });
        }
    }

    /// Opens as few pieces as keep all threads busy. With several threads there are at least two, so
    /// that one has work while the other changes its stage.
    pub fn open_further_pieces(&self) -> Vec<Unit<'a, T>> {
        let threads = self.workers.len();
        let mut queue = locked(&self.queue);
        let mut units = Vec::new();
        while queue.open_pieces < threads.min(2) || queue.open_tasks < TASKS_FOR_THREAD * threads {
            let Some(piece) = queue.waiting.pop() else { break };
            queue.open_pieces += 1;
            queue.open_tasks += piece.tasks.len();
            units.push(Unit::Open(piece));
        }
        units
    }

    /// Does one unit of work, with the memory of the worker that has this number.
    pub fn perform(&self, unit: Unit<'a, T>, worker: usize) -> Result<Outcome<'a, T>> {
        self.watch(0)?;
        let next = match unit {
            Unit::Open(piece) => self.open(piece),
            Unit::Contract(open, task) => {
                self.contract(&open, task, worker)?;
                Vec::from_iter(open.end_unit().then(|| Unit::Divide(open)))
            }
            Unit::Divide(open) => Self::divide(open),
            Unit::Convert(open, place, rows) => {
                let chunk = self.simplify_and_convert(open.piece, rows, worker)?;
                locked(&open.chunks).push((place, chunk));
                Vec::from_iter(open.end_unit().then(|| Unit::Close(open)))
            }
            Unit::Close(open) => {
                let finished = Some(self.close(&open));
                return Ok(Outcome { next: self.open_further_pieces(), finished });
            }
        };
        Ok(Outcome { next, finished: None })
    }

    /// Ends the work if it has been interrupted, or if a task that takes so many bytes passes the limit.
    fn watch(&self, task_bytes: usize) -> Result<()> {
        if self.computation.interrupt.load(Ordering::Relaxed)
            || self.has_failed.load(Ordering::Relaxed)
        {
            return Err(Error::cancelled());
        }
        if (self.bytes.load(Ordering::Relaxed) + task_bytes) as u64 > self.computation.memory {
            let limit = HumanBytes(self.computation.memory);
            return Err(Error::run(format!("the sums need more memory than the limit of {limit}"))
                .with_help("--memory raises the limit; a run that has a folder then goes on from its finished pieces"));
        }
        Ok(())
    }

    fn routing(&self, name: &'a PieceName) -> Arc<Routing> {
        let last = locked(&self.last_routing).clone();
        if let Some((_, known)) =
            last.filter(|(own, _)| (&own.family, &own.crossing) == (&name.family, &name.crossing))
        {
            return known;
        }
        let routing = Arc::new(self.new_routing(name));
        *locked(&self.last_routing) = Some((name, routing.clone()));
        routing
    }

    fn new_routing(&self, name: &PieceName) -> Routing {
        let frame = self.gathered.calculation.frame();
        let kinematics = self.gathered.calculation.kinematics();
        let Some((place, _)) = name.family else { return Routing::of_tree(kinematics, frame) };
        let family = &self.gathered.families.list[place];
        let products = self.products[place]
            .get_or_init(|| family.products().ok().expect("a family that was read is complete"));
        let crossing = Crossing(name.crossing.iter().map(|&leg| leg as u8 - 1).collect());
        Routing::of_family(family, products, &crossing, kinematics, frame)
    }

    fn open(&self, piece: &'a Piece<'a>) -> Vec<Unit<'a, T>> {
        let open = Arc::new(OpenPiece {
            piece,
            routing: self.routing(&piece.name),
            rows: Rows::for_threads(self.workers.len()),
            bytes: AtomicUsize::new(0),
            units_left: piece.tasks.len().into(),
            chunks: Mutex::default(),
        });
        (0..piece.tasks.len()).map(|task| Unit::Contract(open.clone(), task)).collect()
    }

    fn contract(&self, open: &OpenPiece<'a, T>, task: usize, worker: usize) -> Result<()> {
        let calculator = &mut locked(&self.workers[worker]).calculator;
        let task = &open.piece.tasks[task];
        calculator.add(task, &open.routing, &open.rows, &|bytes| self.watch(bytes))?;
        // Rows shrink when their terms are added up, but the memory is not given back at once.
        let bytes = open.rows.bytes();
        let growth = bytes.saturating_sub(open.bytes.fetch_max(bytes, Ordering::Relaxed));
        self.bytes.fetch_add(growth, Ordering::Relaxed);
        self.tasks_done.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    fn divide(open: Arc<OpenPiece<'a, T>>) -> Vec<Unit<'a, T>> {
        let mut rows = open.rows.take_sorted().into_iter();
        let chunks = rows.len().div_ceil(ROWS_IN_CHUNK).max(1);
        open.units_left.store(chunks, Ordering::Release);
        let chunk =
            |place| Unit::Convert(open.clone(), place, rows.by_ref().take(ROWS_IN_CHUNK).collect());
        (0..chunks).map(chunk).collect()
    }

    fn simplify_and_convert(
        &self,
        piece: &Piece,
        rows: Vec<(Integral, Row)>,
        worker: usize,
    ) -> Result<T> {
        let Worker { calculator, printer } = &mut *locked(&self.workers[worker]);
        let mut simplified = Vec::with_capacity(rows.len());
        for (integral, row) in rows {
            let coefficient = calculator.finish(row, piece.name.family.is_none());
            if !coefficient.products.is_empty() {
                simplified.push((integral, coefficient));
            }
        }
        (self.convert)(printer, &calculator.algebra, &piece.name, &simplified)
    }

    fn close(&self, open: &OpenPiece<'a, T>) -> FinishedPiece<'a, T> {
        self.bytes.fetch_sub(open.bytes.load(Ordering::Relaxed), Ordering::Relaxed);
        let mut queue = locked(&self.queue);
        queue.open_pieces -= 1;
        queue.open_tasks -= open.piece.tasks.len();
        drop(queue);
        let mut chunks = std::mem::take(&mut *locked(&open.chunks));
        chunks.sort_unstable_by_key(|&(place, _)| place);
        (open.piece, chunks.into_iter().map(|(_, chunk)| chunk).collect())
    }
}
