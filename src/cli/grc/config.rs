//! Turns the command line into a checked job.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::families::{Families, Survey};
use crate::{
    Bound, Destination, Error, Excerpt, Job, Merge, Model, ModelOptions, Process, ProcessFile,
    Report, Result, Side, Style, Switch,
};

use super::args::{
    self, Batch, FamilyChoice, Kinematics, Mode, Processes, Resuming, Routing, Run, Selection, Ufo,
    Work,
};
use super::console::say;
use crate::amplitudes::{AmplitudeOptions, Amplitudes, Projector};
use crate::limits;
use crate::model::Dialect;

pub const DEFAULT_FILE: &str = "in.prc";

/// What a caller has as a value, in place of a flag.
#[derive(Default)]
pub struct Given {
    pub model: Option<Model>,
    pub families: Option<Families>,
    pub interrupt: Arc<AtomicBool>,
}

pub fn job(run: &Run, given: &Given) -> Result<Job> {
    let (output, quiet) = (&run.output, run.output.work.quiet);
    let mut job = Job::new(processes(&run.processes, quiet, given)?);
    job.output = output.output.clone().map(Destination::from_argument);
    (job.format, job.split, job.ids) = (output.format, output.split, output.ids);
    job.style = output.style.as_ref().map(Style::load).transpose()?;
    let mut job = with_flags(job, &run.mode, &output.work, &run.routing, &run.batch, given)?;
    job.drop_empty_subprocesses()?;
    if !quiet {
        note_implied_loops(&run.processes, &job.processes[0]);
    }
    Ok(job)
}

pub fn survey(flags: &args::Survey, given: &Given) -> Result<Survey> {
    let mut job = Job::new(processes(&flags.processes, flags.work.quiet, given)?);
    job.interrupt = given.interrupt.clone();
    job.threads = flags.work.threads.unwrap_or(job.threads);
    let families = families(&flags.families, given)?;
    apply_kinematics(&flags.kinematics, families.as_ref(), &mut job.processes)?;
    complete_for_amplitudes(&mut job)?;
    let mut survey = Survey::new(job.processes);
    (survey.threads, survey.crossings) = (job.threads, has_crossings(&flags.families, &families));
    (survey.families, survey.interrupt) = (families, job.interrupt);
    (survey.extends, survey.is_loose) = (flags.extend, flags.loose);
    Ok(survey)
}

pub fn amplitudes(flags: &args::Amplitudes, given: &Given) -> Result<Amplitudes> {
    let mut job = Job::new(processes(&flags.processes, flags.work.quiet, given)?);
    let lacks_rules =
        |it: &Process| it.model().dialect() == Some(Dialect::Ufo) && !it.model().ufo().has_rules;
    if job.processes.iter().any(lacks_rules) && given.model.is_none() {
        let mut with_rules = flags.processes.clone();
        with_rules.ufo.rules = Some(true);
        job.processes = processes(&with_rules, true, given)?;
    }
    job.interrupt = given.interrupt.clone();
    job.threads = flags.work.threads.unwrap_or(job.threads);
    let families = families(&flags.families, given)?;
    apply_kinematics(&flags.kinematics, families.as_ref(), &mut job.processes)?;
    complete_for_amplitudes(&mut job)?;
    if flags.processes.color.color == Some(false) {
        return Err(Error::input(
            "an amplitude always has its colour, so --color=no cannot be honoured",
        ));
    }
    let options = AmplitudeOptions {
        projector: flags.project.as_ref().map(Projector::load).transpose()?,
        square: flags.square,
        point: None,
        xi_power: flags.xi_power,
        four_dimensions: flags.dimension.as_ref().map(|it| it == "4"),
        sigma: flags.sigma,
        keeps_graphs_apart: flags.no_merge,
        flavors: Vec::new(),
        color_basis: flags.color_basis,
    };
    let mut amplitudes = Amplitudes {
        processes: job.processes,
        options,
        crossings: has_crossings(&flags.families, &families),
        families,
        split: flags.split,
        overwrite: flags.overwrite,
        threads: job.threads,
        interrupt: job.interrupt,
    };
    for text in &flags.flavors {
        amplitudes.options.add_flavors(text)?;
    }
    if let Some(text) = &flags.at {
        amplitudes.options.set_point(text)?;
    }
    Ok(amplitudes)
}

