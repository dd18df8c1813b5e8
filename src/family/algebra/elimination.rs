//! Makes some momenta of a set the new loop momenta, one after another.

use smallvec::SmallVec;

use super::vector::{Sum, Vector};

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
    pub fn parallel(&self, index: usize) -> impl Iterator<Item = usize> + Clone {
        let rest = self.rows[index].rest.abs();
        (0..self.rows.len()).filter(move |&other| self.rows[other].rest.abs() == rest)
    }

    /// Once all are spanned: the momenta of each factor of the integral.
    pub fn factors(&self) -> Vec<Vec<usize>> {
        let mut loops: SmallVec<[u8; 8]> = SmallVec::new();
        for support in self.rows.iter().map(|row| row.basis.support()) {
            let joined = loops
                .iter()
                .filter(|&&other| other & support != 0)
                .fold(support, |all, other| all | other);
            loops.retain(|other| *other & support == 0);
            loops.push(joined);
        }
        let members = |&own: &u8| {
            (0..self.rows.len()).filter(|&at| self.rows[at].basis.support() & own != 0).collect()
        };
        loops.iter().map(members).collect()
    }
}
