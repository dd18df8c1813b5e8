//! Gives a process the options that the header of a `.grf` states.

use super::Header;
use crate::error::Result;
use crate::model::ParticleId;
use crate::process::{CutRequest, Gauge, KNOWN_FAULT, Process, Setup, Switch, is_name_of_fault};

/// Gives the process the options that the header states. A statement that is none of ours is kept
/// as text, so that it can be written again.
///
/// `particle` finds a particle by the name that the file has for it.
pub(super) fn apply(
    header: &Header,
    mut process: Process,
    particle: &dyn Fn(&str) -> Result<ParticleId>,
) -> Result<Process> {
    process.set_loops(header.value("Loop").and_then(|loops| loops.parse().ok()).unwrap_or(0))?;
    // Whatever the model's default, a header states the gauge only if it is unitary.
    process.set_gauge(Gauge::Feynman);
    for switch in Switch::ALL {
        let stated =
            header.value(switch.keyword()).map(|answer| !answer.eq_ignore_ascii_case("No"));
        process.set(switch, stated.unwrap_or(switch.file_default()));
    }
    for statement in &header.statements {
        let key = statement.split(['=', '<', '>', '!', '[']).next().unwrap_or_default().trim();
        let is = |keyword: &str| key.eq_ignore_ascii_case(keyword);
        let value = header.value(key).unwrap_or_default();
        if is("Loop") || Switch::ALL.into_iter().any(|switch| is(switch.keyword())) {
            continue;
        } else if is("Cut") && value.starts_with('{') {
            let text = value.trim_matches(['{', '}', '"']).replace("\",\"", ";");
            let members = |name: &str| Ok(vec![particle(name)?]);
            process.request.cut = Some(CutRequest::parse(&text, process.model(), &members)?);
        } else if let Some((names, square)) = stated_mass(statement) {
            set_mass(&mut process, names, square, particle)?;
        } else if is(KNOWN_FAULT) && is_name_of_fault(value) {
            process.request.known_fault = Some(value.to_owned());
        } else if let Some(extended) = understood(&process, statement) {
            process = extended;
        } else {
            process.request.foreign_statements.push(statement.clone());
        }
    }
    process.lift_unstated_loop_ban();
    Ok(process)
}

/// The names and the square of a statement such as `Mass[t,b]=m2`.
fn stated_mass(statement: &str) -> Option<(&str, &str)> {
    statement.strip_prefix("Mass[")?.split_once("]=")
}

/// Sets the squared mass of exactly the named particles. A vector's Goldstone bosons and ghosts are
/// not added, since a header names every particle that has the mass.
fn set_mass(
    process: &mut Process,
    names: &str,
    square: &str,
    particle: &dyn Fn(&str) -> Result<ParticleId>,
) -> Result<()> {
    let model = process.model().clone();
    let mut own_names = Vec::new();
    for name in names.split(',') {
        own_names.push(if name == "all" {
            name
        } else {
            model.particle_at(particle(name)?).name()
        });
    }
    process.set_mass_of_named(&own_names, square).map(drop)
}

/// The process with the statement applied, if the statement is understood. The test is that a
/// header written for the new process has the same statement again.
fn understood(process: &Process, statement: &str) -> Option<Process> {
    let bare = |text: &str| text.replace([' ', '{', '}'], "").to_lowercase();
    let setup = Setup::new(process.with_statement(statement).ok()?, 0, Vec::new());
    let is_restated =
        Header::of(1, &setup).statements.iter().any(|own| bare(own) == bare(statement));
    is_restated.then_some(setup.process)
}
