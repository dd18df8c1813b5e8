//! Assigns the lines that have no choice, before the search branches on the others.
//!
//! The search would assign each of them again under every choice that comes before it. The graphs
//! and their order stay the same.

use crate::bits::{below, members};
use crate::diagram::graph::Particles;
use crate::diagram::plan::{Plan, States, Step};

/// The steps that still have a choice, or `None` if one has no particle at all. The table must be
/// dense, and there may be no more than 64 steps.
pub(crate) fn force(
    plan: &Plan,
    steps: &[Step],
    state: &mut States,
    particles: &mut Particles,
    allowed: impl Fn(&Step) -> u64,
) -> Option<u64> {
    let (table, mut open) = (plan.table.dense(), below(steps.len()));
    loop {
        let before = open;
        for position in members(open) {
            let step = &steps[position];
            let (from, to) = (usize::from(step.from), usize::from(step.to));
            let states = [state[from], state[to]];
            let possible = table.possible(states) & allowed(step);
            if possible == 0 {
                return None;
            }
            if possible & (possible - 1) == 0 && from != to {
                [state[from], state[to]] = table.pass(states, possible, step.line, particles);
                open ^= 1 << position;
            }
        }
        if open == before || open == 0 {
            return Some(open);
        }
    }
}

/// Keeps the `open` steps. Each also takes over the checks of the forced ones after it, and the
/// checks before the first are returned.
pub(crate) fn keep_open(steps: &mut Vec<Step>, open: u64, has_checks: bool) -> [u32; 2] {
    let mut first = [0; 2];
    for position in members(if has_checks { below(steps.len()) & !open } else { 0 }) {
        let [start, end] = steps[position].checks;
        let checks = match (open & below(position)).checked_ilog2() {
            Some(earlier) => &mut steps[earlier as usize].checks,
            None => &mut first,
        };
        if end != 0 {
            *checks = [if checks[1] == 0 { start } else { checks[0] }, end];
        }
    }
    let mut kept = 0;
    for position in members(open) {
        steps[kept] = steps[position];
        kept += 1;
    }
    steps.truncate(kept);
    first
}
