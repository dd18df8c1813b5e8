//! Computes the pieces that a folder's journal lacks, and writes the results from all of them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use rayon::ThreadPool;
use rustc_hash::FxHashSet;

use super::gathering::{Gathered, Piece, Source};
use super::journal::{Finished, Journal};
use super::summing::{Converter, Summing};
use super::{Computation, Summary};
use crate::algebra::exact;
use crate::engine::thread_pool;
use crate::error::{Error, Result};
use crate::family::Families;
use crate::format::computed::{PieceName, Printer, ResultFormat, ResultHeader};
use crate::format::families::kira_job;
use crate::format::text::joined;
use crate::integrand::Gamma5;
use crate::job::amplitudes::renewal::{self, REQUEST, RESULT_PIECES};
use crate::job::checkpoint::model_digest;
use crate::job::folder::ManagedFolder;
use crate::job::output::{Compression, Compressor, Shard, is_null_device};
use crate::job::progress::Event;
use crate::job::stored::digests::{digest, of_details};
use crate::numerator::{Algebra, Fraction, Integral};
use crate::process::Process;

/// What tells this run from any that would give other files.
pub(super) struct Requests {
    /// The text of each process's `request.txt`.
    texts: Vec<String>,
    fingerprint: String,
}

impl Requests {
    pub fn new(computation: &Computation, processes: &[Process]) -> Self {
        let Computation { options, families, crossings, format, pieces, .. } = computation;
        let settings = format!(
            "{options:?} {:?} {crossings} {format:?} {pieces}",
            families.as_ref().map(Families::texts)
        );
        let text = |process: &Process| {
            let model = process.model();
            let rules = Vec::from_iter(model.vertices().iter().map(|vertex| &vertex.terms));
            let of_model = (model_digest(model), of_details(model), &model.ufo().parameters, rules);
            let checksum =
                digest(&(env!("CARGO_PKG_VERSION"), of_model, &process.request, &settings));
            format!(
                "process: {process}\noptions: {}\nchecksum of the model and all settings: {checksum}\n",
                process.options()
            )
        };
        let texts = Vec::from_iter(processes.iter().map(text));
        Self { fingerprint: digest(&texts), texts }
    }

    /// Fails if the run would replace another's results or finished pieces, so that no work is spent first.
    pub fn check(&self, computation: &Computation, root: &Path) -> Result<()> {
        if computation.options.point.is_some()
            && (computation.shard.is_some() || computation.pieces)
        {
            return Err(Error::input(
                "the value at a point is one number, so it has no shards and no pieces",
            ));
        }
        if computation.shard.is_some() && is_null_device(root) {
            return Err(Error::input("a shard leaves its pieces in a folder, so it needs one"));
        }
        if !computation.exports.is_empty() && is_null_device(root) {
            return Err(Error::input(
                "an export is written into the result's folder, so it needs one",
            ));
        }
        if computation.overwrite {
            return Ok(());
        }
        Journal::check(root, &self.fingerprint)?;
        for (number, text) in (1..).zip(&self.texts) {
            let prefix = renewal::prefix(number, self.texts.len());
            if fs::read_to_string(root.join(format!("{prefix}{REQUEST}"))).ok().as_ref()
                != Some(text)
            {
                renewal::check_has_no_result(root, &prefix)?;
            }
        }
        Ok(())
    }
}

/// The pieces of one shard. Each piece goes, from the largest down, to the shard that has least so far.
fn share<'p, 'a>(pieces: &'p [Piece<'a>], shard: Option<Shard>) -> Vec<&'p Piece<'a>> {
    let mut pieces = Vec::from_iter(pieces);
    let Some(shard) = shard else { return pieces };
    pieces.sort_by_key(|piece| Reverse(piece.tasks.len()));
    let mut loads = std::collections::BinaryHeap::from_iter(
        (1..=shard.count()).map(|number| Reverse((0, number))),
    );
    pieces.retain(|piece| {
        let Some(mut least) = loads.peek_mut() else { return false };
        let Reverse((load, number)) = &mut *least;
        *load += piece.tasks.len();
        *number == shard.number()
    });
    pieces.sort_by_key(|piece| piece.place);
    pieces
}

/// One process whose pieces are all in the journal.
struct FinishedProcess {
    number: usize,
    families: Option<Families>,
    pieces: Vec<PieceName>,
    /// Those besides the result, its integrals and its families.
    files: Vec<(&'static str, String)>,
    gamma5: Option<Gamma5>,
    summary: Summary,
}

struct Run<'a> {
    computation: &'a Computation,
    root: &'a Path,
    pool: ThreadPool,
    journal: Journal,
}

