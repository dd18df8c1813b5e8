//! Finds the changes of loop momenta that take one set of denominators into another.
//!
//! Some denominators of the pattern serve as its loop momenta. Each is given an image in turn, which
//! fixes the images of all that it then spans, and those must be in the target. Momenta are compared
//! by a linear hash, so that one addition and one lookup test a candidate. Whoever uses a map checks
//! it exactly.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::family::algebra::{
    Denominator, Elimination, MassId, Signed, Sum, Vector, count_cuts, is_unimodular,
};
use crate::topology::bits::{members, mix};

const SLOTS: usize = 1024;
const EMPTY: u8 = u8::MAX;

fn hash(momentum: Vector) -> u64 {
    const WEIGHTS: [u64; 16] = {
        let (mut weights, mut place) = ([0; 16], 0);
        while place < weights.len() {
            weights[place] = mix(mix(place as u64 + 1));
            place += 1;
        }
        weights
    };
    let terms = momentum
        .loops
        .terms()
        .chain(momentum.external.terms().map(|(place, factor)| (place + 8, factor)));
    terms.fold(0, |sum, (place, factor)| {
        sum.wrapping_add(WEIGHTS[place % 16].wrapping_mul(factor as u64))
    })
}

fn tag(mass: MassId) -> u64 {
    mix(mix(u64::from(mass) + 100))
}

/// What no change of loop momenta alters, as one bit for each: the masses, and how the denominators
/// with the same loop momenta differ.
fn features(denominators: &[Denominator]) -> u128 {
    let mut features = 0;
    for (index, one) in denominators.iter().enumerate() {
        for other in
            denominators[index..].iter().filter(|it| it.momentum.loops == one.momentum.loops)
        {
            let difference =
                Vector::of_external((one.momentum.external - other.momentum.external).abs());
            let masses = tag(one.mass).wrapping_add(tag(other.mass));
            features |= 1 << (mix(hash(difference) ^ masses) >> 57);
        }
    }
    features
}

struct Entry {
    hash: u64,
    mass: MassId,
    /// The denominators with the same loop momenta.
    class: u128,
    class_size: u32,
    /// The parts that have it.
    parts: u64,
}

/// Up to 127 denominators, to be searched.
pub(crate) struct Target {
    pub denominators: Vec<Denominator>,
    loops: usize,
    /// By signed index.
    entries: Vec<Entry>,
    keys: Vec<u64>,
    slots: Box<[u8; SLOTS]>,
    features: u128,
    cuts: usize,
}

impl Target {
    pub fn new(loops: usize, denominators: Vec<Denominator>) -> Self {
        Self::with_parts(loops, denominators, |_| 1)
    }

    /// An image has to lie within one of up to 64 parts. `parts` gives those that have a denominator.
    pub fn with_parts(
        loops: usize,
        denominators: Vec<Denominator>,
        parts: impl Fn(usize) -> u64,
    ) -> Self {
        let mut entries = Vec::new();
        for (index, &Denominator { momentum, mass }) in denominators.iter().enumerate() {
            let is_alike = |&other: &usize| denominators[other].momentum.loops == momentum.loops;
            let class: u128 =
                (0..denominators.len()).filter(is_alike).map(|other| 1 << other).sum();
            let hashes = [hash(momentum), hash(momentum).wrapping_neg()];
            entries.extend(hashes.map(|hash| Entry {
                hash,
                mass,
                class,
                class_size: class.count_ones(),
                parts: parts(index),
            }));
        }
        let keys: Vec<u64> =
            entries.iter().map(|entry| entry.hash.wrapping_add(tag(entry.mass))).collect();
        let mut slots = Box::new([EMPTY; SLOTS]);
        for (signed, key) in keys.iter().enumerate() {
            let free = ((key >> 54) as usize..).find(|slot| slots[slot % SLOTS] == EMPTY);
            slots[free.unwrap_or(0) % SLOTS] = signed as u8;
        }
        let cuts = count_cuts(&denominators);
        Self { features: features(&denominators), cuts, denominators, loops, entries, keys, slots }
    }

    #[inline(always)]
    fn find(&self, key: u64) -> Option<Signed> {
        let mut slot = (key >> 54) as usize;
        loop {
            match self.slots[slot % SLOTS] {
                EMPTY => return None,
                signed if self.keys[usize::from(signed)] == key => return Some(Signed(signed)),
                _ => slot += 1,
            }
        }
    }

    pub fn momentum(&self, signed: Signed) -> Vector {
        self.denominators[signed.index()].momentum * signed.sign()
    }
}

/// A denominator that its level's loop momentum spans, with the sign that makes that one's coefficient 1.
struct Check {
    source: Signed,
    earlier: Sum,
    /// The hash of its external momenta and its mass.
    constant: u64,
}

struct Level {
    source: usize,
    mass: MassId,
    /// How many denominators have its loop momenta.
    class_size: u32,
    checks: Vec<Check>,
}

