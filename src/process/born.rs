//! The trees that a process with loops interferes with.

use super::{Bound, Condition, LinePlace, Measure, ParticleBound, Process};
use crate::error::{Error, Result};

impl Process {
    /// The trees within this process's upper bounds. Filters, and selections by loops or by the lines
    /// in loops, say nothing of trees. It is an error if a selection could mean either.
    pub(crate) fn born(&self) -> Result<Self> {
        let own = &self.request;
        let mut born = Self::with_ids(&self.model, own.externals.clone(), own.initial);
        born.set_loops(0)?.set_gauge(own.gauge);
        let request = &mut born.request;
        request.orders = self.order_bounds().map(|bound| Some(upper(bound))).collect();
        request.excluded.clone_from(&own.excluded);
        request.legs.clone_from(&own.legs);
        request.relations.clone_from(&own.relations);
        request.drops_poles = own.drops_poles;
        request.masses.clone_from(&own.masses);
        for ParticleBound { particles, bound } in &own.lines {
            check_is_upper(*bound, false)?;
            request.lines.push(ParticleBound { particles: particles.clone(), bound: *bound });
        }
        for condition in &own.conditions {
            match condition.measure {
                Measure::Lines(LinePlace::Chord | LinePlace::SingularBridge, _) => {}
                Measure::Order(_) | Measure::VertexSum(..) if !condition.is_inverse => {
                    let bound = upper(condition.bound);
                    request.conditions.push(Condition { bound, ..condition.clone() });
                }
                _ => {
                    let counts_vertices_of_legs =
                        matches!(condition.measure, Measure::LegVertices { .. });
                    check_is_upper(
                        condition.bound,
                        condition.is_inverse || counts_vertices_of_legs,
                    )?;
                    request.conditions.push(condition.clone());
                }
            }
        }
        Ok(born)
    }
}

fn upper(bound: Bound) -> Bound {
    Bound::signed(None, bound.ceiling())
}

fn check_is_upper(bound: Bound, is_other_kind: bool) -> Result<()> {
    if bound.least() <= 0 && !is_other_kind {
        return Ok(());
    }
    Err(Error::input("a selection of this process cannot apply to the trees of --square")
        .with_help("upper bounds on lines, bridges and vertices apply to both; `Chords` and --fermion-loops select the loops alone"))
}
