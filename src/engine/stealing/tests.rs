//! The real scheduler under shuttle, on a toy tree. A deadlock fails a test too.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use shuttle::rand::{Rng, thread_rng};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner};

use super::{Done, count, list};
use crate::engine::{Block, Blocking, Collector, Ending, Request, Run, Snapshot, Status};
use crate::error::{Error, Result};
use crate::topology::{Cursor, Unit};

const WIDTH: u8 = 3;
const DEPTH: u32 = 3;
const LEAVES: u8 = WIDTH.pow(DEPTH);

/// Tries many seeded schedules, each with 1 to 3 workers.
fn explore(test: fn(usize)) {
    let mut config = Config::new();
    config.stack_size = 1 << 18;
    let run = move || test(thread_rng().gen_range(1..=3));
    Runner::new(RandomScheduler::new_from_seed(1, 600), config.clone()).run(run);
    Runner::new(PctScheduler::new_from_seed(2, 3, 600), config).run(run);
}

fn walk(cursor: &mut Cursor, height: u32, number: u8, done: &mut Done) {
    if height == 0 {
        done.chunk.push_run(Run {
            cell: &[],
            shape: &[number / WIDTH],
            stride: 1,
            records: &[number],
        });
        done.tally.graphs += 1 << number;
    }
    for child in 0..if height > 0 { WIDTH } else { 0 } {
        if cursor.enter(height - 1) {
            walk(cursor, height - 1, number * WIDTH + child, done);
            cursor.leave();
        }
    }
}

/// Each leaf is a graph, and a bit of the tally. Units are split after a few nodes.
fn search(unit: Unit, _budget: u64) -> Result<Done> {
    let (mut cursor, mut done) =
        (Cursor::running(unit, thread_rng().gen_range(1..6), None), Done::default());
    walk(&mut cursor, DEPTH, 0, &mut done);
    Ok(Done { rest: cursor.into_rest(), ..done })
}

fn leaves(block: Block) -> Result<Vec<u8>> {
    let chunk = block.to_chunk();
    let leaves: Vec<u8> =
        chunk.runs(0..chunk.len()).flat_map(|(run, _)| run.records.to_vec()).collect();
    assert_eq!(u64::from(leaves[0]), block.before);
    Ok(leaves)
}

#[derive(Default)]
struct Log {
    written: Vec<Vec<u8>>,
    /// The last snapshot, and the blocks before it.
    saved: Option<(Snapshot, usize)>,
    /// What the ticks ask for, from the last. After those they go on.
    requests: Vec<Request>,
    most_blocks: Option<usize>,
}

impl Collector for Log {
    type Formatted = Vec<u8>;

    fn blocking(&self) -> Blocking {
        Blocking::even(2)
    }

