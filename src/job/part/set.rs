//! The parts of one run, read as one.

use std::ops::{Bound, ControlFlow, Range, RangeBounds};
use std::path::{Path, PathBuf};

use super::file::{PartFile, damaged, fault, is_part};
use super::header::Header;
use super::reader::{SectionReader, Unpacker};
use super::seek::seek;
use crate::diagram::{BlobGraphs, Graph, StoredCheck};
use crate::engine::{Block, Pass, Stream, Tally, blob_chunks};
use crate::error::{Error, Result};
use crate::family::{Families, Stored};
use crate::format::text::joined;
use crate::job::checkpoint::Identity;
use crate::job::stored::{self, KnownFault};
use crate::process::{Process, Setup, Switch};

/// The parts of a sharded run, which give any of its graphs at once and without a merge.
///
/// ```
/// use std::ops::ControlFlow;
/// use feyngrc::{Destination, Job, Parts, ProcessFile, Shard};
///
/// let folder = tempfile::tempdir()?;
/// let mut job = Job::new(ProcessFile::parse("sample", ProcessFile::SAMPLE, None)?.processes);
/// for number in 1..=3 {
///     job.shard = Some(Shard::new(number, 3)?);
///     job.output = Some(Destination::File(folder.path().join(format!("{number}.part"))));
///     job.run(|_| {})?;
/// }
/// let (parts, mut numbers) = (Parts::open([folder.path()])?, Vec::new());
/// parts.for_each(1, 314.., |graph| {
///     numbers.push(graph.number());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!((parts.counts(), numbers), (vec![316, 4, 28], vec![314, 315, 316]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Parts {
    files: Vec<PartFile>,
    pub(in crate::job) header: Header,
    pub(crate) setups: Vec<Setup>,
    pub(in crate::job) tallies: Vec<Tally>,
    pub(in crate::job) fault: Option<KnownFault>,
}

