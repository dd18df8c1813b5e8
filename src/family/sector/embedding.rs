//! Finds the changes of loop momenta that take one set of denominators into another.
//!
//! Some denominators of the pattern serve as its loop momenta. Each is given an image in turn, which
//! fixes the images of all that it then spans, and those must be in the target. Momenta are compared
//! by their hashes, and whoever uses a map checks it exactly.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::features::{FeatureIndex, for_each_feature};
use super::target::{Target, hash, tag};
use crate::bits::{below, bit, members};
use crate::family::algebra::{
    Denominator, Elimination, MassId, Signed, Vector, count_cuts, is_unimodular,
};

/// A denominator that its level's loop momentum spans, with the sign that makes that one's coefficient 1.
struct Check {
    source: Signed,
    /// The coefficients of the earlier levels' loop momenta.
    earlier: [i8; 8],
    /// The hash of its external momenta and its mass.
    constant: u64,
}

struct Level {
    source: usize,
    mass: MassId,
    /// How many denominators have its loop momenta.
    class_size: u32,
    checks: Range<usize>,
}

/// A graph's denominators, prepared for searching.
pub(crate) struct Pattern {
    levels: Vec<Level>,
    checks: Vec<Check>,
    size: usize,
    /// The hash of each feature, with the most telling ones first, and the denominators that make it up.
    features: Vec<u16>,
    members_of_features: Vec<u64>,
    /// A family is cut in the same places for all its sectors.
    cuts: usize,
    /// Those that need not be in the target, by the levels' loop momenta.
    pub spare: Vec<Denominator>,
}

/// One way in which a pattern lies in a target.
pub(crate) struct Embedding<'a> {
    /// For each denominator of the pattern.
    pub images: &'a [Signed],
    /// For each of its loop momenta.
    pub basis: &'a [Vector],
}

impl Pattern {
    pub fn new(denominators: &[Denominator]) -> Self {
        let mut all = Vec::with_capacity(64);
        for_each_feature(denominators, |feature| all.push(feature));
        all.sort_by_key(|feature| Reverse(feature.members.count_ones()));
        let (features, members_of_features) =
            all.iter().map(|feature| (feature.hash, feature.members as u64)).unzip();
        Self { features, members_of_features, ..Self::with_spare(denominators, &[]) }
    }

    /// If only spare denominators have some loop momentum, it fits no target with that many loops.
    /// Such a pattern has no features, since the caller has seen to the [obstacles](Self::obstacles).
    pub fn with_spare(denominators: &[Denominator], spare: &[Denominator]) -> Self {
        let mut state = Elimination::new(denominators.iter().chain(spare).map(|it| it.momentum));
        let size = denominators.len();
        let (mut levels, mut checks) = (Vec::with_capacity(8), Vec::with_capacity(size));
        while let Some(source) = most_telling(&state, size) {
            let others = state.parallel(source) & below(size) & !bit(source);
            if !state.choose(source, 1) {
                break;
            }
            let (own, first) = (denominators[source], checks.len());
            checks.extend(members(others).map(|index| {
                let sign = state.rows[index].basis.get(levels.len());
                let momentum = state.rows[index].momentum() * sign;
                let constant = hash(Vector::of_external(momentum.external))
                    .wrapping_add(tag(denominators[index].mass));
                Check {
                    source: Signed::new(index, sign),
                    earlier: momentum.loops.digits(),
                    constant,
                }
            }));
            let class_size =
                denominators.iter().filter(|it| it.momentum.loops == own.momentum.loops).count()
                    as u32;
            levels.push(Level { source, mass: own.mass, class_size, checks: first..checks.len() });
        }
        let spare = spare
            .iter()
            .zip(&state.rows[size..])
            .map(|(it, row)| Denominator { momentum: row.momentum(), ..*it });
        Self {
            levels,
            checks,
            size,
            features: Vec::new(),
            members_of_features: Vec::new(),
            cuts: count_cuts(denominators),
            spare: spare.collect(),
        }
    }

