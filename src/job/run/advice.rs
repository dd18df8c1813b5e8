//! What a model's authors would tell the user of these processes.

use super::settings::Job;
use crate::diagram::{Diagram, Needs, Search, Walker};
use crate::engine::Generator;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::format::text::joined;
use crate::job::output::{Layout, TextOutput};
use crate::job::progress::Event;
use crate::model::{Dialect, Particle, ParticleId, Vertex};
use crate::process::{Bound, Count, Gauge, Process, Setup, Switch};

/// The steps of the search that are spent on looking for a graph that a warning is about.
const MOST_STEPS: u64 = 1 << 20;

/// What can be said before any search.
pub(crate) fn on_job(job: &Job, observer: &mut dyn FnMut(Event)) -> Result<()> {
    let model = job.processes[0].model();
    for process in &job.processes {
        if process.with_other_orders()?.len() > 1 {
            observer(Event::Warning(&format!(
                "{process} does not stand for other orders of its legs, which a selection tells apart; Job::drop_empty_subprocesses adds those"
            )));
        }
    }
    check_outputs(job)?;
    let special = model
        .particles()
        .iter()
        .filter(|particle| particle.own_propagator().is_some() && !particle.is_antiparticle());
    let special = joined(special.map(Particle::name), ", ");
    if model.ufo().has_rules && !special.is_empty() {
        observer(Event::Warning(&format!(
            "the rules do not include propagators.py, where these particles have propagators of their own: {special}"
        )));
    }
    Ok(())
}

/// Refuses an output that would leave out something that the process asks for.
fn check_outputs(job: &Job) -> Result<()> {
    // The merge chooses the output of a shard, and may add families.
    if job.shard.is_some() {
        return Ok(());
    }
    let outputs = job.outputs();
    let has_momenta = |output: &TextOutput| !matches!(output.layout, Layout::Format(Format::Grf));
    let hides_cuts =
        |output: &TextOutput| output.layout.style().is_some_and(|style| !style.shows_cuts());
    for process in &job.processes {
        let request = &process.request;
        let is_relation_idle = !request.relations.is_empty() && !request.drops_poles;
        if is_relation_idle && job.families.is_none() && outputs.iter().any(has_momenta) {
            let error = Error::input(
                "a relation changes the momenta only in the routing of families",
            )
            .with_help(
                "make them with `grc families` and give --families, or leave out the relation",
            );
            return Err(process.blame(error));
        }
        let must_list_cuts = request.cut.as_ref().is_some_and(|cut| !cut.intent.is_unlisted);
        if must_list_cuts && outputs.iter().any(hides_cuts) {
            let error = Error::input("the style has no <cuts>, so the output would lack them")
                .with_help("use the style form-cuts; if the graphs alone are meant, add the clause `; unlisted` to the cut");
            return Err(process.blame(error));
        }
    }
    Ok(())
}

/// What can be said once the counter terms are known. Each thing is said once, however many processes
/// it concerns.
pub(crate) fn on_setups(
    setups: &[&Setup],
    only_counts: bool,
    observer: &mut dyn FnMut(Event),
) -> Result<()> {
    let mut said = Vec::new();
    let mut warn_once = |event: Event| {
        if let Event::Warning(warning) = event
            && !said.contains(&warning.to_owned())
        {
            said.push(warning.to_owned());
            observer(event);
        }
    };
    for setup in setups {
        check_ghosts(setup, only_counts, &mut warn_once)?;
        if let Some(warning) = gauge_warning(setup) {
            warn_once(Event::Warning(&warning));
        }
    }
    let model = setups[0].model();
    for &(coupling, cap) in &model.ufo().caps {
        let name = &model.couplings()[coupling];
        if let Some(number) = setups.iter().position(|setup| may_exceed(setup, name, cap)) {
            let (number, loops) = (number + 1, setups[number].loops);
            observer(Event::Note(&format!(
                "process {number} can exceed the model's expansion_order for {name}; --loops {loops} --order \"{name}<={cap}\" applies that cap, as MadGraph does"
            )));
        }
    }
    let uses_automatic =
        |setup: &&Setup| setup.loops > 0 && setup.process.get(Switch::CounterTerms);
    if model.ufo().has_counter_terms
        && model.ufo().counter_terms.is_none()
        && setups.iter().any(uses_automatic)
    {
        observer(Event::Note(
            "the counter terms are automatic ones; --counter-terms uv, r2 or both takes those of CT_vertices.py",
        ));
    }
    Ok(())
}

/// The note for a process that has no graphs.
pub fn note_on_empty(number: usize, process: &Process) -> String {
    let has_one_loop = |process: &mut Process| {
        Generator::has_graph(process.set_loops(1)?, &|steps| steps > MOST_STEPS)
    };
    // Nearly no tree is 1PI, which is then the likelier cause.
    let is_tree = process.loops().is_ok_and(|loops| loops == Some(0))
        && !process.get(crate::process::Switch::Opi);
    let parameters = &process.model().ufo().parameters;
    let has_zeros = parameters.iter().any(|parameter| parameter.stands_for.as_deref() == Some("0"));
    let card = if has_zeros && process.impossibility().is_none() && process.request.cut.is_none() {
        "; masses and mixing that are 0 have no vertices, unless --restrict gives a card or `full`"
    } else {
        ""
    };
    if is_tree && matches!(has_one_loop(&mut process.clone()), Ok(Some(true))) {
        return format!("process {number} has no tree graphs, but --loops 1 has some{card}");
    }
    format!("process {number} has no graphs: {}{card}", process.why_empty())
}

fn may_be_massive_vector(particle: &Particle) -> bool {
    particle.twice_spin().is_none_or(|spin| spin == 2)
        && particle.mass().is_none_or(|mass| !mass.is_zero())
}

