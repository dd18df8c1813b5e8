//! Finds the known faults of parts. A part holds its own model and processes, which show them.

use super::fault::KnownFault;
use super::release::Release;
use crate::family::off_shell_legs;
use crate::job::part::Header;
use crate::model::{CounterTerms, Model, Vertex, pairs_in_listed_order};
use crate::process::{Process, Setup};

fn release(header: &Header) -> Release {
    if !header.identity.by_contents {
        Release::V0_1
    } else if header.details.as_ref().is_some_and(|details| details.has_supplement()) {
        Release::Later
    } else {
        Release::V0_2
    }
}

/// What is wrong, or may be wrong, with the graphs of a part.
pub(crate) fn fault_of_graphs(header: &Header, setups: &[Setup]) -> Option<KnownFault> {
    let model = setups.first()?.model();
    let any_process =
        |has_it: fn(&Process) -> bool| setups.iter().any(|setup| has_it(&setup.process));
    let is_mispaired =
        |vertex: &Vertex| vertex.pairs != pairs_in_listed_order(&vertex.legs, model.particles());
    match release(header) {
        Release::V0_1 if may_be_from_ufo(model) => Some(KnownFault::ConjugateUfoVertices),
        Release::V0_1 if model.vertices().iter().any(is_mispaired) => Some(KnownFault::GhostSign),
        Release::V0_1 if any_process(has_literal_snail_filter) => Some(KnownFault::LostTadpoles),
        Release::V0_2 if any_process(names_a_particle_twice) => Some(KnownFault::LineCountedTwice),
        // Such a part does not say whether its processes came from groups.
        Release::V0_2 if any_process(may_have_lost_other_orders) => {
            Some(KnownFault::LostSubprocesses)
        }
        Release::V0_2 if has_kinematics_in_another_order(header, setups) => {
            Some(KnownFault::KinematicsOrder)
        }
        _ => None,
    }
}

/// What may be wrong with the ids of the graphs of a part.
pub(crate) fn fault_of_ids(header: &Header, model: &Model) -> Option<KnownFault> {
    let has_r2_terms = model.ufo().counter_terms.is_some_and(|kind| kind != CounterTerms::Uv);
    let is_affected = release(header) == Release::V0_2 && has_r2_terms && !model.ufo().is_split;
    is_affected.then_some(KnownFault::UnmarkedR2Terms)
}

/// A part of release 0.1.0 does not say what format its model had. These marks rule a UFO out.
fn may_be_from_ufo(model: &Model) -> bool {
    let is_named = |(place, vertex): (usize, &Vertex)| vertex.name != format!("V{place}");
    !model.name().ends_with(".mdl")
        && model.particles().iter().all(|particle| particle.short_name.is_none())
        && model.vertices().iter().all(|vertex| vertex.loops == 0)
        && (1..).zip(model.vertices()).any(is_named)
}

/// Later releases store `onshellx` in place of `nosnail` where there is one leg.
fn has_literal_snail_filter(process: &Process) -> bool {
    let request = &process.request;
    request.externals.len() == 1
        && request.filters.iter().any(|filter| ["nosnail", "snail"].contains(&filter.name()))
}

fn names_a_particle_twice(process: &Process) -> bool {
    let mut conditions = process.request.conditions.clone();
    for condition in &mut conditions {
        condition.drop_repeats(process.model());
    }
    !is_of_control_file(process) && conditions != process.request.conditions
}

fn may_have_lost_other_orders(process: &Process) -> bool {
    !is_of_control_file(process) && process.order_of_legs_matters()
}

/// QGRAF's control files have no groups, and a particle that they name twice does count twice.
/// Only they may contradict themselves.
fn is_of_control_file(process: &Process) -> bool {
    process.request.may_contradict
}

/// Whether the part's families have its legs on shell, but in another order.
fn has_kinematics_in_another_order(header: &Header, setups: &[Setup]) -> bool {
    let Some(Ok(families)) = header.families.as_ref().map(|stored| stored.restore()) else {
        return false;
    };
    setups.iter().any(|Setup { process, .. }| {
        let off_shell = off_shell_legs(process, &families.kinematics);
        process.request.legs.is_none() && off_shell.is_some_and(|legs| legs.is_permutation)
    })
}

/// Whether any other part's header is to be preferred. Those of release 0.1.0 lack the model's details.
pub(crate) fn has_outdated_header(header: &Header) -> bool {
    release(header) == Release::V0_1
}
