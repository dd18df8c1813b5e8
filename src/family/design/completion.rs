//! Turns a set of independent denominators into a family as people write one.

use std::cmp::Reverse;

use crate::family::algebra::{Denominator, Elimination, MASSLESS, Span, Sum, Vector};
use crate::family::kira::Draft;

/// The choices of loop momenta that are compared.
const MOST_BASES: usize = 2000;

impl Draft {
    /// Only the denominators that some top sector has are kept. `legs` are independent momenta that enter.
    pub(crate) fn new(
        loops: usize,
        denominators: &[Denominator],
        tops: &[u128],
        legs: &[Sum],
    ) -> Self {
        let has = |top: u128, place: usize| top >> place & 1 == 1;
        let largest =
            |place| tops.iter().filter(|&&top| has(top, place)).map(|top| top.count_ones()).max();
        let used = (0..denominators.len()).filter(|&place| largest(place).is_some());
        let momenta = shortest(
            Elimination::new(used.clone().map(|place| denominators[place].momentum)),
            loops,
        );
        let mut entries: Vec<(usize, Vector)> = used.zip(momenta).collect();
        // What only small top sectors have comes late, which is the order that Kira wants.
        entries.sort_by_key(|&(place, momentum)| {
            (
                Reverse(largest(place)),
                momentum.loops.terms().count(),
                -momentum.loops,
                momentum.length(),
                -momentum.external,
            )
        });
        let renumbered = |&top: &u128| {
            entries
                .iter()
                .enumerate()
                .map(|(new, &(old, _))| u128::from(has(top, old)) << new)
                .sum()
        };
        let tops = for_kira(tops.iter().map(renumbered).collect());
        let mut denominators: Vec<Denominator> = entries
            .iter()
            .map(|&(place, momentum)| Denominator::new(momentum, denominators[place].mass))
            .collect();
        let mut span = Span::new(loops, legs.len());
        for denominator in &denominators {
            span.add(denominator.momentum);
        }
        denominators.extend(
            short_momenta(loops, legs)
                .filter(|&it| span.add(it))
                .map(|it| Denominator::new(it, MASSLESS)),
        );
        Self { loops, denominators, tops }
    }
}

/// The momenta in the routing with the fewest terms, among those whose loop momenta are some of them.
fn shortest(start: Elimination, loops: usize) -> Vec<Vector> {
    let (mut best, mut pending, mut tried) = (None::<(i64, Vec<Vector>)>, vec![(start, 0)], 0);
    while let Some((state, first)) = pending.pop().filter(|_| tried < MOST_BASES) {
        if state.rank == loops {
            let momenta: Vec<Vector> = state.rows.iter().map(|row| row.momentum().abs()).collect();
            let length = momenta.iter().map(|it| it.length().pow(2)).sum();
            best = best.filter(|(least, _)| *least <= length).or(Some((length, momenta)));
            tried += 1;
            continue;
        }
        for index in (first..state.rows.len()).rev() {
            let mut next = state.clone();
            if next.choose(index, 1) {
                pending.push((next, index + 1));
            }
        }
    }
    best.map(|(_, momenta)| momenta).unwrap_or_default()
}

/// Their squares span all scalar products.
fn short_momenta(loops: usize, legs: &[Sum]) -> impl Iterator<Item = Vector> {
    let single = (0..loops).map(Sum::unit);
    let pairs = (0..loops)
        .flat_map(move |one| (one + 1..loops).map(move |other| Sum::unit(one) - Sum::unit(other)));
    let shifted = single
        .clone()
        .flat_map(move |loops| legs.iter().map(move |&external| Vector { loops, external }));
    single.chain(pairs).map(Vector::of_loops).chain(shifted)
}

/// By its source, Kira passes over a top sector that has fewer lines than one with a greater number
/// and shares a line with that. Such a sector gets more of the other's lines.
fn for_kira(mut tops: Vec<u128>) -> Vec<u128> {
    let hides = |other: u128, top: u128| {
        other > top && other.count_ones() > top.count_ones() && other & top != 0
    };
    while let Some((index, other)) = (0..tops.len())
        .find_map(|at| Some((at, *tops.iter().find(|&&other| hides(other, tops[at]))?)))
    {
        tops[index] |= 1 << (other & !tops[index]).ilog2();
    }
    tops.sort_unstable();
    tops.dedup();
    tops
}
