//! Grows one family.
//!
//! It begins as one sector. Then each of the next sectors proposes the ways in which it would fit with
//! one more denominator, or else with two and so on, and the proposal of the most sectors wins.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::maximal::Orbit;
use crate::bits::{mix, subsets};
use crate::family::algebra::{Denominator, Span};
use crate::family::sector::{Pattern, Sector, Target};

/// The most denominators that a proposal adds.
const MOST_NEW: usize = 4;
/// What it costs to turn to a sector, to take up a pattern, and to judge a proposal.
const SECTOR_STEPS: u64 = 100;
const PATTERN_STEPS: u64 = 300;
const PROPOSAL_STEPS: u64 = 300;

type Proposal = SmallVec<[Denominator; MOST_NEW]>;

/// The work so far, and the dice that break ties.
#[derive(Default)]
pub(super) struct Effort {
    pub steps: u64,
    dice: u64,
}

impl Effort {
    pub fn roll(&mut self) -> u64 {
        self.dice = self.dice.wrapping_add(1);
        mix(mix(self.dice))
    }

    /// For a share of the work, with dice of its own.
    pub fn fork(&mut self) -> Self {
        Self { steps: 0, dice: self.roll() }
    }
}

/// Some denominators of a sector that a family may lack, as bits, with the pattern of the others.
struct Choice {
    spare: u64,
    pattern: OnceLock<Box<Pattern>>,
}

/// One crossing of a sector.
struct Variant<'a> {
    sector: &'a Sector,
    whole: Pattern,
    /// For each number of spare denominators, from 1.
    choices: [OnceLock<Vec<Choice>>; MOST_NEW],
}

impl Variant<'_> {
    /// The patterns with so many spare denominators whose others have no feature that the target lacks.
    fn patterns(&self, spare: usize, target: &Target) -> impl Iterator<Item = &Pattern> {
        let all = &self.sector.denominators;
        let choices = self.choices[spare - 1].get_or_init(|| {
            subsets(all.len(), spare)
                .into_iter()
                .map(|spare| Choice { spare, pattern: OnceLock::new() })
                .collect()
        });
        let obstacles = SmallVec::<[u64; 32]>::from_iter(self.whole.obstacles(target));
        let possible = choices
            .iter()
            .filter(move |choice| obstacles.iter().all(|members| members & choice.spare != 0));
        possible.map(move |choice| {
            let part = |is_spare: u64| {
                Vec::from_iter(
                    (0..all.len())
                        .filter(|place| choice.spare >> place & 1 == is_spare)
                        .map(|place| all[place]),
                )
            };
            &**choice.pattern.get_or_init(|| Pattern::with_spare(&part(0), &part(1)).into())
        })
    }
}

/// A maximal sector with its crossings.
pub(super) struct Item<'a>(Vec<Variant<'a>>);

impl<'a> Item<'a> {
    pub fn new(orbit: &'a Orbit) -> Self {
        let variant = |sector: &'a Sector| Variant {
            sector,
            whole: Pattern::new(&sector.denominators),
            choices: Default::default(),
        };
        Self(orbit.iter().map(variant).collect())
    }

    /// The denominators of the target that it is, as bits, if it lies there.
    pub fn sector_in(&self, target: &Target, steps: &mut u64) -> Option<u128> {
        self.0.iter().find_map(|variant| {
            let found = variant.whole.each_in(target, steps, |found| {
                ControlFlow::Break(found.images.iter().map(|image| 1_u128 << image.index()).sum())
            });
            found.break_value()
        })
    }

    pub fn forget_patterns(&mut self) {
        for variant in &mut self.0 {
            variant.choices = Default::default();
        }
    }
}

pub(super) struct Growth {
    pub loops: usize,
    pub externals: usize,
    /// The steps that one vote may take. One on a single denominator gets eight times as many.
    pub allowance: u64,
}

impl Growth {
    /// The family of the first of these sectors.
    pub fn grow<'i>(
        &self,
        mut items: impl Iterator<Item = &'i Item<'i>> + Clone,
        effort: &mut Effort,
    ) -> Target {
        let mut span = Span::new(self.loops, self.externals);
        let mut family = Vec::new();
        let mut added =
            items.next().map_or(Vec::new(), |first| first.0[0].sector.denominators.clone());
        loop {
            for denominator in added {
                span.add(denominator.momentum);
                family.push(denominator);
            }
            let target = Target::new(self.loops, family.clone());
            let mut sizes = 1..=span.room().min(MOST_NEW);
            match sizes.find_map(|new| self.vote(items.clone(), new, &target, &mut span, effort)) {
                Some(proposal) => added = proposal.to_vec(),
                None => return target,
            }
        }
    }

    /// The `new` denominators that let the most sectors in.
    fn vote<'i>(
        &self,
        items: impl Iterator<Item = &'i Item<'i>>,
        new: usize,
        target: &Target,
        span: &mut Span,
        effort: &mut Effort,
    ) -> Option<Proposal> {
        let steps = &mut effort.steps;
        let end = *steps + self.allowance * if new == 1 { 8 } else { 1 };
        // For each proposal, its number of votes and its last voter. `None` if it is dependent.
        let mut votes = FxHashMap::<Proposal, Option<(u32, usize)>>::default();
        'voters: for (voter, item) in items.enumerate() {
            *steps += SECTOR_STEPS * item.0.len() as u64;
            if *steps > end {
                break;
            } else if item.sector_in(target, steps).is_some() {
                continue;
            }
            for pattern in item.0.iter().flat_map(|variant| variant.patterns(new, target)) {
                let known = votes.len();
                let _ = pattern.each_in::<()>(target, steps, |found| {
                    let image = |spare: &Denominator| {
                        Denominator::new(spare.momentum.shifted(found.basis), spare.mass)
                    };
                    let mut proposal: Proposal = pattern.spare.iter().map(image).collect();
                    proposal.sort_unstable();
                    let entry = votes.entry(proposal).or_insert_with_key(|proposal| {
                        span.admits(proposal.iter().map(|own| own.momentum))
                            .then_some((0, usize::MAX))
                    });
                    if let Some((count, last)) = entry {
                        *count += u32::from(std::mem::replace(last, voter) != voter);
                    }
                    ControlFlow::Continue(())
                });
                *steps += PATTERN_STEPS + PROPOSAL_STEPS * (votes.len() - known) as u64;
                if *steps > end {
                    break 'voters;
                }
            }
        }
        let mut ranked = Vec::from_iter(
            votes.into_iter().filter_map(|(proposal, votes)| Some((proposal, votes?.0))),
        );
        ranked.sort_unstable();
        let with_ranks =
            ranked.into_iter().map(|(proposal, votes)| ((votes, effort.roll()), proposal));
        with_ranks.max().map(|(_, proposal)| proposal)
    }
}
