//! Whether a sector is scaleless, by Lee's criterion.
//!
//! That asks for weights of the Feynman parameters under which every monomial of U + F has degree 1.
//! U's monomials are the bases among the momenta. Exchanging one momentum of a basis for another shows
//! that the weights are equal within each factor of the integral, and a term of F then makes them zero
//! there. So a sector is scaleless exactly if one factor has no term in F: it has no mass, and each of
//! its cuts has a momentum whose square vanishes.

use rustc_hash::FxHashMap;

use super::canonical::{Canonizer, Sector};
use crate::bits::members;
use crate::family::algebra::{Denominator, Elimination, MASSLESS, MassId, Sum};
use crate::family::definition::{Families, Family, Kinematics};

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

/// Tells which sectors of some families do not vanish, and remembers the answers.
#[derive(Default)]
pub(crate) struct ScaleTest {
    canonizer: Canonizer,
    known: FxHashMap<(usize, u128), bool>,
}

impl ScaleTest {
    /// `sector` has a bit for each denominator with a positive power. Those must be among a graph's.
    pub fn has_scale(
        &mut self,
        families: &Families,
        family: usize,
        sector: u128,
        kinematics: &Kinematics,
    ) -> bool {
        let test = || has_scale(&families.list[family], sector, kinematics, &mut self.canonizer);
        *self.known.entry((family, sector)).or_insert_with(test)
    }
}

/// An integral also vanishes once it has lost a cut denominator, or all those of one loop.
fn has_scale(
    family: &Family,
    sector: u128,
    kinematics: &Kinematics,
    canonizer: &mut Canonizer,
) -> bool {
    let mut denominators = Vec::new();
    for (place, propagator) in family.propagators.iter().enumerate() {
        if let Some(line) = propagator.ordinary.as_ref().filter(|_| sector >> place & 1 == 1) {
            // Only whether a line has a mass matters here.
            let mass = if line.mass.is_zero() { MASSLESS } else { MASSLESS + 1 + place as MassId };
            denominators.push(Denominator::new(line.momentum, mass));
        }
    }
    sector & family.cuts == family.cuts
        && Elimination::complete(denominators.iter().map(|line| line.momentum)).rank
            == family.names.loops.len()
        && !canonizer.sector(denominators).is_scaleless(kinematics)
}
