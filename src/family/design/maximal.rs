//! Sectors up to crossings, and those of them that lie in no other.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::error::Result;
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

/// They must be in the order that [`orbits`] gives.
pub(crate) fn maximal(orbits: Vec<Orbit>) -> Result<Vec<Orbit>> {
    let (mut targets, mut found) = (Vec::<Target>::new(), Vec::new());
    for orbit in orbits {
        interrupt::check()?;
        let size = orbit[0].denominators.len();
        let is_within = |sector: &Sector| {
            let pattern = Pattern::new(&sector.denominators);
            targets.iter().any(|target| target.denominators.len() > size && pattern.is_in(target))
        };
        if !orbit.iter().any(is_within) {
            targets.push(Target::new(orbit[0].loops, orbit[0].denominators.clone()));
            found.push(orbit);
        }
    }
    Ok(found)
}
