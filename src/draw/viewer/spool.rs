//! Batches of graphs in a temporary file, packed and compressed.
//!
//! A compressed `.grf` cannot be read from the middle, and any may be replaced while it is shown.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::grf::{Graph, Leg, Node};

/// Numbers the names of particles, and momenta.
#[derive(Default)]
pub(super) struct Packer {
    ids: FxHashMap<Arc<str>, u64>,
    pub names: Vec<Arc<str>>,
    bytes: Vec<u8>,
}

impl Packer {
    pub fn id(&mut self, name: &Arc<str>) -> u64 {
        if let Some(&id) = self.ids.get(name) {
            return id;
        }
        self.names.push(name.clone());
        *self.ids.entry(name.clone()).or_insert(self.names.len() as u64 - 1)
    }

    fn put(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }

    /// Adds a graph to the batch, and the particles of its internal lines to `seen`.
    pub fn add(&mut self, graph: &Graph, seen: &mut FxHashSet<u64>) {
        let multiplicity = graph.multiplicity.unwrap_or(0);
        [
            graph.number,
            graph.topology,
            graph.sfactor as u64,
            multiplicity,
            graph.externals as u64,
            graph.nodes.len() as u64,
        ]
        .into_iter()
        .for_each(|value| self.put(value));
        for node in &graph.nodes {
            [node.loops.into(), node.orders.len() as u64, node.legs.len() as u64]
                .into_iter()
                .for_each(|value| self.put(value));
            node.orders.iter().for_each(|&order| self.put(u64::from(order as u32)));
            for leg in &node.legs {
                let id = self.id(&leg.particle);
                self.put(leg.line.into());
                self.put(id);
                let momentum = leg.momentum.as_ref().map_or(0, |text| self.id(text) + 1);
                self.put(momentum);
                if is_internal(graph, leg) {
                    seen.insert(id);
                }
            }
        }
        self.put(graph.cuts.len() as u64);
        for list in graph.cuts.iter().chain([&graph.choices]) {
            self.put_list(list.iter().map(|&number| number.into()));
        }
        let facts = graph.facts.as_ref().and_then(|facts| serde_json::to_vec(facts).ok());
        self.put_list(facts.unwrap_or_default().into_iter().map(u64::from));
    }

    fn put_list(&mut self, values: impl ExactSizeIterator<Item = u64>) {
        self.put(values.len() as u64);
        values.for_each(|value| self.put(value));
    }

    pub fn take_batch(&mut self) -> io::Result<Vec<u8>> {
        zstd::bulk::compress(&std::mem::take(&mut self.bytes), 1)
    }
}

pub(super) fn is_internal(graph: &Graph, leg: &Leg) -> bool {
    graph.nodes[..graph.externals].iter().all(|external| external.legs[0].line != leg.line)
}

pub(super) struct Spool(File);

impl Spool {
    pub fn new() -> io::Result<Self> {
        tempfile::tempfile().map(Self)
    }

    pub fn append(&mut self, batch: &[u8]) -> io::Result<Range<u64>> {
        let start = self.0.seek(SeekFrom::End(0))?;
        self.0.write_all(batch)?;
        Ok(start..start + batch.len() as u64)
    }

    pub fn read(&mut self, place: Range<u64>, names: &[Arc<str>]) -> io::Result<Vec<Graph>> {
        self.0.seek(SeekFrom::Start(place.start))?;
        let bytes = zstd::decode_all((&self.0).take(place.end - place.start))?;
        let mut values = bytes.split_inclusive(|byte| byte & 0x80 == 0).map(|bytes| {
            bytes.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f))
        });
        Ok(std::iter::from_fn(|| unpack(&mut values, names)).collect())
    }
}

fn unpack(values: &mut impl Iterator<Item = u64>, names: &[Arc<str>]) -> Option<Graph> {
    let (number, topology, sfactor) = (values.next()?, values.next()?, values.next()? as i64);
    let (multiplicity, externals) =
        (Some(values.next()?).filter(|&stated| stated > 0), values.next()? as usize);
    let mut nodes = Vec::new();
    for _ in 0..values.next()? {
        let (loops, orders, legs) = (values.next()? as u32, values.next()?, values.next()?);
        let orders = values.take(orders as usize).map(|order| order as i32).collect();
        let legs = (0..legs).map(|_| {
            Some(Leg {
                line: values.next()? as u32,
                particle: names.get(values.next()? as usize)?.clone(),
                momentum: values
                    .next()?
                    .checked_sub(1)
                    .and_then(|id| names.get(id as usize).cloned()),
            })
        });
        nodes.push(Node { loops, orders, legs: legs.collect::<Option<_>>()? });
    }
    let count = values.next()?;
    let mut list = || {
        let length = values.next()? as usize;
        Some(Vec::from_iter(values.take(length).map(|value| value as u32)))
    };
    let cuts = (0..count).map(|_| list()).collect::<Option<_>>()?;
    let choices = list()?;
    let facts = Vec::from_iter(list()?.into_iter().map(|byte| byte as u8));
    let facts = if facts.is_empty() { None } else { serde_json::from_slice(&facts).ok() };
    Some(Graph { number, topology, sfactor, multiplicity, externals, nodes, cuts, choices, facts })
}
