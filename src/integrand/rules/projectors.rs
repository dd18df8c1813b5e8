//! The built-in projectors, which multiply the amplitude iM.
//!
//! A self-energy Σ is defined by the full propagator, whose denominator is q² − m² − Σ, or q̸ − m − Σ.

use super::legs::Legs;
use super::scalar::Scalar;
use super::structure::{
    Factor, Label, Structure, chain, component, imaginary_unit, metric, rational, scalar,
    slash_plus_mass,
};
use super::symbols::Symbols;
use crate::error::{Error, Result};
use crate::family;
use crate::integrand::request::Projector;
use crate::model::ParticleKind;
use crate::model::rules::{Gamma, Index};

pub(crate) fn projector(kind: &Projector, legs: &Legs, symbols: &mut Symbols) -> Result<Factor> {
    match kind {
        Projector::Dirac | Projector::Pauli => form_factor(kind, legs, symbols),
        _ => part_of_self_energy(kind, legs, symbols),
    }
}

/// One over the squared momentum of a leg.
fn over_square_of_leg(leg: usize, legs: &Legs, symbols: &Symbols) -> Result<Structure> {
    let square = symbols.kinematics.square(legs.momenta[leg].external);
    if square.is_zero() {
        return Err(Error::input(format!(
            "this projector divides by the squared momentum of leg {}, which is 0",
            leg + 1
        ))
        .with_help("give that leg a symbol with --legs, and take the limit afterwards"));
    }
    Ok(scalar(&Scalar::over(&square)))
}

fn part_of_self_energy(kind: &Projector, legs: &Legs, symbols: &Symbols) -> Result<Factor> {
    let process = symbols.process;
    let is_of_particle = process.request.initial == 1 && {
        let incoming = process.model().particle_at(process.incoming(0));
        !(incoming.kind.anticommutes() && incoming.is_antiparticle())
    };
    let over_square = || over_square_of_leg(0, legs, symbols);
    let [mu, nu] = [Index::Leg(0), Index::Leg(1)];
    let longitudinal = || Ok(component(0, mu) * component(0, nu) * over_square()?);
    let along_slash = |before: &[Gamma]| -> Result<Structure> {
        let rho = Index::Summed(0);
        let gammas = [before, &[Gamma::Vector(rho)]].concat();
        Ok(chain([0, 1], &gammas) * component(0, rho) * over_square()? * rational(1, 4))
    };
    let part = match (kind, if is_of_particle { &legs.twice_spins[..] } else { &[] }) {
        (Projector::Scalar, [0, 0]) => Structure::number(1),
        (Projector::Scalar, [1, 1]) => chain([0, 1], &[]) * rational(1, 4),
        (Projector::Vector, [1, 1]) => along_slash(&[])?,
        (Projector::Axial, [1, 1]) => along_slash(&[Gamma::Five])?,
        // A vector's polarisations are space-like, which turns the sign.
        (Projector::Longitudinal, [2, 2]) => -&longitudinal()?,
        (Projector::Transverse, [2, 2]) => {
            (longitudinal()? - metric(mu, nu)) * scalar(&symbols.dimension.inverse_less(1))
        }
        _ => {
            return Err(Error::input(format!("this projector does not suit `{process}`")).with_help(
                "a self-energy is that of a particle and not of its antiparticle, as in \"q -> q\": `scalar` takes a scalar or a fermion, `vector` and `axial` a fermion, and `transverse` and `longitudinal` a vector",
            ));
        }
    };
    Ok(Factor::new(
        imaginary_unit() * part,
        vec![Label::Leg(0), Label::Leg(1)],
        vec![legs.momenta[0]],
    ))
}

/// The legs of a vertex function of two fermions and a vector.
struct VertexLegs {
    /// The leg by which the fermion comes, and that by which it goes.
    comes: usize,
    goes: usize,
    vector: usize,
}

impl VertexLegs {
    fn find(legs: &Legs, symbols: &Symbols) -> Option<Self> {
        let process = symbols.process;
        let fermion = |is_antiparticle: bool| {
            (0..legs.twice_spins.len()).find(|&leg| {
                let particle = process.model().particle_at(process.incoming(leg));
                legs.twice_spins[leg] == 1
                    && particle.kind == ParticleKind::Fermion
                    && particle.is_antiparticle == is_antiparticle
            })
        };
        let vector = legs.twice_spins.iter().position(|&twice| twice == 2)?;
        let found = Self { comes: fermion(false)?, goes: fermion(true)?, vector };
        (legs.twice_spins.len() == 3).then_some(found)
    }
}

/// Between spinors of mass m, iM = F₁ γ^μ + F₂ iσ^μν q_ν / 2m, where q enters by the vector's leg.
fn form_factor(kind: &Projector, legs: &Legs, symbols: &mut Symbols) -> Result<Factor> {
    let process = symbols.process;
    let Some(VertexLegs { comes, goes, vector }) = VertexLegs::find(legs, symbols) else {
        return Err(Error::input(format!(
            "a form factor has two Dirac fermions and a vector, and `{process}` has not"
        )));
    };
    let mass = symbols.mass(process.incoming(comes))?;
    let is_on_shell = |leg: usize| match &process.request.legs {
        Some(squares) => family::value(&squares[leg]).is_ok_and(|square| square == mass.square),
        None => true,
    };
    if symbols.mass(process.incoming(goes))?.square != mass.square
        || !is_on_shell(comes)
        || !is_on_shell(goes)
    {
        return Err(Error::input(format!(
            "the two fermions of a form factor must have one mass, and be on its shell, which is {}",
            mass.square
        )));
    }
    if *kind == Projector::Pauli && mass.square.is_zero() {
        return Err(Error::input("a massless fermion has no Pauli form factor"));
    }

    // The trace runs from the incoming leg through two joints to the outgoing one.
    let labels = vec![
        Label::Leg(comes),
        Label::Joint(0),
        Label::Joint(1),
        Label::Leg(goes),
        Label::Leg(vector),
    ];
    let (middle, mu) = ([1, 2], Index::Leg(4));
    let (before, after) = (legs.momenta[comes], legs.momenta[goes] * -1);
    let over_sum = scalar(&Scalar::over(&symbols.kinematics.square((before + after).external)));
    let convection = chain(middle, &[]) * component(2, mu) * scalar(&mass.value) * over_sum.clone();
    let on_f1_plus_f2 = (chain(middle, &[Gamma::Vector(mu)]) * rational(1, 2) - convection.clone())
        * over_square_of_leg(vector, legs, symbols)?
        * scalar(&symbols.dimension.inverse_less(2));
    let four_squares = rational(4, 1) * scalar(&Scalar::of_kinematics(&mass.square));
    let on_f2 = (four_squares * on_f1_plus_f2.clone() - convection) * over_sum;
    let chosen = if *kind == Projector::Pauli { on_f2 } else { on_f1_plus_f2 - on_f2 };
    // The fields of a Green function stand with the last leg first.
    let sign = rational(if goes < comes { -1 } else { 1 }, 1);
    let spin_sums =
        slash_plus_mass([0, 1], 0, &mass.value) * slash_plus_mass([2, 3], 1, &mass.value);
    Ok(Factor::new(sign * chosen * spin_sums, labels, vec![before, after, before + after]))
}
