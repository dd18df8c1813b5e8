//! Small patterns among denominators that no change of the loop momenta alters.
//!
//! A set of denominators can lie in another only if the other has all its *features*. That rules out
//! nearly all pairs of a sector and a family before any search.

use super::target::{Target, hash, tag};
use crate::bits::{members, mix};
use crate::family::algebra::{Denominator, Sum, Vector};

/// Features are known by their hashes, which are below this number.
const FEATURES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Feature {
    pub hash: u16,
    /// The denominators that make it up, as bits.
    pub members: u128,
}

/// A feature is one or two denominators with the same loop momenta, with their masses and with what is
/// left of their external momenta. What is taken off those is either the first of the two, or a sum of
/// two others with the same loop momenta.
pub(super) fn for_each_feature(denominators: &[Denominator], mut visit: impl FnMut(Feature)) {
    // A rerouted momentum may have either sign, so all get the usual one before they are compared.
    let denominators =
        Vec::from_iter(denominators.iter().map(|own| Denominator::new(own.momentum, own.mass)));
    let class_of = |loops: Sum| {
        let places = (0..).zip(&denominators).filter(|(_, own)| own.momentum.loops == loops);
        places.map(|(place, _)| 1_u128 << place).sum::<u128>()
    };
    let hashes = Vec::from_iter(
        denominators.iter().map(|own| hash(Vector::of_external(own.momentum.external))),
    );
    // A shift may negate all momenta of a feature, so its hash takes both signs.
    let mut add = |pair: [usize; 2], origin: u64, masses: u64, others: u128| {
        let with_sign = |sign: u64| {
            let own = |place: usize| {
                mix(hashes[place].wrapping_sub(origin).wrapping_mul(sign)
                    ^ tag(denominators[place].mass))
            };
            mix(own(pair[0]).wrapping_add(own(pair[1])) ^ masses)
        };
        let hash = with_sign(1).wrapping_add(with_sign(u64::MAX)) >> (u64::BITS - FEATURES.ilog2());
        visit(Feature { hash: hash as u16, members: others | 1 << pair[0] | 1 << pair[1] });
    };
    for (first, one) in denominators.iter().enumerate() {
        for (second, other) in denominators.iter().enumerate() {
            if one.momentum.loops == other.momentum.loops {
                add([first, second], hashes[first], 0, 0);
                continue;
            }
            for sign in [1, -1].into_iter().filter(|_| first < second) {
                let sum = (one.momentum + other.momentum * sign).abs();
                let class = class_of(sum.loops);
                if class == 0 {
                    continue;
                }
                let origin = hash(Vector::of_external(sum.external));
                let masses = tag(one.mass).wrapping_add(tag(other.mass));
                for third in places(class) {
                    for fourth in places(class >> third << third) {
                        add([third, fourth], origin, masses, 1 << first | 1 << second);
                    }
                }
            }
        }
    }
}

fn places(set: u128) -> impl Iterator<Item = usize> {
    members(set as u64).chain(members((set >> 64) as u64).map(|place| place + 64))
}

/// All features of some denominators.
pub(super) struct FeatureSet(Box<[u64; FEATURES / 64]>);

impl FeatureSet {
    pub fn of(denominators: &[Denominator]) -> Self {
        let mut words = Box::new([0; FEATURES / 64]);
        for_each_feature(denominators, |feature| {
            words[usize::from(feature.hash / 64)] |= 1 << (feature.hash % 64)
        });
        Self(words)
    }

    #[inline]
    pub fn has(&self, hash: u16) -> bool {
        self.0[usize::from(hash) % FEATURES / 64] >> (hash % 64) & 1 == 1
    }

    fn hashes(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(word, &bits)| members(bits).map(move |bit| 64 * word + bit))
    }
}

/// Finds those among many targets that have certain features, 64 at a time.
pub(crate) struct FeatureIndex {
    /// For each feature, the targets that have it, as bits in so many words.
    holders: Vec<u64>,
    words: usize,
}

impl FeatureIndex {
    pub fn new<'a>(targets: impl ExactSizeIterator<Item = &'a Target>) -> Self {
        let words = targets.len().div_ceil(64);
        let mut holders = vec![0; FEATURES * words];
        for (place, target) in targets.enumerate() {
            for feature in target.features.hashes() {
                holders[feature * words + place / 64] |= 1 << (place % 64);
            }
        }
        Self { holders, words }
    }

    /// The places of the targets that have all of these, in ascending order.
    pub(super) fn holders_of<'a>(
        &'a self,
        features: &'a [u16],
    ) -> impl Iterator<Item = usize> + 'a {
        (0..self.words).flat_map(move |word| {
            let mut holders = if features.is_empty() { 0 } else { u64::MAX };
            for &feature in features {
                holders &= self.holders[usize::from(feature) * self.words + word];
                if holders == 0 {
                    break;
                }
            }
            members(holders).map(move |bit| 64 * word + bit)
        })
    }
}
