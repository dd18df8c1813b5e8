//! Records the graphs of a listing, and copies those that an earlier topology had in another
//! [order of its legs](LegOrders).

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::diagram::{Consumer, Diagram, LegOrders, Shape};
use crate::engine::stealing::Done;
use crate::topology::Cursor;

/// Related topologies lie near each other, so twice this would find few more.
const MOST_BYTES: usize = 1 << 20;

type Key = SmallVec<[u8; 64]>;

/// The graphs of one topology.
struct Assigned {
    records: Range<usize>,
    stride: usize,
    /// What finding and recording them cost.
    steps: u64,
}

/// What one worker has assigned lately.
pub(in crate::engine) struct Recent {
    orders: LegOrders,
    topologies: FxHashMap<Key, Assigned>,
    records: Vec<u8>,
    /// The current topology's.
    key: Vec<u8>,
}

impl Recent {
    pub fn new(orders: LegOrders) -> Self {
        Self { orders, topologies: FxHashMap::default(), records: Vec::new(), key: Vec::new() }
    }

    fn add(&mut self, records: &[u8], stride: usize, steps: u64) {
        if self.records.len() + self.topologies.len() * size_of::<(Key, Assigned)>() > MOST_BYTES {
            self.topologies.clear();
            self.records.clear();
        }
        let start = self.records.len();
        self.records.extend_from_slice(records);
        let assigned = Assigned { records: start..self.records.len(), stride, steps };
        self.topologies.insert(Key::from_slice(&self.key), assigned);
    }
}

/// For a listing that does nothing with a graph but record it.
pub(in crate::engine) struct Recorder<'a> {
    recent: &'a mut Recent,
    done: &'a mut Done,
    steps_for_graph: u64,
    /// The graphs and the steps before the current topology, if this unit has it from its start.
    before: Option<(usize, u64)>,
}

impl<'a> Recorder<'a> {
    pub fn new(recent: &'a mut Recent, done: &'a mut Done, steps_for_graph: u64) -> Self {
        Self { recent, done, steps_for_graph, before: None }
    }
}

impl Consumer for Recorder<'_> {
    fn take(&mut self, diagram: &Diagram, cursor: &mut Cursor) {
        cursor.charge(self.steps_for_graph);
        self.done.tally.graphs += 1;
        self.done.chunk.push(diagram, cursor.cell());
    }

    fn takes_known(&mut self, shape: &Shape, cursor: &mut Cursor) -> bool {
        if !cursor.has_whole_subtree() {
            return false;
        }
        let Recent { orders, topologies, records, key } = self.recent;
        orders.sort(shape, key);
        let Some(known) = topologies.get(&key[..]) else {
            self.before = Some((self.done.chunk.len(), cursor.steps()));
            return false;
        };
        cursor.charge(known.steps);
        let records = &records[known.records.clone()];
        self.done.tally.graphs +=
            self.done.chunk.push_records(shape, cursor.cell(), known.stride, records) as u64;
        true
    }

    fn end_topology(&mut self, cursor: &Cursor) {
        if let Some((graphs, steps)) = self.before.take().filter(|_| cursor.has_whole_subtree()) {
            let (stride, records) = self.done.chunk.records_from(graphs);
            self.recent.add(records, stride, cursor.steps() - steps);
        }
    }
}