pub(super) fn write(
    computation: &Computation,
    processes: &[Process],
    root: &Path,
    observer: &mut dyn FnMut(Event),
) -> Result<Vec<Summary>> {
    let requests = Requests::new(computation, processes);
    requests.check(computation, root)?;
    if is_null_device(root) {
        let pool = thread_pool(computation.threads)?;
        let mut run = Run { computation, root, pool, journal: Journal::that_only_counts() };
        return run.write_all(processes, &requests, None, observer);
    }
    // Shards share the folder, and touch only their own journals in it.
    let folder = computation.shard.is_none().then(|| ManagedFolder::open(root)).transpose()?;
    let journal = Journal::open(root, &requests.fingerprint, computation.shard)?;
    let mut run = Run { computation, root, pool: thread_pool(computation.threads)?, journal };
    match run.write_all(processes, &requests, folder, observer) {
        Ok(summaries) if computation.shard.is_some() => run.journal.save().map(|()| summaries),
        Ok(summaries) => {
            run.journal.remove();
            Ok(summaries)
        }
        // Bad input would only be refused again, so its pieces are of no use.
        Err(error) if error.kind() == crate::ErrorKind::Input => Err(error),
        Err(error) => {
            // The run's own error is the one to report.
            let _ = run.journal.save();
            Err(error)
        }
    }
}

impl Run<'_> {
    fn write_all(
        &mut self,
        processes: &[Process],
        requests: &Requests,
        mut folder: Option<ManagedFolder>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Vec<Summary>> {
        let mut summaries = Vec::new();
        let mut homes = BTreeMap::new();
        for ((number, process), request) in (1..).zip(processes).zip(&requests.texts) {
            let prefix = renewal::prefix(number, processes.len());
            let finished = self
                .compute(number, process, &prefix, observer)
                .map_err(|error| process.blame(error))?;
            summaries.push(finished.summary);
            if let Some(folder) = &mut folder {
                folder.add(format!("{prefix}{REQUEST}"), request)?;
                self.draft(&finished, &prefix, folder)?;
                homes.insert(prefix, finished.families);
            }
        }
        if let Some(folder) = folder {
            renewal::commit(folder, homes, self.computation.overwrite)?;
        }
        Ok(summaries)
    }

    fn compute(
        &mut self,
        number: usize,
        process: &Process,
        prefix: &str,
        observer: &mut dyn FnMut(Event),
    ) -> Result<FinishedProcess> {
        let Self { computation, root, pool, journal } = self;
        let (families, generator) = computation.prepare(number, process, observer)?;
        let setup = &generator.search.plan.setup;
        let has_integrals = setup.loops > 0 && families.names().len() > 0;
        renewal::check_keeps_tables(root, prefix, has_integrals.then_some(&families))?;
        for export in computation.exports.iter().filter(|_| has_integrals) {
            export.check(&families, computation.format)?;
        }
        let gathered = Gathered::new(
            computation,
            setup,
            &families,
            Source::All(&generator),
            computation.format,
            pool,
            observer,
        )?;
        let pieces = gathered.pieces();
        let own = share(&pieces, computation.shard);
        let missing =
            Vec::from_iter(own.iter().copied().filter(|piece| !journal.has((number, piece.place))));
        if missing.len() < own.len() {
            observer(Event::Note(&format!(
                "{} of {} pieces are finished already",
                own.len() - missing.len(),
                own.len()
            )));
        }
        let only_counts = journal.only_counts;
        let convert: Converter<_> = &|printer, algebra, piece, rows| {
            let chunk = print_rows(printer, algebra, piece, rows, computation.pieces)?;
            Ok(if only_counts { chunk.counts_alone() } else { chunk })
        };
        let keep = |piece: &Piece, chunks: Vec<Finished>| {
            let mut whole = Finished::default();
            for chunk in chunks {
                whole.append(chunk);
            }
            journal.add((number, piece.place), whole)
        };
        Summing::new(computation, &gathered, &missing, convert).run(pool, keep, observer)?;

        let mut summary = Summary { pieces: own.len(), ..gathered.summary };
        for piece in &own {
            let [integrals, terms] = journal.counts((number, piece.place));
            summary.integrals += integrals;
            summary.terms += terms;
        }
        for remark in families.kira_remarks().iter().filter(|_| has_integrals) {
            observer(Event::Warning(remark));
        }
        let mut files = gathered.tensor_files.clone();
        // FORM needs the declarations to read a result, and also to read the tensors.
        if computation.format == ResultFormat::Form || gathered.tensors.is_some() {
            files.extend(gathered.declarations.iter().cloned());
        }
        Ok(FinishedProcess {
            number,
            families: has_integrals.then_some(families),
            pieces: pieces.iter().map(|piece| piece.name.clone()).collect(),
            files,
            gamma5: gathered.gamma5,
            summary,
        })
    }

    /// Adds the files of one process to the draft, apart from those of its families.
    fn draft(
        &self,
        process: &FinishedProcess,
        prefix: &str,
        folder: &mut ManagedFolder,
    ) -> Result<()> {
        let lists =
            self.draft_result(process, prefix, folder).map_err(|cause| folder.failure(&cause))?;
        for (name, text) in &process.files {
            folder.add(format!("{prefix}{name}"), text)?;
        }
        let Some(families) = &process.families else { return Ok(()) };
        let sorted = Vec::from_iter(lists.iter().map(|list| {
            let mut lines = Vec::from_iter(list.iter().map(String::as_str));
            lines.sort_unstable();
            lines
        }));
        for (name, text) in kira_job::files(families, &sorted) {
            folder.add(format!("{prefix}{name}"), &text)?;
        }
        Ok(())
    }

    /// Returns the integrals of each family, as the lines of its list.
    fn draft_result(
        &self,
        process: &FinishedProcess,
        prefix: &str,
        folder: &mut ManagedFolder,
    ) -> io::Result<Vec<FxHashSet<String>>> {
        let format = self.computation.format;
        let extension = format.extension();
        let header = ResultHeader { gamma5: process.gamma5, series: None };
        let mut lists = vec![
            FxHashSet::default();
            process.families.as_ref().map_or(1, |families| families.names().len())
        ];
        let has_terms =
            |(place, _): &(usize, &PieceName)| self.journal.counts((process.number, *place))[1] > 0;
        let pieces = Vec::from_iter(process.pieces.iter().enumerate().filter(has_terms));
        let mut write_file = |name: String, pieces: &[(usize, &PieceName)], compression| {
            let mut compressor = Compressor::new(compression);
            let mut file = folder.create(name)?;
            let [before, after] =
                format.frame(pieces.is_empty() && process.summary.total.is_none(), &header);
            file.write_all(&compressor.frame(before.as_bytes())?)?;
            if let Some(total) = process.summary.total {
                file.write_all(format.number(&exact(total)).as_bytes())?;
            }
            for &(place, piece) in pieces {
                let list = &mut lists[piece.family.as_ref().map_or(0, |&(family, _)| family)];
                for line in self.journal.copy((process.number, place), &mut file)?.lines() {
                    if !list.contains(line) {
                        list.insert(line.to_owned());
                    }
                }
            }
            file.write_all(&compressor.frame(after.as_bytes())?)?;
            file.flush()
        };
        if self.computation.pieces {
            for &(place, piece) in &pieces {
                let name = format!("{prefix}{RESULT_PIECES}{}.{extension}.zst", file_stem(piece));
                write_file(name, &[(place, piece)], Compression::Zstd)?;
            }
        } else {
            write_file(format!("{prefix}result.{extension}"), &pieces, Compression::None)?;
        }
        Ok(lists)
    }
}

