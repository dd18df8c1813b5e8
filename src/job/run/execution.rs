//! Carries out a job.

use std::sync::Arc;
use std::time::Duration;

use super::settings::Job;
use super::{advice, preparation};
use crate::colour::Basis;
use crate::diagram::BlobGraphs;
use crate::engine::{
    Ending, Generator, Pass, Request, Source, Stream, Tally, blob_chunks, choose_share,
};
use crate::error::{Error, Result};
use crate::family::SectorTable;
use crate::format::Extras;
use crate::job::checkpoint::resume::{DAMAGED, Resumption};
use crate::job::checkpoint::{Checkpoint, CheckpointFile, Identity};
use crate::job::output::Shard;
use crate::job::part::{self, PartFile};
use crate::job::progress::{Event, Forecast, Report};
use crate::job::stored::{self, upgrade::Resumer};
use crate::job::writing::{Assembly, Encoding, Monitor, Position};
use crate::process::{Setup, Switch};
use crate::topology::Share;
use crate::verify::{self, SumRule};

/// How long a process writes before its size is compared with the free space.
const SPACE_DELAY: Duration = Duration::from_secs(1);

/// What is worked out for a process before anything is written.
struct Prepared {
    generator: Generator<'static>,
    sum_rule: Option<SumRule>,
    share: Option<Share>,
    sectors: Option<Arc<SectorTable>>,
}

/// Prepares every process, and then searches for its graphs and writes them.
pub(crate) fn run(job: &Job, observer: &mut dyn FnMut(Event)) -> Result<Vec<Report>> {
    let mut identity = job.identity();
    if let Some(reports) = complete_part(job, &identity, observer) {
        return Ok(reports);
    }
    let extras = job.extras()?;
    let file = job.checkpoint_file(&identity);
    let terms_file = file.as_ref().map(preparation::progress_file);
    let generators = preparation::generators(job, &identity, terms_file.clone(), observer)?;
    let mut prepared = Vec::new();
    for (index, generator) in generators.into_iter().enumerate() {
        prepared.push(prepare(job, generator, extras.tables.get(index).cloned())?);
    }
    let setups = setups_of(&prepared);
    advice::on_setups(&setups, job.count_only, observer)?;
    for doubt in extras.tables.iter().filter_map(|sectors| sectors.doubt()) {
        observer(Event::Warning(&doubt));
    }
    let forks =
        prepared.iter().flat_map(|prepared| &prepared.share).flat_map(|share| share.forks.clone());
    identity.shards = job.shard.map(|shard| (shard.count, forks.collect()));

    let encoding = encoding(job, &identity, &setups, &extras)?;
    if job.families.is_some()
        && let Some(note) = encoding.note_on_families()
    {
        observer(Event::Note(note));
    }
    let reports = write(job, &prepared, &encoding, identity, file, observer)?;
    if let Some(file) = terms_file {
        file.remove();
    }
    Ok(reports)
}

fn setups_of(prepared: &[Prepared]) -> Vec<&Setup> {
    prepared.iter().map(|prepared| &*prepared.generator.search.plan.setup).collect()
}

/// Opens the outputs or takes them back to their checkpoint, searches, and completes them.
fn write(
    job: &Job,
    prepared: &[Prepared],
    encoding: &Encoding,
    identity: Identity,
    mut file: Option<CheckpointFile>,
    observer: &mut dyn FnMut(Event),
) -> Result<Vec<Report>> {
    let setups = setups_of(prepared);
    let series = job.series();
    let mut assembly =
        Assembly::open(encoding, &setups, &job.destinations(), series, series.is_some())?;
    let outputs = if job.shard.is_none() { job.outputs() } else { Vec::new() };
    let resumer = Resumer {
        setups: &setups,
        outputs: &outputs,
        families: job.families.as_ref(),
        fault_of_parts: None,
    };
    if file.as_ref().is_some_and(|own| own.is_of_count() && !own.path.exists()) {
        file = stored::upgrade::checkpoint_of_count(&resumer, &identity).or(file);
    }
    let fresh = Checkpoint::new(identity, job.shard.map(Shard::number));
    let forecast = Forecast::default();
    let mut monitor =
        Monitor::new(observer, &job.interrupt, &forecast, file, fresh, job.checkpoint_interval);
    let objection = |saved: &Checkpoint| objection(job, &setups, saved);
    monitor.begin(
        Resumption { is_wanted: job.resume, resumer, objection: &objection },
        &mut assembly,
    )?;
    let reports = generate(job, prepared, &mut assembly, &mut monitor)?;
    assembly.end(&Vec::from_iter(reports.iter().map(|report| report.graphs)))?;
    monitor.end();
    if series.is_none() {
        for output in &outputs {
            output.note_as_written();
        }
    }
    Ok(reports)
}

