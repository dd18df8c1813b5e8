//! A set of denominators in which others are sought, with tables by the hashes of its momenta.
//!
//! The hash is linear, so that one addition and one lookup test a candidate. A *key* adds the mass to it.

use super::features::FeatureSet;
use crate::bits::mix;
use crate::family::algebra::{Denominator, MassId, Signed, Vector, count_cuts};

const SLOTS: usize = 1024;
const EMPTY: u8 = u8::MAX;

pub(super) fn hash(momentum: Vector) -> u64 {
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

pub(super) fn tag(mass: MassId) -> u64 {
    mix(mix(u64::from(mass) + 100))
}

#[inline(always)]
fn bucket(hash: u64, buckets: usize) -> usize {
    (hash >> 48) as usize & (buckets - 1)
}

pub(super) struct Entry {
    pub hash: u64,
    pub mass: MassId,
    /// The denominators with the same loop momenta.
    pub class: u128,
    pub class_size: u32,
    /// The parts that have it.
    pub parts: u64,
}

/// Up to 127 denominators, to be searched.
pub(crate) struct Target {
    pub denominators: Vec<Denominator>,
    pub(super) loops: usize,
    /// By signed index.
    pub(super) entries: Vec<Entry>,
    keys: Vec<u64>,
    slots: Box<[u8; SLOTS]>,
    /// For a key less the hash of a denominator: that denominator, as a bit modulo 32.
    complements: Vec<u32>,
    pub(super) features: FeatureSet,
    pub(super) cuts: usize,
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
        let mut complements = vec![0; keys.len().pow(2).next_power_of_two()];
        for (signed, entry) in entries.iter().enumerate() {
            for key in &keys {
                let place = bucket(key.wrapping_sub(entry.hash), complements.len());
                complements[place] |= 1 << (signed / 2 % 32);
            }
        }
        let (features, cuts) = (FeatureSet::of(&denominators), count_cuts(&denominators));
        Self { features, cuts, denominators, loops, entries, keys, slots, complements }
    }

    /// Among these are all denominators whose hash, with one sign, makes a key with `base`.
    #[inline(always)]
    pub(super) fn complements(&self, base: u64) -> u128 {
        let folded = u64::from(self.complements[bucket(base, self.complements.len())]);
        let half = u128::from(folded << 32 | folded);
        half << 64 | half
    }

    #[inline(always)]
    pub(super) fn find(&self, key: u64) -> Option<Signed> {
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
