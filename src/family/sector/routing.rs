//! The canonical routing of one factor of an integral.
//!
//! Each symmetry of the factor's skeleton gives one routing, up to shifts by external momenta. Those
//! are fixed by taking the least denominator of each basis class as its loop momentum. Routings are
//! compared by hashes, and the least is canonical. If two ever collided, a sector would get two
//! forms, and both right.

use std::ops::Add;

use smallvec::SmallVec;

use super::skeleton::{Factor, Skeleton};
use crate::bits::mix;
use crate::cache::BoundedCache;
use crate::family::algebra::{Denominator, MassId, Signed, Sum, Vector};

const MOST_CHOICES: usize = 1 << 16;
/// No skeleton has more classes, counting each with both signs.
const SIGNED_CLASSES: usize = 64;

/// A denominator, with the one of the input that it is.
pub(super) type Routed = (Denominator, Signed);

/// A denominator of a class, taken with a sign.
#[derive(Clone, Copy, Default)]
struct Member {
    external: Sum,
    mass: MassId,
    source: Signed,
    /// The place of the next greater one, or 0.
    next: u8,
}

pub(super) struct Router {
    /// The least of each signed class of the current factor, and then all others.
    members: Box<[Member; 256]>,
    /// What no symmetry changes of each signed class.
    signatures: [u64; SIGNED_CLASSES],
    /// The number of the symmetry that is canonical, by the hash of the routing that the first one gives.
    choices: BoundedCache<u64, usize, MOST_CHOICES>,
}

impl Default for Router {
    fn default() -> Self {
        let members = Box::new([Member::default(); 256]);
        Self { members, signatures: [0; SIGNED_CLASSES], choices: BoundedCache::default() }
    }
}

impl Router {
    /// Appends the factor's denominators in ascending order. `starts` say where each class begins among
    /// the sorted `input`, and where the last one ends.
    #[inline(never)]
    pub fn add_least(
        &mut self,
        factor: &Factor,
        input: &[Denominator],
        starts: &[usize],
        all: &mut Vec<Routed>,
    ) {
        self.take(factor, input, starts);
        let (skeleton, start) = (&*factor.skeleton, all.len());
        let first = self.hash(skeleton, 0);
        let best =
            self.choices.get(&first).copied().unwrap_or_else(|| self.choose(skeleton, first));
        self.route(skeleton, best, |denominator, source| all.push((denominator, source)));
        // Only the masses of one momentum can be out of order.
        if all[start..].windows(2).any(|pair| pair[0].0.momentum == pair[1].0.momentum) {
            all[start..].sort_unstable();
        }
    }

    #[inline(always)]
    fn take(&mut self, factor: &Factor, input: &[Denominator], starts: &[usize]) {
        let mut free = SIGNED_CLASSES as u8;
        for (class, source) in factor.sources.iter().enumerate() {
            let (first, end) = (starts[source.index()], starts[source.index() + 1]);
            let member = |at: usize, sign: i64| {
                let Denominator { momentum, mass } = input[at];
                Member {
                    external: momentum.external * sign,
                    mass,
                    source: Signed::new(at, sign),
                    next: 0,
                }
            };
            // With a minus, the last one is the least.
            let plus = usize::from(Signed::new(class, source.sign()).0);
            (self.members[plus], self.members[plus ^ 1]) = (member(end - 1, 1), member(first, -1));
            for (up, down) in (first..end - 1).rev().zip(first + 1..end) {
                for (head, own) in [(plus, member(up, 1)), (plus ^ 1, member(down, -1))] {
                    self.members[usize::from(free)] = self.members[head];
                    self.members[head] = Member { next: free, ..own };
                    free += 1;
                }
            }
            let masses = input[first..end].iter().map(|it| mix(u64::from(it.mass) + 1));
            self.signatures[2 * class..][..2].fill(mix(masses.fold(0, u64::wrapping_add)));
        }
    }

    /// Finds the canonical symmetry. `first` is the hash that the first one gives.
    #[inline(never)]
    fn choose(&mut self, skeleton: &Skeleton, first: u64) -> usize {
        // The sizes and the masses of the classes rule out most symmetries.
        let (mut least, mut tied) = (u64::MAX, SmallVec::<[usize; 16]>::new());
        for (index, symmetry) in skeleton.symmetries().enumerate() {
            let each =
                symmetry.iter().map(|it| self.signatures[usize::from(it.0) % SIGNED_CLASSES]);
            let outline = each.fold(0_u64, |hash, own| hash.rotate_left(7).wrapping_add(own));
            if outline < least {
                tied.clear();
                least = outline;
            }
            if outline == least {
                tied.push(index);
            }
        }
        let hash = |&index: &usize| if index == 0 { first } else { self.hash(skeleton, index) };
        let best = tied.iter().copied().rev().min_by_key(hash).unwrap_or(0);
        self.choices.insert(first, best);
        best
    }

    #[inline(never)]
    fn hash(&self, skeleton: &Skeleton, symmetry: usize) -> u64 {
        let mut hash = 0_u64;
        self.route(skeleton, symmetry, |it, _| hash = hash.wrapping_add(it.scrambled()));
        hash
    }

    /// Visits the denominators in ascending order of their momenta.
    #[inline(always)]
    fn route(
        &self,
        skeleton: &Skeleton,
        symmetry: usize,
        mut visit: impl FnMut(Denominator, Signed),
    ) {
        let symmetry = skeleton.symmetry(symmetry);
        let least = |image: Signed| &self.members[usize::from(image.0)];
        // By signed loop momentum.
        let mut shifts = [Sum::ZERO; 16];
        for (both, &image) in shifts.as_chunks_mut().0.iter_mut().zip(&symmetry[..skeleton.loops]) {
            *both = [least(image).external, -least(image).external];
        }
        for class in &skeleton.ascending {
            let terms = class.terms.iter().map(|it| shifts[usize::from(it.0) % shifts.len()]);
            let (shift, mut member) =
                (terms.fold(Sum::ZERO, Sum::add), least(symmetry[class.place]));
            loop {
                let momentum = Vector { loops: class.loops, external: member.external - shift };
                visit(Denominator { momentum, mass: member.mass }, member.source);
                if member.next == 0 {
                    break;
                }
                member = &self.members[usize::from(member.next)];
            }
        }
    }
}
