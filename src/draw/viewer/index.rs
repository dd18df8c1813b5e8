//! An index of an input that grows in the background, and finds pages of graphs in it.

use std::collections::BTreeSet;
use std::io;
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

use super::archive::Archive;
use super::spool::{Packer, Spool};
use super::wanted::Wanted;
use crate::draw::GraphNumbers;
use crate::draw::input::Input;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::format::grf::{Entries, Entry, Graph, Header};
use crate::job::Parts;
use crate::lock::locked;
use crate::process::Setup;

const BATCH_GRAPHS: u64 = 256;

/// What is known of a batch without reading it.
struct Batch {
    place: Range<u64>,
    greatest_number: u64,
    topologies: RangeInclusive<u64>,
    /// The particles on its internal lines, modulo 128.
    particles: u128,
}

pub(super) struct Indexed {
    pub header: Header,
    pub graphs: u64,
    /// The particles on internal lines.
    pub particles: BTreeSet<u64>,
    batches: Vec<Batch>,
}

pub(super) struct Index {
    pub processes: Vec<Indexed>,
    pub names: Vec<Arc<str>>,
    pub warnings: Vec<Error>,
    pub is_complete: bool,
    spool: Spool,
    /// If the graphs are in parts, these have no batches.
    archive: Option<Archive>,
}

#[derive(Clone)]
pub(super) struct SharedIndex(Arc<Mutex<Index>>);

fn spool_failure(cause: io::Error) -> Error {
    Error::run(format!("cannot use a temporary file for the index: {cause}"))
        .with_help("set TMPDIR to a folder with room")
}

impl SharedIndex {
    /// Reads on another thread, for as long as the index is in use. `warn` hears of any damage.
    pub fn build(mut reader: Input, warn: impl Fn(&Error) + Send + 'static) -> Result<Self> {
        let spool = Spool::new().map_err(spool_failure)?;
        let index = Arc::new(Mutex::new(Index {
            processes: Vec::new(),
            names: Vec::new(),
            warnings: Vec::new(),
            is_complete: false,
            spool,
            archive: None,
        }));
        let mut indexer = Indexer {
            index: Arc::downgrade(&index),
            packer: Packer::default(),
            pending: Vec::new(),
        };
        std::thread::spawn(move || {
            let damage = reader.try_for_each(|entry| indexer.add(entry?)).err();
            let failure = indexer.flush().err();
            if let Some(index) = indexer.index.upgrade() {
                let warnings: Vec<Error> =
                    reader.warnings().iter().cloned().chain(damage).chain(failure).collect();
                warnings.iter().for_each(warn);
                let mut index = locked(&index);
                index.warnings.extend(warnings);
                index.is_complete = true;
            }
        });
        Ok(Self(index))
    }

    pub fn of_parts(parts: Parts) -> Result<Self> {
        parts.positions(1, ..)?;
        let entries = Entries::new(parts.setups[0].model());
        let indexed = |((number, setup), graphs): ((usize, &Setup), u64)| Indexed {
            header: Header::of(number, setup),
            graphs,
            particles: (0..entries.names().len() as u64)
                .filter(|_| setup.process.request.assigned)
                .collect(),
            batches: Vec::new(),
        };
        Ok(Self(Arc::new(Mutex::new(Index {
            processes: (1..).zip(&parts.setups).zip(parts.counts()).map(indexed).collect(),
            names: entries.names().to_vec(),
            warnings: parts.known_fault().map(Error::input).into_iter().collect(),
            is_complete: true,
            spool: Spool::new().map_err(spool_failure)?,
            archive: Some(Archive { parts, entries }),
        }))))
    }

    pub fn lock(&self) -> MutexGuard<'_, Index> {
        locked(&self.0)
    }
}

struct Indexer {
    index: Weak<Mutex<Index>>,
    packer: Packer,
    pending: Vec<Graph>,
}

impl Indexer {
    fn shared(&self) -> Result<Arc<Mutex<Index>>> {
        self.index.upgrade().ok_or_else(|| Error::run("the viewer has closed"))
    }

    fn add(&mut self, entry: Entry) -> Result<()> {
        match entry {
            Entry::Process(header) => {
                self.flush()?;
                locked(&*self.shared()?).processes.push(Indexed {
                    header,
                    graphs: 0,
                    particles: BTreeSet::new(),
                    batches: Vec::new(),
                });
            }
            Entry::Graph(graph) => self.pending.push(graph),
        }
        if self.pending.len() as u64 == BATCH_GRAPHS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let graphs = std::mem::take(&mut self.pending);
        let topologies = graphs.iter().map(|graph| graph.topology);
        let (Some(least), Some(greatest)) = (topologies.clone().min(), topologies.max()) else {
            return Ok(());
        };
        let mut seen = rustc_hash::FxHashSet::default();
        graphs.iter().for_each(|graph| self.packer.add(graph, &mut seen));
        let (bytes, shared) = (self.packer.take_batch().map_err(spool_failure)?, self.shared()?);
        let Index { processes, names, spool, .. } = &mut *locked(&shared);
        names.extend_from_slice(&self.packer.names[names.len()..]);
        let place = spool.append(&bytes).map_err(spool_failure)?;
        let (particles, greatest_number) = (
            seen.iter().fold(0, |mask, id| mask | 1 << (id % 128)),
            graphs.iter().map(|graph| graph.number).max().unwrap_or(0),
        );
        if let Some(process) = processes.last_mut() {
            process.batches.push(Batch {
                place,
                greatest_number,
                topologies: least..=greatest,
                particles,
            });
            process.graphs += graphs.len() as u64;
            process.particles.extend(seen);
        }
        Ok(())
    }
}

