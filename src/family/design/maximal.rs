//! Sectors up to crossings, and those of them that lie in no other.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Watch;
use crate::error::Result;
use crate::family::algebra::{Denominator, MASSLESS, Vector};
use crate::family::sector::{Canonizer, Pattern, Sector, Setting, Target};
use crate::interrupt;

/// A sector's distinct crossings, in ascending order.
pub(crate) type Orbit = Vec<Sector>;

/// The largest come first.
pub(crate) fn orbits<'a>(
    sectors: impl Iterator<Item = &'a Sector>,
    setting: &Setting,
    canonizer: &mut Canonizer,
) -> Result<Vec<Orbit>> {
    let (mut left, mut orbits): (BTreeSet<&Sector>, Vec<Orbit>) = (sectors.collect(), Vec::new());
    while let Some(sector) = left.pop_first() {
        interrupt::check()?;
        let crossed = setting.crossings[1..].iter().map(|crossing| {
            canonizer.sector(crossing.apply(&setting.kinematics, &sector.denominators))
        });
        let orbit: BTreeSet<Sector> = crossed.chain([sector.clone()]).collect();
        for other in &orbit {
            left.remove(other);
        }
        orbits.push(orbit.into_iter().collect());
    }
    orbits.sort_by_key(|orbit| Reverse((orbit[0].loops, orbit[0].denominators.len())));
    Ok(orbits)
}

/// The loop momenta of a sector alone. Few sectors differ in those.
fn skeleton(sector: &Sector) -> Vec<Denominator> {
    let all = sector
        .denominators
        .iter()
        .map(|it| Denominator::new(Vector::of_loops(it.momentum.loops), MASSLESS));
    BTreeSet::from_iter(all).into_iter().collect()
}

/// They must be in the order that [`orbits`] gives.
pub(crate) fn maximal(orbits: Vec<Orbit>, watch: Watch) -> Result<Vec<Orbit>> {
    // The maximal sectors so far, by their skeletons; and which of those a skeleton lies in.
    let (mut groups, mut found) = (Vec::<(Target, Vec<Target>)>::new(), Vec::new());
    let (mut holders, total) = (FxHashMap::<Vec<Denominator>, Vec<bool>>::default(), orbits.len());
    for (done, orbit) in orbits.into_iter().enumerate() {
        watch("comparing sectors", done, total)?;
        let (Sector { loops, denominators }, own) = (&orbit[0], skeleton(&orbit[0]));
        let holds = holders.entry(own.clone()).or_default();
        if holds.len() < groups.len() {
            let pattern = Pattern::new(&own);
            holds.extend(groups[holds.len()..].iter().map(|(skeleton, _)| pattern.is_in(skeleton)));
        }
        let is_within = |sector: &Sector| {
            let pattern = Pattern::new(&sector.denominators);
            let mut targets = groups.iter().zip(&*holds).filter(|it| *it.1).flat_map(|it| &it.0.1);
            targets.any(|target| {
                target.denominators.len() > denominators.len() && pattern.is_in(target)
            })
        };
        if !orbit.iter().any(is_within) {
            let place =
                groups.iter().position(|it| it.0.denominators == own).unwrap_or(groups.len());
            if place == groups.len() {
                groups.push((Target::new(*loops, own), Vec::new()));
            }
            groups[place].1.push(Target::new(*loops, denominators.clone()));
            found.push(orbit);
        }
    }
    Ok(found)
}
