//! Finds the censuses on whose topologies the model puts no constraint.

use super::plan::{Plan, Stock};
use crate::model::{ParticleId, VertexId};
use crate::process::Field;
use crate::topology::Census;

/// How often the model fits on each topology of a census.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Unknown,
    /// All legs are one neutral boson, and it alone can fill every vertex.
    Always,
    /// And no other particle can occur.
    Once,
}

/// What is put on a topology that fits once.
#[derive(Default)]
pub(super) struct Filling {
    pub particle: ParticleId,
    /// For each of the plan's kinds.
    pub vertices: Vec<Option<VertexId>>,
}

impl Plan {
    /// One for each census.
    pub(super) fn fits(&self, stock: &Stock) -> (Vec<Fit>, Filling) {
        let (setup, request) = (&self.setup, &self.setup.process.request);
        let any_leg =
            || stock.by_kind.values().flatten().find_map(|&id| setup.vertex(id).legs.first());
        let is_filler = |&&particle: &&ParticleId| {
            let id = usize::from(particle);
            setup.anti[id] == particle
                && setup.fields[id] == Field::Boson
                && self.allowed.iter().all(|allowed| allowed.each[id])
                && request.externals.iter().all(|&external| external == particle)
        };
        let Some(&filler) = request.externals.first().or_else(any_leg).filter(is_filler) else {
            return (vec![Fit::Unknown; self.censuses.len()], Filling::default());
        };
        let is_selective = !self.quantities.is_empty()
            || !self.line_counts.is_empty()
            || self.selects_fermion_loops();
        // In a tree, another particle would have to begin at a vertex of which it is the one odd leg.
        let of_kind = |kind| {
            let others = |&id| setup.vertex(id).legs.iter().filter(|&&leg| leg != filler).count();
            let with = |wanted: &dyn Fn(usize) -> bool| {
                stock.by_kind[kind].iter().map(others).filter(|&it| wanted(it)).count()
            };
            [1, usize::MAX].map(|most| match with(&|others| others == 0) {
                0 => Fit::Unknown,
                1 if !is_selective && with(&|others| (1..=most).contains(&others)) == 0 => {
                    Fit::Once
                }
                _ => Fit::Always,
            })
        };
        let by_kind: Vec<[Fit; 2]> = self.kinds.iter().map(of_kind).collect();
        let of_census = |census: &Census| {
            let kinds =
                (census.external_kinds..census.kinds).map(|kind| usize::from(census.origin[kind]));
            kinds
                .map(|kind| by_kind[kind][usize::from(census.cycles > 0)])
                .min()
                .unwrap_or(Fit::Unknown)
        };
        let is_filled = |id: &VertexId| setup.vertex(*id).legs.iter().all(|&leg| leg == filler);
        let vertices =
            self.kinds.iter().map(|kind| stock.by_kind[kind].iter().copied().find(is_filled));
        let filling = Filling { particle: filler, vertices: vertices.collect() };
        (self.censuses.iter().map(of_census).collect(), filling)
    }
}
