//! Whether a sector is scaleless, by Lee's criterion.
//!
//! That asks for weights of the Feynman parameters under which every monomial of U + F has degree 1.
//! U's monomials are the bases among the momenta. Exchanging one momentum of a basis for another shows
//! that the weights are equal within each factor of the integral, and a term of F then makes them zero
//! there. So a sector is scaleless exactly if one factor has no term in F: it has no mass, and each of
//! its cuts has a momentum whose square vanishes.

use rustc_hash::FxHashMap;

use super::canonical::{Canonizer, Sector};
use super::symanzik::Symanzik;
use crate::bits::members;
use crate::family::algebra::{Denominator, Elimination, MASSLESS, MOST_MOMENTA, MassId, Sum};
use crate::family::definition::{Families, Family, Kinematics, ScalarIntegral};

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

/// The same test for the integrals of a reduction table, which need not be those of any graph.
pub(crate) struct TableScaleTest<'a> {
    families: &'a Families,
    /// For each family, the top sectors whose momenta could be those of a graph.
    tops: Vec<Vec<u128>>,
    test: ScaleTest,
}

impl<'a> TableScaleTest<'a> {
    pub fn new(families: &'a Families) -> Self {
        let tops = |family: &Family| {
            let is_graph = |&top: &u128| {
                let own = family
                    .propagators
                    .iter()
                    .enumerate()
                    .filter(|(place, _)| top >> place & 1 == 1);
                let momenta: Option<Vec<_>> = own
                    .map(|(_, propagator)| Some(propagator.ordinary.as_ref()?.momentum))
                    .collect();
                let loops = family.names.loops.len();
                momenta.is_some_and(|momenta| {
                    momenta.len() <= MOST_MOMENTA && Symanzik::new(&momenta, loops).is_some()
                })
            };
            family.tops.iter().copied().filter(is_graph).collect()
        };
        Self {
            families,
            tops: families.list.iter().map(tops).collect(),
            test: ScaleTest::default(),
        }
    }

    /// `None` if the integral is not within such a top sector, so that the test does not apply.
    pub fn has_scale(&mut self, integral: &ScalarIntegral) -> Option<bool> {
        let Self { families, tops, test } = self;
        let sector = integral.sector();
        let applies = tops[integral.family].iter().any(|top| sector & !top == 0);
        applies.then(|| test.has_scale(families, integral.family, sector, &families.kinematics))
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