/// A subprocess may have graphs only once it is complete, so that comes before the empty ones are dropped.
fn complete_for_amplitudes(job: &mut Job) -> Result<()> {
    for process in &mut job.processes {
        *process = process.completed_for_amplitude().map_err(|error| process.blame(error))?;
    }
    job.drop_empty_subprocesses()
}

/// A job that holds the processes and the number of threads.
pub fn networks(flags: &args::Networks, given: &Given) -> Result<Job> {
    let mut job = Job::new(processes(&flags.processes, flags.work.quiet, given)?);
    job.interrupt = given.interrupt.clone();
    job.threads = flags.work.threads.unwrap_or(job.threads);
    job.drop_empty_subprocesses()?;
    Ok(job)
}

fn families(flags: &FamilyChoice, given: &Given) -> Result<Option<Families>> {
    let read = |folder| given.families.clone().map_or_else(|| Families::read(folder), Ok);
    let families = flags.families.as_ref().map(read).transpose()?;
    let crossings = has_crossings(flags, &families);
    Ok(families.map(|it| it.with_crossings(crossings)))
}

fn has_crossings(flags: &FamilyChoice, families: &Option<Families>) -> bool {
    flags.crossings.unwrap_or(families.as_ref().is_some_and(Families::has_crossings))
}

/// For a run that makes no families of its own.
fn required_families(flags: &FamilyChoice, given: &Given) -> Result<Option<Families>> {
    match families(flags, given)? {
        None if flags.crossings == Some(true) => Err(Error::input("--crossings needs --families")),
        families => Ok(families),
    }
}

fn apply_kinematics(
    flags: &Kinematics,
    families: Option<&Families>,
    processes: &mut [Process],
) -> Result<()> {
    for process in processes {
        if !flags.relation.is_empty() {
            process.set_relations(&Vec::from_iter(flags.relation.iter().map(String::as_str)))?;
        }
        process.request.drops_poles |= flags.drop_poles;
        if !flags.legs.is_empty() {
            let legs = flags.legs.join(",");
            // Spaces part the legs, unless they stand in a formula.
            let has_formula = legs.contains(['+', '-', '*', '/']);
            process.set_legs(&if has_formula {
                legs.split(',').collect()
            } else {
                names(&legs)
            })?;
        }
        for text in &flags.mass {
            let malformed = || {
                Error::input(format!(
                    "--mass {text}: expected particles, `=` and a squared mass, as in t,b=m2"
                ))
            };
            let (particles, square) = text.rsplit_once('=').ok_or_else(malformed)?;
            process.set_mass(&names(particles), square)?;
        }
        families.map(|it| it.lend_kinematics(process)).transpose()?;
    }
    Ok(())
}

/// MadGraph's users mean `QED=4` as an upper bound on tree graphs.
fn note_implied_loops(run: &Processes, process: &Process) {
    let selection = &run.selection;
    if let (Some(_), None, Ok(Some(loops @ 1..))) =
        (&selection.process, selection.loops, process.loops())
    {
        let bounds: Vec<String> = selection
            .order
            .iter()
            .map(|order| format!("--order \"{}\"", order.replace('=', "<=")))
            .collect();
        say(format_args!(
            "note: these orders are exact, and imply Loop={loops}; for trees of at most these orders write {}",
            bounds.join(" ")
        ));
    }
}

pub fn with_flags(
    mut job: Job,
    mode: &Mode,
    work: &Work,
    routing: &Routing,
    batch: &Batch,
    given: &Given,
) -> Result<Job> {
    job.threads = work.threads.unwrap_or(job.threads);
    job.interrupt = given.interrupt.clone();
    job.count_only |= mode.count;
    (job.verify, job.shard, job.resume) = (mode.verify, batch.shard, !batch.resuming.restart);
    (job.families, job.drop_scaleless) =
        (required_families(&routing.families, given)?, routing.drop_scaleless);
    apply_kinematics(&routing.kinematics, job.families.as_ref(), &mut job.processes)?;
    job.checkpoint_interval = interval(&batch.resuming)?.unwrap_or(job.checkpoint_interval);
    Ok(job)
}

