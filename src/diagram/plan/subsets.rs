//! Counts the subsets of the vertices' legs, so that a table with too many is refused before it is built.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{ParticleId, Vertex};

pub(super) fn check_count<'a>(vertices: impl Iterator<Item = &'a Vertex> + Clone) -> Result<()> {
    let limit = limits::PARTIAL_VERTICES;
    if vertices.clone().map(|vertex| 1_usize << vertex.legs.len()).sum::<usize>() <= limit {
        return Ok(());
    }
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut seen = FxHashSet::default();
    for vertex in vertices {
        let hash_of_leg = |leg: ParticleId| hasher.hash_one(leg);
        let legs = Vec::from_iter(vertex.sorted_legs().into_iter().map(hash_of_leg));
        let kind = hasher.hash_one((vertex.loops, legs.len()));
        add_subsets(legs.iter().fold(kind, |sum, &leg| sum.wrapping_add(leg)), &legs, &mut seen);
        if seen.len() > limit {
            return Err(Error::input(format!(
                "the vertices have more distinct subsets of legs than the limit of {limit}"
            )));
        }
    }
    Ok(())
}

/// Adds a set, and all that lack some of its `removable` legs. A set is known by the sum of its legs' hashes.
fn add_subsets(set: u64, removable: &[u64], seen: &mut FxHashSet<u64>) {
    if !seen.insert(set) {
        return;
    }
    for (place, &leg) in removable.iter().enumerate() {
        add_subsets(set.wrapping_sub(leg), &removable[place + 1..], seen);
    }
}
