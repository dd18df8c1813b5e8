//! Makes some momenta of a set the new loop momenta, one after another.

use smallvec::SmallVec;

use super::vector::{Sum, Vector};
use crate::bits::bit;
use crate::limits;

/// No graph has more distinct momenta: 3L − 3 + E.
pub(crate) const MOST_MOMENTA: usize = 3 * limits::FAMILY_LOOPS + limits::FAMILY_LEGS;

/// A momentum: what is left of the old loop momenta, the new ones, and the external ones.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub rest: Sum,
    pub basis: Sum,
    pub external: Sum,
}

impl Row {
    /// Whether the new loop momenta suffice for it.
    pub fn is_spanned(&self) -> bool {
        self.rest == Sum::ZERO
    }

    pub fn momentum(&self) -> Vector {
        Vector { loops: self.basis, external: self.external }
    }
}

#[derive(Clone)]
pub(crate) struct Elimination {
    pub rows: SmallVec<[Row; 16]>,
    /// The number of new loop momenta.
    pub rank: usize,
}

impl Elimination {
    pub fn new(momenta: impl Iterator<Item = Vector>) -> Self {
        let row = |it: Vector| Row { rest: it.loops, basis: Sum::ZERO, external: it.external };
        Self { rows: momenta.map(row).collect(), rank: 0 }
    }

    /// For the momenta of a graph, where any that is not spanned yet will do.
    pub fn complete(momenta: impl Iterator<Item = Vector>) -> Self {
        let mut state = Self::new(momenta);
        for index in 0..state.rows.len() {
            state.choose(index, 1);
        }
        state
    }

    /// Makes a momentum, times `sign`, the next loop momentum. Returns false, and does nothing, if
    /// it is spanned already or has no coefficient ±1 to solve for.
    pub fn choose(&mut self, index: usize, sign: i64) -> bool {
        let chosen = self.rows[index];
        let Some((place, own)) = chosen.rest.terms().find(|(_, factor)| factor.abs() == 1) else {
            return false;
        };
        let basis = Sum::unit(self.rank) * sign - chosen.basis;
        for row in &mut self.rows {
            let factor = row.rest.get(place) * own;
            row.rest = row.rest - chosen.rest * factor;
            row.basis = row.basis + basis * factor;
            row.external = row.external - chosen.external * factor;
        }
        self.rank += 1;
        true
    }

    /// The momenta that choosing this one would span, itself included.
    #[inline]
    pub fn parallel(&self, index: usize) -> u64 {
        let rest = self.rows[index].rest.abs();
        self.rows.iter().rev().fold(0, |all, row| all << 1 | u64::from(row.rest.abs() == rest))
    }

    /// For each of the first `size` momenta, which are distinct, how many of them choosing it would span.
    pub fn yields(&self, size: usize) -> impl Iterator<Item = u8> + Clone + use<> {
        let (mut yields, mut open, mut count) =
            ([0; MOST_MOMENTA], [(Sum::ZERO, 0); MOST_MOMENTA], 0);
        for (index, row) in self.rows[..size].iter().enumerate().filter(|it| !it.1.is_spanned()) {
            let rest = row.rest.abs();
            yields[index] = 1;
            for &(_, other) in open[..count].iter().filter(|it| it.0 == rest) {
                yields[other] += 1;
                yields[index] += 1;
            }
            (open[count], count) = ((rest, index), count + 1);
        }
        yields.into_iter().take(size)
    }

    /// Once all are spanned: the momenta of each factor of the integral.
    pub fn factors(&self) -> impl Iterator<Item = u64> + use<> {
        // Each has its loop momenta and its members.
        let mut factors = SmallVec::<[(u8, u64); 8]>::new();
        for (index, row) in self.rows.iter().enumerate() {
            let mut own = (row.basis.support(), bit(index));
            factors.retain(|&mut (loops, members)| {
                let is_apart = loops & own.0 == 0;
                own = if is_apart { own } else { (own.0 | loops, own.1 | members) };
                is_apart
            });
            factors.push(own);
        }
        factors.into_iter().map(|it| it.1)
    }
}
