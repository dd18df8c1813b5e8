//! The canonical form of a set of denominators, for generic external momenta.
//!
//! Two sets get the same form exactly if a change of loop momenta takes one to the other. Each
//! symmetry of a factor's skeleton gives one routing, up to shifts by external momenta. Those are
//! fixed by taking the least denominator of each basis class as its loop momentum, and the least of
//! all these routings is canonical.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::skeleton::{Factor, Skeletons};
use crate::family::algebra::{Denominator, Signed, Sum, Vector};
use crate::topology::bits::mix;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sector {
    pub loops: usize,
    pub denominators: Vec<Denominator>,
}

impl Sector {
    /// The denominators of each factor of the integral. They ascend, and a later factor has later loop momenta.
    pub fn factors(&self) -> impl Iterator<Item = &[Denominator]> {
        self.denominators.chunk_by(|one, next| one < next)
    }
}

/// A denominator, with the one of the input that it is.
type Routed = (Denominator, Signed);

/// The number of the symmetry that is canonical, by the hash of the routing that the first one gives.
type Choices = FxHashMap<u64, usize>;

const MOST_CHOICES: usize = 1 << 16;

struct Class<'a> {
    members: &'a [Denominator],
    first: usize,
    /// What no symmetry changes of it.
    signature: u64,
}

#[derive(Default)]
pub(crate) struct Canonizer {
    skeletons: Skeletons,
    choices: Choices,
    /// Room for the routings of all factors, and for the last result.
    routed: Vec<Routed>,
    sector: Sector,
    sources: Vec<Signed>,
}

impl Canonizer {
    /// The denominators must be a graph's, in any order and with repeats.
    pub fn sector(&mut self, mut denominators: Vec<Denominator>) -> Sector {
        denominators.sort_unstable();
        denominators.dedup();
        self.sector_with_sources(&denominators).0.clone()
    }

    /// They must be sorted and distinct. Also tells which of them each of the sector's is.
    pub fn sector_with_sources(&mut self, denominators: &[Denominator]) -> (&Sector, &[Signed]) {
        let mut classes = SmallVec::<[Class; 16]>::new();
        for members in
            denominators.chunk_by(|one, other| one.momentum.loops == other.momentum.loops)
        {
            let signature =
                members.iter().fold(0_u64, |sum, it| sum.wrapping_add(mix(u64::from(it.mass) + 1)));
            let first = classes.last().map_or(0, |last| last.first + last.members.len());
            classes.push(Class { members, first, signature: mix(signature) });
        }
        let Self { skeletons, choices, routed, sector, sources } = self;
        let factors = skeletons
            .factors(classes.iter().map(|class| class.members[0].momentum.loops).collect());
        routed.clear();
        let mut routings = SmallVec::<[(usize, Range<usize>); 8]>::new();
        for factor in factors {
            let start = routed.len();
            add_least_routing(factor, &classes, choices, routed);
            routings.push((factor.skeleton.loops, start..routed.len()));
        }
        let plain = |range: &Range<usize>| routed[range.clone()].iter().map(|it| it.0);
        routings.sort_by(|one, other| {
            other.0.cmp(&one.0).then_with(|| plain(&one.1).cmp(plain(&other.1)))
        });
        sector.loops = 0;
        sector.denominators.clear();
        sources.clear();
        for (loops, range) in &routings {
            sector.denominators.extend(plain(range).map(|mut denominator| {
                denominator.momentum.loops = denominator.momentum.loops.moved(sector.loops);
                denominator
            }));
            sources.extend(routed[range.clone()].iter().map(|it| it.1));
            sector.loops += loops;
        }
        (sector, sources)
    }
}

/// Routings are compared by hashes. If two ever collided, a sector would get two forms, and both right.
#[inline(never)]
fn add_least_routing(
    factor: &Factor,
    classes: &[Class],
    choices: &mut Choices,
    all: &mut Vec<Routed>,
) {
    if choices.len() == MOST_CHOICES {
        choices.clear();
    }
    let (skeleton, start) = (&factor.skeleton, all.len());
    let first = routing_hash(factor, skeleton.symmetry(0), classes);
    let best = *choices.entry(first).or_insert_with(|| least_symmetry(factor, classes, first));
    route(factor, skeleton.symmetry(best), classes, |denominator, source| {
        all.push((denominator, source))
    });
    // Only the masses of one momentum can be out of order.
    if all[start..].windows(2).any(|pair| pair[0].0.momentum == pair[1].0.momentum) {
        all[start..].sort_unstable();
    }
}

/// `first` is the hash that the first one gives.
#[inline(never)]
fn least_symmetry(factor: &Factor, classes: &[Class], first: u64) -> usize {
    // By signed index.
    let mut signatures = [0; 64];
    for (both, source) in signatures.chunks_exact_mut(2).zip(&factor.sources) {
        both.fill(classes[source.index()].signature);
    }
    // The sizes and the masses of the classes rule out most symmetries.
    let (mut least, mut tied) = (u64::MAX, SmallVec::<[usize; 16]>::new());
    for (index, symmetry) in factor.skeleton.symmetries().enumerate() {
        let each = symmetry.iter().map(|image| signatures[usize::from(image.0) % 64]);
        let outline =
            each.fold(0_u64, |hash, signature| hash.rotate_left(7).wrapping_add(signature));
        if outline < least {
            tied.clear();
            least = outline;
        }
        if outline == least {
            tied.push(index);
        }
    }
    let hash = |index| match index {
        0 => first,
        _ => routing_hash(factor, factor.skeleton.symmetry(index), classes),
    };
    tied.iter().copied().rev().min_by_key(|&index| hash(index)).unwrap_or(0)
}

fn routing_hash(factor: &Factor, symmetry: &[Signed], classes: &[Class]) -> u64 {
    let mut hash = 0_u64;
    route(factor, symmetry, classes, |it, _| hash = hash.wrapping_add(it.scrambled()));
    hash
}

/// Visits the denominators in ascending order of their momenta.
#[inline(always)]
fn route(
    Factor { skeleton, sources }: &Factor,
    symmetry: &[Signed],
    classes: &[Class],
    mut visit: impl FnMut(Denominator, Signed),
) {
    let mut shifts = [Sum::ZERO; 8];
    for (shift, image) in shifts.iter_mut().zip(&symmetry[..skeleton.loops]) {
        let source = image.through(sources);
        let members = classes[source.index()].members;
        let least = if source.sign() > 0 { 0 } else { members.len() - 1 };
        *shift = members[least].momentum.external * source.sign();
    }
    for &index in &skeleton.ascending {
        let (loops, source) = (skeleton.classes[index], symmetry[index].through(sources));
        let (Class { members, first, .. }, sign) = (&classes[source.index()], source.sign());
        let shift = loops.substituted(&shifts[..skeleton.loops]);
        for rank in 0..members.len() {
            let place = if sign > 0 { rank } else { members.len() - 1 - rank };
            let Denominator { momentum, mass } = members[place];
            let momentum = Vector { loops, external: momentum.external * sign - shift };
            visit(Denominator { momentum, mass }, Signed::new(first + place, sign));
        }
    }
}