/// A graph's denominators, prepared for searching.
pub(crate) struct Pattern {
    levels: Vec<Level>,
    size: usize,
    features: u128,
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
        Self::with_spare(denominators, &[])
    }

    /// If only spare denominators have some loop momentum, it fits no target with that many loops.
    pub fn with_spare(denominators: &[Denominator], spare: &[Denominator]) -> Self {
        let mut state = Elimination::new(denominators.iter().chain(spare).map(|it| it.momentum));
        let (size, mut levels) = (denominators.len(), Vec::new());
        let spanned = |state: &Elimination, index| -> SmallVec<[usize; 8]> {
            state.parallel(index).filter(|&it| it < size).collect()
        };
        while let Some(source) = most_telling(&state, size) {
            let (others, own) = (spanned(&state, source), denominators[source]);
            if !state.choose(source, 1) {
                break;
            }
            let check = |&index: &usize| {
                let sign = state.rows[index].basis.get(levels.len());
                let momentum = state.rows[index].momentum() * sign;
                let constant = hash(Vector::of_external(momentum.external))
                    .wrapping_add(tag(denominators[index].mass));
                Check {
                    source: Signed::new(index, sign),
                    earlier: momentum.loops - Sum::unit(levels.len()),
                    constant,
                }
            };
            let checks = others.iter().filter(|&&index| index != source).map(check).collect();
            let class_size =
                denominators.iter().filter(|it| it.momentum.loops == own.momentum.loops).count()
                    as u32;
            levels.push(Level { source, mass: own.mass, class_size, checks });
        }
        let spare = spare
            .iter()
            .zip(&state.rows[size..])
            .map(|(it, row)| Denominator { momentum: row.momentum(), ..*it });
        Self {
            levels,
            size,
            features: features(denominators),
            cuts: count_cuts(denominators),
            spare: spare.collect(),
        }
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
            || self.features & !target.features != 0
        {
            return ControlFlow::Continue(());
        }
        let images = SmallVec::from_elem(Signed::default(), self.size);
        Search { pattern: self, target, images, hashes: [0; 8], steps, visit }.extend(
            0,
            0,
            u64::MAX,
        )
    }
}

/// The denominator that spans the most of the first `size`, since a wrong choice then ends soonest.
/// If none spans another, it is the one after which some does.
fn most_telling(state: &Elimination, size: usize) -> Option<usize> {
    let best = |state: &Elimination| {
        let open = (0..size).filter(|&index| !state.rows[index].is_spanned());
        open.map(|index| (state.parallel(index).filter(|&it| it < size).count(), Reverse(index)))
            .max()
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
    /// are those that hold all images so far.
    fn extend(&mut self, depth: usize, spanned: u128, parts: u64) -> ControlFlow<T> {
        let target = self.target;
        let Some(level) = self.pattern.levels.get(depth) else { return self.finish() };
        let base = |check: &Check| {
            let terms = self.hashes[..depth].iter().zip(check.earlier.digits());
            terms.fold(check.constant, |sum, (hash, factor)| {
                sum.wrapping_add(hash.wrapping_mul(factor as u64))
            })
        };
        let bases: SmallVec<[u64; 8]> = level.checks.iter().map(base).collect();
        *self.steps += target.entries.len() as u64;
        let open = !spanned & ((1 << target.denominators.len()) - 1);
        let open = members(open as u64).chain(members((open >> 64) as u64).map(|index| index + 64));
        'candidates: for signed in open.flat_map(|index| [2 * index, 2 * index + 1]) {
            let entry = &target.entries[signed];
            if bases
                .first()
                .is_some_and(|base| target.find(base.wrapping_add(entry.hash)).is_none())
                || entry.mass != level.mass
                || entry.parts & parts == 0
                || entry.class_size < level.class_size
            {
                continue;
            }
            let (mut spanned, mut parts) = (spanned | entry.class, parts & entry.parts);
            for (check, base) in level.checks.iter().zip(&bases) {
                let Some(found) = target.find(base.wrapping_add(entry.hash)) else {
                    continue 'candidates;
                };
                let own = &target.entries[usize::from(found.0)];
                (spanned, parts) = (spanned | own.class, parts & own.parts);
                self.images[check.source.index()] = found.times(check.source.sign());
            }
            if parts != 0 {
                (self.images[level.source], self.hashes[depth]) =
                    (Signed(signed as u8), entry.hash);
                self.extend(depth + 1, spanned, parts)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn finish(&mut self) -> ControlFlow<T> {
        let basis: SmallVec<[Vector; 8]> = self
            .pattern
            .levels
            .iter()
            .map(|level| self.target.momentum(self.images[level.source]))
            .collect();
        *self.steps += 100;
        if !is_unimodular(basis.iter().map(|it| it.loops)) {
            return ControlFlow::Continue(());
        }
        (self.visit)(Embedding { images: &self.images, basis: &basis })
    }
}
