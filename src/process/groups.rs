//! The processes that a reaction with groups of particles stands for.

use rustc_hash::FxHashSet;

use super::Process;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ParticleId, conserved_numbers};

/// Two choices are the same subprocess if they differ only in the order within a side. There is
/// always at least one, so that a reaction without any can say why.
pub(super) fn subprocesses(
    model: &Model,
    initial: &[&str],
    outgoing: &[&str],
) -> Result<Vec<Process>> {
    if !initial.iter().chain(outgoing).any(|name| model.is_group(name)) {
        return Ok(vec![Process::new(model, initial, outgoing)?]);
    }
    super::check_legs(initial.len() + outgoing.len())?;
    let (before, after) = (choices(model, initial)?, choices(model, outgoing)?);
    check_count(before.len().saturating_mul(after.len()))?;
    let (conserved, mut found) = (conserved_numbers(model), Vec::new());
    for (before, after) in
        before.iter().flat_map(|before| after.iter().map(move |after| (before, after)))
    {
        if conserved.balance(before.iter().copied().chain(after.iter().map(|&id| model.anti(id)))) {
            found.push([&before[..], after].concat());
        }
    }
    if found.len() > limits::PROCESSES {
        return Err(Error::input(format!(
            "the groups give more processes than the limit of {}",
            limits::PROCESSES
        )));
    } else if found.is_empty() {
        found.push([&before[0][..], &after[0]].concat());
    }
    let process = |externals| Process {
        is_subprocess: true,
        ..Process::with_ids(model, externals, initial.len())
    };
    Ok(found.into_iter().map(process).collect())
}

fn choices(model: &Model, names: &[&str]) -> Result<Vec<Vec<ParticleId>>> {
    let mut choices = vec![Vec::new()];
    for name in names {
        let (members, mut seen) = (model.members(name)?, FxHashSet::default());
        check_count(choices.len() * members.len())?;
        for earlier in std::mem::take(&mut choices) {
            for &member in &members {
                let choice = [&earlier[..], &[model.as_external(member)?]].concat();
                let mut sorted = choice.clone();
                sorted.sort_unstable();
                if seen.insert(sorted) {
                    choices.push(choice);
                }
            }
        }
    }
    Ok(choices)
}

fn check_count(count: usize) -> Result<()> {
    if count > limits::SUBPROCESSES {
        return Err(Error::input(format!(
            "the groups give more combinations than the limit of {}",
            limits::SUBPROCESSES
        )));
    }
    Ok(())
}
