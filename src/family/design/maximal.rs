//! Sectors up to crossings, and those of them that lie in no other.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Workers;
use crate::error::Result;
use crate::family::algebra::{Denominator, MASSLESS, Vector};
use crate::family::sector::{Canonizer, FeatureIndex, Pattern, Sector, Setting, Target};
use crate::interrupt;

const STAGE: &str = "comparing sectors";

/// A sector's distinct crossings, in ascending order.
pub(crate) type Orbit = Vec<Sector>;

/// The largest come first.
pub(crate) fn orbits<'a>(
    sectors: impl Iterator<Item = &'a Sector>,
    setting: &Setting,
    workers: &Workers,
) -> Result<Vec<Orbit>> {
    let mut sectors = Vec::from_iter(sectors);
    let rank = |sector: &'a Sector| (Reverse((sector.loops, sector.denominators.len())), sector);
    workers.pool.install(|| sectors.par_sort_unstable_by_key(|sector| rank(sector)));
    sectors.dedup();
    let (mut canonizer, mut crossed) = (Canonizer::default(), FxHashSet::default());
    let mut orbits = Vec::new();
    for sector in sectors {
        if crossed.contains(sector) {
            continue;
        }
        interrupt::check()?;
        let mut orbit = vec![sector.clone()];
        for crossing in &setting.crossings[1..] {
            let image = canonizer.sector(crossing.apply(&setting.kinematics, &sector.denominators));
            if image != *sector && crossed.insert(image.clone()) {
                orbit.push(image);
            }
        }
        orbit.sort_unstable();
        orbits.push(orbit);
    }
    Ok(orbits)
}

/// The loop momenta of a sector alone. Few sectors differ in those.
fn skeleton(sector: &Sector) -> Vec<Denominator> {
    let all = sector
        .denominators
        .iter()
        .map(|own| Denominator::new(Vector::of_loops(own.momentum.loops), MASSLESS));
    BTreeSet::from_iter(all).into_iter().collect()
}

/// The maximal sectors so far.
#[derive(Default)]
struct Maximal {
    targets: Vec<Target>,
    /// The place of each one's skeleton.
    skeleton_of: Vec<usize>,
    skeletons: IndexMap<Vec<Denominator>, Target, FxBuildHasher>,
}

impl Maximal {
    /// Whether each of some orbits lies in one of these. With one external momentum features say
    /// little, so the skeletons are compared too.
    fn hold(&self, orbits: &[Orbit], workers: &mut Workers) -> Result<Vec<bool>> {
        if self.targets.is_empty() {
            return Ok(vec![false; orbits.len()]);
        }
        let mut distinct = IndexSet::<_, FxBuildHasher>::default();
        let own = workers.map(STAGE, orbits, |orbit, _| skeleton(&orbit[0]))?;
        let with_skeletons = Vec::from_iter(
            orbits.iter().zip(own.into_iter().map(|own| distinct.insert_full(own).0)),
        );
        let fits = workers.map(STAGE, &Vec::from_iter(distinct), |own, _| {
            let pattern = Pattern::new(own);
            Vec::from_iter(self.skeletons.values().map(|other| pattern.is_in(other)))
        })?;
        let index = FeatureIndex::new(self.targets.iter());
        workers.map(STAGE, &with_skeletons, |&(orbit, skeleton), _| {
            orbit.iter().any(|sector| {
                let pattern = Pattern::new(&sector.denominators);
                let mut candidates = pattern.candidates(&index);
                candidates.any(|place| {
                    fits[skeleton][self.skeleton_of[place]] && pattern.is_in(&self.targets[place])
                })
            })
        })
    }

    fn add(&mut self, orbits: &[Orbit], workers: &mut Workers) -> Result<()> {
        let prepare = |orbit: &Orbit| {
            (Target::new(orbit[0].loops, orbit[0].denominators.clone()), skeleton(&orbit[0]))
        };
        for (orbit, (target, skeleton)) in
            orbits.iter().zip(workers.map(STAGE, orbits, |orbit, _| prepare(orbit))?)
        {
            let entry = self.skeletons.entry(skeleton);
            self.skeleton_of.push(entry.index());
            entry.or_insert_with_key(|own| Target::new(orbit[0].loops, own.clone()));
            self.targets.push(target);
        }
        Ok(())
    }
}

/// They must be in the order that [`orbits`] gives. A sector can lie only in one with more
/// denominators, so all of one size are tested together.
pub(crate) fn maximal(orbits: Vec<Orbit>, workers: &mut Workers) -> Result<Vec<Orbit>> {
    let size = |orbit: &Orbit| (orbit[0].loops, orbit[0].denominators.len());
    let (mut larger, mut found) = (Maximal::default(), Vec::new());
    let mut orbits = orbits.into_iter().peekable();
    while let Some(own) = orbits.peek().map(size) {
        let level =
            Vec::from_iter(std::iter::from_fn(|| orbits.next_if(|orbit| size(orbit) == own)));
        let are_held = larger.hold(&level, workers)?;
        let start = found.len();
        found.extend(
            level.into_iter().zip(are_held).filter(|(_, is_held)| !is_held).map(|(orbit, _)| orbit),
        );
        if orbits.peek().is_some_and(|next| size(next).0 == own.0) {
            larger.add(&found[start..], workers)?;
        } else {
            larger = Maximal::default();
        }
    }
    Ok(found)
}
