//! Packs maximal sectors into few sets of independent denominators.
//!
//! Each round [grows](super::growth) a few families side by side, from different sectors, and then takes
//! out all sectors that those hold. Further attempts begin elsewhere and break ties otherwise. Effort is
//! counted in steps of the search and never in time, so the result is always the same.

use rayon::prelude::*;

use super::Workers;
use super::growth::{Effort, Growth, Item};
use super::maximal::Orbit;
use crate::error::Result;
use crate::family::algebra::Denominator;
use crate::family::sector::Target;

/// No attempt is begun after so many steps, a few tenths of a second.
const EFFORT: u64 = 60_000_000;
const MOST_ATTEMPTS: u64 = 400;
/// The most families that grow in one round. Each must have so many sectors to choose from.
const MOST_LANES: usize = 32;
const SECTORS_FOR_LANE: usize = 128;
/// Neighbours are alike, so the sectors are dealt to the lanes in runs of this length.
const RUN: usize = 32;

/// A family's denominators, and the sector of each orbit that it is the first to hold, as bits.
pub(super) struct Packed {
    pub denominators: Vec<Denominator>,
    pub tops: Vec<u128>,
}

struct Packer<'a> {
    items: Vec<Item<'a>>,
    growth: Growth,
    effort: Effort,
}

/// All orbits have the same number of loops, and independent denominators.
pub(super) fn pack(
    orbits: &[Orbit],
    externals: usize,
    workers: &mut Workers,
) -> Result<Vec<Packed>> {
    let items = workers.pool.install(|| orbits.par_iter().map(Item::new).collect());
    // Every sector may get its turn as a family's first, so this bounds the whole attempt.
    let allowance = (EFFORT / orbits.len() as u64).min(EFFORT / 20);
    let growth = Growth { loops: orbits[0][0].loops, externals, allowance };
    let mut packer = Packer { items, growth, effort: Effort::default() };
    let mut best = packer.attempt((0..orbits.len()).collect(), usize::MAX, workers)?;
    for _ in 1..MOST_ATTEMPTS {
        if packer.effort.steps > EFFORT || best.len() == 1 {
            break;
        }
        let mut order: Vec<usize> = (0..orbits.len()).collect();
        order.sort_by_cached_key(|_| packer.effort.roll());
        let other = packer.attempt(order, best.len(), workers)?;
        if other.len() < best.len() {
            best = other;
        }
    }
    Ok(best)
}

impl Packer<'_> {
    /// Gives up once it has `enough` families.
    fn attempt(
        &mut self,
        mut left: Vec<usize>,
        enough: usize,
        workers: &mut Workers,
    ) -> Result<Vec<Packed>> {
        let mut families = Vec::new();
        while !left.is_empty() && families.len() < enough {
            (workers.watch)("packing sectors", self.items.len() - left.len(), self.items.len())?;
            let (targets, homes) = self.round(&left, workers);
            let mut tops = vec![Vec::new(); targets.len()];
            let mut homes = homes.into_iter();
            left.retain(|&item| {
                let Some((family, top)) = homes.next().flatten() else { return true };
                tops[family].push(top);
                // Patterns take megabytes at seven loops, and only a further attempt would use these again.
                if self.effort.steps > EFFORT {
                    self.items[item].forget_patterns();
                }
                false
            });
            let grown = targets.into_iter().zip(tops).filter(|(_, tops)| !tops.is_empty());
            families.extend(
                grown.map(|(target, tops)| Packed { denominators: target.denominators, tops }),
            );
        }
        Ok(families)
    }

    /// Some new families, and for each sector that is left the first of those that holds it, if any does.
    fn round(
        &mut self,
        left: &[usize],
        workers: &Workers,
    ) -> (Vec<Target>, Vec<Option<(usize, u128)>>) {
        let Self { items, growth, effort } = self;
        let lanes = (left.len() / SECTORS_FOR_LANE).clamp(1, MOST_LANES);
        let grow = |lane: usize, effort: &mut Effort| {
            let own = left.chunks(RUN).skip(lane).step_by(lanes).flatten();
            growth.grow(own.map(|&item| &items[item]), effort)
        };
        let home = |item: usize, targets: &[Target], steps: &mut u64| {
            targets
                .iter()
                .enumerate()
                .find_map(|(place, target)| Some((place, items[item].sector_in(target, steps)?)))
        };
        // Small problems have thousands of rounds, each too short to be worth waking a thread.
        if left.len() < SECTORS_FOR_LANE {
            let targets = vec![grow(0, effort)];
            let homes = left.iter().map(|&item| home(item, &targets, &mut effort.steps)).collect();
            return (targets, homes);
        }
        let mut efforts = Vec::from_iter((0..lanes).map(|_| effort.fork()));
        let (targets, homes, steps) = workers.pool.install(|| {
            let each = efforts.par_iter_mut().enumerate().with_max_len(1);
            let targets: Vec<Target> = each.map(|(lane, effort)| grow(lane, effort)).collect();
            let (homes, steps): (Vec<_>, Vec<u64>) = (left.par_iter())
                .map(|&item| {
                    let mut steps = 0;
                    (home(item, &targets, &mut steps), steps)
                })
                .unzip();
            (targets, homes, steps)
        });
        effort.steps += efforts.iter().map(|own| own.steps).chain(steps).sum::<u64>();
        (targets, homes)
    }
}