    pub fn loops(&self) -> usize {
        self.levels.len()
    }

    /// For each feature that the target lacks, the denominators that make it up. One of those must go.
    pub fn obstacles(&self, target: &Target) -> impl Iterator<Item = u64> {
        let all = self.features.iter().zip(&self.members_of_features);
        all.filter(|&(&feature, _)| !target.features.has(feature)).map(|(_, &members)| members)
    }

    /// The places of the only targets that it can lie in, in ascending order.
    pub fn candidates<'a>(&'a self, index: &'a FeatureIndex) -> impl Iterator<Item = usize> + 'a {
        index.holders_of(&self.features)
    }

    /// The first embedding: the image of each denominator.
    pub fn first_in(&self, target: &Target) -> Option<Vec<Signed>> {
        self.each_in(target, &mut 0, |found| ControlFlow::Break(found.images.to_vec()))
            .break_value()
    }

    pub fn is_in(&self, target: &Target) -> bool {
        self.each_in(target, &mut 0, |_| ControlFlow::Break(())).is_break()
    }

    /// `steps` counts the candidates that are tried.
    pub fn each_in<T>(
        &self,
        target: &Target,
        steps: &mut u64,
        visit: impl FnMut(Embedding) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        *steps += 1;
        if self.levels.len() != target.loops
            || self.size > target.denominators.len()
            || self.cuts != target.cuts
            || !self.features.iter().all(|&feature| target.features.has(feature))
        {
            return ControlFlow::Continue(());
        }
        let images = SmallVec::from_elem(Signed::default(), self.size);
        Search { pattern: self, target, images, hashes: [0; 8], steps, visit }.extend(
            0,
            u128::MAX << target.denominators.len(),
            u64::MAX,
        )
    }
}

/// The denominator that spans the most of the first `size`, since a wrong choice then ends soonest.
/// If none spans another, it is the one after which some does.
fn most_telling(state: &Elimination, size: usize) -> Option<usize> {
    let best = |state: &Elimination| {
        let open = state.yields(size).enumerate().filter(|it| it.1 > 0);
        open.map(|(index, spanned)| (spanned, Reverse(index))).max()
    };
    let (spanned, Reverse(first)) = best(state)?;
    let prepares = |&index: &usize| {
        let mut next = state.clone();
        next.choose(index, 1) && best(&next).is_some_and(|(spanned, _)| spanned > 1)
    };
    Some(if spanned > 1 { first } else { (first..size).find(prepares).unwrap_or(first) })
}

struct Search<'a, V> {
    pattern: &'a Pattern,
    target: &'a Target,
    images: SmallVec<[Signed; 32]>,
    /// Those of the loop momenta's images.
    hashes: [u64; 8],
    steps: &'a mut u64,
    visit: V,
}

