//! Packs maximal sectors into few sets of independent denominators.
//!
//! A family begins as one sector. Then each sector that is left proposes the ways in which it would
//! fit with one more denominator, or else with two and so on, and the proposal of the most sectors
//! wins. Further attempts begin elsewhere and break ties otherwise. Effort is counted in steps of the
//! search and never in time, so the result is always the same.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Watch;
use super::maximal::Orbit;
use crate::bits::mix;
use crate::error::Result;
use crate::family::algebra::{Denominator, Span};
use crate::family::sector::{Pattern, Sector, Target};

/// The most denominators that a proposal adds.
const MOST_NEW: usize = 4;
/// No attempt is begun after so many steps, a few tenths of a second.
const EFFORT: u64 = 60_000_000;
const MOST_ATTEMPTS: u64 = 400;
/// What it costs to prepare a pattern, and to judge a proposal.
const PATTERN_STEPS: u64 = 1000;
const PROPOSAL_STEPS: u64 = 300;

type Proposal = SmallVec<[Denominator; MOST_NEW]>;

/// One crossing of a sector, with its patterns for each number of spare denominators.
struct Variant<'a> {
    sector: &'a Sector,
    patterns: [OnceCell<Vec<Pattern>>; MOST_NEW + 1],
}

impl Variant<'_> {
    fn patterns(&self, spare: usize, steps: &mut u64) -> &[Pattern] {
        self.patterns[spare].get_or_init(|| {
            let all = &self.sector.denominators;
            let choices = (0..spare).fold(vec![Vec::new()], |choices: Vec<Vec<usize>>, _| {
                let longer = |start: &Vec<usize>| {
                    Vec::from_iter(
                        (start.last().map_or(0, |last| last + 1)..all.len())
                            .map(|next| [start, &[next][..]].concat()),
                    )
                };
                choices.iter().flat_map(longer).collect()
            });
            *steps += PATTERN_STEPS * choices.len() as u64;
            let part = |chosen: &[usize], is_spare: bool| {
                Vec::from_iter(
                    (0..all.len()).filter(|at| chosen.contains(at) == is_spare).map(|at| all[at]),
                )
            };
            choices
                .iter()
                .map(|chosen| Pattern::with_spare(&part(chosen, false), &part(chosen, true)))
                .collect()
        })
    }
}

struct Packer<'a> {
    items: Vec<Vec<Variant<'a>>>,
    loops: usize,
    externals: usize,
    steps: u64,
    dice: u64,
}

/// All orbits have the same number of loops, and independent denominators.
pub(crate) fn pack(
    orbits: &[Orbit],
    externals: usize,
    watch: Watch,
) -> Result<Vec<Vec<Denominator>>> {
    let variants = |orbit| {
        Vec::from_iter(
            <[Sector]>::iter(orbit).map(|sector| Variant { sector, patterns: Default::default() }),
        )
    };
    let items = orbits.iter().map(|orbit| variants(orbit)).collect();
    let mut packer = Packer { items, loops: orbits[0][0].loops, externals, steps: 0, dice: 0 };
    let mut best = packer.attempt((0..orbits.len()).collect(), usize::MAX, watch)?;
    for _ in 1..MOST_ATTEMPTS {
        if packer.steps > EFFORT || best.len() == 1 {
            break;
        }
        let mut order: Vec<usize> = (0..orbits.len()).collect();
        order.sort_by_cached_key(|_| packer.roll());
        let other = packer.attempt(order, best.len(), watch)?;
        if other.len() < best.len() {
            best = other;
        }
    }
    Ok(best)
}

impl Packer<'_> {
    fn roll(&mut self) -> u64 {
        self.dice += 1;
        mix(mix(self.dice))
    }

    /// Gives up once it has `enough` families.
    fn attempt(
        &mut self,
        mut left: Vec<usize>,
        enough: usize,
        watch: Watch,
    ) -> Result<Vec<Vec<Denominator>>> {
        let mut families = Vec::new();
        while !left.is_empty() && families.len() < enough {
            let (mut family, mut span) = (Vec::new(), Span::new(self.loops, self.externals));
            let mut added = self.items[left.remove(0)][0].sector.denominators.clone();
            while !added.is_empty() {
                watch("packing sectors", self.items.len() - left.len(), self.items.len())?;
                for denominator in added {
                    span.add(denominator.momentum);
                    family.push(denominator);
                }
                let (target, steps) = (Target::new(self.loops, family.clone()), &mut self.steps);
                left.retain(|&item| {
                    !self.items[item].iter().any(|variant| {
                        variant.patterns(0, steps)[0]
                            .each_in(&target, steps, |_| ControlFlow::Break(()))
                            .is_break()
                    })
                });
                let most = span.room().min(MOST_NEW);
                added = (1..=most)
                    .find_map(|new| self.vote(&left, new, &target, &mut span))
                    .unwrap_or_default()
                    .to_vec();
            }
            families.push(family);
            // Patterns take megabytes at seven loops, and only a further attempt would use these again.
            if self.steps > EFFORT {
                let packed = self.items.iter_mut().enumerate().filter(|it| !left.contains(&it.0));
                packed.flat_map(|it| it.1).for_each(|it| it.patterns = Default::default());
            }
        }
        Ok(families)
    }

    /// The `new` denominators that let the most sectors in.
    fn vote(
        &mut self,
        left: &[usize],
        new: usize,
        target: &Target,
        span: &mut Span,
    ) -> Option<Proposal> {
        // Every sector gets its turn as a family's first, so this bounds the whole attempt.
        let allowance =
            (EFFORT / self.items.len() as u64).min(EFFORT / 20) * if new == 1 { 8 } else { 1 };
        let (end, steps) = (self.steps + allowance, &mut self.steps);
        // For each proposal, its number of votes and its last voter. `None` if it is dependent.
        let mut votes = FxHashMap::<Proposal, Option<(u32, usize)>>::default();
        for (voter, variant) in left
            .iter()
            .flat_map(|&item| self.items[item].iter().map(move |variant| (item, variant)))
        {
            if *steps > end {
                break;
            }
            for pattern in variant.patterns(new, steps) {
                let known = votes.len();
                let _ = pattern.each_in::<()>(target, steps, |found| {
                    let image = |spare: &Denominator| {
                        Denominator::new(spare.momentum.shifted(found.basis), spare.mass)
                    };
                    let mut proposal: Proposal = pattern.spare.iter().map(image).collect();
                    proposal.sort_unstable();
                    let entry = votes.entry(proposal).or_insert_with_key(|it| {
                        span.admits(it.iter().map(|it| it.momentum)).then_some((0, usize::MAX))
                    });
                    if let Some((count, last)) = entry {
                        *count += u32::from(std::mem::replace(last, voter) != voter);
                    }
                    ControlFlow::Continue(())
                });
                *steps += PROPOSAL_STEPS * (votes.len() - known) as u64;
                if *steps > end {
                    break;
                }
            }
        }
        let mut ranked: Vec<(Proposal, u32)> =
            votes.into_iter().filter_map(|(proposal, votes)| Some((proposal, votes?.0))).collect();
        ranked.sort_unstable();
        ranked
            .into_iter()
            .map(|(proposal, votes)| ((votes, self.roll()), proposal))
            .max()
            .map(|(_, proposal)| proposal)
    }
}
