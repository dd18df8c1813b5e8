//! Graphs in compact form, a tenth the size of their text.
//!
//! A graph's record is its `Sfactor` (8 bytes), its multiplicity (8), each line's particle (2) and
//! each vertex's id (4), all little-endian. Part and checkpoint files store these records.

use std::ops::Range;

use crate::diagram::{Diagram, Shape, StoredCheck};

/// Graphs that follow each other and share a topology and a cell.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    /// The cell's path, big-endian so that bytes compare as paths do. Empty without shards.
    pub cell: &'a [u8],
    pub shape: &'a [u8],
    pub stride: usize,
    pub records: &'a [u8],
}

impl<'a> Run<'a> {
    pub fn len(&self) -> usize {
        self.records.len() / self.stride
    }

    /// Takes one run off the front of what [`Chunk::write`] wrote.
    pub fn read(bytes: &mut &'a [u8]) -> Option<Self> {
        let [cell, shape, stride, records] = [(); 4].map(|()| {
            let (length, rest) = bytes.split_first_chunk()?;
            *bytes = rest;
            Some(u32::from_le_bytes(*length) as usize)
        });
        let (cell, shape, records) =
            (bytes.split_off(..cell?)?, bytes.split_off(..shape?)?, bytes.split_off(..records?)?);
        let is_whole =
            |&stride: &usize| (1..=records.len()).contains(&stride) && records.len() % stride == 0;
        Some(Self { cell, shape, stride: stride.filter(is_whole)?, records })
    }

    /// Whether a run that was stored has graphs of the process.
    pub fn is_sound(&self, check: &mut StoredCheck) -> bool {
        let Some([lines, vertices]) = check.begin_shape(self.shape) else { return false };
        self.stride == 16 + 2 * lines + 4 * vertices
            && self.records.chunks_exact(self.stride).all(|record| {
                let (particles, ids) = record[16..].split_at(2 * lines);
                check.is_graph(
                    i64::from_le_bytes(record.as_chunks().0[0]),
                    particles.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)),
                    ids.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)),
                )
            })
    }
}

/// Where a run lies in a chunk's bytes. Its records last until the next run.
#[derive(Clone)]
struct Entry {
    cell: usize,
    shape: usize,
    records: usize,
    stride: usize,
    first_graph: usize,
    /// The number of changes of topology before it.
    topology: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Chunk {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    graphs: usize,
    /// The serial number of the last diagram's shape, and its cell.
    last: (u64, Vec<u32>),
    /// Whether shapes with different serial numbers are known to differ.
    has_distinct_shapes: bool,
}

/// What a worker's next chunk begins with. Units are alike in size, and growing a chunk would copy it.
#[derive(Default)]
pub(in crate::engine) struct Room {
    bytes: usize,
    entries: usize,
}

impl Chunk {
    /// For a unit of the search, which comes to each topology once.
    pub(in crate::engine) fn for_unit(room: &Room) -> Self {
        let (bytes, entries) = (Vec::with_capacity(room.bytes), Vec::with_capacity(room.entries));
        Self { bytes, entries, has_distinct_shapes: true, ..Self::default() }
    }

    /// Gives back what growing would not have taken, and learns from that.
    pub(in crate::engine) fn trim(&mut self, room: &mut Room) {
        // Powers of two let the allocator reuse what other chunks have freed.
        fn trim<T>(list: &mut Vec<T>, room: &mut usize) {
            list.shrink_to(if list.is_empty() { 0 } else { list.len().next_power_of_two() });
            *room = list.capacity().max(*room / 2);
        }
        trim(&mut self.bytes, &mut room.bytes);
        trim(&mut self.entries, &mut room.entries);
    }

    pub fn len(&self) -> usize {
        self.graphs
    }

    pub fn memory(&self) -> usize {
        self.bytes.capacity() + self.entries.capacity() * size_of::<Entry>()
    }

    #[inline(always)]
    pub fn push(&mut self, diagram: &Diagram, cell: &[u32]) {
        let lines = if diagram.is_assigned() { diagram.shape.lines } else { 0 };
        let stride = 16 + 2 * lines + 4 * diagram.vertices.len();
        if self.graphs == 0
            || self.last.0 != diagram.shape.serial
            || (!cell.is_empty() && self.last.1 != cell)
        {
            self.begin_shape(diagram.shape, cell, stride);
        }
        let (bytes, factors) =
            (&mut self.bytes, [diagram.sfactor.to_le_bytes(), diagram.multiplicity.to_le_bytes()]);
        bytes.extend_from_slice(factors.as_flattened());
        // Lines are written eight at a time, and what that gives too much is cut off.
        let end = bytes.len() + 2 * lines;
        for along in diagram.particles.along_by_eights().take(lines.div_ceil(8)) {
            bytes.extend_from_slice(along.map(u16::to_le_bytes).as_flattened());
        }
        bytes.truncate(end);
        let (fours, others) = diagram.vertices.as_chunks::<4>();
        fours
            .iter()
            .for_each(|ids| bytes.extend_from_slice(ids.map(u32::to_le_bytes).as_flattened()));
        others.iter().for_each(|id| bytes.extend_from_slice(&id.to_le_bytes()));
        self.graphs += 1;
    }