impl<T, V: FnMut(Embedding) -> ControlFlow<T>> Search<'_, V> {
    /// `spanned` are denominators of the target that cannot be a further loop momentum, and `parts`
    /// are those that hold all images so far. Most branches end here, without a call.
    #[inline(always)]
    fn extend(&mut self, depth: usize, spanned: u128, parts: u64) -> ControlFlow<T> {
        let (target, pattern) = (self.target, self.pattern);
        let Some(level) = pattern.levels.get(depth) else { return self.finish() };
        *self.steps += target.entries.len() as u64;
        let mut open = !spanned;
        for check in &pattern.checks[level.checks.clone()] {
            open &= target.complements(self.base(check, depth));
            if open == 0 {
                return ControlFlow::Continue(());
            }
        }
        self.try_each(depth, open, spanned, parts)
    }

    /// The key of a check's image, but for the level's own loop momentum.
    #[inline(always)]
    fn base(&self, check: &Check, depth: usize) -> u64 {
        let terms = self.hashes.iter().zip(&check.earlier).take(depth);
        terms.fold(check.constant, |sum, (hash, &factor)| {
            sum.wrapping_add(hash.wrapping_mul(factor as u64))
        })
    }

    /// Gives a level each of the `open` denominators in turn.
    fn try_each(
        &mut self,
        depth: usize,
        mut open: u128,
        spanned: u128,
        parts: u64,
    ) -> ControlFlow<T> {
        let (target, level) = (self.target, &self.pattern.levels[depth]);
        let checks = &self.pattern.checks[level.checks.clone()];
        while open != 0 {
            let index = open.trailing_zeros() as usize;
            open &= open - 1;
            let own = &target.entries[2 * index];
            if own.mass != level.mass || own.parts & parts == 0 || own.class_size < level.class_size
            {
                continue;
            }
            'signs: for (sign, hash) in [(1, own.hash), (-1, own.hash.wrapping_neg())] {
                let (mut spanned, mut parts) = (spanned | own.class, parts & own.parts);
                for check in checks {
                    let Some(found) = target.find(self.base(check, depth).wrapping_add(hash))
                    else {
                        continue 'signs;
                    };
                    let entry = &target.entries[usize::from(found.0)];
                    (spanned, parts) = (spanned | entry.class, parts & entry.parts);
                    self.images[check.source.index()] = found.times(check.source.sign());
                }
                if parts != 0 {
                    (self.images[level.source], self.hashes[depth]) =
                        (Signed::new(index, sign), hash);
                    self.extend(depth + 1, spanned, parts)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(never)]
    fn finish(&mut self) -> ControlFlow<T> {
        let basis: SmallVec<[Vector; 8]> = self
            .pattern
            .levels
            .iter()
            .map(|level| self.target.momentum(self.images[level.source]))
            .collect();
        *self.steps += 100;
        if !is_unimodular(&basis) {
            return ControlFlow::Continue(());
        }
        (self.visit)(Embedding { images: &self.images, basis: &basis })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use super::*;
    use crate::family::algebra::Sum;

    /// The planar family of six loops and nine legs, whose 69 denominators exceed a word.
    fn planar() -> Vec<Denominator> {
        let region = |legs: usize| (0..legs).fold(Sum::ZERO, |sum, leg| sum + Sum::unit(leg));
        let outer =
            (0..6 * 9).map(|at| Vector { loops: Sum::unit(at / 9), external: region(at % 9) });
        let pairs =
            (0..6).flat_map(|one| (0..one).map(move |other| Sum::unit(other) - Sum::unit(one)));
        outer.chain(pairs.map(Vector::of_loops)).map(|it| Denominator::new(it, 0)).collect()
    }

    #[test]
    fn a_shifted_part_of_a_large_family_is_found_unless_a_mass_differs() {
        let target = Target::new(6, planar());
        for seed in 0..40 {
            let rng = &mut Rng::with_seed(seed);
            let (sign, external) = ([1, -1][rng.usize(..2)], Sum::unit(rng.usize(..8)));
            let mut shift =
                Vec::from_iter((0..6).map(|at| Vector { loops: Sum::unit(at) * sign, external }));
            rng.shuffle(&mut shift);
            // One line of each loop, and some others.
            let mut places = Vec::from_iter((0..6).map(|at| 9 * at + rng.usize(..9)));
            places.extend((0..6).map(|_| rng.usize(..54)));
            places.extend((0..10).map(|_| rng.usize(54..69)));
            let part = BTreeSet::from_iter(places).into_iter().map(|at| target.denominators[at]);
            let mut part =
                Vec::from_iter(part.map(|it| Denominator::new(it.momentum.shifted(&shift), 0)));
            let images =
                Pattern::new(&part).first_in(&target).unwrap_or_else(|| panic!("seed {seed}"));
            let distinct = BTreeSet::from_iter(images.iter().map(|it| it.index()));
            assert_eq!(distinct.len(), part.len(), "seed {seed}");
            part[0].mass = 1;
            assert!(!Pattern::new(&part).is_in(&target), "seed {seed}");
        }
    }
}
