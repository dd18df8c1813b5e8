//! Whether a sector is scaleless, by Lee's criterion.
//!
//! That asks for weights of the Feynman parameters under which every monomial of U + F has degree 1.
//! U's monomials are the bases among the momenta. Exchanging one momentum of a basis for another shows
//! that the weights are equal within each factor of the integral, and a term of F then makes them zero
//! there. So a sector is scaleless exactly if one factor has no term in F: it has no mass, and each of
//! its cuts has a momentum whose square vanishes.

use super::canonical::Sector;
use crate::bits::members;
use crate::family::algebra::{Elimination, MASSLESS, Sum};
use crate::family::definition::Kinematics;

impl Sector {
    pub fn is_scaleless(&self, kinematics: &Kinematics) -> bool {
        let is_null = |cut: Sum| cut == Sum::ZERO || kinematics.is_null(cut);
        self.factors().any(|factor| {
            // Each loop momentum has a denominator to itself, so these are the momenta of some cuts.
            let cuts =
                || factor.iter().map(|it| it.momentum.external).filter(|&it| it != Sum::ZERO);
            // Every cut is a sum of them, so theirs may settle it.
            let spans_null = || {
                cuts()
                    .enumerate()
                    .all(|(at, one)| cuts().take(at).all(|other| is_null(one + other)))
            };
            let own = || Elimination::new(factor.iter().map(|it| it.momentum));
            factor.iter().all(|it| it.mass_place() == usize::from(MASSLESS))
                && cuts().all(is_null)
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
            && (members(state.parallel(index))
                .any(|at| !kinematics.is_null(next.rows[at].external))
                || has_cut_with_scale(&next, index + 1, kinematics))
    })
}