/// A name such as `F1.2-1-3-4`, or `F1.2-1-3-4.f8` for a form factor.
fn file_stem(piece: &PieceName) -> String {
    let stem = match &piece.family {
        None => "tree".to_owned(),
        Some((_, name)) if piece.crossing.is_empty() => name.to_string(),
        Some((_, name)) => format!("{name}.{}", joined(&piece.crossing, "-")),
    };
    piece.form_factor.map_or(stem.clone(), |number| format!("{stem}.f{number}"))
}

/// A compressed chunk is a frame of its own, and the standard tools read such frames joined.
pub(super) fn print_rows(
    printer: &mut Printer,
    algebra: &Algebra,
    piece: &PieceName,
    rows: &[(Integral, Fraction)],
    is_compressed: bool,
) -> Result<Finished> {
    let mut chunk = Finished::default();
    for (integral, coefficient) in rows {
        chunk.terms += coefficient.terms() as u64;
        if let Some((_, family)) = &piece.family {
            chunk.integrals += 1;
            kira_job::write_integral(family, &integral.powers, &mut chunk.list);
        }
    }
    let mut text = String::with_capacity(16 * chunk.terms as usize);
    printer.write_rows(algebra, piece, rows, &mut text);
    chunk.text.push(if is_compressed {
        Compressor::new(Compression::Zstd)
            .frame(text.as_bytes())
            .map_err(|cause| Error::writing("a piece", &cause))?
    } else {
        text.into_bytes()
    });
    Ok(chunk)
}