    fn write(&mut self, leaves: Vec<u8>) -> Result<ControlFlow<()>> {
        self.written.push(leaves);
        let is_enough = self.most_blocks == Some(self.written.len());
        Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn tick(&mut self, _: Status) -> Request {
        self.requests.pop().unwrap_or(Request::Continue)
    }

    fn save(&mut self, snapshot: Snapshot) -> Result<()> {
        let stored = serde_json::to_string(&snapshot).unwrap();
        self.saved = Some((serde_json::from_str(&stored).unwrap(), self.written.len()));
        Ok(())
    }
}

fn all_blocks() -> Vec<Vec<u8>> {
    Vec::from_iter(0..LEAVES).chunks(2).map(<[u8]>::to_vec).collect()
}

fn has_each_leaf_once(ending: Result<Ending>) -> bool {
    matches!(ending, Ok(Ending::Finished(tally)) if tally.graphs == (1 << LEAVES) - 1)
}

fn random_requests() -> Vec<Request> {
    let choices = [Request::Continue, Request::Save, Request::Save, Request::SaveAndStop];
    (0..4).map(|_| choices[thread_rng().gen_range(0..4)]).collect()
}

#[test]
fn a_listing_is_in_search_order() {
    explore(|workers| {
        let mut log = Log::default();
        assert!(has_each_leaf_once(list(
            workers,
            Snapshot::default(),
            || search,
            || leaves,
            &mut log
        )));
        assert_eq!(log.written, all_blocks());
    });
}

/// The runs that went on from a snapshot in the middle. Without them a test would prove nothing.
static RESUMED: [AtomicUsize; 2] = [AtomicUsize::new(0), AtomicUsize::new(0)];

#[test]
fn a_listing_goes_on_from_any_of_its_snapshots() {
    explore(|workers| {
        let mut log = Log { requests: random_requests(), ..Log::default() };
        list(workers, Snapshot::default(), || search, || leaves, &mut log).unwrap();
        let Some((snapshot, blocks)) = log.saved.take() else { return };
        RESUMED[0].fetch_add(usize::from((1..10).contains(&blocks)), SeqCst);
        log.written.truncate(blocks);
        log.requests.clear();
        assert!(has_each_leaf_once(list(workers, snapshot, || search, || leaves, &mut log)));
        assert_eq!(log.written, all_blocks());
    });
    assert!(RESUMED[0].load(SeqCst) > 100);
}

#[test]
fn a_count_has_each_leaf_once_and_goes_on_from_any_of_its_snapshots() {
    explore(|workers| {
        let mut log = Log { requests: random_requests(), ..Log::default() };
        let ending = count(workers, Snapshot::default(), || search, &mut log);
        assert!(matches!(ending, Ok(Ending::Saved)) || has_each_leaf_once(ending));
        let Some((snapshot, _)) = log.saved else { return };
        RESUMED[1].fetch_add(usize::from(snapshot.units().len() > 1), SeqCst);
        assert!(has_each_leaf_once(count(workers, snapshot, || search, &mut Log::default())));
    });
    assert!(RESUMED[1].load(SeqCst) > 100);
}

#[test]
fn a_listing_returns_the_first_of_its_failures() {
    explore(|workers| {
        let first = thread_rng().gen_range(0..LEAVES);
        let failure = |leaf: u32| Error::run(format!("leaf {leaf}"));
        let searcher = |unit, budget| match search(unit, budget)? {
            done if done.tally.graphs >> first == 0 => Ok(done),
            done => Err(failure((done.tally.graphs >> first << first).trailing_zeros())),
        };
        let formatter = |block| {
            let leaves = leaves(block)?;
            leaves
                .iter()
                .find(|&&leaf| leaf >= first)
                .map_or(Ok(leaves.clone()), |&leaf| Err(failure(leaf.into())))
        };
        let (start, log) = (Snapshot::default, Log::default);
        for ending in [
            list(workers, start(), || searcher, || leaves, &mut log()),
            list(workers, start(), || search, || formatter, &mut log()),
        ] {
            assert_eq!(ending.err().unwrap().to_string(), format!("leaf {first}"));
        }
    });
}

#[test]
fn a_break_or_a_failure_stops_every_thread() {
    explore(|workers| {
        let mut log = Log { most_blocks: Some(thread_rng().gen_range(1..10)), ..Log::default() };
        let ending = list(workers, Snapshot::default(), || search, || leaves, &mut log);
        assert!(matches!(ending, Ok(Ending::Broken)));
        assert_eq!(log.written, all_blocks()[..log.most_blocks.unwrap()]);

        let bad_leaf = thread_rng().gen_range(0..LEAVES);
        let failing = |unit, budget| match search(unit, budget)? {
            done if done.tally.graphs >> bad_leaf & 1 == 1 => Err(Error::run("bad leaf")),
            done => Ok(done),
        };
        let listed = list(workers, Snapshot::default(), || failing, || leaves, &mut Log::default());
        let counted = count(workers, Snapshot::default(), || failing, &mut Log::default());
        for ending in [listed, counted] {
            assert_eq!(ending.err().unwrap().to_string(), "bad leaf");
        }
    });
}
