//! The sums over the physical spins of a square's legs.

use super::legs::{Legs, square_on_shell};
use super::scalar::Scalar;
use super::structure::{
    Factor, Label, Structure, component, metric, rational, scalar, slash_plus_mass, spin_two,
};
use super::symbols::Symbols;
use crate::algebra::Coefficient;
use crate::error::{Error, Result};
use crate::family::{Kinematics, Vector};
use crate::model::rules::Index;

/// What joins one leg of an amplitude to the same leg of the conjugate.
pub(crate) enum SpinSum {
    /// One of the two factors applies, by whether the leg is the column or the row of its chain.
    Fermion { leg: usize, at_column: Factor, at_row: Factor },
    /// The polarisations are transverse to the leg's momentum, and those of a massless boson also to
    /// a reference momentum.
    Boson { leg: usize, reference: Option<Vector>, factor: Factor },
}

impl SpinSum {
    /// The factor from the amplitude's leg to the conjugate's.
    pub fn factor(&self) -> &Factor {
        let (Self::Fermion { at_column: factor, .. } | Self::Boson { factor, .. }) = self;
        factor
    }
}

/// One sum for each leg with spin. With a cut, the final legs are the conjugates of the initial ones.
pub(crate) fn spin_sums(legs: &Legs, symbols: &mut Symbols) -> Result<Vec<SpinSum>> {
    let request = &symbols.process.request;
    let summed = if request.cut.is_some() { request.initial } else { legs.twice_spins.len() };
    let mut sums = Vec::new();
    for leg in (0..summed).filter(|&leg| legs.twice_spins[leg] > 0) {
        check_shell(leg, legs, symbols)?;
        sums.push(match legs.twice_spins[leg] {
            1 => fermion_sum(leg, legs, symbols)?,
            _ => boson_sum(leg, legs, symbols)?,
        });
    }
    Ok(sums)
}

/// Refuses a leg whose sum over spins would have another mass than its momentum. A boson may be off
/// its shell, as long as it keeps the states that its mass gives it.
fn check_shell(leg: usize, legs: &Legs, symbols: &Symbols) -> Result<()> {
    let Symbols { process, kinematics, .. } = symbols;
    let actual = kinematics.square(legs.momenta[leg].external);
    let Some(on_shell) = square_on_shell(process, leg, kinematics)? else { return Ok(()) };
    if actual == on_shell || (legs.twice_spins[leg] > 1 && !actual.is_zero()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "leg {} has the squared momentum {actual}, but its spins are summed with the squared mass {on_shell}",
        leg + 1
    ))
    .with_help("--mass changes both, and --legs only the momentum"))
}

fn between_leg_and_conjugate(leg: usize, structure: Structure, momenta: Vec<Vector>) -> Factor {
    Factor::new(structure, vec![Label::Leg(leg), Label::Conjugate(leg)], momenta)
}

/// Σ u ū = q̸ + m for an initial leg, and Σ v v̄ = −q̸ − m for a final one, where q enters.
fn fermion_sum(leg: usize, legs: &Legs, symbols: &mut Symbols) -> Result<SpinSum> {
    let process = symbols.process;
    let mass = symbols.mass(process.incoming(leg))?;
    let sign = rational(if leg < process.request.initial { 1 } else { -1 }, 1);
    let at_column = sign * slash_plus_mass([0, 1], 0, &mass.value);
    // With v = C ūᵀ, the sum from the other end is minus the transpose.
    let at_row = at_column.transposed().negated();
    let factor = |structure| between_leg_and_conjugate(leg, structure, vec![legs.momenta[leg]]);
    Ok(SpinSum::Fermion { leg, at_column: factor(at_column), at_row: factor(at_row) })
}

/// Another leg's momentum that is not orthogonal to this leg's. A light-like one gives fewest terms.
pub(crate) fn reference_momentum(
    leg: usize,
    legs: &Legs,
    kinematics: &Kinematics,
) -> Result<Vector> {
    let count = legs.momenta.len();
    let others = (1..count).map(|step| legs.momenta[(leg + step) % count]);
    let usable = others.filter(|other| {
        other.external.terms().count() == 1
            && !kinematics.product(legs.momenta[leg].external, other.external).is_zero()
    });
    usable.min_by_key(|other| !kinematics.square(other.external).is_zero()).ok_or_else(|| {
        Error::input(format!(
            "leg {} is collinear to all others, so it has no polarisations",
            leg + 1
        ))
    })
}

fn boson_sum(leg: usize, legs: &Legs, symbols: &Symbols) -> Result<SpinSum> {
    let kinematics = symbols.kinematics;
    let momentum = legs.momenta[leg];
    let square = kinematics.square(momentum.external);
    let reference =
        if square.is_zero() { Some(reference_momentum(leg, legs, kinematics)?) } else { None };
    let spin_one = |mu: Index, nu: Index| {
        let along_momentum = component(0, mu) * component(0, nu);
        let Some(reference) = reference else {
            return along_momentum * scalar(&Scalar::over(&square)) - metric(mu, nu);
        };
        let over_product = Scalar::over(&kinematics.product(momentum.external, reference.external));
        let reference_square = Scalar::of_kinematics(&kinematics.square(reference.external));
        let mixed = component(0, mu) * component(1, nu) + component(1, mu) * component(0, nu);
        mixed * scalar(&over_product)
            - along_momentum * scalar(&(reference_square * over_product.power(2)))
            - metric(mu, nu)
    };
    let structure = if legs.twice_spins[leg] == 2 {
        spin_one(Index::Leg(0), Index::Leg(1))
    } else {
        spin_two(spin_one, &symbols.dimension.inverse_less(if square.is_zero() { 2 } else { 1 }))
    };
    let momenta = [momentum].into_iter().chain(reference).collect();
    Ok(SpinSum::Boson {
        leg,
        reference,
        factor: between_leg_and_conjugate(leg, structure, momenta),
    })
}
