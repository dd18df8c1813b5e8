//! What a model's authors would tell the user of these processes.

use super::report::Event;
use crate::diagram::Plan;
use crate::model::{Dialect, Particle};
use crate::process::{Bound, Gauge, Process, Setup, Switch};

/// The steps of the search that are spent on looking for a graph past a cap.
const MOST_STEPS: u64 = 1 << 20;

/// Says each thing once, however many processes it concerns.
pub(super) fn give(setups: &[&Setup], observer: &mut dyn FnMut(Event)) {
    let mut said = Vec::new();
    for warning in setups.iter().filter_map(|setup| gauge_warning(&setup.process)) {
        if !said.contains(&warning) {
            observer(Event::Warning(&warning));
            said.push(warning);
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
}

fn gauge_warning(process: &Process) -> Option<String> {
    let (model, gauge) = (process.model(), process.request.gauge);
    let (code, name, other) =
        if gauge == Gauge::Unitary { (0, "unitary", "feynman") } else { (1, "Feynman", "unitary") };
    if model.ufo().gauges.as_ref().is_some_and(|allowed| !allowed.contains(&code)) {
        return Some(format!(
            "the model `{}` does not allow {name} gauge, so its graphs may not add up; use --gauge {other}",
            model.name()
        ));
    }
    let may_be_massive_vector = |particle: &Particle| {
        particle.twice_spin().is_none_or(|spin| spin == 2)
            && particle.mass().is_none_or(|mass| !mass.is_zero())
    };
    let is_unmarked = model.dialect() != Some(Dialect::Ufo)
        && model.particles().iter().any(may_be_massive_vector)
        && !model.particles().iter().any(|particle| particle.details.is_goldstone);
    (gauge == Gauge::Unitary && is_unmarked).then(|| {
        "no scalar of the model has a vector's mass, so none is dropped as a Goldstone boson; --exclude names them".to_owned()
    })
}

/// False only if no graph has more than `cap` in the coupling.
fn may_exceed(setup: &Setup, coupling: &str, cap: i32) -> bool {
    let mut beyond = setup.clone();
    // Unless the loops are stated, a coupling that is not named has order 0.
    let is_free = setup.process.request.loops.is_some();
    let is_named = setup
        .model()
        .coupling_index(coupling)
        .is_ok_and(|it| setup.process.request.orders[it].is_some());
    if !setup.process.request.assigned
        || !(is_free || is_named)
        || beyond.process.bound_order(coupling, Bound::signed(Some(cap + 1), None)).is_err()
    {
        return false;
    }
    !matches!(
        Plan::new(beyond).and_then(|plan| plan.has_graph(&|steps| steps > MOST_STEPS)),
        Ok(Some(false))
    )
}