impl Parts {
    /// Opens each shard of one run once, in any order. A folder stands for the `.part` files in it.
    ///
    /// Parts that have a [known fault](Parts::known_fault) are an error.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let parts = Self::open_with(paths, false)?;
        parts.refuse_fault()?;
        Ok(parts)
    }

    /// As [`Parts::open`], but gives the graphs as they were stored even if they have a
    /// [known fault](Parts::known_fault). The header of any file that they go into records it.
    pub fn open_as_stored(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::open_with(paths, false)
    }

    pub(in crate::job) fn refuse_fault(&self) -> Result<()> {
        let Some(fault) = self.fault else { return Ok(()) };
        Err(Error::input(format!("these parts may have the known fault {fault}"))
            .with_help("run the shards again, or give --as-stored to take the graphs as they are"))
    }

    /// Has every header show the fault, unless one is known already.
    pub(in crate::job) fn record_fault(&mut self, fault: Option<KnownFault>) {
        self.fault = self.fault.or(fault);
        for setup in &mut self.setups {
            setup.process.request.known_fault = self.fault.map(|fault| fault.name().to_owned());
        }
    }

    /// Whether [`Parts::open`] is the way to read this path: it is a folder, or begins as a part does.
    pub fn are_at(path: impl AsRef<Path>) -> bool {
        path.as_ref().is_dir() || is_part(path.as_ref())
    }

    pub(in crate::job) fn open_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        thorough: bool,
    ) -> Result<Self> {
        let mut opened = Vec::new();
        let mut first = None::<(Header, _)>;
        let mut known_fault = None;
        let mut has_sound_part = false;
        for path in files(paths)? {
            let (file, header, setups) = PartFile::open(&path, thorough)?;
            opened.push(OpenedPart {
                shard: header.shard,
                identity: header.identity_by_contents(),
                file,
            });
            let fault = stored::parts::fault_of_graphs(&header, &setups);
            has_sound_part |= fault.is_none();
            known_fault = known_fault.or(fault);
            // Shards may name one model in several ways, and the order of the parts must not matter.
            let rank = |header: &Header| (stored::parts::has_outdated_header(header), header.shard);
            if first.as_ref().is_none_or(|(first, _)| rank(&header) < rank(first)) {
                first = Some((header, setups));
            }
        }
        let (header, setups) = first.ok_or_else(|| Error::input("there are no parts"))?;
        if let Some(error) = foreign_part_error(&opened, header.shard) {
            return Err(match known_fault.filter(|_| !stored::parts::has_outdated_header(&header)) {
                Some(fault) => {
                    error.with_help(format!("old and new results are never mixed; the old parts may have the known fault {fault}"))
                }
                None => error,
            });
        }
        opened.sort_by_key(|part| part.shard);
        check_complete(&opened, header.identity.shards.as_ref().map_or(0, |(count, _)| *count))?;
        let mut files: Vec<PartFile> = opened.into_iter().map(|part| part.file).collect();
        if let Some(file) = files.iter().find(|file| file.sections.len() != setups.len()) {
            return Err(damaged(&file.path, "it does not have the processes of the other parts"));
        }
        let mut tallies = vec![Tally::default(); header.processes()];
        for file in &mut files {
            for (sum, tally) in tallies.iter_mut().zip(file.tallies.drain(..)) {
                sum.add(tally);
            }
        }
        for (tally, setup) in
            tallies.iter_mut().zip(&setups).filter(|(_, setup)| !setup.process.get(Switch::Expand))
        {
            // Each part's skeletons suit its own header, and only one header is kept.
            if files.len() > 1 && !tally.is_sound(setup) {
                return Err(damaged(&files[0].path, "its process is not that of the other parts"));
            }
            tally.graphs = tally.skeletons.len() as u64;
        }
        let mut parts = Self { files, header, setups, tallies, fault: None };
        // A new part that agrees with the old ones shows that their model and processes are right.
        parts.record_fault(known_fault.filter(|_| !has_sound_part));
        Ok(parts)
    }

    /// The processes of the run.
    pub fn processes(&self) -> impl ExactSizeIterator<Item = &Process> {
        self.setups.iter().map(|setup| &setup.process)
    }

    /// The number of graphs of each process.
    pub fn counts(&self) -> Vec<u64> {
        self.tallies.iter().map(|tally| tally.graphs).collect()
    }

    /// The families that the shards had, if they had any.
    pub fn families(&self) -> Result<Option<Families>> {
        self.header.families.as_ref().map(Stored::restore).transpose()
    }

    /// What may be wrong with the graphs of parts that were [opened as stored](Parts::open_as_stored).
    pub fn known_fault(&self) -> Option<String> {
        self.fault.map(|fault| format!("these parts may have the known fault {fault}"))
    }

    /// Calls `visit` with the graphs of these numbers in order, until it breaks. Processes and
    /// graphs are numbered from 1, as in the unsharded run.
    pub fn for_each(
        &self,
        process: usize,
        graphs: impl RangeBounds<u64>,
        visit: impl FnMut(&Graph) -> ControlFlow<()>,
    ) -> Result<()> {
        let positions = self.positions(process, graphs)?;
        self.with_stream(process - 1, positions, |stream, setup| {
            stream.for_each(setup, self.checker(process - 1, setup), visit)
        })
    }

    /// Checks blocks of the process with this index. Each worker has its own, so that the one thread
    /// that reads the parts need not.
    pub(in crate::job) fn checker<'a>(
        &'a self,
        index: usize,
        setup: &'a Setup,
    ) -> impl FnMut(&Block) -> Result<()> + 'a {
        let mut check = StoredCheck::new(setup, setup.loops as usize);
        move |block| {
            if block.is_sound(&mut check) {
                return Ok(());
            }
            let mut unpacker = Unpacker::default();
            for file in &self.files {
                let section = &file.sections[index];
                let mut reader =
                    SectionReader::new(&file.path, section.start..section.tally, &mut unpacker)?;
                reader.take_while(&mut unpacker, |run| run.is_sound(&mut check))?;
                if reader.next_cell().is_some() {
                    return Err(damaged(&file.path, "it has a graph that is none of its process"));
                }
            }
            Err(Error::input("a part is damaged: it has a graph that is none of its process"))
        }
    }

    /// Where the graphs of these numbers are, counted from 0.
    pub(crate) fn positions(
        &self,
        process: usize,
        graphs: impl RangeBounds<u64>,
    ) -> Result<Range<u64>> {
        let Some(tally) = self.tallies.get(process.wrapping_sub(1)) else {
            let processes = self.tallies.len();
            return Err(Error::input(format!(
                "there is no process {process}: the parts have {processes}"
            )));
        };
        if self.header.identity.format.is_none() {
            return Err(Error::input("these parts hold only counts, and no graphs"));
        }
        let start = match graphs.start_bound() {
            Bound::Included(first) => first.saturating_sub(1),
            Bound::Excluded(&before) => before,
            Bound::Unbounded => 0,
        };
        let end = match graphs.end_bound() {
            Bound::Included(&last) => last,
            Bound::Excluded(after) => after.saturating_sub(1),
            Bound::Unbounded => u64::MAX,
        };
        Ok(start.min(end).min(tally.graphs)..end.min(tally.graphs))
    }

    pub(in crate::job) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().map(|file| &file.path)
    }

    /// Lends the graphs at these positions of the process with this index, with their vertices.
    pub(in crate::job) fn with_stream<T>(
        &self,
        index: usize,
        positions: Range<u64>,
        read: impl FnOnce(Stream, &Setup) -> Result<T>,
    ) -> Result<T> {
        let setup = &self.setups[index];
        let tally = &self.tallies[index];
        if positions.is_empty() {
            return read(Stream::whole(|| Ok(None)), setup);
        } else if !setup.process.get(Switch::Expand) {
            let blobs = BlobGraphs::new(setup, tally.skeletons.iter());
            let stream = Stream::whole(blob_chunks(&blobs, &tally.skeletons, Pass::default()));
            return read(stream.narrowed(positions)?, &blobs.setup);
        }
        let (place, mut cells) =
            seek(&self.files, index, positions.start, self.header.most_whole_lines(index))?;
        let mut seen = place.graphs;
        let chunks = move || {
            let chunk = cells.next_chunk()?;
            seen += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
            if seen > tally.graphs || (chunk.is_none() && seen < tally.graphs) {
                return Err(Error::input(format!(
                    "the parts do not hold the {} graphs that they state",
                    tally.graphs
                )));
            }
            Ok(chunk)
        };
        read(Stream::from(place, chunks).narrowed(positions)?, setup)
    }
}

