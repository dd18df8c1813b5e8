//! Gives a process the options that the header of a `.grf` states.

use super::Header;
use crate::error::{Error, Result};
use crate::model::ParticleId;
use crate::process::{CutRequest, KNOWN_FAULT, Process, Setup, Switch, is_name_of_fault};

/// `particle` finds a particle by the name that the file has for it.
pub(super) fn apply(
    header: &Header,
    mut process: Process,
    particle: &dyn Fn(&str) -> Result<ParticleId>,
) -> Result<Process> {
    process.set_loops(header.value("Loop").and_then(|loops| loops.parse().ok()).unwrap_or(0))?;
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
        } else if is(KNOWN_FAULT) && is_name_of_fault(value) {
            process.request.known_fault = Some(value.to_owned());
        } else if let Some(extended) = understood(&process, statement) {
            process = extended;
        } else if is("Mass") && statement.contains('[') {
            // The graphs would show the model's masses in place of these.
            return Err(Error::input(format!("the model cannot take its statement `{statement}`")));
        } else {
            process.request.foreign_statements.push(statement.clone());
        }
    }
    Ok(process)
}

/// The process with the statement, if a new header would then say the same again.
fn understood(process: &Process, statement: &str) -> Option<Process> {
    let bare = |text: &str| text.replace([' ', '{', '}'], "").to_lowercase();
    let setup = Setup::new(process.with_statement(statement).ok()?, 0, Vec::new());
    let is_restated =
        Header::of(1, &setup).statements.iter().any(|own| bare(own) == bare(statement));
    is_restated.then_some(setup.process)
}