/// For a user who has asked for a gauge that the model does not allow.
fn gauge_warning(setup: &Setup) -> Option<String> {
    let model = setup.model();
    let name = match setup.process.request.gauge {
        Gauge::Feynman if model.needs_unitary_gauge() => "Feynman",
        Gauge::Unitary if model.forbids_unitary_gauge() => "unitary",
        _ => return None,
    };
    let is_gauged =
        |particle: &&Particle| may_be_massive_vector(particle) || particle.is_gauge_artefact();
    let gauged = Vec::from_iter(model.particles().iter().filter(is_gauged).map(Particle::name));
    may_have_lines(setup, &gauged, &|_| true).then(|| {
        format!(
            "the model `{}` does not allow {name} gauge, so its graphs may not add up; leave out --gauge",
            model.name()
        )
    })
}

/// Refuses a UFO's loops of gauge bosons that lack their ghosts: many UFOs are made for trees alone.
/// Any other model is its user's own, who may mean an axial gauge, and gets a warning. So does a count,
/// which is that of the model's graphs in any case.
pub(crate) fn check_ghosts(
    setup: &Setup,
    only_counts: bool,
    observer: &mut dyn FnMut(Event),
) -> Result<()> {
    if setup.process.request.may_lack_ghosts {
        return Ok(());
    }
    let Some(lack) = missing_ghosts(setup) else { return Ok(()) };
    if setup.model().dialect() == Some(Dialect::Ufo) && !only_counts {
        let error =
            Error::input(lack).with_help("--without-ghosts gives these graphs all the same");
        return Err(setup.process.blame(error));
    }
    observer(Event::Warning(&lack));
    Ok(())
}

/// A loop of gauge bosons needs the loop of their ghosts. Unitary gauge has none for massive ones.
fn missing_ghosts(setup: &Setup) -> Option<String> {
    let model = setup.model();
    let at = |&id: &ParticleId| model.particle_at(id);
    // A UFO without Goldstone bosons has its massive vectors in unitary gauge.
    let has_feynman_gauge = setup.process.request.gauge == Gauge::Feynman
        && (model.dialect() != Some(Dialect::Ufo)
            || model.particles().iter().any(|particle| particle.details.is_goldstone));
    let needs_ghost = |particle: &Particle| {
        particle.twice_spin() == Some(2) && (has_feynman_gauge || !may_be_massive_vector(particle))
    };
    let legs_of = |is_such: &dyn Fn(&Vertex) -> bool| {
        let mut has = vec![false; model.particles().len()];
        for &leg in model
            .vertices()
            .iter()
            .filter(|vertex| vertex.loops == 0 && is_such(vertex))
            .flat_map(|vertex| &vertex.legs)
        {
            has[usize::from(leg)] = true;
        }
        has
    };
    if setup.loops == 0 {
        return None;
    }
    let cubic =
        legs_of(&|vertex| vertex.legs.len() == 3 && vertex.legs.iter().map(at).all(needs_ghost));
    let meets_ghost = legs_of(&|vertex| vertex.legs.iter().map(at).any(Particle::is_ghost));
    let lacks = |id: ParticleId| cubic[usize::from(id)] && !meets_ghost[usize::from(id)];
    let names =
        (0..cubic.len() as ParticleId).filter(|&id| lacks(id) && !at(&id).is_antiparticle());
    let names: Vec<&str> = names.map(|id| at(&id).name()).collect();
    let has_loop = |diagram: &Diagram| {
        let shape = diagram.shape;
        let mut part = Vec::from_iter(0..diagram.shape.nodes);
        (shape.externals..shape.lines)
            .filter(|&line| diagram.particle(line).is_some_and(lacks))
            .any(|line| {
                let [one, other] = shape.line(line).map(|node| part[node]);
                // The line joins two parts of the graph, or else closes a loop within one.
                for label in part.iter_mut().filter(|label| **label == other) {
                    *label = one;
                }
                one == other
            })
    };
    may_have_lines(setup, &names, &has_loop).then(|| {
        format!(
            "the model `{}` has no ghost vertex for {}, so their loops are incomplete",
            model.name(),
            names.join(", ")
        )
    })
}

/// False only if no graph that has one of these particles inside is `such`.
fn may_have_lines(setup: &Setup, particles: &[&str], is_such: &dyn Fn(&Diagram) -> bool) -> bool {
    if particles.is_empty() || !setup.process.request.assigned {
        return false;
    }
    let mut narrowed = setup.clone();
    let mut is_found = false;
    let mut search = || {
        narrowed.process.require(Count::Lines(particles), Bound::at_least(1))?;
        let search = Search::new(narrowed.clone())?;
        Walker::new(&search, Needs::default(), true).run_until(
            &|steps| steps > MOST_STEPS,
            &mut |diagram, cursor| {
                is_found |= is_such(diagram);
                if is_found {
                    cursor.halt();
                }
            },
        )
    };
    !matches!(search(), Ok(true)) || is_found
}

/// False only if no graph has more than `cap` in the coupling.
fn may_exceed(setup: &Setup, coupling: &str, cap: i32) -> bool {
    let mut beyond = setup.clone();
    // Unless the loops are stated, a coupling that is not named has order 0.
    let is_free = setup.process.request.loops.is_some();
    let is_named = setup
        .model()
        .coupling_index(coupling)
        .is_ok_and(|coupling| setup.process.request.orders[coupling].is_some());
    if !setup.process.request.assigned
        || !(is_free || is_named)
        || beyond.process.bound_order(coupling, Bound::signed(Some(cap + 1), None)).is_err()
    {
        return false;
    }
    !matches!(
        Search::new(beyond).and_then(|search| search.has_graph(&|steps| steps > MOST_STEPS)),
        Ok(Some(false))
    )
}
