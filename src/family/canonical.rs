//! The canonical form of a set of denominators, for generic external momenta.
//!
//! Two sets get the same form exactly if a change of loop momenta takes one to the other. Each
//! symmetry of a factor's skeleton gives one routing, up to shifts by external momenta. Those are
//! fixed by taking the least denominator of each basis class as its loop momentum, and the least of
//! all these routings is canonical.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::skeleton::{Factor, Skeleton, Skeletons};
use super::vector::{Denominator, Signed, Sum, Vector};
use crate::topology::bits::mix;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sector {
    pub loops: usize,
    pub denominators: Vec<Denominator>,
}

/// Denominators, each with the one of the input that it is.
type Routing = SmallVec<[(Denominator, Signed); 16]>;

struct Class<'a> {
    members: &'a [Denominator],
    first: usize,
    /// What no symmetry changes of it.
    signature: u64,
}

#[derive(Default)]
pub(super) struct Canonizer(Skeletons);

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
        let factors =
            self.0.factors(&classes.iter().map(|class| class.members[0].momentum.loops).collect());
        let mut routings: SmallVec<[(usize, Routing); 2]> = factors
            .iter()
            .map(|factor| (factor.skeleton.loops, least_routing(factor, &classes)))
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
fn least_routing(Factor { skeleton, sources }: &Factor, classes: &[Class]) -> Routing {
    let signatures: SmallVec<[u64; 24]> =
        sources.iter().map(|source| classes[source.index()].signature).collect();
    let mut best = ((u64::MAX, u64::MAX), &[][..]);
    for symmetry in skeleton.symmetries() {
        // The sizes and the masses of the classes rule out most symmetries.
        let outline = symmetry
            .iter()
            .fold(0_u64, |hash, image| hash.rotate_left(7).wrapping_add(signatures[image.index()]));
        if outline <= best.0.0 {
            let mut hash = 0_u64;
            route(skeleton, symmetry, sources, classes, |denominator, _| {
                hash = hash.wrapping_add(denominator.scrambled())
            });
            if (outline, hash) <= best.0 {
                best = ((outline, hash), symmetry);
            }
        }
    }
    let mut routing = Routing::new();
    route(skeleton, best.1, sources, classes, |denominator, source| {
        routing.push((denominator, source))
    });
    routing.sort_unstable();
    routing
}

#[inline(always)]
fn route(
    skeleton: &Skeleton,
    symmetry: &[Signed],
    sources: &[Signed],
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