    /// Appends the graphs of a new topology, and returns their number.
    pub fn push_records(
        &mut self,
        shape: &Shape,
        cell: &[u32],
        stride: usize,
        records: &[u8],
    ) -> usize {
        let Some(graphs) = records.len().checked_div(stride).filter(|&it| it > 0) else { return 0 };
        self.begin_shape(shape, cell, stride);
        self.bytes.extend_from_slice(records);
        self.graphs += graphs;
        graphs
    }

    /// The stride and the records of the graphs from this one on, which must be of one run.
    pub fn records_from(&self, graph: usize) -> (usize, &[u8]) {
        let stride = self.entries.last().map_or(0, |last| last.stride);
        (stride, &self.bytes[self.bytes.len() - (self.graphs - graph) * stride..])
    }

    #[inline(never)]
    fn begin_shape(&mut self, shape: &Shape, cell: &[u32], stride: usize) {
        let is_new = std::mem::replace(&mut self.last.0, shape.serial) != shape.serial;
        let cell_start = self.bytes.len();
        if !cell.is_empty() {
            cell.clone_into(&mut self.last.1);
            self.bytes.extend(cell.iter().flat_map(|child| child.to_be_bytes()));
        }
        let shape_start = self.bytes.len();
        shape.encode(&mut self.bytes);
        self.begin_run(cell_start, shape_start, stride, is_new && self.has_distinct_shapes);
    }

    /// Appends a run, joining it to the last one if it continues that.
    pub fn push_run(&mut self, run: Run) {
        let continues = self.last_run().is_some_and(|last| {
            (last.cell, last.shape, last.stride) == (run.cell, run.shape, run.stride)
        });
        if !continues {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(run.cell);
            self.bytes.extend_from_slice(run.shape);
            self.begin_run(start, start + run.cell.len(), run.stride, false);
        }
        self.bytes.extend_from_slice(run.records);
        self.graphs += run.len();
    }

    #[inline(always)]
    fn begin_run(&mut self, cell: usize, shape: usize, stride: usize, is_distinct: bool) {
        let differs = |last: &Entry| {
            is_distinct || self.bytes[last.shape..last.records] != self.bytes[shape..]
        };
        let topology =
            self.entries.last().map_or(0, |last| last.topology + u64::from(differs(last)));
        self.entries.push(Entry {
            cell,
            shape,
            records: self.bytes.len(),
            stride,
            first_graph: self.graphs,
            topology,
        });
    }

    fn last_run(&self) -> Option<Run<'_>> {
        self.runs(self.graphs.checked_sub(1)?..self.graphs).next().map(|(run, _)| run)
    }

    /// The shapes of the first and the last graph, and the changes of topology between them.
    pub fn topologies(&self) -> Option<(&[u8], &[u8], u64)> {
        let (first, last) = (self.entries.first()?, self.entries.last()?);
        Some((
            &self.bytes[first.shape..first.records],
            &self.bytes[last.shape..last.records],
            last.topology,
        ))
    }

    /// The runs of some of the graphs, each with the number of changes of topology before it.
    #[inline]
    pub fn runs(&self, graphs: Range<usize>) -> impl Iterator<Item = (Run<'_>, u64)> {
        let first = self
            .entries
            .partition_point(|entry| entry.first_graph <= graphs.start)
            .saturating_sub(1);
        let entries = (first..self.entries.len())
            .take_while(move |&index| self.entries[index].first_graph < graphs.end);
        entries.map(
            #[inline(always)]
            move |index| {
                let entry = &self.entries[index];
                let end = self
                    .entries
                    .get(index + 1)
                    .map_or(self.graphs, |next| next.first_graph)
                    .min(graphs.end);
                let offset = |graph: usize| {
                    entry.records + graph.saturating_sub(entry.first_graph) * entry.stride
                };
                let (cell, shape) =
                    (&self.bytes[entry.cell..entry.shape], &self.bytes[entry.shape..entry.records]);
                (
                    Run {
                        cell,
                        shape,
                        stride: entry.stride,
                        records: &self.bytes[offset(graphs.start)..offset(end)],
                    },
                    entry.topology,
                )
            },
        )
    }

    /// Some of the graphs, in a chunk of their own.
    pub fn slice(&self, graphs: Range<usize>) -> Self {
        let mut slice = Self::default();
        if !graphs.is_empty() {
            self.runs(graphs).for_each(|(run, _)| slice.push_run(run));
        }
        slice
    }

    /// Each run as four lengths (cell, shape, one record, all records) and then those bytes.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        for (run, _) in self.runs(0..self.graphs) {
            let lengths = [run.cell.len(), run.shape.len(), run.stride, run.records.len()];
            bytes.extend(lengths.into_iter().flat_map(|length| (length as u32).to_le_bytes()));
            [run.cell, run.shape, run.records]
                .into_iter()
                .for_each(|part| bytes.extend_from_slice(part));
        }
    }

    pub fn read(mut bytes: &[u8]) -> Option<Self> {
        let mut chunk = Self::default();
        while !bytes.is_empty() {
            chunk.push_run(Run::read(&mut bytes)?);
        }
        Some(chunk)
    }
}