fn interval(flags: &Resuming) -> Result<Option<Duration>> {
    let interval = flags.checkpoint_interval.map(Duration::try_from_secs_f64).transpose();
    interval.map_err(|_| Error::input("--checkpoint-interval needs a number of seconds"))
}

pub fn merge(flags: &args::Merge, given: &Given) -> Result<Merge> {
    let (mut merge, output) = (Merge::new(flags.parts.clone()), &flags.output);
    merge.output = output.output.clone().map(Destination::from_argument);
    merge.style = output.style.as_ref().map(Style::load).transpose()?;
    (merge.format, merge.split) = (output.format, output.split);
    (merge.families, merge.ids) = (required_families(&flags.families, given)?, output.ids);
    merge.interrupt = given.interrupt.clone();
    (merge.shard, merge.graphs, merge.process) = (flags.shard, flags.graphs.clone(), flags.process);
    merge.threads = output.work.threads.unwrap_or(merge.threads);
    merge.resume = !flags.resuming.restart;
    merge.as_stored = flags.as_stored;
    merge.checkpoint_interval = interval(&flags.resuming)?.unwrap_or(merge.checkpoint_interval);
    Ok(merge)
}

/// For Python, which gives the graphs.
pub fn excerpt(flags: &args::Output) -> Result<Excerpt> {
    let mut excerpt = Excerpt::default();
    excerpt.output = flags.output.clone().map(Destination::from_argument);
    excerpt.style = flags.style.as_ref().map(Style::load).transpose()?;
    (excerpt.format, excerpt.ids) = (flags.format, flags.ids);
    Ok(excerpt)
}

/// For Python: the note on a process with no graphs.
pub fn on_empty(report: &Report) -> String {
    crate::job::on_empty(report.number, &report.process)
}

pub fn model_options(flags: &Ufo) -> ModelOptions {
    let Ufo { restrict, split_vertices, counter_terms, rules } = flags.clone();
    ModelOptions {
        restriction: restrict,
        split_vertices,
        counter_terms,
        rules,
        ..ModelOptions::default()
    }
}

fn processes(run: &Processes, quiet: bool, given: &Given) -> Result<Vec<Process>> {
    let selection = &run.selection;
    let mut options = model_options(&run.ufo);
    for definition in &selection.define {
        options.define(definition)?;
    }
    let load = |name| given.model.clone().map_or_else(|| Model::load_with(name, &options), Ok);
    let model = selection.model.as_ref().map(load).transpose()?;
    let mut processes = match (&selection.process, model) {
        (Some(reaction), Some(model)) => Process::parse_all(&model, reaction)?,
        (_, model) => {
            let file = ProcessFile::read_with(process_file(run)?, model, &options)?;
            for note in file.notes.iter().filter(|_| !quiet) {
                say(note.report_as_note());
            }
            file.processes
        }
    };
    let before = processes.clone();
    for process in &mut processes {
        apply_selection(selection, process)?;
        apply_switches(run, process);
        apply_color(&run.color, process);
        let loops_are_open = selection.process.is_some() && selection.loops.is_none();
        if loops_are_open && (selection.order.is_empty() || !matches!(process.loops(), Ok(Some(_))))
        {
            process.set_loops(0)?;
        }
    }
    // A flag that overrides a list of orders makes that list's processes alike.
    let is_new = |&index: &usize| {
        index == 0 || processes[index] != processes[index - 1] || before[index] == before[index - 1]
    };
    Ok((0..processes.len()).filter(is_new).map(|index| processes[index].clone()).collect())
}

fn process_file(run: &Processes) -> Result<&Path> {
    let default = Path::new(DEFAULT_FILE);
    if run.file.is_none() && !default.exists() {
        return Err(Error::input(format!(
            "there is no {DEFAULT_FILE} here; name a process file, give --model and --process, or run `grc init`"
        )));
    }
    Ok(run.file.as_deref().unwrap_or(default))
}

