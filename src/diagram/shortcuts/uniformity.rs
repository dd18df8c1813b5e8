//! Finds the censuses on whose topologies the model puts no constraint.

use crate::diagram::plan::{Plan, Stock};
use crate::model::{ParticleId, VertexId};
use crate::process::Field;
use crate::topology::Census;

/// How often the model fits on each topology of a census.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Unknown,
    /// All legs are one neutral boson, and it alone can fill every vertex.
    Always,
    /// And no other particle can occur.
    Once,
}

/// What is put on a topology that fits once.
#[derive(Default)]
pub(crate) struct Filling {
    pub particle: ParticleId,
    /// For each of the plan's kinds.
    pub vertices: Vec<Option<VertexId>>,
}

/// One for each census.
pub(crate) fn fits(plan: &Plan, stock: &Stock) -> (Vec<Fit>, Filling) {
    let (setup, request) = (&plan.setup, &plan.setup.process.request);
    let any_leg = || stock.by_kind.values().flatten().find_map(|&id| setup.vertex(id).legs.first());
    let is_filler = |&&particle: &&ParticleId| {
        let id = usize::from(particle);
        setup.anti[id] == particle
            && setup.fields[id] == Field::Boson
            && plan.allowed.iter().all(|allowed| allowed.each[id])
            && request.externals.iter().all(|&external| external == particle)
    };
    let Some(&filler) = request.externals.first().or_else(any_leg).filter(is_filler) else {
        return (vec![Fit::Unknown; plan.censuses.len()], Filling::default());
    };
    let is_selective =
        !plan.quantities.is_empty() || !plan.line_counts.is_empty() || plan.selects_fermion_loops();
    let other_legs =
        |&id: &VertexId| setup.vertex(id).legs.iter().filter(|&&leg| leg != filler).count();
    // In a tree, another particle would have to begin at a vertex of which it is the one odd leg.
    let of_kind = |kind| {
        let (filled, others): (Vec<VertexId>, Vec<VertexId>) =
            stock.by_kind[kind].iter().partition(|id| other_legs(id) == 0);
        let fit = |most: usize| match filled.len() {
            0 => Fit::Unknown,
            1 if !is_selective && others.iter().all(|id| other_legs(id) > most) => Fit::Once,
            _ => Fit::Always,
        };
        ([1, usize::MAX].map(fit), filled.first().copied())
    };
    let (by_kind, vertices): (Vec<[Fit; 2]>, _) = plan.kinds.iter().map(of_kind).unzip();
    let of_census = |census: &Census| {
        let kinds =
            (census.external_kinds..census.kinds).map(|kind| usize::from(census.origin[kind]));
        kinds
            .map(|kind| by_kind[kind][usize::from(census.cycles > 0)])
            .min()
            .unwrap_or(Fit::Unknown)
    };
    (plan.censuses.iter().map(of_census).collect(), Filling { particle: filler, vertices })
}