impl Index {
    /// Whether the process will get no more graphs.
    pub fn has_all_of(&self, process: usize) -> bool {
        self.is_complete || process + 1 < self.processes.len()
    }

    fn batch(&mut self, process: usize, batch: usize) -> Result<Vec<(u64, Graph)>> {
        let graphs = self
            .spool
            .read(self.processes[process].batches[batch].place.clone(), &self.names)
            .map_err(spool_failure)?;
        Ok((batch as u64 * BATCH_GRAPHS..).zip(graphs).collect())
    }

    /// The position of the first graph with at least this number.
    pub fn position_of(&mut self, process: usize, number: u64) -> Result<Option<u64>> {
        if self.archive.is_some() {
            return Ok(Some(number.saturating_sub(1)));
        }
        let Some(batch) = self.processes[process]
            .batches
            .iter()
            .position(|batch| batch.greatest_number >= number)
        else {
            return Ok(None);
        };
        Ok(self
            .batch(process, batch)?
            .into_iter()
            .find(|(_, graph)| graph.number >= number)
            .map(|(position, _)| position))
    }

    /// The positions of the wanted numbers, in ascending order.
    pub fn positions(&mut self, process: usize, wanted: &Wanted) -> Result<Vec<Range<u64>>> {
        let mut ranges = Vec::new();
        for numbers in wanted.numbers.as_ref().map_or(vec![0..=u64::MAX], GraphNumbers::ascending) {
            let mut position = |number: Option<u64>| match number {
                Some(0) => Ok(0),
                Some(number) => {
                    self.position_of(process, number).map(|own| own.unwrap_or(u64::MAX))
                }
                None => Ok(u64::MAX),
            };
            ranges.push(position(Some(*numbers.start()))?..position(numbers.end().checked_add(1))?);
        }
        Ok(ranges)
    }

    /// Up to `count` wanted graphs with their positions: the first from `from` on, or the last before it.
    pub fn find(
        &mut self,
        process: usize,
        from: u64,
        backward: bool,
        count: usize,
        wanted: &Wanted,
    ) -> Result<Vec<(u64, Graph)>> {
        let mut ranges = self.positions(process, wanted)?;
        if backward {
            ranges.reverse();
        }
        let mut found = Vec::new();
        for Range { start, end } in ranges {
            let within = if backward { start..end.min(from) } else { start.max(from)..end };
            if !within.is_empty() && found.len() < count {
                let more = count - found.len();
                found.extend(match &self.archive {
                    Some(archive) => archive.find(process, within, backward, more, wanted)?,
                    None => self.find_in_batches(process, within, backward, more, wanted)?,
                });
            }
        }
        found.sort_by_key(|(position, _)| *position);
        Ok(found)
    }

    fn find_in_batches(
        &mut self,
        process: usize,
        within: Range<u64>,
        backward: bool,
        count: usize,
        wanted: &Wanted,
    ) -> Result<Vec<(u64, Graph)>> {
        let id = wanted
            .particle
            .as_deref()
            .map(|particle| self.names.iter().position(|name| &**name == particle));
        let batches = self.processes[process].batches.len() as u64;
        let mut order = within.start / BATCH_GRAPHS..within.end.div_ceil(BATCH_GRAPHS).min(batches);
        let mut found = Vec::new();
        while let Some(batch) = if backward { order.next_back() } else { order.next() } {
            let summary = &self.processes[process].batches[batch as usize];
            let may_match =
                id.is_none_or(|id| id.is_some_and(|id| summary.particles >> (id % 128) & 1 == 1));
            if !may_match
                || wanted.topology.is_some_and(|topology| !summary.topologies.contains(&topology))
            {
                continue;
            }
            let mut graphs = self.batch(process, batch as usize)?;
            graphs.retain(|(position, graph)| within.contains(position) && wanted.matches(graph));
            if backward {
                graphs.reverse();
            }
            found.extend(graphs.into_iter().take(count - found.len()));
            if found.len() == count {
                break;
            }
        }
        Ok(found)
    }

    /// So many graphs can be looked at in a small part of a second.
    pub fn stretch(&self) -> u64 {
        if self.archive.is_some() { 1 << 18 } else { 16 * BATCH_GRAPHS }
    }

    /// The topology of each graph at these positions that has the wanted particle and topology.
    pub fn topologies_of_matches(
        &mut self,
        process: usize,
        within: Range<u64>,
        wanted: &Wanted,
    ) -> Result<Vec<u64>> {
        if let Some(archive) = &self.archive {
            return archive.topologies_of_matches(process, within, wanted);
        }
        let found = self.find_in_batches(process, within, false, usize::MAX, wanted)?;
        Ok(found.into_iter().map(|(_, graph)| graph.topology).collect())
    }

    /// The graph at a position as the generator gave it, if the input is parts.
    pub fn stored_graph(&self, process: usize, position: u64) -> Result<Option<OwnedGraph>> {
        self.archive.as_ref().map_or(Ok(None), |archive| archive.graph(process, position))
    }
}
