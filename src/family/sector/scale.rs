//! Whether a sector is scaleless, by Lee's criterion.
//!
//! That asks for weights of the Feynman parameters under which every monomial of U + F has degree 1.
//! U's monomials are the bases among the momenta. Exchanging one momentum of a basis for another shows
//! that the weights are equal within each factor of the integral, and a term of F then makes them zero
//! there. So a sector is scaleless exactly if one factor has no term in F: it has no mass, and each of
//! its cuts has a momentum whose square vanishes.

use super::canonical::Sector;
use crate::family::algebra::{Elimination, MASSLESS, Sum};
use crate::family::definition::Kinematics;

impl Sector {
    pub fn is_scaleless(&self, kinematics: &Kinematics) -> bool {
        let all = Elimination::complete(self.denominators.iter().map(|it| it.momentum));
        all.factors().iter().any(|members| {
            let cuts: Vec<Sum> = members
                .iter()
                .map(|&at| all.rows[at].external)
                .filter(|&cut| cut != Sum::ZERO)
                .collect();
            let is_null = |cut| kinematics.is_null(cut);
            // Every cut is a sum of these, so theirs may settle it.
            let spans_null =
                || cuts.iter().all(|&one| cuts.iter().all(|&other| is_null(one + other)));
            let own = || Elimination::new(members.iter().map(|&at| self.denominators[at].momentum));
            members.iter().all(|&at| self.denominators[at].mass_place() == usize::from(MASSLESS))
                && cuts.iter().all(|&cut| is_null(cut))
                && (spans_null() || !has_cut_with_scale(&own(), 0, kinematics))
        })
    }
}

/// A cut is a least set of momenta whose sum has no loop momentum. One is met when its last member
/// is spanned by the others.
fn has_cut_with_scale(state: &Elimination, first: usize, kinematics: &Kinematics) -> bool {
    (first..state.rows.len()).any(|index| {
        let mut next = state.clone();
        next.choose(index, 1)
            && (state.parallel(index).any(|at| !kinematics.is_null(next.rows[at].external))
                || has_cut_with_scale(&next, index + 1, kinematics))
    })
}