/// Why a checkpoint with the identity of this job still cannot be resumed.
fn objection(job: &Job, setups: &[&Setup], saved: &Checkpoint) -> Option<&'static str> {
    let is_sound = saved.finished.iter().zip(setups).all(|(tally, setup)| tally.is_sound(setup))
        && saved.current.suits(setups[saved.finished.len()], !job.count_only);
    if !is_sound {
        return Some(DAMAGED);
    }
    // Statistics are only whole if no part of the search took a shortcut.
    (job.exhaustive && saved.current.has_shortcuts).then_some("is from a run without --stats")
}

/// The reports of a shard, if its part is there, whole and of this run.
fn complete_part(
    job: &Job,
    identity: &Identity,
    observer: &mut dyn FnMut(Event),
) -> Option<Vec<Report>> {
    let shard = job.shard.filter(|_| job.resume && !job.exhaustive)?;
    let (part, header, setups) = PartFile::open(&job.destination()?.regular_file()?, true).ok()?;
    let mut found = header.identity_by_contents();
    let (count, _forks) = found.shards.take()?;
    if (header.shard, count) != (shard.number, shard.count) || found.difference(identity).is_some()
    {
        return None;
    }
    // The part also tells the merge what to write, which the identity does not cover.
    let is_for_same_merge =
        header.split == job.split && header.listings.has_files_of(&job.listings);
    if !is_for_same_merge || stored::parts::fault_of_graphs(&header, &setups).is_some() {
        return None;
    }
    observer(Event::Note(&format!(
        "{} is complete, so there is nothing to do",
        part.path.display()
    )));
    let mut reports = Vec::new();
    for ((number, setup), tally) in (1..).zip(setups).zip(&part.tallies) {
        let report = Report {
            process: job.processes.get(number - 1)?.clone(),
            ..Report::new(number, &setup, tally, None)
        };
        observer(Event::Started(number, &report.process));
        observer(Event::Finished(&report));
        reports.push(report);
    }
    Some(reports)
}

fn prepare(
    job: &Job,
    generator: Generator<'static>,
    sectors: Option<Arc<SectorTable>>,
) -> Result<Prepared> {
    let mut sum_rule = None;
    let mut share = None;
    if let Some(Shard { number, count }) = job.shard {
        share = Some(choose_share(&generator.search, number - 1, count, &|| job.is_interrupted())?);
    } else if job.verify {
        sum_rule = Some(verify::sum_rule(&generator.search.plan.setup, &job.interrupt)?);
    }
    Ok(Prepared { generator, sum_rule, share, sectors })
}

/// How the job's graphs become bytes. A shard compiles its styles too, so that a fault in one does not wait for the merge.
fn encoding(
    job: &Job,
    identity: &Identity,
    setups: &[&Setup],
    extras: &Extras,
) -> Result<Encoding> {
    // A shard leaves the ids to the merge, which may choose another format.
    let extras = &Extras { ids: extras.ids && job.shard.is_none(), ..extras.clone() };
    let text = Encoding::text(&job.outputs(), setups, extras, job.is_resumable())?;
    let Some(shard) = job.shard else { return Ok(text) };
    for setup in setups.iter().filter(|setup| setup.process.request.color.shows_factors) {
        Basis::new(&setup.process)?;
    }
    let mut header = part::Header::new(identity.clone(), shard.number, setups);
    header.style.clone_from(&job.style);
    header.listings.clone_from(&job.listings);
    header.split = job.split;
    header.families = job.families.as_ref().map(|families| families.stored.clone());
    Ok(Encoding::part(header))
}

