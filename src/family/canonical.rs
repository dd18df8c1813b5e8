//! The canonical form of a set of denominators, for generic external momenta.
//!
//! Two sets get the same form exactly if a change of loop momenta takes one to the other. Each
//! symmetry of a factor's skeleton gives one routing, up to shifts by external momenta. Those are
//! fixed by taking the least denominator of each basis class as its loop momentum, and the least of
//! all these routings is canonical.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::skeleton::{Factor, Skeletons};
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
            classes.push(Class {
                members,
                first,
                signature: (members.len() as u64) << 56 | signature >> 8,
            });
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

fn least_routing(Factor { skeleton, sources }: &Factor, classes: &[Class]) -> Routing {
    let mut symmetries: Vec<&[Signed]> = skeleton.symmetries().collect();
    for class in 0..skeleton.classes.len() {
        let signature =
            |symmetry: &&[Signed]| classes[symmetry[class].through(sources).index()].signature;
        let most = symmetries.iter().map(signature).max();
        symmetries.retain(|symmetry| Some(signature(symmetry)) == most);
    }
    let (mut best, mut routing) = (Routing::new(), Routing::new());
    'symmetries: for symmetry in symmetries {
        let (mut shifts, mut is_less) = ([Sum::ZERO; 8], best.is_empty());
        routing.clear();
        for (index, (&loops, image)) in skeleton.classes.iter().zip(symmetry).enumerate() {
            let (source, start) = (image.through(sources), routing.len());
            let (Class { members, first, .. }, sign) = (&classes[source.index()], source.sign());
            if index < skeleton.loops {
                shifts[index] =
                    members[if sign > 0 { 0 } else { members.len() - 1 }].momentum.external * sign;
            }
            let shift = loops.substituted(&shifts);
            routing.extend((*first..).zip(*members).map(|(place, member)| {
                let momentum = Vector { loops, external: member.momentum.external * sign - shift };
                (Denominator { momentum, mass: member.mass }, Signed::new(place, sign))
            }));
            routing[start..].sort_unstable();
            if !is_less {
                let order = plain(&routing[start..]).cmp(plain(&best[start..routing.len()]));
                if order.is_gt() {
                    continue 'symmetries;
                }
                is_less = order.is_lt();
            }
        }
        if is_less {
            std::mem::swap(&mut best, &mut routing);
        }
    }
    best
}
