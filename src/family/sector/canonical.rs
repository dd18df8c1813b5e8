//! The canonical form of a set of denominators, for generic external momenta.
//!
//! Two sets get the same form exactly if a change of loop momenta takes one to the other. Each
//! symmetry of a factor's skeleton gives one routing, up to shifts by external momenta. Those are
//! fixed by taking the least denominator of each basis class as its loop momentum, and the least of
//! all these routings is canonical.

use std::cmp::Reverse;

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

/// Denominators, each with the one of the input that it is.
type Routing = SmallVec<[(Denominator, Signed); 16]>;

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
}

impl Canonizer {
    /// The denominators must be a graph's, in any order and with repeats.
    pub fn sector(&mut self, mut denominators: Vec<Denominator>) -> Sector {
        denominators.sort_unstable();
        denominators.dedup();
        self.sector_with_sources(&denominators).0
    }

    /// They must be sorted and distinct. Also tells which of them each of the sector's is.
    pub fn sector_with_sources(&mut self, denominators: &[Denominator]) -> (Sector, Vec<Signed>) {
        let mut classes = SmallVec::<[Class; 16]>::new();
        for members in
            denominators.chunk_by(|one, other| one.momentum.loops == other.momentum.loops)
        {
            let signature =
                members.iter().fold(0_u64, |sum, it| sum.wrapping_add(mix(u64::from(it.mass) + 1)));
            let first = classes.last().map_or(0, |last| last.first + last.members.len());
            classes.push(Class { members, first, signature: mix(signature) });
        }
        let factors = self
            .skeletons
            .factors(&classes.iter().map(|class| class.members[0].momentum.loops).collect());
        let mut routings: SmallVec<[(usize, Routing); 2]> = factors
            .iter()
            .map(|factor| {
                (factor.skeleton.loops, least_routing(factor, &classes, &mut self.choices))
            })
            .collect();
        routings.sort_by(|one, other| {
            Reverse(one.0).cmp(&Reverse(other.0)).then_with(|| plain(&one.1).cmp(plain(&other.1)))
        });
        let (mut sector, mut sources) = (
            Sector { loops: 0, denominators: Vec::with_capacity(denominators.len()) },
            Vec::with_capacity(denominators.len()),
        );
        for (loops, routing) in routings {
            for (mut denominator, source) in routing {
                denominator.momentum.loops = denominator.momentum.loops.moved(sector.loops);
                sector.denominators.push(denominator);
                sources.push(source);
            }
            sector.loops += loops;
        }
        (sector, sources)
    }
}

fn plain(routing: &[(Denominator, Signed)]) -> impl Iterator<Item = Denominator> {
    routing.iter().map(|&(denominator, _)| denominator)
}

/// Routings are compared by hashes. If two ever collided, a sector would get two forms, and both right.
#[inline(never)]
fn least_routing(factor: &Factor, classes: &[Class], choices: &mut Choices) -> Routing {
    if choices.len() == MOST_CHOICES {
        choices.clear();
    }
    let first = routing_hash(factor, factor.skeleton.symmetry(0), classes);
    let best = *choices.entry(first).or_insert_with(|| least_symmetry(factor, classes));
    let mut routing = Routing::new();
    route(factor, factor.skeleton.symmetry(best), classes, |denominator, source| {
        routing.push((denominator, source))
    });
    routing.sort_unstable();
    routing
}

#[inline(never)]
fn least_symmetry(factor: &Factor, classes: &[Class]) -> usize {
    let signatures: SmallVec<[u64; 24]> =
        factor.sources.iter().map(|source| classes[source.index()].signature).collect();
    // The sizes and the masses of the classes rule out most symmetries.
    let outline = |symmetry: &[Signed]| {
        let each = symmetry.iter().map(|image| signatures[image.index()]);
        each.fold(0_u64, |hash, signature| hash.rotate_left(7).wrapping_add(signature))
    };
    let outlines: SmallVec<[u64; 64]> = factor.skeleton.symmetries().map(outline).collect();
    let least = outlines.iter().min();
    let tied = (0..outlines.len()).rev().filter(|&index| Some(&outlines[index]) == least);
    tied.min_by_key(|&index| routing_hash(factor, factor.skeleton.symmetry(index), classes))
        .unwrap_or(0)
}

fn routing_hash(factor: &Factor, symmetry: &[Signed], classes: &[Class]) -> u64 {
    let mut hash = 0_u64;
    route(factor, symmetry, classes, |it, _| hash = hash.wrapping_add(it.scrambled()));
    hash
}

#[inline(always)]
fn route(
    Factor { skeleton, sources }: &Factor,
    symmetry: &[Signed],
    classes: &[Class],
    mut visit: impl FnMut(Denominator, Signed),
) {
    let mut shifts = [Sum::ZERO; 8];
    for (index, (&loops, image)) in skeleton.classes.iter().zip(symmetry).enumerate() {
        let source = image.through(sources);
        let (Class { members, first, .. }, sign) = (&classes[source.index()], source.sign());
        let shift = if index < skeleton.loops {
            shifts[index] =
                members[if sign > 0 { 0 } else { members.len() - 1 }].momentum.external * sign;
            shifts[index]
        } else {
            loops.substituted(&shifts[..skeleton.loops])
        };
        for (place, member) in (*first..).zip(*members) {
            let momentum = Vector { loops, external: member.momentum.external * sign - shift };
            visit(Denominator { momentum, mass: member.mass }, Signed::new(place, sign));
        }
    }
}