/// Goes through the processes, from the monitor's checkpoint on.
fn generate(
    job: &Job,
    prepared: &[Prepared],
    assembly: &mut Assembly,
    monitor: &mut Monitor,
) -> Result<Vec<Report>> {
    let mut reports = Vec::new();
    let mut earlier = 0_u64;
    for (index, Prepared { generator, sum_rule, share, sectors }) in prepared.iter().enumerate() {
        let number = index + 1;
        let setup = &*generator.search.plan.setup;
        (monitor.observer)(Event::Started(number, &setup.process));
        if monitor.begin_process(index, assembly)? {
            let is_resumed = monitor.resumed == Some(index);
            let has_shortcuts =
                if is_resumed { monitor.checkpoint.current.has_shortcuts } else { !job.exhaustive };
            let tests = job.tests(sectors.as_ref(), assembly.encoding);
            let source =
                Source::new(&generator.search, share.as_ref(), job.pass(&tests), has_shortcuts);
            let position = Position { number, earlier, written: earlier, first: 0 };
            search(job, position, source, assembly, monitor)
                .map_err(|error| monitor.explain(error))?;
        }
        let report =
            Report::new(number, setup, &monitor.checkpoint.finished[index], sum_rule.clone());
        (monitor.observer)(Event::Finished(&report));
        for warning in sectors.iter().flat_map(|sectors| sectors.warnings()) {
            (monitor.observer)(Event::Warning(&warning));
        }
        report.check()?;
        earlier = earlier.saturating_add(report.graphs);
        reports.push(report);
    }
    Ok(reports)
}

/// Takes one process from the monitor's snapshot to its end.
fn search(
    job: &Job,
    position: Position,
    source: Source,
    assembly: &mut Assembly,
    monitor: &mut Monitor,
) -> Result<()> {
    let setup = &*source.search.plan.setup;
    let encoding = assembly.encoding;
    let start = monitor.checkpoint.current.clone();
    let may_fill_disk = !job.count_only && job.is_resumable();
    let delay = job.progress_delay.min(if may_fill_disk { SPACE_DELAY } else { Duration::MAX });
    let ending = monitor.forecast.during(source, delay, || {
        let formatter = || encoding.formatter(position.number, position.earlier, setup);
        source.run(job.threads, start, formatter, &mut assembly.output(position, monitor))
    })?;
    let Ending::Finished(mut tally) = ending else { return Err(Error::cancelled()) };
    if !setup.process.get(Switch::Expand) {
        tally.graphs = tally.skeletons.len() as u64;
        if encoding.is_text() {
            write_blobs(job, position, setup, &tally, assembly)?;
        }
    }
    assembly.end_process(&tally)?;
    tally.skeletons.clear();
    monitor.checkpoint.finished.push(tally);
    Ok(())
}

/// With `Expand=No` the graphs are only made now, from the skeletons in the tally.
fn write_blobs(
    job: &Job,
    position: Position,
    setup: &Setup,
    tally: &Tally,
    assembly: &mut Assembly,
) -> Result<()> {
    let blobs = BlobGraphs::new(setup, tally.skeletons.iter());
    let encoding = assembly.encoding;
    let formatter = || encoding.formatter(position.number, position.earlier, &blobs.setup);
    let mut tick = |_| if job.is_interrupted() { Request::SaveAndStop } else { Request::Continue };
    let stream = Stream::whole(blob_chunks(&blobs, &tally.skeletons, Pass::default()));
    match stream.run(job.threads, formatter, &mut assembly.output(position, &mut tick))? {
        Ending::Finished(_) => Ok(()),
        _ => Err(Error::cancelled()),
    }
}