/// The part files that these paths stand for.
fn files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let path = path.as_ref();
        let start = files.len();
        if !path.is_dir() {
            files.push(path.to_owned());
            continue;
        }
        let entries = path.read_dir().map_err(|cause| Error::reading(path.display(), &cause))?;
        files.extend(
            entries
                .flatten()
                .map(|entry| entry.path())
                .filter(|path| path.extension() == Some("part".as_ref())),
        );
        if files.len() == start {
            return Err(Error::input(format!(
                "{} is a folder with no `.part` files",
                path.display()
            )));
        }
        files[start..].sort();
    }
    Ok(files)
}

/// A part, with what tells whether it belongs to the others.
struct OpenedPart {
    shard: u32,
    identity: Identity,
    file: PartFile,
}

/// Refuses parts that do not have each of `count` shards once. They are in the order of their shards.
fn check_complete(opened: &[OpenedPart], count: u32) -> Result<()> {
    if let Some([one, other]) = opened.windows(2).find(|pair| pair[0].shard == pair[1].shard) {
        let first = one.file.path.display();
        let cause = format!("is repeated: {first} is shard {}/{count} too", one.shard);
        return Err(fault(&other.file.path, cause));
    }
    let is_missing = |shard: &u32| opened.binary_search_by_key(shard, |part| part.shard).is_err();
    let missing: Vec<u32> = (1..=count).filter(is_missing).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let mut shown = joined(missing.iter().take(20).map(|shard| format!("{shard}/{count}")), ", ");
    if missing.len() > 20 {
        shown += &format!(" and {} more", missing.len() - 20);
    }
    Err(Error::input(format!("a part is missing: shard {shown}")))
}

/// The error for a part from another run, if there is such a part. `main_shard` is the one whose
/// header is used.
fn foreign_part_error(opened: &[OpenedPart], main_shard: u32) -> Option<Error> {
    // Of two neighbours that agree, neither is the foreign one. But a part without details agrees
    // with models that differ in their details, so the main part is asked too.
    let agree = |pair: &[OpenedPart]| pair[0].identity.difference(&pair[1].identity).is_none();
    let usual = &opened[opened.windows(2).position(agree).unwrap_or(0)];
    let main = opened.iter().find(|part| part.shard == main_shard);
    for witness in [usual].into_iter().chain(main) {
        for part in opened {
            if let Some(difference) = witness.identity.difference(&part.identity) {
                let witness = witness.file.path.display();
                let cause =
                    format!("is foreign: it is from a run with {difference} than {witness}");
                return Some(fault(&part.file.path, cause));
            }
        }
    }
    None
}
