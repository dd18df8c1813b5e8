//! The canonical form of a set of denominators, for generic external momenta.
//!
//! Two sets get the same form exactly if a change of loop momenta takes one to the other. The factors
//! of the integral stand in order, each in its canonical [routing](super::routing).

use std::ops::Range;

use smallvec::SmallVec;

use super::routing::{Routed, Router};
use super::skeleton::Skeletons;
use crate::family::algebra::{Denominator, Signed, Sum};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sector {
    pub loops: usize,
    pub denominators: Vec<Denominator>,
}

impl Sector {
    /// The denominators of each factor of the integral. They ascend, and a later factor has
    /// later loop momenta.
    pub fn factors(&self) -> impl Iterator<Item = &[Denominator]> {
        self.denominators.chunk_by(|one, next| one < next)
    }
}

#[derive(Default)]
pub(crate) struct Canonizer {
    skeletons: Skeletons,
    router: Router,
    /// Room for the input's classes, for the routings of all factors, and for the last result.
    starts: Vec<usize>,
    classes: Vec<Sum>,
    routed: Vec<Routed>,
    sector: Sector,
    sources: Vec<Signed>,
}

impl Canonizer {
    /// The denominators must be a graph's, in any order and with repeats.
    pub fn sector(&mut self, mut denominators: Vec<Denominator>) -> Sector {
        denominators.sort_unstable();
        denominators.dedup();
        self.sector_with_sources(&denominators).0.clone()
    }

    /// They must be sorted and distinct. Also tells which of them each of the sector's is.
    pub fn sector_with_sources(&mut self, denominators: &[Denominator]) -> (&Sector, &[Signed]) {
        let Self { skeletons, router, routed, sector, sources, starts, classes } = self;
        starts.clear();
        classes.clear();
        for (start, Denominator { momentum, .. }) in denominators.iter().enumerate() {
            if classes.last() != Some(&momentum.loops) {
                starts.push(start);
                classes.push(momentum.loops);
            }
        }
        starts.push(denominators.len());
        routed.clear();
        let mut routings = SmallVec::<[(usize, Range<usize>); 8]>::new();
        for factor in skeletons.factors(classes) {
            let start = routed.len();
            router.add_least(factor, denominators, starts, routed);
            routings.push((factor.skeleton.loops, start..routed.len()));
        }
        let plain = |range: &Range<usize>| routed[range.clone()].iter().map(|it| it.0);
        routings.sort_by(|one, other| {
            other.0.cmp(&one.0).then_with(|| plain(&one.1).cmp(plain(&other.1)))
        });
        sector.loops = 0;
        sector.denominators.clear();
        sources.clear();
        for (loops, range) in &routings {
            sector.denominators.extend(plain(range).map(|mut denominator| {
                denominator.momentum.loops = denominator.momentum.loops.moved(sector.loops);
                denominator
            }));
            sources.extend(routed[range.clone()].iter().map(|it| it.1));
            sector.loops += loops;
        }
        (sector, sources)
    }
}