fn apply_switches(run: &Processes, process: &mut Process) {
    let flags = &run.switches;
    let switches = [
        (Switch::Opi, flags.opi),
        (Switch::Tadpole, flags.tadpole),
        (Switch::ExternalSelfEnergy, flags.extself),
        (Switch::SelfEnergy, flags.selfe),
        (Switch::CounterTerms, flags.countert.or(run.ufo.counter_terms.map(|_| true))),
        (Switch::Expand, flags.expand),
    ];
    for (switch, answer) in switches.into_iter().filter_map(|(switch, it)| Some((switch, it?))) {
        process.set(switch, answer);
    }
    process.set_assigned(!run.topologies);
}

pub fn apply_color(flags: &args::Color, process: &mut Process) {
    let own = process.request.color;
    process
        .set_color(flags.color.unwrap_or(own.shows_factors))
        .set_drop_zero_color(flags.drop_zero_color.unwrap_or(own.drops_zero))
        .set_color_power(flags.color_power.or(own.power))
        .set_quark_loop_power(flags.quark_loop_power.unwrap_or(own.counts_quark_loops));
}

fn apply_selection(selection: &Selection, process: &mut Process) -> Result<()> {
    if let Some(loops) = selection.loops {
        process.set_loops(loops)?;
    }
    if !selection.select.is_empty() {
        process.clear_selections();
    }
    apply_bounds(selection, process)?;
    for condition in &selection.select {
        process.select(condition)?;
    }
    if let Some(cut) = &selection.cut {
        process.set_cut(cut)?;
    }
    if let Some(gauge) = selection.gauge {
        process.set_gauge(gauge);
    }
    if selection.without_ghosts {
        process.set_without_ghosts(true);
    }
    if !selection.filter.is_empty() {
        process.set_filters(&selection.filter);
    }
    if !selection.exclude.is_empty() {
        process.set_excluded(&names(&selection.exclude.join(",")))?;
    }
    if !selection.symmetrize.is_empty() {
        let sides = selection.symmetrize.iter().map(|word| Side::named(word.trim()));
        process.set_symmetrized(&sides.collect::<Result<Vec<_>>>()?.concat());
    }
    Ok(())
}

fn names(list: &str) -> Vec<&str> {
    list.split([',', ' ']).filter(|name| !name.is_empty()).collect()
}

/// The file's bounds go first, since those of the flags add up.
fn apply_bounds(selection: &Selection, process: &mut Process) -> Result<()> {
    let orders = bounds("--order", &selection.order)?;
    for (coupling, _) in &orders {
        if coupling.is_empty() {
            return Err(Error::input("--order needs a coupling, as in QCD=2"));
        }
        process.clear_order(coupling)?;
    }
    if !selection.lines.is_empty() {
        process.clear_line_bounds();
    }
    if !selection.fermion_loops.is_empty() {
        process.clear_fermion_loop_bounds();
    }
    for (coupling, bound) in orders {
        process.bound_order(coupling, bound)?;
    }
    for (particles, bound) in bounds("--lines", &selection.lines)? {
        process.bound_lines(&names(particles), bound)?;
    }
    for (particles, bound) in bounds("--fermion-loops", &selection.fermion_loops)? {
        process.bound_fermion_loops(&names(particles), bound)?;
    }
    Ok(())
}

/// Reads each `subject<=number`.
fn bounds<'a>(flag: &str, texts: &'a [String]) -> Result<Vec<(&'a str, Bound)>> {
    let read = |text: &'a String| {
        let (left, number) = text.rsplit_once('=').unwrap_or(("", text));
        let digits = number.trim().strip_prefix(['+', '-']).unwrap_or(number.trim());
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            let expected = "`=`, `<=` or `>=` and a whole number";
            return Err(Error::input(format!("{flag} {text}: expected {expected}")));
        }
        let limit = limits::PROCESS_ORDER;
        let number = number.trim().parse().ok().filter(|it: &i32| i64::from(*it).abs() <= limit);
        if number.is_none() {
            return Err(Error::input(format!(
                "{flag} {text}: the bound is past the limit of {limit}"
            )));
        }
        Ok(match (left.strip_suffix('<'), left.strip_suffix('>')) {
            (Some(subject), _) => (subject.trim(), Bound::signed(None, number)),
            (_, Some(subject)) => (subject.trim(), Bound::signed(number, None)),
            _ => (left.trim(), Bound::signed(number, number)),
        })
    };
    texts.iter().map(read).collect()
}
